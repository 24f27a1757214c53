"""Writing workbooks and CSV in which text stays text and numbers keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sortscape.errors import InputError

Rows = Iterable[Sequence[Any]]
_MOST_ROWS = 2**20
_LONGEST_CELL = 32_767
#: Excel reads _x0041_ as "A", and XML cannot hold the two non-characters.
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\ufffe\uffff]")


class Heading(str):
    """Text that is set in bold."""


def frame_rows(table: pd.DataFrame) -> list[Sequence[Any]]:
    if len(table) >= _MOST_ROWS:
        raise InputError(f"A table has {len(table):,} rows, too many for Excel. Use fewer points.")
    return [[Heading(name) for name in table.columns], *table.itertuples(index=False, name=None)]


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return None if value is pd.NA else value


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, str):
            text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
            written = WriteOnlyCell(sheet, text[:_LONGEST_CELL])
            written.data_type = "s"  # openpyxl would make "=1+1" a formula, and "#N/A" an error
            if value[:1] in "=+-@'" or value[:1].isdigit():  # also once someone edits the cell
                written.quotePrefix = True
            if isinstance(value, Heading):
                written.font = bold
            return written
        if isinstance(value, float):
            written = WriteOnlyCell(sheet, repr(value))  # openpyxl would keep 16 digits of the 17
            written.data_type = "n"
            return written
        return value

    for name, given in sheets.items():
        sheet, rows = book.create_sheet(name), [list(map(_plain, row)) for row in given]
        widths: dict[int, int] = {}
        for row in (row for row in rows[:200] if len(row) > 1):
            for place, value in enumerate(row, 1):
                length = len(value) + 3 if isinstance(value, str) else 0
                widths[place] = min(60, max(length, widths.get(place, 13)))
        for place, width in widths.items():
            sheet.column_dimensions[get_column_letter(place)].width = width
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def csv_bytes(rows: Rows) -> bytes:
    """With the byte-order mark that Excel needs, and ' before text that it would compute."""

    def cell(value: Any) -> Any:
        computed = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
        return f"'{value}" if computed else _plain(value)

    csv.writer(text := io.StringIO()).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")
