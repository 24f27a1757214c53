"""The outcomes that the map can show, city by city."""

import numpy as np

from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.families.wage_posting.solution import WagePostingSolution


def place_outcomes(solution: WagePostingSolution) -> tuple[PlaceOutcome, ...]:
    before, after = solution.both
    wages_before, wages_after = solution.wages
    units = solution.model.units
    wage_unit = solution.model.parameters.wage_unit
    cents = 2 + units.extra_decimals
    baseline_firms = before.firm_count.sum()
    return (
        residents(solution.model.places, before.population, after.population),
        PlaceOutcome(
            name="welfare",
            label="Welfare of those born there, against the baseline",
            unit="log points",
            decimals=2,
            before=np.zeros_like(before.population),
            after=100 * solution.gains,
            weights=before.population,
            main=True,
            short="Natives' welfare",
        ),
        PlaceOutcome(
            name="mean_wage",
            label="Mean wage",
            unit=units.flow,
            decimals=cents,
            before=wages_before.mean_wage,
            after=wages_after.mean_wage,
            weights=before.employed,
            relative=True,
            main=True,
        ),
        PlaceOutcome(
            name="rent",
            label="Rent",
            unit=units.flow,
            decimals=cents,
            before=before.rent,
            after=after.rent,
            weights=before.population,
            relative=True,
            main=True,
        ),
        PlaceOutcome(
            name="benefit",
            label="Unemployment benefit",
            unit=units.flow,
            decimals=cents,
            before=wage_unit * before.local.benefit,
            after=wage_unit * after.local.benefit,
            weights=before.population,
            relative=True,
        ),
        PlaceOutcome(
            name="nonemployment_rate",
            label="Unemployment",
            unit="%",
            decimals=2,
            before=100 * before.ladder.unemployed / before.population,
            after=100 * after.ladder.unemployed / after.population,
            weights=before.population,
        ),
        PlaceOutcome(
            name="firms",
            label="Firms",
            unit="% of the baseline's firms",
            decimals=3,
            before=100 * before.firm_count / baseline_firms,
            after=100 * after.firm_count / baseline_firms,
            relative=True,
        ),
        PlaceOutcome(
            name="top_firm_share",
            label="Firms in the top twentieth",
            unit="% of firms",
            decimals=2,
            before=100 * before.top_firms / before.firm_count,
            after=100 * after.top_firms / after.firm_count,
            weights=before.firm_count,
        ),
        PlaceOutcome(
            name="tfp",
            label="Output per worker",
            unit=units.flow,
            decimals=cents,
            before=before.output / before.employed,
            after=after.output / after.employed,
            weights=before.employed,
            relative=True,
        ),
        PlaceOutcome(
            name="markdown",
            label="Wages as a share of output",
            unit="%",
            decimals=2,
            before=100 * wages_before.mean_wage / wages_before.mean_product,
            after=100 * wages_after.mean_wage / wages_after.mean_product,
            weights=before.employed,
        ),
        PlaceOutcome(
            name="sd_log_wage",
            label="Wage dispersion",
            unit="log points",
            decimals=2,
            before=100 * np.sqrt(wages_before.variance),
            after=100 * np.sqrt(wages_after.variance),
            weights=before.employed,
        ),
        PlaceOutcome(
            name="job_switching_rate",
            label="Job switches",
            unit=f"% a {units.time}",
            decimals=3,
            before=100 * before.switching_rate,
            after=100 * after.switching_rate,
            weights=before.employed,
        ),
    )
