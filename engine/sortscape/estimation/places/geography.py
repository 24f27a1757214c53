"""Where a table's places lie: its coordinates, or else the centres of its outlines."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sortscape.core.distance import kilometres_between
from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.estimation.places.geojson import GeoJson
from sortscape.estimation.places.outlines import read_outlines, swapped_coordinates
from sortscape.estimation.places.reading import PlaceRows
from sortscape.numerics.arrays import Array
from sortscape.presentation.wording import listing


@dataclass(frozen=True, eq=False)
class Geography:
    #: `lat` and `lon`, or nothing.
    coordinates: dict[str, Array] = field(default_factory=dict)
    #: `outlines` as a model's file has them, or nothing.
    fields: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def kilometres(self) -> Array | None:
        return kilometres_between(**self.coordinates) if self.coordinates else None


def geography_of(rows: PlaceRows, outlines: GeoJson | None) -> Geography:
    coordinates = {role: rows.numbers[role] for role in ("lat", "lon") if role in rows.numbers}
    if outlines is None:
        doubt = swapped_coordinates(**coordinates, outlines=None) if coordinates else None
        return Geography(coordinates, warnings=(doubt,) if doubt else ())

    drawn = read_outlines(outlines, rows.names, rows.codes)
    notes = list(drawn.notes)
    unknown = np.full(len(rows.names), np.nan)
    lat = coordinates.get("lat", unknown)
    lon = coordinates.get("lon", unknown)
    gaps = np.isnan(lat + lon)
    if unlocated := [quoted(rows.names[row]) for row in np.flatnonzero(gaps & np.isnan(drawn.lat))]:
        raise InputError(
            f"No outline was found for {listing(unlocated, 8)}, and the table has no "
            "coordinates. Spell the names as the outlines do, or add the columns lat and lon."
        )
    coordinates = {"lat": np.where(gaps, drawn.lat, lat), "lon": np.where(gaps, drawn.lon, lon)}
    if gaps.all():
        notes.append("Distances are between the centres of the outlines.")
    elif gaps.any():
        notes.append("Where the table has no coordinates, the centres of the outlines were used.")
    doubt = swapped_coordinates(**coordinates, outlines=drawn)
    warnings = (*drawn.warnings, doubt) if doubt else drawn.warnings
    return Geography(coordinates, {"outlines": drawn.field}, tuple(notes), warnings)
