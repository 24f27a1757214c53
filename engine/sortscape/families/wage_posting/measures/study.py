"""The numbers that sweeps, the optimiser and briefings work with."""

import numpy as np

from sortscape.core.measures import Measure
from sortscape.families.wage_posting.model import WagePostingModel
from sortscape.families.wage_posting.solution import BeforeAndAfter
from sortscape.numerics.arrays import Array

WELFARE_NOTE = (
    "Welfare is the lifetime earnings that would be worth as much, with taxes, rents, "
    "amenities and the cost of leaving home counted in. A point is about 1%. Birthplaces count "
    "by their baseline populations."
)
_SPREAD_NOTE = "The spread is the standard deviation of cities' wages, in points of about 1%."
_OWNERS_NOTE = (
    "Landlords' gains are not part of workers' welfare. Firms gain nothing while entry is free."
)


def _welfare(solved: BeforeAndAfter) -> Array:
    """Return log welfare by birthplace, against its mean in the baseline."""
    before, after = solved.log_welfare
    welfare: Array = after - solved.before.population @ before
    return welfare


def _mean_welfare(solved: BeforeAndAfter) -> float:
    return float(solved.before.population @ _welfare(solved))


def _mean_wage(solved: BeforeAndAfter) -> float:
    _, wages = solved.wages
    return wages.national_mean


def _regional_wage_spread(solved: BeforeAndAfter) -> float:
    """Return the standard deviation of cities' mean log wages, at the baseline's employment."""
    before, after = solved.wages
    variance = np.cov(after.mean_log, aweights=before.employed, ddof=0)
    return float(np.sqrt(variance))


def declare_measures(model: WagePostingModel) -> tuple[Measure[BeforeAndAfter], ...]:
    money = model.units.flow
    cents = 2 + model.units.extra_decimals
    welfare_notes = (WELFARE_NOTE, _OWNERS_NOTE)
    return (
        Measure(
            name="mean_welfare",
            label="Mean welfare of workers",
            unit="log income",
            formula=_mean_welfare,
            decimals=2,
            role="mean",
            notes=welfare_notes,
        ),
        Measure(
            name="welfare",
            label="Welfare by birthplace",
            unit="log income",
            formula=_welfare,
            decimals=2,
            role="welfare",
            over=model.regions,
            sizes=tuple(model.baseline.population),
            notes=welfare_notes,
        ),
        Measure(
            name="population_share",
            label="Share of residents",
            unit="share",
            formula=lambda solved: solved.after.population,
            decimals=2,
            role="people",
            over=model.regions,
            level=True,
        ),
        Measure(
            name="output_per_resident",
            label="Output per resident",
            unit=money,
            formula=lambda solved: solved.after.output.sum(),
            decimals=cents,
            role="output",
        ),
        Measure(
            name="mean_wage",
            label="Mean wage",
            unit=money,
            formula=_mean_wage,
            decimals=cents,
        ),
        Measure(
            name="employment_rate",
            label="Employment rate",
            unit="share",
            formula=lambda solved: solved.after.employed.sum(),
            decimals=2,
            level=True,
        ),
        Measure(
            name="regional_wage_spread",
            label="Spread of wages between cities",
            unit="log wage",
            formula=_regional_wage_spread,
            decimals=2,
            role="regional-inequality",
            notes=(_SPREAD_NOTE,),
            level=True,
        ),
        Measure(
            name="spending",
            label="Spending per resident",
            unit=money,
            formula=lambda solved: solved.after.spending,
            decimals=cents,
            role="spending",
        ),
        Measure(
            name="tax",
            label="Lump-sum tax",
            unit=money,
            formula=lambda solved: solved.after.tax,
            decimals=cents,
            role="payer",
        ),
        Measure(
            name="landlord_gain",
            label="Landlords' gain per resident",
            unit=money,
            formula=lambda solved: solved.landlord_gain,
            decimals=cents,
            role="payer",
        ),
    )
