"""A table of places, as people save one."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sortscape.core import fields
from sortscape.core.places import MOST_PLACES, PLACE_BOUNDS
from sortscape.errors import InputError
from sortscape.estimation.places.columns import NEEDED, assign_roles
from sortscape.files.tables import cells
from sortscape.files.tables.sources import Source, open_table
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation.wording import listing

#: There is room for headings, totals and footnotes.
MOST_ROWS = 2 * MOST_PLACES
_BOUNDS = {**PLACE_BOUNDS, "rent": fields.Bounds(0, open_low=True)}
_SUMMARY = re.compile(
    r"\b(total|subtotal|average|insgesamt|gesamt|summe|durchschnitt)\b|^\W*(all|sum|mean|median)\W*$"
)


@dataclass(frozen=True)
class Rows:
    names: tuple[str, ...]
    #: By role.
    numbers: Mapping[str, Array]
    headings: Mapping[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_rows(
    source: Source, columns: Mapping[str, object], decimal: str | None, encoding: str | None
) -> Rows:
    table = open_table(source, encoding, MOST_ROWS)
    places = assign_roles(table, columns)
    headings = {role: table.names[place] for role, place in places.items()}
    read = dict(zip(places, table.read(list(places.values()), MOST_ROWS), strict=True))
    names, numbers = np.array(_names(read.pop("name")), object), {}
    # Whole numbers such as 724.185 do not show which mark is which, but other columns may.
    mark = decimal or cells.shared_decimal_mark(list(read.values()), table.separator)
    for role, column in read.items():
        with fields.naming(f"Column {fields.quoted(headings[role])} ({role})"):
            numbers[role] = cells.numbers(column, mark, table.separator)

    used = ", ".join(f"{role} = {heading[:40]}" for role, heading in headings.items())
    notes = [f"Columns of the table: {used}.", *table.notes]
    blank = np.isnan([numbers[role] for role in NEEDED[1:]]).all(axis=0)
    called = np.array([bool(_SUMMARY.search(name.casefold())) for name in names])
    summed = _sums(np.where(called, np.nan, numbers["population"]), 1e-4)
    total = (called | summed) & ~blank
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
    if decimal is None:
        _check_thousands(checked, numbers["population"])
    unused = [name for place, name in enumerate(table.names) if place not in places.values()]
    warnings = _doubts(names[summed], checked, numbers, unused)
    return Rows(checked, numbers, headings, tuple(notes), tuple(warnings))


def _names(column: pa.ChunkedArray) -> list[str]:
    """They may be codes. Unlike among numbers, "Nan" is no missing value."""

    def written(cell: object) -> str:
        whole = isinstance(cell, float) and cell.is_integer()
        return "" if cell is None else f"{cell:.0f}" if whole else " ".join(str(cell).split())

    return list(map(written, column.to_pylist()))


def _sums(population: Array, tolerance: float) -> Mask:
    """Rows that have the population of all the others, if those are three or more."""
    others = np.nansum(population) - population
    sums: Mask = np.isclose(population, others, rtol=tolerance, atol=0)
    return sums & bool(np.isfinite(population).sum() > 3)


def _check_thousands(names: tuple[str, ...], population: Array) -> None:
    """724.185 beside 950 may be thousands, or a point that marks them beside a village."""
    whole = population % 1 == 0
    thousandths = np.isclose(population.round(3), population, rtol=1e-13, atol=0)
    three_digits = thousandths & ~np.isclose(population.round(2), population, rtol=1e-13, atol=0)
    village = whole & (population >= 100) & (population < 1000)
    if village.any() and thousandths.all() and three_digits.mean() >= 0.5:
        raise InputError(
            f"The population of {names[three_digits.argmax()]!r} has three decimals, and that of "
            f"{names[village.argmax()]!r} none. Remove any points that mark thousands, or name the "
            "decimal mark (--decimal)."
        )


def _doubts(
    summed: Array, names: tuple[str, ...], numbers: Mapping[str, Array], unused: list[str]
) -> Iterator[str]:
    for name in summed:
        yield (
            f"{fields.quoted(name)} has the population of all other rows, and was left out as "
            "their total. If it is a place, change its population by a little."
        )
    for place in np.flatnonzero(_sums(numbers["population"], 0.03)):
        yield (
            f"{fields.quoted(names[place])} has about the population of all other rows, and was "
            "fitted as a place. If it is their total, remove it."
        )
    ignored = [name for name in unused if "elastic" in name.casefold()]
    if ignored and "housing_elasticity" not in numbers:
        yield (
            f"The column {fields.quoted(ignored[0])} was not used. If it holds the housing "
            "elasticity, map it (--column housing_elasticity=NAME)."
        )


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
