"""Reads a table with the columns that a family declares, and a second one by location."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sortscape.core import fields
from sortscape.core.places import MOST_PLACES
from sortscape.errors import InputError
from sortscape.estimation.data.locations import positions
from sortscape.estimation.data.preparation import region_names
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.panel_types import Column, TableRows
from sortscape.files.tables import cells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.columns import NONE, bare, check_distinct, find_column, offer
from sortscape.files.tables.sources import Source, open_table, source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

LOCATION, _LOCATION_NAMES = "location", ("name", "region", "city", "location")


def recognise(table: Table, columns: Mapping[str, Column]) -> dict[str, int]:
    names = list(map(bare, table.names))
    aliases = dict.fromkeys(_LOCATION_NAMES, LOCATION) | {bare(role): role for role in columns}
    return {role: names.index(alias) for alias, role in aliases.items() if alias in names}


def _read(
    source: Source, spells: Spells, columns: Mapping[str, Column], notes: list[str]
) -> tuple[Table, Ids, dict[str, np.ndarray]]:
    """Those of `columns` that it has. A name that the user gave may be in the other table."""
    table = open_table(source, spells.encoding, spells._most_rows)
    places = {r: p for r, p in recognise(table, columns).items() if spells.columns.get(r) != NONE}
    for role, name in spells.columns.items():
        either = spells.locations is not None and str(name) not in table.names
        if role in (LOCATION, *columns) and name != NONE and not either:
            places[role] = find_column(table, name)
    if LOCATION not in places:
        raise _missing(table, LOCATION)
    check_distinct(table, places, spells.columns)
    read = dict(zip(places, table.read(list(places.values()), spells._most_rows), strict=True))
    # Spreadsheets leave empty rows at the end.
    filled = np.any([cells.plain_column(column).is_valid() for column in read.values()], axis=0)
    read = {role: column[: filled.size - filled[::-1].argmax()] for role, column in read.items()}
    numeric = [read[role] for role in read if role != LOCATION and columns[role].bounds]
    decimal, values = spells.decimal or cells.shared_decimal_mark(numeric, table.separator), {}
    labels = {}
    for role, column in read.items():
        with fields.naming(f"Column {fields.quoted(table.names[places[role]])} ({role})"):
            if role != LOCATION and (bounds := columns[role].bounds):
                values[role] = cells.numbers(column, decimal, table.separator)
                _check(values[role], bounds)
                continue
            labels[role] = cells.ids(column)
            if (unnamed := labels[role].codes < 0).any():
                raise InputError(f"It is empty in {cells.first_row(unnamed)}. Fill it in.")
    location = labels.pop(LOCATION)
    values |= {role: np.array(region_names(ids))[ids.codes] for role, ids in labels.items()}
    used = ", ".join(f"{role} = {table.names[place][:40]}" for role, place in places.items())
    notes += [f"Columns: {used}.", *table.notes]
    return table, location, values


def _check(values: Array, bounds: fields.Bounds) -> None:
    if (missing := np.isnan(values)).any():
        raise InputError(
            f"It has no number in {cells.first_row(missing)}. Fill it in, or remove the row."
        )
    for row in (values.argmin(), values.argmax()):
        fields.number(float(values[row]), f"Data row {row + 1:,}", bounds)


def _missing(table: Table, role: str) -> InputError:
    return InputError(
        f"No column is known to hold the {role}. Map one to it (--column {role}=NAME). "
        + offer(table, role)
    )


def _by_location(role: str, values: Array, codes: np.ndarray, names: list[str]) -> Array:
    found = pd.Series(values).groupby(codes).agg(["min", "max"]).reindex(range(len(names)))
    if (faulty := ~np.isclose(found["min"], found["max"], rtol=1e-6, atol=0)).any():
        raise InputError(
            f"{fields.quoted(names[faulty.argmax()])} has no {role}, or several. Give each "
            "location one, and write it alike in both tables."
        )
    return found["min"].to_numpy()


def read_table(spells: Spells, columns: Mapping[str, Column]) -> tuple[TableRows, list[str]]:
    """With notes on how it was read."""
    for role in spells.columns:
        fields.choice(role, "The role of a column", [LOCATION, *columns])
    notes, local = list[str](), {role: c for role, c in columns.items() if c.by_location}
    with fields.naming(source_name(spells.source)):
        table, location, values = _read(spells.source, spells, columns, notes)
        if not 2 <= len(location.labels) <= MOST_PLACES:
            raise InputError(
                f"The table has {len(location.labels):,} locations. Give 2 to {MOST_PLACES:,}."
            )
        names = region_names(location)
        by_location = {
            r: _by_location(r, values.pop(r), location.codes, names) for r in local if r in values
        }
    if spells.locations is not None:
        with fields.naming(source_name(spells.locations)):
            _, listed, more = _read(spells.locations, spells, local, notes)
            codes = positions(listed.labels, location.labels)[listed.codes]
            by_location |= {r: _by_location(r, each, codes, names) for r, each in more.items()}
    for role, column in columns.items():
        if role not in values | by_location and (column.needed or spells.columns.get(role)):
            with fields.naming(source_name(spells.source)):
                raise _missing(table, role)
    return TableRows(tuple(names), location.codes, values, by_location), notes
