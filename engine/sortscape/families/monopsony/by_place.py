"""Outcomes city by city, for maps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.families.monopsony import budget
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved


def _net_transfer(a: Allocation) -> Array:
    """Income without land rents, over what firms pay the residents."""
    paid = a.by_residence(a.pay[:, None, None] * a.economy.match).sum(axis=1)
    kept = a.by_residence(a.labour_income).sum(axis=1) / budget.rebate(a)
    transfer: Array = 100 * ((kept + a.basic_income * a.population) / paid - 1)
    return transfer


def place_outcomes(e: Solved) -> tuple[PlaceOutcome, ...]:
    p, units, people = e.model.parameters, e.model.units, e.before.population
    flow, cents, points = units.flow, 2 + units.extra_decimals, "log points"
    mix, top = e.before.workers / people[:, None], e.model.labels.top_firms
    living = (mix * (e.after.log_utility - e.before.log_utility)).sum(axis=1)
    living += np.log(e.entry) / p.firm_labour_elasticity
    amenities = [(p.log_city_amenity + a.log_amenity_change) @ p.skill_share for a in e.both]
    own = p.log_city_productivity - people @ p.log_city_productivity

    def outcome(
        name: str,
        label: str,
        unit: str,
        decimals: int,
        both: Any,
        weights: Array | None = people,
        **more: Any,
    ) -> PlaceOutcome:
        return PlaceOutcome(name, label, unit, decimals, both[0], both[1], weights, **more)

    firms = e.before.firms.sum(axis=1)
    return (
        residents(e.model.places, people, e.after.population),
        outcome("value", "Value of living and working there, against the baseline", points, 2,
                (0 * living, 100 * living), main=True, short="Value of living there"),
        outcome("mean_wage", "Mean earnings", flow, cents,
                [a.city_mean(a.earnings) for a in e.both], relative=True, main=True),
        outcome("rent", "Rent", flow, cents, [a.rent for a in e.both], relative=True, main=True),
        outcome("high_skilled_share", "High-skilled workers", "% of residents", 2,
                [100 * a.workers @ p.classes[1] / a.population for a in e.both]),
        outcome("firms", "Firms", "% of the baseline's firms", 3,
                [100 * each.sum(axis=1) / firms.sum() for each in e.firms], None, relative=True),
        outcome("top_firm_share", "Firms of the top clusters", "% of firms", 2,
                [100 * each @ top / each.sum(axis=1) for each in e.firms], firms),
        outcome("output", "Output per resident", flow, cents,
                [p.output_per_wage * a.wage_bill.sum(axis=1) / a.population for a in e.both],
                relative=True),
        outcome("sd_log_wage", "Dispersion of earnings", points, 2,
                [100 * np.sqrt(each.within["total"]) for each in e.earnings]),
        outcome("net_transfer", "Transfers less taxes", "% of wages", 2,
                list(map(_net_transfer, e.both))),
        outcome("amenity", "Amenity, against the average city", points, 2,
                [100 * (each - people @ amenities[0]) for each in amenities], short="Amenity"),
        outcome("productivity", "Productivity, against the average city", points, 2,
                (100 * own, 100 * own), short="Productivity"),
    )  # fmt: skip
