"""Who works in each market, and what a market is worth."""

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.directed_search.measures.study import JUMPS_NOTE
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.families.directed_search.solver.welfare import value_of_unemployment
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by
from sortscape.presentation.place_views import value_gap

#: The label and the help of each part of a market's value.
_SOURCES = {
    "prospects": ("Prospects", "The value of future jobs and moves, with their amenities."),
    "home": ("Home production", "What the unemployed make for themselves."),
    "amenities": ("Amenities", "What the unemployed enjoy of them meanwhile."),
}


def sorting(solution: DirectedSearchSolution, _: Picks) -> Exhibit:
    """Show where each segment works, and how good the matches are there."""
    before, after = solution.long_runs
    movement = wording.share_movement(_dissimilarity(before), _dissimilarity(after))
    finding = (
        "The share of workers who would have to move for every market to have the same mix of "
        f"segments {movement}."
    )
    charts = (*_segment_charts(solution), *_match_charts(solution))
    return Exhibit(finding, charts=charts, notes=(JUMPS_NOTE,))


def _dissimilarity(period: Period) -> float:
    """Return the share of workers who must move for all markets to have one mix of segments."""
    by_segment = np.abs(shares_of(period.employed) - shares_of(period.jobs)).sum(axis=1)
    return float(by_segment @ shares_of(period.employed.sum(axis=1)) / 2)


def _segment_charts(solution: DirectedSearchSolution) -> tuple[Chart, Chart]:
    groups = solution.model.groups
    segments = solution.model.segments.labels
    before, after = (groups.total(shares_of(period.employed)) for period in solution.long_runs)
    return (
        Chart(
            title="Where each segment works in the scenario",
            kind="bars",
            data=by(groups.labels, dict(zip(segments, after, strict=True)), 100),
            unit="% of the segment",
            decimals=1,
        ),
        Chart(
            title="Change from the baseline",
            kind="bars",
            data=by(groups.labels, dict(zip(segments, after - before, strict=True)), 100),
            unit="Points",
        ),
    )


def _match_charts(solution: DirectedSearchSolution) -> tuple[Chart, Chart]:
    groups = solution.model.groups
    units = solution.model.units
    decimals = max(0, units.extra_decimals + 1)
    quality = []
    output_per_worker = []
    for period in solution.long_runs:
        jobs = groups.total(period.jobs)
        quality.append(ratio(groups.total(period.jobs * period.match_quality), jobs))
        output_per_worker.append(ratio(groups.total(period.output), jobs))
    return (
        Chart(
            title="Match quality, over that of a random match",
            kind="bars",
            data=beside(groups.labels, quality[0], quality[1]),
            unit=units.flow,
            decimals=decimals,
        ),
        Chart(
            title="Output per worker",
            kind="bars",
            data=beside(groups.labels, output_per_worker[0], output_per_worker[1]),
            unit=units.flow,
            decimals=decimals,
        ),
    )


def differentials(solution: DirectedSearchSolution, picks: Picks) -> Exhibit:
    """Show why being without a job is worth more in one picked region than in another."""
    units = solution.model.units
    births = solution.model.parameters.birth_share
    parts = [value_of_unemployment(solution.before), value_of_unemployment(solution.after)]
    note = "It is the long-run value to someone without a job. Moving costs keep the gaps open."
    decimals = max(0, units.extra_decimals + 1)
    return value_gap(solution, picks, births, parts, _SOURCES, units.flow, (note,), decimals)
