"""From a user's GeoJSON to the outlines of a table's places, and checks of their coordinates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import naming, quoted
from sortscape.core.outlines import (
    MOST_CORNERS,
    MOST_CORNERS_OF_A_PLACE,
    STEPS_IN_A_DEGREE,
    Outline,
    corner_count,
    outline_text,
)
from sortscape.errors import InputError
from sortscape.estimation.places.geojson import (
    Feature,
    GeoJson,
    geojson_content,
    geojson_name,
    read_features,
)
from sortscape.estimation.places.names import UNMATCHED, match_codes, match_labels
from sortscape.files.countries import AT_SEA, land_mass_at
from sortscape.numerics.arrays import Array, Mask
from sortscape.numerics.polygons import beside, centre_of, signed_area, simplified
from sortscape.presentation import wording

_MOST_NAMED = 8
#: Simplifying starts by leaving out detail below this share of a typical place's width.
_FINEST_DETAIL = 0.005
#: Nobody's labour market lies south of this latitude.
_ANTARCTIC = -60
#: Coordinates seem swapped if that puts this share of places on land, and so many more than before.
_MOSTLY = 0.75
_CLEARLY_MORE = 0.3
#: In degrees. A place's coordinates may lie this far beyond the box around its outline.
_LEEWAY = 0.25


@dataclass(frozen=True, eq=False)
class OutlineTable:
    """The outlines of a table's places, in its order."""

    names: tuple[str, ...]
    outlines: tuple[Outline, ...]
    #: The centre of each outline, or NaN for a place without one.
    lat: Array
    lon: Array
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def field(self) -> list[str]:
        """The value of `outlines` in a model's file."""
        return [outline_text(outline) for outline in self.outlines]


@dataclass(frozen=True)
class _Match:
    """How one property of the features pairs them with the places."""

    property_name: str
    #: It is "names" or "codes".
    column: str
    #: For each place, the positions of its features.
    features: tuple[tuple[int, ...], ...]

    @property
    def count(self) -> int:
        return sum(bool(own) for own in self.features)


def read_outlines(
    source: GeoJson, names: Sequence[str], codes: Sequence[str] | None = None
) -> OutlineTable:
    """Return the places' outlines, by whichever property matches most of their names or codes."""
    file_name = geojson_name(source)
    content = geojson_content(source)
    with naming(file_name):
        features = read_features(content)
        match, *rivals = _best_matches(features, names, codes)
        detailed = [_joined([features[position] for position in own]) for own in match.features]
        rounded = [_rounded(outline) for outline in detailed]
        if not any(rounded):
            raise InputError("No area is as much as 100 m wide. Check that the file is in degrees.")
    outlines = _within_limits(rounded)
    centres = np.array([centre_of(each) if each else (np.nan, np.nan) for each in outlines])
    notes = list(_notes(match, names, len(features)))
    if sum(map(corner_count, outlines)) < sum(map(corner_count, rounded)):
        notes.append("The outlines were simplified, so that the map is quick to draw.")
    return OutlineTable(
        names=tuple(names),
        outlines=tuple(outlines),
        lat=centres[:, 1].round(4),
        lon=((centres[:, 0] + 180) % 360 - 180).round(4),
        notes=tuple(notes),
        warnings=tuple(_warnings(match, rivals, names, outlines)),
    )


