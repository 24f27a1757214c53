"""Outcomes city by city, for maps."""

import numpy as np

from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.families.monopsony.solution import Both, MonopsonySolution
from sortscape.families.monopsony.solver import budget
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

_LOG_POINTS = "log points"


def place_outcomes(solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
    return (
        *_main_outcomes(solution),
        *_sorting_outcomes(solution),
        *_income_outcomes(solution),
        *_fundamentals(solution),
    )


def _main_outcomes(solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
    before, after = solution.both
    units = solution.model.units
    value = _change_in_value(solution)
    return (
        residents(solution.model.places, before.population, after.population),
        PlaceOutcome(
            name="value",
            label="Value of living and working there, against the baseline",
            short="Value of living there",
            unit=_LOG_POINTS,
            decimals=2,
            before=0 * value,
            after=100 * value,
            weights=before.population,
            main=True,
        ),
        PlaceOutcome(
            name="mean_wage",
            label="Mean earnings",
            unit=units.flow,
            decimals=2 + units.extra_decimals,
            before=before.city_mean(before.earnings),
            after=after.city_mean(after.earnings),
            weights=before.population,
            relative=True,
            main=True,
        ),
        PlaceOutcome(
            name="rent",
            label="Rent",
            unit=units.flow,
            decimals=2 + units.extra_decimals,
            before=before.rent,
            after=after.rent,
            weights=before.population,
            relative=True,
            main=True,
        ),
    )


def _sorting_outcomes(solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
    high_skilled = solution.model.parameters.classes[1]
    top_firms = solution.model.labels.top_firms
    skill_mix = solution.both.apply(
        lambda side: 100 * side.workers @ high_skilled / side.population
    )
    firm_count = solution.firms.apply(lambda firms: firms.sum(axis=1))
    firm_mix = solution.firms.apply(lambda firms: 100 * firms @ top_firms / firms.sum(axis=1))
    return (
        PlaceOutcome(
            name="high_skilled_share",
            label="High-skilled workers",
            unit="% of residents",
            decimals=2,
            before=skill_mix.before,
            after=skill_mix.after,
            weights=solution.before.population,
        ),
        PlaceOutcome(
            name="firms",
            label="Firms",
            unit="% of the baseline's firms",
            decimals=3,
            before=100 * firm_count.before / firm_count.before.sum(),
            after=100 * firm_count.after / firm_count.before.sum(),
            relative=True,
        ),
        PlaceOutcome(
            name="top_firm_share",
            label="Firms of the top clusters",
            unit="% of firms",
            decimals=2,
            before=firm_mix.before,
            after=firm_mix.after,
            weights=firm_count.before,
        ),
    )


def _income_outcomes(solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
    before, after = solution.both
    units = solution.model.units
    dispersion = solution.earnings.apply(lambda earnings: 100 * np.sqrt(earnings.within["total"]))
    return (
        PlaceOutcome(
            name="output",
            label="Output per resident",
            unit=units.flow,
            decimals=2 + units.extra_decimals,
            before=_output_per_resident(before),
            after=_output_per_resident(after),
            weights=before.population,
            relative=True,
        ),
        PlaceOutcome(
            name="sd_log_wage",
            label="Dispersion of earnings",
            unit=_LOG_POINTS,
            decimals=2,
            before=dispersion.before,
            after=dispersion.after,
            weights=before.population,
        ),
        PlaceOutcome(
            name="net_transfer",
            label="Transfers less taxes",
            unit="% of wages",
            decimals=2,
            before=_net_transfer(before),
            after=_net_transfer(after),
            weights=before.population,
        ),
    )


def _fundamentals(solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
    parameters = solution.model.parameters
    population = solution.before.population
    amenity: Both[Array] = solution.both.apply(
        lambda side: (
            (parameters.log_city_amenity + side.log_amenity_change) @ parameters.skill_share
        )
    )
    usual_amenity = population @ amenity.before
    productivity = parameters.log_city_productivity - population @ parameters.log_city_productivity
    return (
        PlaceOutcome(
            name="amenity",
            label="Amenity, against the average city",
            short="Amenity",
            unit=_LOG_POINTS,
            decimals=2,
            before=100 * (amenity.before - usual_amenity),
            after=100 * (amenity.after - usual_amenity),
            weights=population,
        ),
        PlaceOutcome(
            name="productivity",
            label="Productivity, against the average city",
            short="Productivity",
            unit=_LOG_POINTS,
            decimals=2,
            before=100 * productivity,
            after=100 * productivity,
            weights=population,
        ),
    )


def _change_in_value(solution: MonopsonySolution) -> Array:
    """Return the mean change in log utility among each city's baseline residents."""
    before, after = solution.both
    skill_mix = before.workers / before.population[:, None]
    change: Array = (skill_mix * (after.log_utility - before.log_utility)).sum(axis=1)
    change += np.log(solution.entry) / after.parameters.firm_labour_elasticity
    return change


def _output_per_resident(allocation: Allocation) -> Array:
    output: Array = allocation.parameters.output_per_wage * allocation.wage_bill.sum(axis=1)
    return output / allocation.population


def _net_transfer(allocation: Allocation) -> Array:
    """Return by what percent residents' income, without land rents, exceeds what firms pay them."""
    wage = allocation.pay[:, None, None] * allocation.economy.match
    paid = allocation.by_residence(wage).sum(axis=1)
    kept = allocation.by_residence(allocation.labour_income).sum(axis=1) / budget.rebate(allocation)
    transfer: Array = 100 * ((kept + allocation.basic_income * allocation.population) / paid - 1)
    return transfer
