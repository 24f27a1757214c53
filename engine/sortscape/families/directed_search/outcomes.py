"""The numbers that studies and maps work with."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.header import Units
from sortscape.core.levers import Dimension
from sortscape.core.measures import Measure
from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.core.positional import unbound
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.directed_search.solution import DirectedSearchSolution as Solved

WELFARE = (
    "Welfare is output and amenities less the costs of moves and vacancies, from the policy's "
    "start, as a constant flow. A job's value is that of its worker and firm together, since the "
    "model leaves wages open. Its baseline is efficient, so no subsidy can raise the country's "
    "welfare."
)
JUMPS = (
    "Everyone in one situation makes the same choice, so outcomes jump as a lever moves, and whole "
    "markets can empty. All but welfare are long-run states, which take generations to reach."
)


def declare_measures(regions: Dimension, units: Units, people: Array) -> tuple[Measure[Any], ...]:
    """In the order of `outcomes`."""
    flow, cents, notes = units.flow, 2 + units.extra_decimals, (WELFARE, JUMPS)
    return (
        unbound("mean_welfare", "Welfare per resident", flow, cents, "mean", notes=notes),
        unbound("welfare", "Residents' welfare", flow, cents, "welfare", regions, tuple(people)),
        unbound(
            "population_share", "Share of residents", "share", 2, "people", regions, level=True
        ),
        unbound("output_per_resident", "Output per resident", flow, cents, "output"),
        unbound("unemployment_rate", "Unemployment rate", "share", 3, level=True),
        unbound("relocation_rate", f"Share who move in a {units.time}", "share", 3, level=True),
        unbound(
            "regional_spread",
            "Spread of unemployment between markets",
            "share",
            3,
            "regional-inequality",
            level=True,
        ),
        unbound("spending", "Spending per resident", flow, cents, "spending"),
    )


def outcomes(e: Solved) -> Array:
    before, a = e.both
    return np.hstack(
        [
            e.welfare[0][1],
            e.by_market(e.welfare[1][1]),
            a.population,
            a.output.sum(),
            1 - a.employed.sum(),
            a.flows.arrivals.sum(),
            np.sqrt(np.cov(a.unemployment_rate, aweights=before.population, ddof=0)),
            abs(e.tax),
        ]
    )


def place_outcomes(e: Solved) -> tuple[PlaceOutcome, ...]:
    (before, after), units = e.both, e.model.units
    people, jobs, cents = before.population, before.jobs, 2 + units.extra_decimals
    each = f"% a {units.time}"

    def outcome(
        name: str, label: str, unit: str, decimals: int, weights: Array,
        of: Callable[[Period], Array], **more: Any,
    ) -> PlaceOutcome:  # fmt: skip
        return PlaceOutcome(name, label, unit, decimals, of(before), of(after), weights, **more)

    return (
        residents(e.model.places, people, after.population),
        PlaceOutcome("welfare", "Residents' welfare, against the baseline", units.flow, cents,
                     0 * people, e.gains, people, main=True, short="Welfare"),
        outcome("nonemployment_rate", "Unemployment", "%", 2, people,
                lambda a: 100 * a.unemployment_rate, main=True),
        outcome("output_per_worker", "Output per worker", units.flow, cents, jobs,
                lambda a: a.output_per_worker, main=True),
        outcome("match_quality", "Match quality", units.flow, cents, jobs,
                lambda a: a.match_quality),
        outcome("arrivals", "Arrivals", each, 3, people,
                lambda a: 100 * ratio(a.flows.arrivals.sum(axis=0), a.population)),
        outcome("job_to_job_rate", "Hires from other jobs", each, 2, jobs,
                lambda a: 100 * ratio(a.flows.switches.sum(axis=0), a.jobs)),
        outcome("vacancies", "Vacancies", "per 1,000 residents", 1, people,
                lambda a: 1000 * ratio(a.flows.vacancies.sum(axis=0), a.population)),
    )  # fmt: skip
