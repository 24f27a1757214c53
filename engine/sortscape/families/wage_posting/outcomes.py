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
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.wage_posting.solution import WagePostingSolution as Solved

WELFARE = (
    "Welfare is the log of the lifetime earnings that would be worth as much, with taxes, rents, "
    "amenities and the cost of leaving home counted in. A log point is about 1%. Birthplaces count "
    "by their baseline populations."
)
_OWNERS = (
    "Landlords' gains are not part of workers' welfare. Firms gain nothing while entry is free."
)


def declare_measures(regions: Dimension, units: Units, people: Array) -> tuple[Measure[Any], ...]:
    """In the order of `outcomes`."""
    flow, cents, notes = units.flow, 2 + units.extra_decimals, (WELFARE, _OWNERS)
    return (
        unbound("mean_welfare", "Mean welfare of workers", "log income", 2, "mean", notes=notes),
        unbound("welfare", "Welfare by birthplace", "log income", 2, "welfare", regions,
                tuple(people), notes=notes),
        unbound("population_share", "Share of residents", "share", 2, "people", regions,
                level=True),
        unbound("output_per_resident", "Output per resident", flow, cents, "output"),
        unbound("mean_wage", "Mean wage", flow, cents),
        unbound("employment_rate", "Employment rate", "share", 2, level=True),
        unbound("regional_wage_spread", "Spread of wages between cities", "log wage", 2,
                "regional-inequality", level=True),
        unbound("spending", "Spending per resident", flow, cents, "spending"),
        unbound("tax", "Lump-sum tax", flow, cents, "payer"),
        unbound("landlord_gain", "Landlords' gain per resident", flow, cents, "payer"),
    )  # fmt: skip


def outcomes(before: Allocation, a: Allocation) -> Array:
    people = before.population
    welfare = a.log_welfare(before) - people @ before.log_welfare(before)
    return np.hstack(
        [
            people @ welfare,
            welfare,
            a.population,
            a.output.sum(),
            np.average(a.mean_wage, weights=a.employed),
            a.employed.sum(),
            np.sqrt(np.cov(a.wages.mean_log, aweights=before.employed, ddof=0)),
            a.spending,
            a.tax,
            a.landlord_gain(before),
        ]
    )


def place_outcomes(e: Solved) -> tuple[PlaceOutcome, ...]:
    p, people, jobs = e.model.parameters, e.before.population, e.before.employed
    flow, cents, points = e.model.units.flow, 2 + e.model.units.extra_decimals, "log points"
    firms = e.before.firms.sum(axis=1)

    def outcome(
        name: str, label: str, unit: str, decimals: int, weights: Array | None,
        of: Callable[[Any], Array], both: Any = e.both, **more: Any,
    ) -> PlaceOutcome:  # fmt: skip
        return PlaceOutcome(name, label, unit, decimals, of(both[0]), of(both[1]), weights, **more)

    return (
        residents(e.model.places, people, e.after.population),
        PlaceOutcome("welfare", "Welfare of those born there, against the baseline", points, 2,
                     0 * people, 100 * e.gains, people, main=True, short="Natives' welfare"),
        outcome("mean_wage", "Mean wage", flow, cents, jobs, lambda w: w.mean(w.wage), e.wages,
                relative=True, main=True),
        outcome("rent", "Rent", flow, cents, people, lambda a: a.rent, relative=True, main=True),
        outcome("benefit", "Unemployment benefit", flow, cents, people,
                lambda a: p.wage_unit * a.local.benefit, relative=True),
        outcome("nonemployment_rate", "Unemployment", "%", 2, people,
                lambda a: 100 * a.ladder.unemployed / a.population),
        outcome("firms", "Firms", "% of the baseline's firms", 3, None,
                lambda a: 100 * a.firms.sum(axis=1) / firms.sum(), relative=True),
        outcome("top_firm_share", "Firms in the top twentieth", "% of firms", 2, firms,
                lambda a: 100 * a.top_firms / a.firms.sum(axis=1)),
        outcome("tfp", "Output per worker", flow, cents, jobs, lambda a: a.output / a.employed,
                relative=True),
        outcome("markdown", "Wages as a share of output", "%", 2, jobs,
                lambda w: 100 * w.mean(w.wage) / w.mean(w.product), e.wages),
        outcome("sd_log_wage", "Wage dispersion", points, 2, jobs,
                lambda w: 100 * np.sqrt(w.variance), e.wages),
        outcome("job_switching_rate", "Job switches", f"% a {e.model.units.time}", 3, jobs,
                lambda a: 100 * a.switching_rate),
    )  # fmt: skip
