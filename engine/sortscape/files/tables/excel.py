"""A sheet of an .xlsx workbook, as a table or as a grid."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from sortscape.errors import InputError
from sortscape.files.spreadsheet import EXCEL_ROWS
from sortscape.files.tables.common_types import text_of_cells
from sortscape.files.tables.grid import INEXACT_FROM, Grid, grid_of_cells
from sortscape.files.tables.table import Batch, Reopen, Table, find_header, numbered
from sortscape.files.tables.workbook import Sheet, SheetChoice, choose_sheet


def open_excel(reopen: Reopen, wanted: SheetChoice) -> Table:
    sheet = choose_sheet(reopen, wanted)
    start, header = find_header(sheet.sample)
    return Table(
        names=header or numbered(max(len(row) for row in sheet.sample)),
        batches=partial(_read_sheet, sheet, start),
        has_header=header is not None,
        notes=sheet.notes,
        warnings=sheet.warnings,
        sheets=sheet.titles,
    )


def excel_grid(reopen: Reopen, wanted: SheetChoice, most_rows: int) -> Grid:
    sheet = choose_sheet(reopen, wanted)
    grid = grid_of_cells(sheet.rows(), most_rows)
    grid.sheets = sheet.titles
    grid.sheet = sheet.title
    grid.notes = sheet.notes
    grid.warnings = sheet.warnings
    return grid


def _read_sheet(sheet: Sheet, start: int, positions: Sequence[int]) -> Iterator[Batch]:
    """Yield all filled rows from `start` on as one batch."""
    rows = [
        [row[position] if position < len(row) else None for position in positions]
        for row in islice(sheet.rows(), start, None)
    ]
    if len(rows) + start == EXCEL_ROWS and any(rows[-1]):
        raise InputError("The sheet is full, so Excel may have cut rows off. Use the original.")
    rows = [row for row in rows if any(cell is not None for cell in row)]
    if rows:
        yield [_as_array(column) for column in zip(*rows, strict=True)]


def _as_array(column: Sequence[Any]) -> pa.Array:
    """Return numbers if there is nothing else, and otherwise text."""
    # A number that is too long for Excel turns into text that shows its loss.
    cells = [
        f"{cell:.14E}" if type(cell) in (int, float) and abs(cell) >= INEXACT_FROM else cell
        for cell in column
    ]
    if all(cell is None or type(cell) in (int, float) for cell in cells):
        return pa.array([None if cell is None else float(cell) for cell in cells], pa.float64())
    return text_of_cells(cells)
