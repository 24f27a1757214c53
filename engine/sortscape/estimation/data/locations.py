"""Each row's location from a second table that is keyed by firm, and where locations lie."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from sortscape.errors import InputError
from sortscape.estimation.data.columns import assign_roles, recognise
from sortscape.estimation.data.parser import ColumnParser
from sortscape.estimation.data.sorted_codes import codes_of_keys, time_keys
from sortscape.estimation.data.spells import SpellRows, Spells, open_source
from sortscape.files.tables import cells
from sortscape.files.tables.cells import Ids, codes_among
from sortscape.files.tables.columns import Positions, bare_names, find_column
from sortscape.files.tables.sources import Source
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array, Integers, sums_by

_LATITUDE = ("lat", "latitude")
_LONGITUDE = ("lon", "lng", "long", "longitude")


def look_up_locations(spells: Spells, source: Source, rows: SpellRows) -> Ids:
    """Return each row's location, and add to the rows' notes and warnings.

    With a year in both tables, a row takes its firm's latest entry up to then, or else its first.
    """
    table = open_source(spells, source)
    positions = _find_columns(table, spells.columns)
    if rows.start is None:
        positions.pop("year", None)
    parser = ColumnParser(table, positions, spells)
    listed_firms = parser.ids("firm")
    location = parser.ids("location")
    firm = codes_among(listed_firms, rows.firm.labels)
    valid_from = np.zeros(firm.size)
    row_days: Array | int = 0
    if "year" in positions and rows.start is not None:
        valid_from = np.nan_to_num(parser.years("year"))
        row_days = np.nan_to_num(rows.start, neginf=0)

    keys, codes = _sorted_entries(firm, valid_from, location.codes)
    clashes = np.unique(keys[1:][(np.diff(keys) == 0) & (np.diff(codes) != 0)])
    if clashes.size:
        codes[np.isin(keys, clashes)] = -1
        rows.warnings.append(
            f"The table of locations puts a firm in two locations at once, {clashes.size:,} times. "
            "Those firms count as having no location then. Give each firm one, or add a year."
        )
    rows.notes += [f"In the table of locations: {parser.describe()}.", *table.notes]
    rows.warnings += [f"In the table of locations: {warning}" for warning in table.warnings]

    entry_firm = codes_of_keys(keys)
    latest = np.searchsorted(keys, time_keys(rows.firm.codes, row_days), "right") - 1
    entry = np.where(entry_firm[latest] == rows.firm.codes, latest, (latest + 1) % keys.size)
    return Ids(np.where(entry_firm[entry] == rows.firm.codes, codes[entry], -1), location.labels)


def read_directions(spells: Spells, labels: pa.Array) -> Array | None:
    """Return the unit vector from the earth's centre to each location, or NaN if it is not known.

    It is the mean over the rows of the table that gives the locations. The result is None if that
    table has no columns of coordinates.
    """
    source = spells.source if spells.locations is None else spells.locations
    table = open_source(spells, source)
    names = bare_names(table)
    latitudes = [position for position, name in enumerate(names) if name in _LATITUDE]
    longitudes = [position for position, name in enumerate(names) if name in _LONGITUDE]
    if not latitudes or not longitudes:
        return None
    if spells.locations is None:
        positions = assign_roles(table, spells.columns, traits=False)
    else:
        positions = _find_columns(table, spells.columns)

    total = np.zeros((len(labels), 3))
    for batch in table.batches([positions["location"], latitudes[0], longitudes[0]]):
        ids, latitude, longitude = (pa.chunked_array([column]) for column in batch)
        location = codes_among(cells.ids(ids), labels)
        lat = cells.numbers(latitude, "any")
        lon = cells.numbers(longitude, "any")
        if (np.abs(lat) > 90).any() or (np.abs(lon) > 360).any():
            raise InputError("Some are not degrees of latitude and longitude, or are swapped.")
        # Two zeros stand for a missing place.
        known = (location >= 0) & (np.abs(lat) + np.abs(lon) > 0)
        lat = np.radians(lat[known])
        lon = np.radians(lon[known])
        parts = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        total += np.column_stack([sums_by(location[known], part, len(labels)) for part in parts])
    length = np.linalg.norm(total, axis=1, keepdims=True)
    directions: Array = total / np.where(length > 0, length, np.nan)
    return directions


def _sorted_entries(
    firm: Integers, valid_from: Array, location: Integers
) -> tuple[Integers, Integers]:
    """Return the time keys of the table's usable entries, in order, and their locations."""
    usable = (firm >= 0) & (location >= 0)
    if not usable.any():
        raise InputError(
            "None of its firms occurs in the spells. Check that both tables write ids alike."
        )
    keys = time_keys(firm[usable], valid_from[usable])
    order = np.lexsort((location[usable], keys))
    return keys[order], location[usable][order]


def _find_columns(table: Table, given: Mapping[str, object]) -> Positions:
    """Find the columns. The firm and the year are recognised, or else named as in the spells."""
    positions = {"firm": 0}
    if table.has_header:
        positions = {
            role: position
            for role, position in recognise(table).items()
            if role in ("firm", "location", "year")
        }
        for role in ("firm", "year"):
            name = given.get(role)
            if name and name in table.names:
                positions[role] = table.names.index(name)
    if given.get("location"):
        positions["location"] = find_column(table, given["location"])
    if len(table.names) == 2 and "firm" in positions:
        positions.setdefault("location", 1 - positions["firm"])
    if "firm" not in positions or "location" not in positions:
        raise InputError(
            "The table of locations needs a firm column, named as in the spells, and a location "
            "column (--column location=NAME)."
        )
    return positions
