"""Opens a table from a file of any kind that we read, or from a pandas frame."""

import datetime
import io
import os
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.exchange.archive import reading
from sortscape.files.tables.delimited import open_delimited
from sortscape.files.tables.table import Table, check_rows, find_header, numbered

LARGEST_SHEETS = 600 * 2**20  # unpacked
_EXCEL_ROWS, _MOST_SHEET_COLUMNS = 2**20, 500
_OTHER_FORMATS = (b"\xd0\xcf", b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"$FL2", b"ARROW1", b"\x80")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


Source = str | os.PathLike[str] | pd.DataFrame | Upload
Reopen = Callable[[], BinaryIO]


def source_name(source: object) -> str:
    """For messages; empty for a frame."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame | Upload):
        raise InputError(f"A {type(source).__name__} is not a table. Pass a path or a DataFrame.")
    if isinstance(source, pd.DataFrame):
        return ""
    return source.name if isinstance(source, Upload) else os.fspath(source)


def open_table(source: Source, encoding: str | None, most_rows: int) -> Table:
    """The content tells the format, whatever the file is called."""
    if isinstance(source, pd.DataFrame):
        check_rows(len(source), most_rows)
        names = list(map(str, source.columns))
        return Table(names, lambda places: [[_array(source.iloc[:, place]) for place in places]])

    def reopen() -> BinaryIO:
        if isinstance(source, Upload):
            return io.BytesIO(source.content)
        try:
            return Path(source).open("rb")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"The file cannot be read ({reason}). Check the path.") from None

    with reopen() as file:
        head = file.read(100)
    if not head.strip():
        raise InputError("The file is empty. Check that it was saved.")
    if head.startswith(b"PAR1"):
        return _parquet(reopen, most_rows)
    old_stata = 102 <= head[0] <= 115 and head[1:3] in (b"\1\1", b"\2\1")
    if head.startswith(b"<stata_dta>") or old_stata:
        return _stata(reopen)
    if head.startswith(_OTHER_FORMATS) or b"vnd.oasis.opendocument" in head:
        raise InputError(
            "This kind of file is not read. Unpack it, or save it as CSV, Parquet, Stata .dta, or "
            ".xlsx without a password."
        )
    return _excel(reopen) if head.startswith(b"PK\3\4") else open_delimited(reopen, encoding)


def _array(column: "pd.Series[Any]") -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # cells of several kinds
        array = pa.array([None if pd.isna(cell) else _text(cell) for cell in column], pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell.date() if isinstance(cell, datetime.datetime) else cell)


def _parquet(reopen: Reopen, most_rows: int) -> Table:
    with reading("Parquet"), reopen() as file:
        opened = pyarrow.parquet.ParquetFile(file)
        names = opened.schema_arrow.names
        check_rows(opened.metadata.num_rows, most_rows)

    def batches(places: Sequence[int]) -> Iterator[Sequence[pa.Array]]:
        wanted = [names[place] for place in places]
        with reading("Parquet"), reopen() as file:
            for batch in pyarrow.parquet.ParquetFile(file).iter_batches(2**20, columns=wanted):
                yield [batch[name] for name in wanted]

    return Table(names, batches)


def _stata(reopen: Reopen) -> Table:
    """pandas turns all 27 missing codes into NaN, and formatted day counts into dates."""
    with reading("a Stata file"), reopen() as file, pd.read_stata(file, iterator=True) as reader:
        names = list(reader.variable_labels())

    def batches(places: Sequence[int]) -> Iterator[Sequence[pa.Array]]:
        wanted = [names[place] for place in places]
        with reading("a Stata file"), reopen() as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pieces = pd.read_stata(
                file, columns=wanted, convert_categoricals=False, chunksize=2**19
            )
            for piece in pieces:
                # Whole numbers turn into floats only in the pieces that have a missing one.
                arrays = [_array(piece[name]) for name in wanted]
                yield [a.cast(pa.float64()) if pa.types.is_integer(a.type) else a for a in arrays]

    return Table(names, batches)


def _excel(reopen: Reopen) -> Table:
    from openpyxl import load_workbook

    notes: list[str] = []
    with reading("an .xlsx workbook"), reopen() as file, zipfile.ZipFile(file) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("The file is a zip archive. Unpack it first.")
        if sum(member.file_size for member in archive.infolist()) > LARGEST_SHEETS:
            raise InputError(
                f"Unpacked, the workbook is larger than the limit of {LARGEST_SHEETS >> 20} MB. "
                "Save it as CSV."
            )

    def sheets() -> Iterator[tuple[str, Iterator[Sequence[Any]]]]:
        with reading("an .xlsx workbook"), reopen() as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                if sheet.sheet_state == "visible":
                    yield sheet.title, islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS)

    with reading("an .xlsx workbook"):
        heads = {
            title: [list(map(_text, row[:_MOST_SHEET_COLUMNS])) for row in islice(rows, 200)]
            for title, rows in sheets()
        }
    filled = {title: sum(map(bool, chain(*rows))) for title, rows in heads.items()}
    chosen = max(filled, key=filled.__getitem__, default="")
    if sum(map(bool, filled.values())) > 1:
        notes.append(f"Only the sheet {quoted(chosen)} was read.")
    start, header = find_header(heads.get(chosen, []))

    def batches(places: Sequence[int]) -> Iterator[Sequence[pa.Array]]:
        with reading("an .xlsx workbook"):
            cells = [
                [row[place] if place < len(row) else None for place in places]
                for title, rows in sheets()
                if title == chosen
                for row in islice(rows, start, None)
            ]
        if len(cells) + start == _EXCEL_ROWS and any(cells[-1]):
            raise InputError("The sheet is full, so Excel may have cut rows off. Use the original.")
        if cells := [row for row in cells if any(cell is not None for cell in row)]:
            yield [_sheet_column(column) for column in zip(*cells, strict=True)]

    names = header or numbered(max(map(len, heads[chosen])))
    return Table(names, batches, header is not None, notes=notes)


def _sheet_column(cells: Sequence[Any]) -> pa.Array:
    """Excel keeps 15 digits, so longer numbers turn into text that shows their loss."""
    cells = [f"{c:.14E}" if type(c) in (int, float) and abs(c) >= 1e15 else c for c in cells]
    if all(type(cell) in (int, float, type(None)) for cell in cells):
        return pa.array([None if cell is None else float(cell) for cell in cells], pa.float64())
    return pa.array(map(_text, cells), pa.string())
