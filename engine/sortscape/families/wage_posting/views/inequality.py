"""Wage inequality within and between cities, and the job ladders behind it."""

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.wage_posting.measures.tables import PERCENTILES, RANKS
from sortscape.families.wage_posting.solution import WagePostingSolution
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.region_picks import picked

_LOW_MIDDLE_HIGH = {"10th percentile": 0.1, "Median": 0.5, "90th": 0.9}


def _skills_note(solution: WagePostingSolution) -> str:
    if len(solution.wages_by_skill[0]) > 1:
        return "Wages include differences in skill. The budget and welfare are those of one skill."
    return "Wages are what firms pay for the same skill. Skill types are under “More assumptions”."


def _show_spread(log_points: float) -> str:
    return wording.figure(log_points, 2)


def _movement(before: float, after: float) -> str:
    return wording.movement(before, after, _show_spread(before), _show_spread(after))


def levels(solution: WagePostingSolution, _: Picks) -> Exhibit:
    """Show the spread of wages within cities and between them."""
    within_before, within_after = (100 * wages.within**0.5 for wages in solution.wages)
    between_before, between_after = (100 * wages.between**0.5 for wages in solution.wages)
    headlines = (
        level_headline(
            "Within cities (points)",
            within_before,
            within_after,
            _show_spread,
            "The standard deviation of log wages.",
        ),
        level_headline(
            "Between cities (points)",
            between_before,
            between_after,
            _show_spread,
            "The same for cities' mean log wages.",
        ),
    )
    finding = (
        "The spread of wages within cities "
        f"{_movement(within_before, within_after)} points, and that between them "
        f"{_movement(between_before, between_after)} points."
    )
    notes = (wording.POINTS_NOTE, _skills_note(solution))
    return Exhibit(finding, headlines, _level_charts(solution), notes)


def _level_charts(solution: WagePostingSolution) -> tuple[Chart, ...]:
    groups = solution.model.groups
    jobs = solution.before.employed
    ranks = np.array(list(_LOW_MIDDLE_HIGH.values()))
    premium = []
    spread = []
    log_quantiles = []
    for wages in solution.wages:
        national_mean_log = shares_of(wages.employed) @ wages.mean_log
        premium.append(groups.mean(wages.mean_log - national_mean_log, jobs))
        spread.append(groups.mean(np.sqrt(wages.variance), jobs))
        log_quantiles.append(groups.mean(np.log(wages.quantiles(ranks)).T, jobs))
    changes = dict(zip(_LOW_MIDDLE_HIGH, log_quantiles[1] - log_quantiles[0], strict=True))
    return (
        Chart(
            title="Between cities: wages against the national mean",
            kind="bars",
            data=beside(groups.labels, premium[0], premium[1], 100),
            unit="Points (about %)",
            decimals=1,
        ),
        Chart(
            title="Within cities: spread of wages",
            kind="bars",
            data=beside(groups.labels, spread[0], spread[1], 100),
            unit="Points (about %)",
            decimals=1,
        ),
        Chart(
            title="Change in low, middle and high wages",
            kind="bars",
            data=by(groups.labels, changes, 100),
            unit="Points (about %)",
        ),
    )


def ladders(solution: WagePostingSolution, picks: Picks) -> Exhibit:
    """Show wages and markdowns along the job ladders of two picked regions."""
    model = solution.model
    in_destination, destination = picked(model, solution.treated, picks["destination"])
    in_origin, origin = picked(model, solution.treated, picks["origin"])
    destination_weights = shares_of(solution.before.employed * in_destination)
    origin_weights = shares_of(solution.before.employed * in_origin)

    def two_lines(by_city: Array, scale: float = 1) -> pd.DataFrame:
        lines = {
            _legend(destination): scale * destination_weights @ by_city,
            _legend(origin): scale * origin_weights @ by_city,
        }
        return by(PERCENTILES, lines)

    wage_before, wage_after = (wages.quantiles(RANKS) for wages in solution.wages)
    markdown_before, markdown_after = (wages.markdowns(RANKS) for wages in solution.wages)
    charts = (
        Chart(
            title="The job ladder in the scenario",
            kind="lines",
            data=two_lines(wage_after),
            unit=model.units.flow,
            decimals=max(0, model.units.extra_decimals + 1),
        ),
        Chart(
            title="Change in wages",
            kind="lines",
            data=two_lines(wage_after / wage_before - 1, 100),
            unit="%",
        ),
        Chart(
            title="Markdowns: the wage as a share of output",
            kind="lines",
            data=two_lines(markdown_after, 100),
            unit="%",
            decimals=1,
        ),
        Chart(
            title="Change in that share",
            kind="lines",
            data=two_lines(markdown_after - markdown_before, 100),
            unit="Points",
        ),
    )
    gaps = (destination_weights @ wage_after) / (origin_weights @ wage_after) - 1
    gap_at = dict(zip(PERCENTILES.keys, gaps, strict=True))
    low = wording.percent(gap_at[10], 1, signed=True)
    high = wording.percent(gap_at[90], 1, signed=True)
    finding = (
        f"Against {origin}, wages in {destination} differ by {low} at the 10th percentile "
        f"and by {high} at the 90th."
    )
    notes = (_skills_note(solution), "A group's lines are the means of its cities'.")
    return Exhibit(finding, charts=charts, notes=notes)


def _legend(region: str) -> str:
    """Shorten a region's name inside a sentence to the label of a line."""
    capitalised = region[0].upper() + region[1:]
    return capitalised.removeprefix("The ").removesuffix(" of places")
