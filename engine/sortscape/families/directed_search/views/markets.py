"""Where people are, in the long run and on the way there."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.directed_search.outcomes import JUMPS, WELFARE
from sortscape.families.directed_search.solver.economy import ratio
from sortscape.families.directed_search.views.welfare import (
    gains_chart,
    mean_headline,
    mean_sentence,
)
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.place_views import growth_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.directed_search.solution import DirectedSearchSolution as Solved

_SHOWN = (0, 1, 2, 4, 8, 12, 20, 40, 60, 80)


def _fine(share: float) -> str:
    return wording.percent(share, 2)


def summary(e: Solved, _: Picks) -> Exhibit:
    groups, units = e.model.groups, e.model.units
    moves, idle = [a.flows.arrivals.sum() for a in e.both], [1 - a.employed.sum() for a in e.both]
    headlines = (
        mean_headline(e),
        level_headline(f"Moving in a {units.time}", moves[0], moves[1], _fine, "Of all workers."),
        level_headline("Unemployment", idle[0], idle[1], _fine, "Of all workers."),
        growth_headline(
            "Output", [a.output.sum() for a in e.both], units, "Per resident, in firms."
        ),
    )
    people = [groups.total(a.population) for a in e.both]
    jobless = [
        ratio(groups.total(a.population - a.jobs), own)
        for a, own in zip(e.both, people, strict=True)
    ]
    switches = [a.rate(a.flows.switches) for a in e.both]
    charts = (
        gains_chart(e),
        Chart(
            "Where people live",
            "bars",
            beside(groups.labels, people[0], people[1], 100),
            "% of workers",
            1,
        ),
        Chart("Unemployment", "bars", beside(groups.labels, jobless[0], jobless[1], 100), "%"),
        Chart(
            "Changes of job",
            "bars",
            beside(e.model.segments.labels, switches[0], switches[1], 100),
            f"% a {units.time}",
        ),
    )
    change = wording.movement(moves[0], moves[1], *map(_fine, moves))
    finding = f"{mean_sentence(e)} In the long run, the share who move each {units.time} {change}."
    return Exhibit(finding, headlines, charts, (WELFARE, JUMPS))


def path(e: Solved, picks: Picks) -> Exhibit:
    there, region = picked(e.model, e.treated, picks["region"])
    periods, time = [*e.path, e.after.long_run], e.model.units.time
    people = np.array([there @ a.population for a in periods])
    series = {
        f"Residents of {region}": (100 * people, "% of workers"),
        "Unemployment there": (
            100 * ratio(np.array([there @ (a.population - a.jobs) for a in periods]), people),
            "%",
        ),
        "Moves in the country": (
            100 * np.array([a.flows.arrivals.sum() for a in periods]),
            f"% a {time}",
        ),
        "Output in the country": (
            100 * (np.array([a.output.sum() for a in periods]) / periods[0].output.sum() - 1),
            "% change",
        ),
    }
    steps, labels = [*_SHOWN, -1], ["Before", *map(str, _SHOWN[1:]), "Long run"]
    charts = tuple(
        Chart(
            title,
            "lines",
            by(labels, {"Scenario": values[steps]}).rename_axis(
                f"{time.capitalize()}s since the start"
            ),
            unit,
            3,
        )
        for title, (values, unit) in series.items()
    )
    shares = [wording.share(people[t]) for t in (0, 20, -1)]
    finding = (
        f"The share of workers in {region} is {shares[0]} before, {shares[1]} after 20 {time}s, "
        f"and {shares[2]} in the long run."
    )
    note = (
        "The steps along the axis grow longer. The change comes as a surprise, and choices adapt "
        "at once. Each point is a mean over booms and slumps."
    )
    return Exhibit(finding, (), charts, (note,))


def sorting(e: Solved, _: Picks) -> Exhibit:
    groups, segments, units = e.model.groups, e.model.segments, e.model.units
    before, after = (groups.total(shares_of(a.employed)) for a in e.both)
    quality = [ratio(groups.total(a.jobs * a.match_quality), groups.total(a.jobs)) for a in e.both]
    made = [ratio(groups.total(a.output), groups.total(a.jobs)) for a in e.both]
    cents = max(0, units.extra_decimals + 1)
    charts = (
        Chart(
            "Where each segment works in the scenario",
            "bars",
            by(groups.labels, dict(zip(segments.labels, after, strict=True)), 100),
            "% of the segment",
            1,
        ),
        Chart(
            "Change from the baseline",
            "bars",
            by(groups.labels, dict(zip(segments.labels, after - before, strict=True)), 100),
            "Points",
        ),
        Chart(
            "Match quality, over that of a random match",
            "bars",
            beside(groups.labels, quality[0], quality[1]),
            units.flow,
            cents,
        ),
        Chart(
            "Output per worker", "bars", beside(groups.labels, made[0], made[1]), units.flow, cents
        ),
    )
    apart = [
        np.abs(shares_of(a.employed) - shares_of(a.jobs)).sum(axis=1)
        @ shares_of(a.employed.sum(axis=1))
        / 2
        for a in e.both
    ]
    finding = (
        "The share of workers who would have to move for every market to have the same mix of "
        f"segments {wording.share_movement(*apart)}."
    )
    return Exhibit(finding, (), charts, (JUMPS,))
