"""The numbers that sweeps, the optimiser and briefings work with."""

from typing import Protocol

import numpy as np

from sortscape.core.measures import Measure
from sortscape.families.job_ladder.measures import welfare
from sortscape.families.job_ladder.measures.inequality import inequality
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solver.allocation import Allocation

_CAREER_NOTES = (
    welfare.BIRTH_VALUE_NOTE,
    welfare.EARLY_YEARS_NOTE,
    "Landlords' gains are not part of the value of a career, and do not add up with it.",
)
_SPREAD_NOTE = (
    "The regional wage spread is the standard deviation of the regions' wages, in points of about "
    "1%. Regions keep their baseline weights, so that emptying one does not lower it."
)
_SPENDING_NOTE = (
    "Spending is all money paid out: subsidies, any refunds, and what the state's homes cost "
    "beyond their rent. Taxes are not subtracted."
)


class BeforeAndAfter(Protocol):
    """What a formula takes: a solution, or a point that a sweep has traced."""

    @property
    def before(self) -> Allocation: ...

    @property
    def after(self) -> Allocation: ...


_Measures = tuple[Measure[BeforeAndAfter], ...]


def declare_measures(model: JobLadderModel) -> _Measures:
    return (*_career_measures(model), *_economy_measures(model), *_budget_measures(model))


def _career_measures(model: JobLadderModel) -> _Measures:
    flow = model.units.flow
    cents = 2 + model.units.extra_decimals
    return (
        Measure(
            name="mean_birth_value",
            label="Value of the average newborn's career",
            unit=flow,
            formula=lambda solved: welfare.mean_birth_value(solved.after),
            decimals=cents,
            role="mean",
            notes=_CAREER_NOTES,
        ),
        Measure(
            name="birth_value",
            label="Value of a newborn's career",
            unit=flow,
            formula=lambda solved: solved.after.birth_value,
            decimals=cents,
            role="welfare",
            over=model.labels.workers,
            sizes=tuple(model.parameters.worker_type_share),
            notes=_CAREER_NOTES,
        ),
        Measure(
            name="birth_value_gap",
            label="Gap between the best and worst career",
            unit=flow,
            formula=lambda solved: np.ptp(solved.after.birth_value),
            decimals=cents,
        ),
    )


def _economy_measures(model: JobLadderModel) -> _Measures:
    flow = model.units.flow
    cents = 2 + model.units.extra_decimals
    return (
        Measure(
            name="population_share",
            label="Share of residents",
            unit="share",
            formula=lambda solved: solved.after.population,
            decimals=1,
            role="people",
            over=model.regions,
            level=True,
        ),
        Measure(
            name="rent",
            label="Rent",
            unit=flow,
            formula=lambda solved: solved.after.rent,
            decimals=cents,
            over=model.regions,
            level=True,
        ),
        Measure(
            name="output_per_resident",
            label="Output per resident",
            unit=flow,
            formula=lambda solved: solved.after.output,
            decimals=cents,
            role="output",
        ),
        Measure(
            name="regional_wage_spread",
            label="Regional wage spread",
            unit="log wage",
            formula=_regional_wage_spread,
            decimals=2,
            role="regional-inequality",
            level=True,
            notes=(_SPREAD_NOTE,),
        ),
        Measure(
            name="nonemployment_rate",
            label="Non-employment",
            unit="share",
            formula=lambda solved: solved.after.nonemployment_rate,
            decimals=2,
            level=True,
        ),
    )


def _budget_measures(model: JobLadderModel) -> _Measures:
    flow = model.units.flow
    cents = 2 + model.units.extra_decimals
    return (
        Measure(
            name="spending",
            label="Spending per resident",
            unit=flow,
            formula=lambda solved: welfare.spending(solved.after),
            decimals=cents,
            role="spending",
            notes=(_SPENDING_NOTE,),
        ),
        Measure(
            name="head_tax",
            label="Head tax per payer",
            unit=flow,
            formula=lambda solved: solved.after.tax,
            decimals=cents,
            role="payer",
        ),
        Measure(
            name="landlord_gain",
            label="Landlords' gain per resident",
            unit=flow,
            formula=lambda solved: welfare.landlord_gain(solved.before, solved.after).sum(),
            decimals=cents,
            role="payer",
        ),
        Measure(
            name="outside_money",
            label="Outside money per resident",
            unit=flow,
            formula=lambda solved: welfare.budget(solved.after)["outside_money"],
            decimals=cents,
            role="outside",
        ),
    )


def _regional_wage_spread(solved: BeforeAndAfter) -> float:
    mean_log_wage = inequality(solved.after).mean
    weights = solved.before.employment_share
    return float(np.sqrt(weights @ (mean_log_wage - weights @ mean_log_wage) ** 2))
