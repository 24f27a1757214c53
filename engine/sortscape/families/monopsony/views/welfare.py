"""Who gains and who pays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.monopsony import budget, welfare
from sortscape.families.monopsony.outcomes import WELFARE
from sortscape.families.monopsony.views.parts import (
    OF_INCOME,
    gain_headline,
    gains_chart,
    gains_sentence,
    in_percent,
)
from sortscape.families.monopsony.views.payers import entrepreneurs_gain, payers_sentences
from sortscape.presentation import wording
from sortscape.presentation.charts import by

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved

_EFFICIENCY = (
    "What every type of worker and entrepreneur would gain if transfers between the types made all "
    "gains equal, at the same locations and rents."
)


def _points(e: Solved) -> tuple[float, float, float]:
    """In percent of income, so that the two parts add up."""
    total, efficiency = np.expm1(e.split[:2])
    return total, efficiency, total - efficiency


def split_sentence(e: Solved) -> str:
    total, efficiency, rest = (wording.percent(each, 2, signed=True) for each in _points(e))
    sentence = (
        f"Social welfare changes by {total} of income: {efficiency} from efficiency and {rest} "
        "from redistribution."
    )
    if e.settings["optimal_policy"] == "utilitarian" and e.split.efficiency < 0:
        sentence += (
            " The first is negative because locations now suit the new incomes, not the old."
        )
    return sentence


def incidence(e: Solved, _: Picks) -> Exhibit:
    labels, units, lines = e.model.labels, e.model.units, budget.lines(e.after)
    weights = "the planner's weights" if e.is_optimal else "equal weights"
    headlines = (
        gain_headline("Average worker", e.mean_gain(), "The mean change in workers' welfare."),
        gain_headline(
            "Average entrepreneur", entrepreneurs_gain(e), "The same for the owners of firms."
        ),
        gain_headline(
            "Social welfare", e.split.total, f"Workers and entrepreneurs, with {weights}."
        ),
        gain_headline("Efficiency", e.split.efficiency, _EFFICIENCY),
    )
    shown = {
        name.replace("optimal_", "").replace("_", " ").capitalize(): amount
        * (1 if "tax" in name else -1)
        for name, amount in lines.items()
        if name.startswith("optimal") == e.is_optimal
    }
    owners = in_percent(welfare.entrepreneur_gains(*e.both))
    charts = (
        gains_chart(e),
        Chart(
            "Change in entrepreneurs' welfare",
            "bars",
            by(labels.firms, {"Change": owners}),
            OF_INCOME,
        ),
        Chart(
            "The budget: money out and money in",
            "bars",
            by(list(shown), {"Amount": list(shown.values())}),
            f"{units.flow} per worker",
            2 + units.extra_decimals,
        ),
        Chart(
            "Social welfare, and its two parts",
            "bars",
            by(["Total", "Efficiency", "Redistribution"], {"Change": _points(e)}, 100),
            OF_INCOME,
        ),
    )
    notes = (
        WELFARE,
        f"Efficiency: {_EFFICIENCY[0].lower()}{_EFFICIENCY[1:]} Social welfare uses {weights}.",
    )
    return Exhibit(f"{gains_sentence(e)} {payers_sentences(e)}", headlines, charts, notes)
