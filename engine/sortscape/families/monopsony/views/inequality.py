"""Inequality within and between cities, and why large cities pay more."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Attempt, Chart, Exhibit, Picks
from sortscape.families.monopsony import shapley
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved

_UNIT, _SLOPE = "Log points", "% per 10% in size"
_EARNINGS = (
    "Earnings include any wage subsidy, but no taxes or transient shocks. Cities count by their "
    "populations."
)
_SOURCES = {"worker": "Workers", "firm": "Firms", "covariance": "Their co-location"}
_PARTS = {
    "city": "The city itself",
    "worker": "Its workers",
    "firm": "Its firms",
    "interaction": "Their matching",
}
_EFFECTS = (
    "the urban premium",
    "workers' sorting by size",
    "firms' sorting by size",
    "co-location",
)
_SAME_SIZE = Exhibit("All cities are equally large, so there is no urban premium.")


def levels(e: Solved, _: Picks) -> Exhibit:
    groups, people = e.model.groups, e.before.population
    spread = [100 * max(each.between["total"], 0) ** 0.5 for each in e.earnings]
    overall = [100 * each.overall["total"] ** 0.5 for each in e.earnings]
    means = [
        groups.mean(x.mean_log, people) - a.population @ x.mean_log
        for x, a in zip(e.earnings, e.both, strict=True)
    ]
    within = [groups.mean(np.sqrt(each.within["total"]), people) for each in e.earnings]
    between = [[each.between[name] for name in _SOURCES] for each in e.earnings]

    def shown(value: float) -> str:
        return wording.figure(value, 1)

    headlines = (
        level_headline(
            "Spread between cities (log points)",
            spread[0],
            spread[1],
            shown,
            "The standard deviation of cities' mean log earnings, at their populations in each "
            "case.",
        ),
        level_headline(
            "Gini index of cities",
            e.earnings[0].gini,
            e.earnings[1].gini,
            "{:.4f}".format,
            "Of their mean earnings.",
        ),
        level_headline(
            "Dispersion in the country (log points)",
            overall[0],
            overall[1],
            shown,
            "The standard deviation of log earnings.",
        ),
    )
    charts = (
        Chart(
            "Between cities: earnings against the national mean",
            "bars",
            beside(groups.labels, means[0], means[1], 100),
            _UNIT,
            1,
        ),
        Chart(
            "Within cities: standard deviation of earnings",
            "bars",
            beside(groups.labels, within[0], within[1], 100),
            _UNIT,
            1,
        ),
        Chart(
            "The variance between cities, by source",
            "bars",
            beside(list(_SOURCES.values()), between[0], between[1]),
            "Variance",
            4,
        ),
        Chart(
            "Change in that variance",
            "bars",
            by(list(_SOURCES.values()), {"Change": np.diff(between, axis=0)[0]}),
            "Variance",
            5,
        ),
    )
    finding = (
        "The spread of earnings between cities "
        f"{wording.movement(spread[0], spread[1], *map(shown, spread))} log points."
    )
    note = (
        "As in the paper's two-way split, the firms' part includes the city's own pay and any "
        "subsidy."
    )
    return Exhibit(finding, headlines, charts, (_EARNINGS, note))


def premium(e: Solved, _: Picks) -> Exhibit:
    groups = e.model.groups
    slopes = [
        np.array([10 * each.gradient(part) for part in each.parts.values()]) for each in e.earnings
    ]
    if not np.isfinite(slopes).all():
        return _SAME_SIZE
    totals = [float(each.sum()) for each in slopes]
    shown = [wording.percent(total / 100, 2) for total in totals]
    finding = (
        "The extra pay in a city that is 10% larger "
        f"{wording.movement(totals[0], totals[1], *shown)}."
    )
    if abs(totals[1]) > 0.005:
        finding += (
            " Its sources are "
            + wording.listing(
                [
                    f"{label.lower()} ({wording.percent(slope / totals[1], 0)})"
                    for label, slope in zip(_PARTS.values(), slopes[1], strict=True)
                ]
            )
            + "."
        )
    parts = {
        label: groups.mean(e.earnings[1].parts[name], e.after.population)
        for name, label in _PARTS.items()
    }
    charts = (
        Chart(
            "The urban premium, by source",
            "bars",
            beside(list(_PARTS.values()), slopes[0], slopes[1]),
            _SLOPE,
            3,
        ),
        Chart(
            "Earnings against the national mean, in the scenario",
            "stacked bars",
            by(groups.labels, parts, 100),
            _UNIT,
            1,
        ),
    )
    note = (
        "This is equation (6.1) of Hong's paper. The city's own part holds its productivity, its "
        "rents and its subsidies."
    )
    return Exhibit(finding, (), charts, (note, _EARNINGS))


def causes(attempt: Attempt, _: Picks) -> Exhibit:
    added = attempt.model.causes(attempt.deadline)
    if not np.isfinite(added).all():
        return _SAME_SIZE
    scales, units = (10, 10, 10, 1000), (_SLOPE, _SLOPE, _SLOPE, "Covariance × 1,000")
    charts = tuple(
        Chart(
            f"What each cause adds to {effect}",
            "bars",
            by(shapley.CAUSES, {"Added": values}, scale),
            unit,
            3,
        )
        for effect, values, scale, unit in zip(_EFFECTS, added.T, scales, units, strict=True)
    )
    total, largest = added[:, 0].sum(), int(np.abs(added[:, 0]).argmax())
    finding = (
        "In the baseline, a city that is 10% larger pays "
        f"{wording.percent(total / 10, 2, signed=True)}."
    )
    if abs(total) > 5e-4:
        finding += (
            f" The largest cause is {shapley.CAUSES[largest].lower()}, with "
            f"{wording.percent(added[largest, 0] / total, 0)} of that."
        )
    note = (
        "The baseline is solved again without each of the 64 combinations of causes, and a cause's "
        "effect is averaged over all orders of removal. The sliders play no part."
    )
    return Exhibit(finding, (), charts, (note,))
