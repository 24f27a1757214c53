"""The numbers that sweeps, the optimiser and briefings work with."""

from collections.abc import Iterator, Sequence

import numpy as np

from sortscape.core.measures import Measure, evaluate
from sortscape.core.scenario import Settings
from sortscape.core.tracing import Course, Waypoint, trace_system
from sortscape.families.monopsony.model import MonopsonyModel
from sortscape.families.monopsony.solution import Effects, MonopsonySolution
from sortscape.families.monopsony.solver import budget
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import measured_from
from sortscape.families.monopsony.solver.system import CitySystem
from sortscape.numerics.arrays import Array

WELFARE_NOTE = (
    "Welfare is the income that would be worth as much, with taxes, land rents, housing "
    "costs, amenities and the choice of employers counted in. A point is about 1% of income. "
    "Its mean counts each worker alike, so moving money to the poor raises it."
)
_OWNERS_NOTE = (
    "Entrepreneurs' profits are not part of workers' welfare. Land rents are: workers own the land."
)
_SPREAD_NOTE = (
    "The spread between cities is the standard deviation of their earnings, with any subsidy, in "
    "points of about 1%. Cities keep their baseline weights, so that emptying one does not lower "
    "it."
)
_SPENDING_NOTE = (
    "Spending is all money paid out: subsidies, transfers, any refunds, and what the state's homes "
    "cost beyond their rent."
)


def declare_measures(model: MonopsonyModel) -> tuple[Measure[Effects], ...]:
    return (*_welfare_measures(model), *_economy_measures(model), *_PAYER_MEASURES)


def trace_measures(
    measures: Sequence[Measure[Effects]], start: MonopsonySolution, course: Course
) -> Iterator[Waypoint]:
    """Follow the curve of equilibria from `start`, and evaluate the measures along it."""
    if start.is_optimal:  # the planner's taxes would change along the way
        return iter(())

    def system_for(settings: Settings, deadline: float) -> CitySystem:
        policy = start.model.policy(settings)
        return CitySystem(measured_from(start.model.baseline, policy), policy, deadline)

    def outcomes_at(_: CitySystem, allocation: Allocation) -> Array:
        return evaluate(measures, Effects(before=start.before, after=allocation))

    return trace_system(course, system_for, start.after.position, outcomes_at)


def _welfare_measures(model: MonopsonyModel) -> tuple[Measure[Effects], ...]:
    labels = model.labels
    skill_share = model.parameters.skill_share
    return (
        Measure(
            name="mean_welfare",
            label="Mean welfare of workers",
            unit="log income",
            formula=lambda effects: skill_share @ effects.welfare_levels.after,
            decimals=2,
            role="mean",
            notes=(WELFARE_NOTE, _OWNERS_NOTE),
        ),
        Measure(
            name="welfare",
            label="Welfare",
            unit="log income",
            formula=lambda effects: labels.band_weights @ effects.welfare_levels.after,
            decimals=2,
            role="welfare",
            over=labels.bands,
            sizes=tuple(labels.in_band @ skill_share),
            notes=(WELFARE_NOTE, _OWNERS_NOTE),
        ),
    )


def _economy_measures(model: MonopsonyModel) -> tuple[Measure[Effects], ...]:
    money_decimals = 2 + model.units.extra_decimals
    return (
        Measure(
            name="population_share",
            label="Share of residents",
            unit="share",
            formula=lambda effects: effects.after.population,
            decimals=2,
            role="people",
            over=model.regions,
            level=True,
        ),
        Measure(
            name="rent",
            label="Rent",
            unit=model.units.flow,
            formula=lambda effects: effects.after.rent,
            decimals=money_decimals,
            over=model.regions,
            level=True,
        ),
        Measure(
            name="output_per_resident",
            label="Output per worker",
            unit=model.units.flow,
            formula=lambda effects: effects.after.output,
            decimals=money_decimals,
            role="output",
        ),
        Measure(
            name="regional_wage_spread",
            label="Spread between cities, at baseline sizes",
            unit="log wage",
            formula=_spread_between_cities,
            decimals=2,
            role="regional-inequality",
            level=True,
            notes=(_SPREAD_NOTE,),
        ),
        Measure(
            name="spending",
            label="Spending per worker",
            unit=model.units.flow,
            formula=lambda effects: budget.spending(effects.after),
            decimals=money_decimals,
            role="spending",
            notes=(_SPENDING_NOTE,),
        ),
    )


_PAYER_MEASURES: tuple[Measure[Effects], ...] = (
    Measure(
        name="income_tax",
        label="Flat income tax",
        unit="share",
        formula=lambda effects: budget.income_tax(effects.after),
        decimals=2,
        role="payer",
    ),
    Measure(
        name="entrepreneur_welfare",
        label="Mean welfare of entrepreneurs",
        unit="log income",
        formula=lambda effects: effects.mean_entrepreneur_gain,
        decimals=2,
        role="payer",
    ),
)


def _spread_between_cities(effects: Effects) -> float:
    weights = effects.before.population
    mean_log = effects.after.city_mean(np.log(effects.after.earnings))
    return float(np.sqrt(weights @ (mean_log - weights @ mean_log) ** 2))
