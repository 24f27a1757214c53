"""A table of places, as people save one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sortscape.errors import InputError
from sortscape.files.tables import cells
from sortscape.files.tables.sources import Source, open_table
from sortscape.models import fields
from sortscape.models.places import MOST_PLACES, PLACE_BOUNDS
from sortscape.models.wording import listing
from sortscape.numerics.arrays import Array, Mask
from sortscape.regional.columns import NEEDED, assign_roles

#: There is room for headings, totals and footnotes.
MOST_ROWS = 2 * MOST_PLACES
_BOUNDS = {**PLACE_BOUNDS, "rent": fields.Bounds(0, open_low=True)}
_TOTALS = ("total", "all", "sum", "average", "insgesamt", "gesamt", "summe")


@dataclass(frozen=True)
class Rows:
    names: tuple[str, ...]
    #: By role.
    numbers: Mapping[str, Array]
    headings: Mapping[str, str]
    notes: tuple[str, ...]


def read_rows(
    source: Source, columns: Mapping[str, object], decimal: str | None, encoding: str | None
) -> Rows:
    table = open_table(source, encoding, MOST_ROWS)
    places = assign_roles(table, columns)
    headings = {role: table.names[place] for role, place in places.items()}
    read = dict(zip(places, table.read(list(places.values()), MOST_ROWS), strict=True))
    names, numbers = np.array(_names(read.pop("name")), object), {}
    # Whole numbers such as 724.185 do not show which mark is which, but other columns may.
    decimal = decimal or cells.shared_decimal_mark(list(read.values()), table.separator)
    for role, column in read.items():
        with fields.naming(f"Column {fields.quoted(headings[role])} ({role})"):
            numbers[role] = cells.numbers(column, decimal, table.separator)

    used = ", ".join(f"{role} = {heading[:40]}" for role, heading in headings.items())
    notes = [f"Columns of the table: {used}.", *table.notes]
    blank = np.isnan([numbers[role] for role in NEEDED[1:]]).all(axis=0)
    total = _totals(names, numbers["population"]) & ~blank
    for skipped, why in ((blank, "without a population, wage or rent"), (total, "of totals")):
        if listed := [fields.quoted(name) for name in names[skipped] if name]:
            notes.append(f"Rows {why} were left out: {listing(listed, 10)}.")
    kept = np.flatnonzero(~blank & ~total)
    if not 2 <= kept.size <= MOST_PLACES:
        raise InputError(
            f"The table has {kept.size:,} places with numbers. Give from 2 to {MOST_PLACES:,}."
        )
    checked = _check_names({int(row) + 1: names[row] for row in kept})
    numbers = {role: values[kept] for role, values in numbers.items()}
    for role, values in numbers.items():
        for name, value in zip(checked, values.tolist(), strict=True):
            _check_number(role, name, value)
    return Rows(checked, numbers, headings, tuple(notes))


def _names(column: pa.ChunkedArray) -> list[str]:
    """They may be codes. Unlike among numbers, "Nan" is no missing value."""

    def written(cell: object) -> str:
        whole = isinstance(cell, float) and cell.is_integer()
        return "" if cell is None else f"{cell:.0f}" if whole else " ".join(str(cell).split())

    return list(map(written, column.to_pylist()))


def _totals(names: Array, population: Array) -> Mask:
    """Rows that say so, or have the population of all the others together."""
    called = np.array([name.casefold().strip(" :*") in _TOTALS for name in names])
    others = np.nansum(population[~called]) - population
    totals: Mask = called | (np.isclose(population, others, rtol=1e-4, atol=0) & (names.size > 5))
    return totals


def _check_names(by_row: Mapping[int, str]) -> tuple[str, ...]:
    rows: dict[str, int] = {}
    for row, given in by_row.items():
        if not given:
            raise InputError(f"Data row {row:,} has no name. Name it, or remove it.")
        name = fields.text(given, f"The name in data row {row:,}", 80)
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"Data rows {rows[name]:,} and {row:,} are both called {name!r}. Keep one row for "
                "each place, and give it its own name."
            )
    return tuple(rows)


def _check_number(role: str, name: str, value: float) -> None:
    where = f"The {role.replace('_', ' ')} of {name!r}"
    if np.isnan(value):
        other_way = "" if role in NEEDED else f", or do without the column (--column {role}=)"
        raise InputError(
            f"{where} is missing, or is no finite number. Fill it in, or remove the row{other_way}."
        )
    fields.number(value, where, _BOUNDS[role])
