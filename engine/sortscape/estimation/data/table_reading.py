"""Reads a table with the columns that a family declares, and a second one by location."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sortscape.core import fields
from sortscape.core.fields import Bounds
from sortscape.core.places import MOST_PLACES
from sortscape.errors import InputError
from sortscape.estimation.data.column_names import ROLES
from sortscape.estimation.data.preparation import region_names
from sortscape.estimation.data.spells import Spells, open_source
from sortscape.files.tables import cells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.columns import (
    NONE,
    Positions,
    bare_name,
    bare_names,
    check_distinct,
    describe_headings,
    find_column,
    headings_of,
    missing_column,
    naming_column,
    read_columns,
)
from sortscape.files.tables.sources import Source, source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array, Integers

LOCATION = "location"
#: If a table has several of them, the last one is the location.
_LOCATION_NAMES = ("name", "region", "city", "location")


@dataclass(frozen=True)
class Column:
    """A column of a table that also has a `location`."""

    meaning: str
    #: None if it holds names.
    bounds: Bounds | None
    #: Whether it has one value for each location.
    by_location: bool = False
    needed: bool = True


@dataclass(frozen=True, eq=False)
class TableRows:
    locations: tuple[str, ...]
    #: By row: a place in `locations`, and the other columns.
    location: Integers
    numbers: Mapping[str, Any]
    by_location: Mapping[str, Array]
    warnings: Sequence[str] = ()


class _Content(NamedTuple):
    """One table's rows."""

    table: Table
    location: Ids
    #: By role, the numbers or the names in each of the declared columns that the table has.
    values: dict[str, NDArray[Any]]
    notes: list[str]


def recognise(table: Table, columns: Mapping[str, Column]) -> Positions:
    """Return the positions of the location, and of the columns that are called as their role."""
    names = bare_names(table)
    roles = dict.fromkeys(_LOCATION_NAMES, LOCATION) | {bare_name(role): role for role in columns}
    return {role: names.index(name) for name, role in roles.items() if name in names}


def read_table(spells: Spells, columns: Mapping[str, Column]) -> tuple[TableRows, list[str]]:
    """Return the rows, and notes on how they were read."""
    for role in spells.columns:
        fields.choice(role, "The role of a column", [LOCATION, *columns])
    location_columns = {role: column for role, column in columns.items() if column.by_location}
    with fields.naming(source_name(spells.source)):
        table, location, values, notes = _read_content(spells.source, spells, columns)
        if not 2 <= len(location.labels) <= MOST_PLACES:
            raise InputError(
                f"The table has {len(location.labels):,} locations. Give 2 to {MOST_PLACES:,}."
            )
        names = region_names(location)
        by_location = {
            role: _one_by_location(role, values.pop(role), location.codes, names)
            for role in location_columns
            if role in values
        }
    if spells.locations is not None:
        with fields.naming(source_name(spells.locations)):
            second = _read_content(spells.locations, spells, location_columns)
            codes = cells.codes_among(second.location, location.labels)
            for role, column_values in second.values.items():
                by_location[role] = _one_by_location(role, column_values, codes, names)
        notes += second.notes
    with fields.naming(source_name(spells.source)):
        for role, column in columns.items():
            is_wanted = column.needed or spells.columns.get(role)
            if is_wanted and role not in values and role not in by_location:
                raise missing_column(table, role)
    warnings = [*table.warnings, *_unused_columns(table, spells, columns)]
    return TableRows(tuple(names), location.codes, values, by_location, warnings), notes


def _unused_columns(table: Table, spells: Spells, columns: Mapping[str, Column]) -> Iterator[str]:
    """Yield a warning if there are weights, hours or controls, which such a family ignores."""
    in_use = {bare_name(str(name)) for name in (*columns, *spells.columns.values())}
    known = {bare_name(name) for name in (*ROLES["weight"], *ROLES["hours"])} - in_use
    unused = [*(name for name in table.names if bare_name(name) in known), *spells.controls]
    if unused:
        yield (
            "This family takes no weights, hours or controls, so these columns are not used: "
            f"{', '.join(map(fields.quoted, unused))}."
        )
    if spells.wage_kind == "total":
        yield "This family's table has no days, so its wages are used as rates."


def _read_content(source: Source, spells: Spells, columns: Mapping[str, Column]) -> _Content:
    table = open_source(spells, source)
    positions = _find_columns(table, spells, columns)
    headings = headings_of(table, positions)
    stored = _without_empty_last_rows(read_columns(table, positions, spells._most_rows))
    bounds = {
        role: column.bounds
        for role, column in columns.items()
        if column.bounds and role != LOCATION
    }
    numeric = [column for role, column in stored.items() if role in bounds]
    decimal = spells.decimal or cells.shared_decimal_mark(numeric, table.separator)

    values: dict[str, NDArray[Any]] = {}
    ids = {}
    for role, column in stored.items():
        with naming_column(headings[role], role):
            if role in bounds:
                values[role] = cells.numbers(column, decimal, table.separator)
                _check_numbers(values[role], bounds[role])
            else:
                ids[role] = _complete_ids(column)
    location = ids.pop(LOCATION)
    for role, named in ids.items():
        values[role] = np.array(region_names(named))[named.codes]
    notes = [f"Columns: {describe_headings(headings)}.", *table.notes, *table.warnings]
    return _Content(table, location, values, notes)


def _find_columns(table: Table, spells: Spells, columns: Mapping[str, Column]) -> Positions:
    positions = {
        role: position
        for role, position in recognise(table, columns).items()
        if spells.columns.get(role) != NONE
    }
    for role, name in spells.columns.items():
        in_other_table = spells.locations is not None and str(name) not in table.names
        if role in (LOCATION, *columns) and name != NONE and not in_other_table:
            positions[role] = find_column(table, name)
    if LOCATION not in positions:
        raise missing_column(table, LOCATION)
    check_distinct(table, positions, spells.columns)
    return positions


def _without_empty_last_rows(stored: Mapping[str, pa.ChunkedArray]) -> dict[str, pa.ChunkedArray]:
    """Remove the empty rows that spreadsheets leave at the end."""
    filled = np.any([cells.plain_column(column).is_valid() for column in stored.values()], axis=0)
    row_count = filled.size - filled[::-1].argmax()
    return {role: column[:row_count] for role, column in stored.items()}


def _complete_ids(column: pa.ChunkedArray) -> Ids:
    ids = cells.ids(column)
    unnamed = ids.codes < 0
    if unnamed.any():
        raise InputError(f"It is empty in {cells.first_row(unnamed)}. Fill it in.")
    return ids


def _check_numbers(values: Array, bounds: fields.Bounds) -> None:
    missing = np.isnan(values)
    if missing.any():
        raise InputError(
            f"It has no number in {cells.first_row(missing)}. Fill it in, or remove the row."
        )
    for row in (values.argmin(), values.argmax()):
        fields.number(float(values[row]), f"Data row {row + 1:,}", bounds)


def _one_by_location(role: str, values: Array, location: Integers, names: list[str]) -> Array:
    """Return the value that all the rows of each location must share."""
    extremes = pd.Series(values).groupby(location).agg(["min", "max"]).reindex(range(len(names)))
    faulty = ~np.isclose(extremes["min"], extremes["max"], rtol=1e-6, atol=0)
    if faulty.any():
        raise InputError(
            f"{fields.quoted(names[faulty.argmax()])} has no {role}, or several. Give each "
            "location one, and write it alike in both tables."
        )
    return extremes["min"].to_numpy()
