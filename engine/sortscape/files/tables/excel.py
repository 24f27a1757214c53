"""The fullest visible sheet of an .xlsx workbook, as a table."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, reporting_damage
from sortscape.files.spreadsheet import EXCEL_ROWS
from sortscape.files.tables.table import Batch, Reopen, Table, find_header, numbered

_KIND = "an .xlsx workbook"
_LARGEST_UNPACKED = 600 * MEGABYTE
#: The sheet and its header are found from the first rows and columns.
_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 500
#: Excel keeps 15 digits.
_INEXACT_FROM = 1e15


def open_excel(reopen: Reopen) -> Table:
    _check_archive(reopen)
    with reporting_damage(_KIND):
        samples = {title: _sample(rows) for title, rows in _visible_sheets(reopen)}
    filled_cells = {
        title: sum(bool(cell) for row in rows for cell in row) for title, rows in samples.items()
    }
    chosen = max(filled_cells, key=lambda title: filled_cells[title], default="")
    notes = []
    if sum(count > 0 for count in filled_cells.values()) > 1:
        notes.append(f"Only the sheet {quoted(chosen)} was read.")
    sample = samples.get(chosen, [])
    start, header = find_header(sample)
    return Table(
        names=header or numbered(max(len(row) for row in sample)),
        batches=partial(_read_sheet, reopen, chosen, start),
        has_header=header is not None,
        notes=notes,
    )


def cell_text(cell: object) -> str:
    """Return a cell as text, with no decimals for a whole number and no time for a date."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _INEXACT_FROM:
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return str(cell.date())
    return str(cell)


def _check_archive(reopen: Reopen) -> None:
    with reporting_damage(_KIND), reopen() as file, zipfile.ZipFile(file) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("The file is a zip archive. Unpack it first.")
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError(
                "Unpacked, the workbook is larger than the limit of "
                f"{_LARGEST_UNPACKED // MEGABYTE} MB. Save it as CSV."
            )


def _visible_sheets(reopen: Reopen) -> Iterator[tuple[str, Iterator[Sequence[Any]]]]:
    """Yield each sheet's title with its rows."""
    from openpyxl import load_workbook

    with reporting_damage(_KIND), reopen() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            if sheet.sheet_state == "visible":
                yield sheet.title, islice(sheet.iter_rows(values_only=True), EXCEL_ROWS)


def _sample(rows: Iterator[Sequence[Any]]) -> list[list[str]]:
    return [
        [cell_text(cell) for cell in row[:_SAMPLE_COLUMNS]] for row in islice(rows, _SAMPLE_ROWS)
    ]


def _read_sheet(
    reopen: Reopen, chosen: str, start: int, positions: Sequence[int]
) -> Iterator[Batch]:
    """Yield all filled rows from `start` on as one batch."""
    with reporting_damage(_KIND):
        rows = [
            [row[position] if position < len(row) else None for position in positions]
            for title, sheet_rows in _visible_sheets(reopen)
            if title == chosen
            for row in islice(sheet_rows, start, None)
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
        f"{cell:.14E}" if type(cell) in (int, float) and abs(cell) >= _INEXACT_FROM else cell
        for cell in column
    ]
    if all(cell is None or type(cell) in (int, float) for cell in cells):
        return pa.array([None if cell is None else float(cell) for cell in cells], pa.float64())
    return pa.array((cell_text(cell) for cell in cells), pa.string())
