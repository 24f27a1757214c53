"""What one city, or one employer, is worth against another."""

import math
from collections.abc import Mapping

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.monopsony.labels import Labels
from sortscape.families.monopsony.measures.differentials import between_cities, between_firms
from sortscape.families.monopsony.solution import Both, MonopsonySolution
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.region_picks import picked

#: By the name of a part of the gap in value, its size for each skill group.
Gaps = Mapping[str, Array]

_UNIT = "Points of income"
_HELP = {
    "income": "The gap in mean log income after taxes, at the same skill.",
    "rent": "What the gap in rents costs.",
    "employers": "The value of more firms to choose from, and of their amenities.",
    "amenities": "The compensating differential: the income that one would give up for them.",
}


def cities(solution: MonopsonySolution, picks: Picks) -> Exhibit:
    origin, origin_name = picked(solution.model, solution.treated, picks["origin"])
    destination, destination_name = picked(solution.model, solution.treated, picks["destination"])
    if (origin == destination).all():
        return Exhibit("Choose two different regions to compare.")
    population = solution.before.population
    contrast = shares_of(population * destination) - shares_of(population * origin)

    def gaps(side: Allocation) -> Gaps:
        return {name: contrast @ part for name, part in between_cities(side).items()}

    note = (
        "Each city counts as one choice, so a large one needs high amenities to draw its many "
        "residents: much of the differential reflects size. The cities of a group count by their "
        "baseline populations."
    )
    subject = f"{destination_name} rather than {origin_name}"
    return _exhibit(solution, solution.both.apply(gaps), subject, note)


def firms(solution: MonopsonySolution, picks: Picks) -> Exhibit:
    employer = int(picks["employer"])
    other = int(picks["other employer"])
    if employer == other:
        return Exhibit("Choose two different clusters to compare.")

    def gaps(side: Allocation) -> Gaps:
        parts = between_firms(side)
        return {name: part[employer - 1] - part[other - 1] for name, part in parts.items()}

    note = (
        "Both firms are in the same city. Their amenities are parameters, which no policy changes."
    )
    subject = f"a firm of cluster {employer} rather than of cluster {other}"
    return _exhibit(solution, solution.both.apply(gaps), subject, note)


def _exhibit(solution: MonopsonySolution, gaps: Both[Gaps], subject: str, note: str) -> Exhibit:
    skill_share = solution.model.parameters.skill_share
    means = gaps.apply(
        lambda parts: {name: 100 * float(skill_share @ part) for name, part in parts.items()}
    )
    headlines = tuple(
        level_headline(
            f"{name.capitalize()} (points)",
            means.before[name],
            means.after[name],
            _points,
            _HELP[name],
        )
        for name in gaps.before
    )

    amenity = means.after["amenities"]
    share = wording.percent(abs(math.expm1(-amenity / 100)), 0)
    trade = f"give up {share} of their income" if amenity >= 0 else f"ask for {share} more income"
    totals = means.apply(lambda parts: sum(parts.values()))
    movement = wording.movement(*totals, *totals.apply(_points))
    finding = (
        f"For the amenities of {subject}, the average worker would {trade}. "
        f"The whole gap in value {movement} points."
    )
    charts = _charts(solution.model.labels, gaps, means)
    notes = (f"Values are in points of income. {wording.POINTS_NOTE}", note)
    return Exhibit(finding, headlines, charts, notes)


def _charts(labels: Labels, gaps: Both[Gaps], means: Both[dict[str, float]]) -> tuple[Chart, ...]:
    def by_band(parts: Gaps) -> Gaps:
        return {name.capitalize(): 100 * labels.band_weights @ part for name, part in parts.items()}

    before, after = gaps.apply(by_band)
    changes = {label: after[label] - before[label] for label in before}
    return (
        Chart(
            title="The compensating differential",
            kind="lines",
            data=beside(labels.bands, before["Amenities"], after["Amenities"]),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="All sources of value, for the average worker",
            kind="bars",
            data=beside(list(before), list(means.before.values()), list(means.after.values())),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Its sources in the scenario",
            kind="stacked bars",
            data=by(labels.bands, after),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Change from the baseline, by source",
            kind="stacked bars",
            data=by(labels.bands, changes),
            unit=_UNIT,
        ),
    )


def _points(value: float) -> str:
    return wording.figure(value, 1)
