"""A small table's cells as they stand, for readers that find its layout themselves."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from sortscape.errors import InputError
from sortscape.files.tables.table import Table, check_rows
from sortscape.numerics.arrays import Mask

MOST_CELLS = 5_000_000
#: Excel keeps 15 digits.
INEXACT_FROM = 1e15


@dataclass
class Grid:
    #: Trimmed text, which is empty for an empty cell. All rows have one length. Empty rows stay,
    #: except at the end, so row 0 is the file's first. In a typed file it has the columns' names.
    rows: list[list[str]]
    #: By row and column, whether the cell was stored as a number. Its text then has a decimal
    #: point and no mark between thousands, whatever the other cells have.
    is_number: Mask
    #: It is empty unless the file is CSV.
    separator: str = ""
    #: A workbook's visible sheets that are not empty, and the one that was read.
    sheets: Sequence[str] = ()
    sheet: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def cell_text(cell: object) -> str:
    """Return a cell as text, with no decimals for a whole number and no time for a date."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < INEXACT_FROM:
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return str(cell.date())
    return str(cell)


def grid_of_cells(stored_rows: Iterable[Sequence[object]], most_rows: int) -> Grid:
    """Return the grid of rows that may differ in length, and whose cells may be typed."""
    rows = []
    numbers = []
    height = 0
    width = 0
    for stored in stored_rows:
        texts = [cell_text(cell).strip() for cell in stored]
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
        numbers.append([type(cell) in (int, float, Decimal) for cell in stored[: len(texts)]])
        if texts:
            height = len(rows)
            width = max(width, len(texts))
            check_rows(height - 1, most_rows)
            _check_cells(height * width)
        elif len(rows) > height + most_rows:  # only formatting goes on
            break
    if not height:
        raise InputError("The file holds no table. Give it a header and a column for each field.")
    is_number = np.zeros((height, width), bool)
    for index in range(height):
        is_number[index, : len(numbers[index])] = numbers[index]
    return Grid([row + [""] * (width - len(row)) for row in rows[:height]], is_number)


def grid_of_table(table: Table, most_rows: int) -> Grid:
    """Return the grid of a table that knows its columns' names."""
    positions = range(len(table.names))
    rows: list[Sequence[object]] = [table.names]
    for batch in table.batches(positions) if positions else ():
        row_count = len(rows) - 1 + len(batch[0])
        check_rows(row_count, most_rows)
        _check_cells(row_count * len(positions))
        columns = [[_without_nan(cell) for cell in array.to_pylist()] for array in batch]
        rows += zip(*columns, strict=True)
    grid = grid_of_cells(rows, most_rows)
    grid.separator = table.separator
    grid.notes = table.notes
    grid.warnings = table.warnings
    return grid


def _without_nan(cell: object) -> object:
    return None if cell != cell else cell


def _check_cells(cell_count: int) -> None:
    if cell_count > MOST_CELLS:
        raise InputError(
            f"The table has more than the limit of {MOST_CELLS:,} cells. Remove the columns that "
            "are not needed."
        )
