"""The filled cells of a workbook's sheets, each with its address for messages."""

import io
import re
import warnings
from typing import Any, NamedTuple

from sortscape.files.disk import reporting_damage
from sortscape.files.exchange import limits


class Cell(NamedTuple):
    value: Any
    #: Such as "rent!B3".
    address: str

    @property
    def label(self) -> str:
        """The value as text, without stray spaces."""
        return "" if self.value is None else " ".join(str(self.value).split())


#: Rows of equal length.
Grid = list[list[Cell]]
#: Values by row and then by column, both counted from 1.
_FilledRows = dict[int, dict[int, Any]]


def read_grids(content: bytes) -> dict[str, Grid]:
    """Return each sheet by its name in lower case, without titles, empty rows and empty columns."""
    from openpyxl import load_workbook

    grids = {}
    cell_count = 0
    with reporting_damage("an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about features that we do not read
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a file can declare any size
            rows: _FilledRows = {}
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cell_count += max(1, len(values))
                limits.check_value_count(cell_count)
                filled = {
                    column: value
                    for column, value in enumerate(values, 1)
                    if value is not None and str(value).strip()
                }
                if filled and (rows or not _is_title(list(filled.values()))):
                    rows[number] = filled
            grids[sheet.title.strip().lower()] = _grid(sheet.title, rows)
    return grids


def _is_title(values: list[Any]) -> bool:
    """Return whether a first row is a title, and not the heading of a table's only column."""
    if len(values) > 1:
        return False
    return not re.fullmatch(r"value|[a-z]+(_[a-z]+)*: .*", str(values[0]).strip())


def _grid(sheet_title: str, rows: _FilledRows) -> Grid:
    from openpyxl.utils import get_column_letter

    columns = sorted({column for filled in rows.values() for column in filled})
    limits.check_value_count(len(rows) * len(columns))

    def cell(row: int, column: int) -> Cell:
        address = f"{sheet_title}!{get_column_letter(column)}{row}"
        return Cell(_unescaped(rows[row].get(column)), address)

    return [[cell(row, column) for column in columns] for row in rows]


def _unescaped(value: object) -> object:
    if not isinstance(value, str):
        return value
    return re.sub("_x(005F|FFFE|FFFF)_", lambda match: chr(int(match[1], 16)), value)
