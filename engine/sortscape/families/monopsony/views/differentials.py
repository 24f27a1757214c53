"""What one city, or one employer, is worth against another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.monopsony import differentials
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved

_UNIT = "Log points"
_PARTS = {
    "income": ("Income", "The gap in mean log income after taxes, at the same skill."),
    "rent": ("Rent", "What the gap in rents costs."),
    "employers": ("Employers", "The value of more firms to choose from, and of their amenities."),
    "amenities": (
        "Amenities",
        "The compensating differential: the income that one would give up for them.",
    ),
}


def _panel(e: Solved, both: Sequence[Mapping[str, Array]], subject: str, note: str) -> Exhibit:
    """`both` has each part by skill group, before and after."""
    labels, shares = e.model.labels, e.model.parameters.skill_share
    means = [{name: 100 * float(shares @ part) for name, part in each.items()} for each in both]
    bands = [
        {_PARTS[name][0]: 100 * labels.band_weights @ part for name, part in each.items()}
        for each in both
    ]
    totals = [sum(each.values()) for each in means]

    def shown(value: float) -> str:
        return wording.figure(value, 1)

    headlines = tuple(
        level_headline(
            f"{_PARTS[name][0]} (log points)",
            means[0][name],
            means[1][name],
            shown,
            _PARTS[name][1],
        )
        for name in both[0]
    )
    changes = {name: bands[1][name] - bands[0][name] for name in bands[0]}
    charts = (
        Chart(
            "The compensating differential",
            "lines",
            beside(labels.bands, bands[0]["Amenities"], bands[1]["Amenities"]),
            _UNIT,
            1,
        ),
        Chart(
            "All sources of value, for the average worker",
            "bars",
            beside(list(bands[0]), list(means[0].values()), list(means[1].values())),
            _UNIT,
            1,
        ),
        Chart("Its sources in the scenario", "stacked bars", by(labels.bands, bands[1]), _UNIT, 1),
        Chart(
            "Change from the baseline, by source", "stacked bars", by(labels.bands, changes), _UNIT
        ),
    )
    amenity = means[1]["amenities"]
    finding = (
        f"For the amenities of {subject}, the average worker would "
        f"{'give up' if amenity >= 0 else 'ask for'} {shown(abs(amenity))} log points of income. "
        f"The whole gap in value {wording.movement(totals[0], totals[1], *map(shown, totals))} log "
        "points."
    )
    return Exhibit(
        finding, headlines, charts, (note, "A log point is about 1%, if the gap is small.")
    )


def cities(e: Solved, picks: Picks) -> Exhibit:
    (origin, left), (destination, chosen) = (
        picked(e.model, e.treated, picks[end]) for end in ("origin", "destination")
    )
    if (origin == destination).all():
        return Exhibit("Choose two different regions to compare.")
    gap = shares_of(e.before.population * destination) - shares_of(e.before.population * origin)
    both = [
        {name: gap @ part for name, part in differentials.between_cities(a).items()} for a in e.both
    ]
    note = (
        "Each city counts as one choice, so a large one needs high amenities to draw its many "
        "residents: much of the differential reflects size. The cities of a group count by their "
        "baseline populations."
    )
    return _panel(e, both, f"{chosen} rather than {left}", note)


def firms(e: Solved, picks: Picks) -> Exhibit:
    first, second = int(picks["employer"]), int(picks["other employer"])
    if first == second:
        return Exhibit("Choose two different clusters to compare.")
    both = [
        {
            name: part[first - 1] - part[second - 1]
            for name, part in differentials.between_firms(a).items()
        }
        for a in e.both
    ]
    note = (
        "Both firms are in the same city. Their amenities are parameters, which no policy changes."
    )
    return _panel(e, both, f"a firm of cluster {first} rather than of cluster {second}", note)
