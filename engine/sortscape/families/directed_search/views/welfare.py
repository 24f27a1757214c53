"""Who gains and who pays, and what a market is worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.directed_search.outcomes import WELFARE
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.presentation.place_views import value_gap

if TYPE_CHECKING:
    from sortscape.families.directed_search.solution import DirectedSearchSolution as Solved

_SOURCES = {
    "prospects": ("Prospects", "The value of future jobs and moves, with their amenities."),
    "home": ("Home production", "What the unemployed make for themselves."),
    "amenities": ("Amenities", "What the unemployed enjoy of them meanwhile."),
}


def mean_sentence(e: Solved) -> str:
    return f"On average, people {wording.gain_or_lose(e.mean_gain, e.model.units)}."


def mean_headline(e: Solved) -> Headline:
    units = e.model.units
    return Headline(
        "Welfare",
        wording.money(e.mean_gain, units, signed=True),
        f"a {units.time} per resident",
        "From the policy's start, after taxes.",
    )


def _money_chart(e: Solved, title: str, rows: tuple[str, ...], values: np.ndarray) -> Chart:
    units = e.model.units
    return Chart(title, "bars", by(rows, {"Change": values}), units.flow, 2 + units.extra_decimals)


def gains_chart(e: Solved) -> Chart:
    groups = e.model.groups
    gains = groups.mean(e.gains, e.both[0].population + 1e-300)
    return _money_chart(e, "Who gains, by where they live at the start", groups.labels, gains)


def payers_sentences(e: Solved) -> str:
    policy, units, sentences = e.after.policy, e.model.units, []
    if e.tax:
        sentences.append(
            f"Everyone {'pays' if e.tax > 0 else 'gets back'} {wording.flow(abs(e.tax), units)}."
        )
    if policy.moving_cost or policy.information or policy.changes_productivity:
        sentences.append(
            "Nobody is charged for changes in moving costs, information or productivity."
        )
    return " ".join(sentences)


def incidence(e: Solved, _: Picks) -> Exhibit:
    groups, units, p = e.model.groups, e.model.units, e.model.parameters
    residents, entrants = (after - before for before, after in e.welfare[1:])
    by_segment = np.average(residents, axis=1, weights=e.both[0].people.sum(axis=2))
    headlines = (
        mean_headline(e),
        Headline(
            "Head tax",
            wording.money(e.tax, units),
            f"a {units.time}",
            "Its present value pays for all subsidies.",
        ),
    )
    charts = (
        gains_chart(e),
        _money_chart(
            e,
            "Entrants, by birthplace",
            groups.labels,
            groups.mean(p.segment_share @ entrants, p.birth_share),
        ),
        _money_chart(e, "By segment", e.model.segments.labels, by_segment),
    )
    return Exhibit(
        f"{mean_sentence(e)} {payers_sentences(e)}".strip(), headlines, charts, (WELFARE,)
    )


def differentials(e: Solved, picks: Picks) -> Exhibit:
    parts, units = [each.value_of_unemployment for each in (e.before, e.after)], e.model.units
    note = "It is the long-run value to someone without a job. Moving costs keep the gaps open."
    return value_gap(
        e,
        picks,
        e.model.parameters.birth_share,
        parts,
        _SOURCES,
        units.flow,
        (note,),
        max(0, units.extra_decimals + 1),
    )
