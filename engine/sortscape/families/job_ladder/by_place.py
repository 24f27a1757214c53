"""Outcomes place by place, for maps."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.families.job_ladder.differentials import premium
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.welfare import landlord_gain
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


def place_outcomes(e: Solved) -> tuple[PlaceOutcome, ...]:
    p, labels, units, before = e.model.parameters, e.model.labels, e.model.units, e.before
    flow, cents, types = units.flow, 2 + units.extra_decimals, p.birth_share.sum(axis=1)
    people, jobs = before.population, before.employment_share
    births = p.birth_share.sum(axis=0) + 1e-12  # some places may have none
    counted = residents(e.model.places, people, e.after.population)

    def outcome(
        name: str, label: str, unit: str, decimals: int, weights: Array | None,
        of: Callable[[Allocation], Array], **more: Any,
    ) -> PlaceOutcome:  # fmt: skip
        return PlaceOutcome(name, label, unit, decimals, of(before), of(e.after), weights, **more)

    def against_the_country(a: Allocation) -> Array:
        mean: Array = types @ premium(a, a.value)
        return 100 * (mean - float(mean @ people))

    def top_share(by_type: Array) -> Array:
        share: Array = 100 * by_type[-1] / by_type.sum(axis=0)
        return share

    worker_types, firm_types = p.log_match_productivity.shape
    constant = {"top_worker_share": worker_types == 1, "top_firm_share": firm_types == 1}
    outcomes = (
        counted,
        outcome("birth_value", "Value of a career that starts there", flow, cents, births,
                lambda a: p.discount_rate * types @ a.value[:, 0], main=True, short="Career value"),
        outcome("mean_wage", "Mean wage", flow, cents, jobs,
                lambda a: a.regional_wage, relative=True, main=True),
        outcome("rent", "Rent", flow, cents, people, lambda a: a.rent, relative=True, main=True),
        outcome("employment", "Jobs", counted.unit, counted.decimals, None,
                lambda a: counted.before.sum() * a.employed.sum(axis=(0, 1)), relative=True),
        outcome("nonemployment_rate", "Non-employment", "%", 2, people,
                lambda a: 100 * a.mass[:, 0].sum(axis=0) / a.population),
        outcome("vacancies", "Vacancies", "per 1,000 residents", 1, people,
                lambda a: 1000 * a.vacancies.sum(axis=0) / a.population, relative=True),
        outcome("top_firm_share", f"Jobs at {labels.firm_phrase(-1)}", "% of jobs", 2, jobs,
                lambda a: top_share(a.employed.sum(axis=0))),
        outcome("top_worker_share", labels.worker_phrase(-1).capitalize(), "% of the employed", 2,
                jobs, lambda a: top_share(a.employed.sum(axis=1))),
        outcome("sd_log_wage", "Wage dispersion", "log points", 2, jobs,
                lambda a: 100 * inequality(a).sd),
        outcome("compensating_differential", "Value of living there, against the average place",
                "% of the mean wage", 2, people, against_the_country, short="Differential"),
        outcome("net_transfer", "Regional subsidy less head tax", flow, cents, people,
                lambda a: a.policy.subsidy - a.tax * a.policy.head_payer),
        outcome("landlord_gain", "Landlords' gain per baseline resident", flow, cents, people,
                lambda a: landlord_gain(before, a) / people, short="Landlords' gain"),
        outcome("amenity", "Amenity", flow, cents, people, lambda _: p.amenity),
        outcome("productivity", "Productivity, against the average place", "log points", 2, jobs,
                lambda _: 100 * (p.log_region_productivity - jobs @ p.log_region_productivity),
                short="Productivity"),
    )  # fmt: skip
    return tuple(each for each in outcomes if not constant.get(each.name))
