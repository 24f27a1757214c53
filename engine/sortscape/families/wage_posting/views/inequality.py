"""Wage inequality within and between cities, and the job ladders behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.wage_posting.tables import PERCENTILES, RANKS
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.wage_posting.solution import WagePostingSolution as Solved


def _note(e: Solved) -> str:
    if len(e.markets[0]) > 1:
        return "Wages include differences in skill. The budget and welfare are those of one skill."
    return "Wages are what firms pay for the same skill. Turn on skill types under “More levers”."


def _shown(value: float) -> str:
    return wording.figure(value, 2)


def levels(e: Solved, _: Picks) -> Exhibit:
    groups, jobs = e.model.groups, e.before.employed
    within, between = ([100 * getattr(w, n) ** 0.5 for w in e.wages] for n in ("within", "between"))
    headlines = (
        level_headline(
            "Within cities (log points)",
            within[0],
            within[1],
            _shown,
            "The standard deviation of log wages.",
        ),
        level_headline(
            "Between cities (log points)",
            between[0],
            between[1],
            _shown,
            "The same for cities' mean log wages.",
        ),
    )
    means = [groups.mean(w.mean_log - shares_of(w.employed) @ w.mean_log, jobs) for w in e.wages]
    spread = [groups.mean(np.sqrt(w.variance), jobs) for w in e.wages]
    ends = [
        groups.mean(np.log(w.at_ranks(w.wage, np.array([0.1, 0.5, 0.9]))).T, jobs) for w in e.wages
    ]
    changes = dict(zip(("10th percentile", "Median", "90th"), ends[1] - ends[0], strict=True))
    charts = (
        Chart(
            "Between cities: wages against the national mean",
            "bars",
            beside(groups.labels, means[0], means[1], 100),
            "Log points",
            1,
        ),
        Chart(
            "Within cities: standard deviation of wages",
            "bars",
            beside(groups.labels, spread[0], spread[1], 100),
            "Log points",
            1,
        ),
        Chart(
            "Change in low, middle and high wages",
            "bars",
            by(groups.labels, changes, 100),
            "Log points",
        ),
    )
    inside, across = (wording.movement(x[0], x[1], *map(_shown, x)) for x in (within, between))
    finding = (
        f"In log points, the spread of wages within cities {inside}, and that between them "
        f"{across}."
    )
    return Exhibit(finding, headlines, charts, (_note(e),))


def ladders(e: Solved, picks: Picks) -> Exhibit:
    ranks, units = np.array(PERCENTILES) / 100, e.model.units
    chosen = [picked(e.model, e.treated, picks[end]) for end in ("destination", "origin")]
    weights = {
        name[0].upper() + name[1:]: shares_of(e.before.employed * there) for there, name in chosen
    }

    def lines(values: np.ndarray, scale: float = 1) -> dict[str, np.ndarray]:
        return {
            name.removeprefix("The ").removesuffix(" of places"): scale * own @ values
            for name, own in weights.items()
        }

    wage = [w.at_ranks(w.wage, ranks) for w in e.wages]
    share = [w.at_ranks(w.wage / w.product, ranks) for w in e.wages]
    charts = (
        Chart(
            "The job ladder in the scenario",
            "lines",
            by(RANKS, lines(wage[1])),
            units.flow,
            max(0, units.extra_decimals + 1),
        ),
        Chart("Change in wages", "lines", by(RANKS, lines(wage[1] / wage[0] - 1, 100)), "%"),
        Chart(
            "Markdowns: the wage as a share of output",
            "lines",
            by(RANKS, lines(share[1], 100)),
            "%",
            1,
        ),
        Chart(
            "Change in that share", "lines", by(RANKS, lines(share[1] - share[0], 100)), "Points"
        ),
    )
    first, last = (own @ wage[1] for own in (*weights.values(), *weights.values())[:2])
    low, high = (wording.percent(first[i] / last[i] - 1, 1, signed=True) for i in (1, -2))
    finding = (
        f"Against {chosen[1][1]}, wages in {chosen[0][1]} differ by {low} at the 10th percentile "
        f"and by {high} at the 90th."
    )
    return Exhibit(finding, (), charts, (_note(e), "A group's lines are the means of its cities'."))
