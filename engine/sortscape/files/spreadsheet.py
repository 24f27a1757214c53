"""Writing workbooks and CSV in which text stays text and numbers keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.files.shortage import reporting_shortage

Rows = Iterable[Sequence[Any]]
EXCEL_ROWS = 2**20
_LONGEST_CELL = 32_767
#: Excel reads _x0041_ as "A", and XML cannot hold the two non-characters.
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\ufffe\uffff]")
_FORMULA_STARTS = ("=", "+", "-", "@")
#: Widths are in characters, and are chosen from a sheet's first rows.
_NARROWEST_COLUMN = 13
_WIDEST_COLUMN = 60
_MEASURED_ROWS = 200


class Heading(str):
    """Text that is set in bold."""


def frame_rows(table: pd.DataFrame) -> list[Sequence[Any]]:
    """Return a row of headings, and then the table's rows."""
    if len(table) >= EXCEL_ROWS:
        raise InputError(f"A table has {len(table):,} rows, too many for Excel. Use fewer points.")
    headings = [Heading(name) for name in table.columns]
    return [headings, *table.itertuples(index=False, name=None)]


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Return an .xlsx file with these sheets."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    bold = Font(bold=True)

    def text_cell(sheet: Any, text: str) -> Any:
        cell = WriteOnlyCell(sheet, _escaped(text)[:_LONGEST_CELL])
        cell.data_type = "s"  # openpyxl would make "=1+1" a formula, and "#N/A" an error
        if _changes_when_edited(text):
            cell.quotePrefix = True
        if isinstance(text, Heading):
            cell.font = bold
        return cell

    def to_cell(sheet: Any, value: object) -> Any:
        if isinstance(value, str):
            return text_cell(sheet, value)
        if isinstance(value, float):
            cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would keep 16 digits of the 17
            cell.data_type = "n"
            return cell
        return value

    for name, given_rows in sheets.items():
        sheet = book.create_sheet(name)
        rows = [[_plain(value) for value in row] for row in given_rows]
        for column, width in _column_widths(rows).items():
            sheet.column_dimensions[get_column_letter(column)].width = width
        with _discarding_on_failure(book):
            for row in rows:
                sheet.append([to_cell(sheet, value) for value in row])
            sheet.close()
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


@contextmanager
def _discarding_on_failure(book: Any) -> Iterator[None]:
    """Close and delete openpyxl's temporary files, or it would print tracebacks on a full disk."""
    try:
        with reporting_shortage():
            yield
    except BaseException:
        for sheet in book.worksheets:
            for stream in filter(None, (sheet._rows, sheet._writer)):
                with suppress(Exception):
                    stream.close()
            with suppress(Exception):
                sheet._writer.cleanup()
        raise


def csv_bytes(rows: Rows) -> bytes:
    """Return CSV with the byte-order mark that Excel needs."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: object) -> object:
    """Put ' in front of text that a spreadsheet would compute."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return _plain(value)


def _plain(value: object) -> object:
    """Return a Python value, with None for a missing one and text for infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return None if value is pd.NA else value


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _changes_when_edited(text: str) -> bool:
    """Return whether Excel may read the text as something else once someone edits its cell."""
    return not text or text.startswith((*_FORMULA_STARTS, "'")) or text[0].isdigit()


def _column_widths(rows: Sequence[Sequence[object]]) -> dict[int, int]:
    """Return a width for each column, counted from 1."""
    widths: dict[int, int] = {}
    for row in rows[:_MEASURED_ROWS]:
        if len(row) <= 1:  # a title may run over several columns
            continue
        for column, value in enumerate(row, 1):
            needed = len(value) + 3 if isinstance(value, str) else 0
            so_far = widths.get(column, _NARROWEST_COLUMN)
            widths[column] = min(_WIDEST_COLUMN, max(needed, so_far))
    return widths
