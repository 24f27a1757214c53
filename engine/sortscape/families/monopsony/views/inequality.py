"""Inequality within and between cities, and why large cities pay more."""

from typing import NamedTuple

import numpy as np

from sortscape.core.views import Attempt, Chart, Exhibit, Picks
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.measures import shapley
from sortscape.families.monopsony.solution import MonopsonySolution
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline

_LOG_POINTS = "Points (about %)"
_SLOPE_UNIT = "% per 10% in size"
_SLOPE_SCALE = 10  # from an elasticity to that unit
_EARNINGS_NOTE = (
    "Earnings include any wage subsidy, but no taxes or transient shocks. Cities count by their "
    "populations."
)
_VARIANCE_SOURCES = {"worker": "Workers", "firm": "Firms", "covariance": "Their co-location"}
_PREMIUM_SOURCES = {
    "city": "The city itself",
    "worker": "Its workers",
    "firm": "Its firms",
    "interaction": "Their matching",
}
_SAME_SIZE = Exhibit("All cities are equally large, so there is no urban premium.")


class _ShownEffect(NamedTuple):
    phrase: str
    scale: float = _SLOPE_SCALE
    unit: str = _SLOPE_UNIT


_SHOWN_EFFECTS = {
    "urban_premium": _ShownEffect("the urban premium"),
    "worker_sorting": _ShownEffect("workers' sorting by size"),
    "firm_sorting": _ShownEffect("firms' sorting by size"),
    "co_location": _ShownEffect("co-location", scale=1000, unit="Covariance × 1,000"),
}


def levels(solution: MonopsonySolution, _: Picks) -> Exhibit:
    def points(value: float) -> str:
        return wording.figure(value, 1)

    spread = solution.earnings.apply(lambda side: 100 * max(side.between["total"], 0) ** 0.5)
    gini = solution.earnings.apply(lambda side: side.gini)
    dispersion = solution.earnings.apply(lambda side: 100 * side.overall["total"] ** 0.5)
    headlines = (
        level_headline(
            "Spread between cities (points)",
            *spread,
            points,
            "The standard deviation of cities' mean log earnings, at their populations in each "
            "case.",
        ),
        level_headline("Gini index of cities", *gini, "{:.4f}".format, "Of their mean earnings."),
        level_headline(
            "Dispersion in the country (points)",
            *dispersion,
            points,
            "The standard deviation of log earnings.",
        ),
    )
    movement = wording.movement(*spread, *spread.apply(points))
    finding = f"The spread of earnings between cities {movement} points."
    note = (
        "As in the paper's two-way split, the firms' part includes the city's own pay and any "
        "subsidy."
    )
    notes = (wording.POINTS_NOTE, _EARNINGS_NOTE, note)
    return Exhibit(finding, headlines, _level_charts(solution), notes=notes)


def _level_charts(solution: MonopsonySolution) -> tuple[Chart, ...]:
    groups = solution.model.groups
    weights = solution.before.population

    def against_the_nation(earnings: Earnings, population: Array) -> Array:
        return groups.mean(earnings.mean_log, weights) - float(population @ earnings.mean_log)

    pay_before = against_the_nation(solution.earnings.before, solution.before.population)
    pay_after = against_the_nation(solution.earnings.after, solution.after.population)
    within = solution.earnings.apply(
        lambda side: groups.mean(np.sqrt(side.within["total"]), weights)
    )
    between = solution.earnings.apply(
        lambda side: np.array([side.between[name] for name in _VARIANCE_SOURCES])
    )
    sources = list(_VARIANCE_SOURCES.values())
    return (
        Chart(
            title="Between cities: earnings against the national mean",
            kind="bars",
            data=beside(groups.labels, pay_before, pay_after, scale=100),
            unit=_LOG_POINTS,
            decimals=1,
        ),
        Chart(
            title="Within cities: spread of earnings",
            kind="bars",
            data=beside(groups.labels, *within, scale=100),
            unit=_LOG_POINTS,
            decimals=1,
        ),
        Chart(
            title="The variance between cities, by source",
            kind="bars",
            data=beside(sources, *between),
            unit="Variance",
            decimals=4,
        ),
        Chart(
            title="Change in that variance",
            kind="bars",
            data=by(sources, {"Change": between.after - between.before}),
            unit="Variance",
            decimals=5,
        ),
    )


def premium(solution: MonopsonySolution, _: Picks) -> Exhibit:
    def slopes_by_source(earnings: Earnings) -> Array:
        parts = earnings.premium_parts
        return np.array([_SLOPE_SCALE * parts[name] for name in _PREMIUM_SOURCES])

    slopes = solution.earnings.apply(slopes_by_source)
    if not np.isfinite(slopes).all():
        return _SAME_SIZE
    sources = list(_PREMIUM_SOURCES.values())
    totals = slopes.apply(lambda by_source: float(by_source.sum()))
    shown = totals.apply(lambda total: wording.percent(total / 100, 2))
    finding = f"The extra pay in a city that is 10% larger {wording.movement(*totals, *shown)}."
    if abs(totals.after) > 0.005:
        shares = [
            f"{source.lower()} ({wording.percent(slope / totals.after, 0)})"
            for source, slope in zip(sources, slopes.after, strict=True)
        ]
        finding += f" Its sources are {wording.listing(shares)}."

    groups = solution.model.groups
    parts = {
        source: groups.mean(solution.earnings.after.parts[name], solution.after.population)
        for name, source in _PREMIUM_SOURCES.items()
    }
    charts = (
        Chart(
            title="The urban premium, by source",
            kind="bars",
            data=beside(sources, *slopes),
            unit=_SLOPE_UNIT,
            decimals=3,
        ),
        Chart(
            title="Earnings against the national mean, in the scenario",
            kind="stacked bars",
            data=by(groups.labels, parts, scale=100),
            unit=_LOG_POINTS,
            decimals=1,
        ),
    )
    note = (
        "This is equation (6.1) of Hong's paper. The city's own part holds its productivity, its "
        "rents and its subsidies."
    )
    return Exhibit(finding, charts=charts, notes=(note, _EARNINGS_NOTE))


def causes(attempt: Attempt, _: Picks) -> Exhibit:
    added = shapley.contributions(attempt.model, attempt.deadline)
    if not np.isfinite(list(added.values())).all():
        return _SAME_SIZE
    charts = tuple(
        Chart(
            title=f"What each cause adds to {shown.phrase}",
            kind="bars",
            data=by(shapley.CAUSES, {"Added": added[effect]}, shown.scale),
            unit=shown.unit,
            decimals=3,
        )
        for effect, shown in _SHOWN_EFFECTS.items()
    )

    to_premium = added["urban_premium"]
    total = to_premium.sum()
    extra_pay = wording.percent(total / 10, 2, signed=True)
    finding = f"In the baseline, a city that is 10% larger pays {extra_pay}."
    if abs(total) > 5e-4:
        largest = int(np.abs(to_premium).argmax())
        finding += (
            f" The largest cause is {shapley.CAUSES[largest].lower()}, with "
            f"{wording.percent(to_premium[largest] / total, 0)} of that."
        )
    note = (
        "The baseline is solved again without each of the 64 combinations of causes, and a cause's "
        "effect is averaged over all orders of removal. The sliders play no part."
    )
    return Exhibit(finding, charts=charts, notes=(note,))