def _label(value: object) -> str:
    """Return a property as text, or nothing if it can be neither a name nor a code."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        return ""
    return str(value).strip()


def _best_matches(
    features: Sequence[Feature], names: Sequence[str], codes: Sequence[str] | None
) -> list[_Match]:
    """Return the matches that find most places. Those by name come first."""
    positions: dict[str, dict[str, list[int]]] = {}
    for position, feature in enumerate(features):
        for name, value in feature.properties.items():
            if label := _label(value):
                positions.setdefault(name, {}).setdefault(label, []).append(position)

    matches = []
    for column in ("names", "codes") if codes is not None else ("names",):
        for name, by_label in positions.items():
            labels = list(by_label)
            if codes is not None and column == "codes":
                places = match_codes(labels, codes)
            else:  # the names may be codes themselves
                places = match_labels(labels, names, None)
            own: list[list[int]] = [[] for _ in names]
            for label, place in zip(labels, places, strict=True):
                if place != UNMATCHED:
                    own[place] += by_label[label]
            matches.append(_Match(name, column, tuple(tuple(sorted(each)) for each in own)))
    most = max((match.count for match in matches), default=0)
    if most == 0:
        stated = {name: value for name, value in features[0].properties.items() if _label(value)}
        found = [f"{quoted(name)}: {quoted(value)}" for name, value in stated.items()]
        raise InputError(
            f"No property of the areas holds the table's names or codes, such as "
            f"{quoted(names[0])}. The first area has {wording.listing(found, 6) or 'none'}. Spell "
            "the names alike, or give the table a column `code` that matches a property."
        )
    return [match for match in matches if match.count == most]


def _joined(features: Sequence[Feature]) -> Outline:
    """Return all rings, with any beyond the date line moved to the side of the largest."""
    rings = [ring for feature in features for ring in feature.outline()]
    if not rings:
        return ()
    home = max(rings, key=signed_area)[0, 0]
    return tuple(beside(ring, home) for ring in rings)


def _rounded(outline: Outline) -> Outline:
    """Round to the steps of a model file, and leave out corners and rings that then vanish."""
    rings = []
    for exact in outline:
        ring = np.round(exact * STEPS_IN_A_DEGREE) / STEPS_IN_A_DEGREE
        ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
        if len(ring) >= 3 and abs(signed_area(ring)) > 0.1 / STEPS_IN_A_DEGREE**2:
            rings.append(ring)
    has_land = sum(signed_area(ring) for ring in rings) > 0
    return tuple(rings) if has_land else ()


def _within_limits(outlines: list[Outline]) -> list[Outline]:
    """Simplify more and more, until a model file can hold the outlines."""
    widths = [np.ptp(np.vstack(outline), axis=0).max() for outline in outlines if outline]
    tolerance = _FINEST_DETAIL * float(np.median(widths))
    while True:
        counts = np.array([corner_count(outline) for outline in outlines])
        too_detailed = (counts > MOST_CORNERS_OF_A_PLACE) | (counts.sum() > MOST_CORNERS)
        if not too_detailed.any():
            return outlines
        outlines = [
            _coarser(outline, tolerance) if outline and is_too_detailed else outline
            for outline, is_too_detailed in zip(outlines, too_detailed, strict=True)
        ]
        tolerance *= 2


def _coarser(outline: Outline, tolerance: float) -> Outline:
    """Leave out small bends, islands and holes. The largest ring always stays."""
    largest = max(outline, key=signed_area)
    rings = []
    for ring in outline:
        area = signed_area(ring)
        if ring is largest or abs(area) > (3 * tolerance) ** 2:
            simple = simplified(ring, tolerance)
            keeps_direction = (signed_area(simple) > 0) == (area > 0)
            rings.append(simple if keeps_direction else simple[::-1])
    return tuple(rings)


def _named(names: Sequence[str], chosen: Sequence[bool] | Mask) -> str:
    listed = [quoted(name) for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    return wording.listing(listed, _MOST_NAMED)


def _notes(match: _Match, names: Sequence[str], feature_count: int) -> Iterator[str]:
    yield (
        f"The outlines' property {quoted(match.property_name)} matches the {match.column} of "
        f"{match.count:,} of the {len(names):,} places."
    )
    if joined := _named(names, [len(own) > 1 for own in match.features]):
        yield f"Several areas match each of these places, and are drawn as one: {joined}."
    if unused := feature_count - sum(len(own) for own in match.features):
        yield f"Of the file's {feature_count:,} areas, the map leaves out {unused:,}."


def _warnings(
    match: _Match, rivals: Sequence[_Match], names: Sequence[str], outlines: Sequence[Outline]
) -> Iterator[str]:
    if missing := _named(names, [not outline for outline in outlines]):
        yield (
            f"No outline was found for {missing}. The map shows a circle instead. To mend that, "
            f"write the {match.column} as in the outlines' property {quoted(match.property_name)}."
        )
    # A code can match a mere row number by chance, but a name cannot.
    others = [
        rival
        for rival in rivals
        if rival.column == match.column and rival.features != match.features
    ]
    if others:
        yield (
            f"The outlines' properties {quoted(match.property_name)} and "
            f"{quoted(others[0].property_name)} match the {match.column} equally well, but give "
            "places different areas. The first was used. Check the map, or remove the wrong one."
        )


def swapped_coordinates(lat: Array, lon: Array, outlines: OutlineTable | None = None) -> str | None:
    """Return a warning if latitudes and longitudes seem swapped, or disagree with the outlines."""
    if outlines is not None and (astray := _astray(lat, lon, outlines)).any():
        if _astray(lon, lat, outlines).sum() < astray.sum() / 2:
            return (
                "The coordinates agree with the outlines only if latitude and longitude are "
                "swapped. Swap the table's columns lat and lon, or else those of the GeoJSON, "
                "which must have the longitude first."
            )
        return (
            f"The coordinates of {_named(outlines.names, astray)} lie outside their outlines. "
            "Check their lat and lon, and that the outlines are those of the same places."
        )
    if np.abs(lon).max() > 90:
        return None
    as_given = _on_land(lat, lon)
    swapped = _on_land(lon, lat)
    if swapped.mean() < max(_MOSTLY, as_given.mean() + _CLEARLY_MORE):
        return None
    return (
        f"Latitude and longitude seem swapped: {(~as_given).sum():,} of the {len(lat):,} places "
        f"lie in the sea or in Antarctica, and {(~swapped).sum():,} would if they were swapped. "
        "Swap the columns lat and lon. Until then the map and distances are wrong."
    )


def _on_land(lat: Array, lon: Array) -> Mask:
    on_land: Mask = (land_mass_at(lat, lon) != AT_SEA) & (lat > _ANTARCTIC)
    return on_land


def _astray(lat: Array, lon: Array, table: OutlineTable) -> Mask:
    """Return which places lie well outside the box around their own outline."""
    astray = np.zeros(len(lat), dtype=bool)
    for place, outline in enumerate(table.outlines):
        if outline:
            corners = np.vstack(outline)
            middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
            offset = (np.array([lon[place], lat[place]]) - middle + 180) % 360 - 180
            astray[place] = (np.abs(offset) > np.ptp(corners, axis=0) / 2 + _LEEWAY).any()
    return astray
