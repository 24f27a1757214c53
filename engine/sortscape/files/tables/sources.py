"""Opens a table from a file of any kind that we read, or from a pandas frame."""

import io
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.files.disk import reason_of, reporting_damage
from sortscape.files.tables.delimited import delimited_grid, open_delimited
from sortscape.files.tables.excel import excel_grid, open_excel
from sortscape.files.tables.grid import Grid, cell_text, grid_of_table
from sortscape.files.tables.stacking import Part, stack
from sortscape.files.tables.table import Batch, Reopen, Table, check_rows
from sortscape.files.tables.workbook import SheetChoice

#: How files begin that people might bring, but that we do not read.
_OTHER_FORMATS = (
    b"\xd0\xcf",  # .xls, or an encrypted workbook
    b"\x1f\x8b",  # gzip
    b"BZh9",  # bzip2
    b"\xfd7zXZ",  # xz
    b"$FL2",  # SPSS
    b"ARROW1",  # Feather
    b"\x80",  # a pickle
)
_PARQUET_BATCH_ROWS = 2**20
_STATA_BATCH_ROWS = 2**19


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    content: bytes


OneSource = str | os.PathLike[str] | pd.DataFrame | Upload
#: Several sources with the same columns are read as one table.
Source = OneSource | Sequence[OneSource]


def source_name(source: object) -> str:
    """Check that this is a `Source`, and return its name for messages. A frame's is empty."""
    if not isinstance(source, list | tuple):
        return _name_of_one(source)
    if not source:
        raise InputError("The list of tables is empty. Pass a path or a DataFrame.")
    names = [_name_of_one(one) for one in source]
    if len(names) == 1 or not names[0]:
        return names[0]
    return f"{names[0]} and {len(names) - 1} more"


def open_table(
    source: Source, encoding: str | None, most_rows: int, sheet: SheetChoice = None
) -> Table:
    """Open a table. A file's content tells its format, whatever it is called."""
    sources = _each_of(source)
    if len(sources) == 1:
        return _open_one(sources[0], encoding, most_rows, sheet)
    parts = []
    for number, one in enumerate(sources, 1):
        name = _name_of_one(one) or f"table {number}"
        with naming(name):
            parts.append(Part(name, _open_one(one, encoding, most_rows, sheet)))
    return stack(parts, most_rows)


def open_grid(
    source: Source, encoding: str | None, most_rows: int, sheet: SheetChoice = None
) -> Grid:
    """Return a small table's cells as they stand, with no guess at a header."""
    sources = _each_of(source)
    if len(sources) == 1 and not isinstance(sources[0], pd.DataFrame):
        reopen = partial(_open_file, sources[0])
        with reopen() as file:
            head = file.read(100)
        if head.startswith(b"PK\3\4"):
            return excel_grid(reopen, sheet, most_rows)
        if head.strip() and not head.startswith((b"PAR1", *_OTHER_FORMATS)) and not _is_stata(head):
            return delimited_grid(reopen, encoding, most_rows)
    return grid_of_table(open_table(source, encoding, most_rows, sheet), most_rows)


def _name_of_one(source: object) -> str:
    if isinstance(source, pd.DataFrame):
        return ""
    if isinstance(source, Upload):
        return source.name
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    raise InputError(f"A {type(source).__name__} is not a table. Pass a path or a DataFrame.")


def _each_of(source: Source) -> Sequence[OneSource]:
    if isinstance(source, str | os.PathLike | pd.DataFrame | Upload):
        return [source]
    return source


def _open_one(source: OneSource, encoding: str | None, most_rows: int, sheet: SheetChoice) -> Table:
    if isinstance(source, pd.DataFrame):
        return _open_frame(source, most_rows)
    reopen = partial(_open_file, source)
    with reopen() as file:
        head = file.read(100)
    if not head.strip():
        raise InputError("The file is empty. Check that it was saved.")
    if head.startswith(b"PAR1"):
        return _open_parquet(reopen, most_rows)
    if _is_stata(head):
        return _open_stata(reopen)
    if head.startswith(_OTHER_FORMATS) or b"vnd.oasis.opendocument" in head:
        raise InputError(
            "This kind of file is not read. Unpack it, or save it as CSV, Parquet, Stata .dta, or "
            ".xlsx without a password."
        )
    if head.startswith(b"PK\3\4"):
        return open_excel(reopen, sheet)
    return open_delimited(reopen, encoding)


def _open_file(source: str | os.PathLike[str] | Upload) -> BinaryIO:
    if isinstance(source, Upload):
        return io.BytesIO(source.content)
    try:
        return Path(source).open("rb")
    except (OSError, ValueError) as error:
        raise InputError(f"The file cannot be read ({reason_of(error)}). Check the path.") from None


def _open_frame(frame: pd.DataFrame, most_rows: int) -> Table:
    check_rows(len(frame), most_rows)

    def batches(positions: Sequence[int]) -> list[Batch]:
        return [[_as_array(frame.iloc[:, position]) for position in positions]]

    return Table([str(name) for name in frame.columns], batches)


def _as_array(column: "pd.Series[Any]") -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # it has cells of several kinds
        texts = [None if pd.isna(cell) else cell_text(cell) for cell in column]
        array = pa.array(texts, pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _open_parquet(reopen: Reopen, most_rows: int) -> Table:
    with reporting_damage("Parquet"), reopen() as file:
        parquet = pyarrow.parquet.ParquetFile(file)
        names = parquet.schema_arrow.names
        check_rows(parquet.metadata.num_rows, most_rows)

    def batches(positions: Sequence[int]) -> Iterator[Batch]:
        wanted = [names[position] for position in positions]
        with reporting_damage("Parquet"), reopen() as file:
            reader = pyarrow.parquet.ParquetFile(file)
            for batch in reader.iter_batches(_PARQUET_BATCH_ROWS, columns=wanted):
                yield [batch[name] for name in wanted]

    return Table(names, batches)


def _is_stata(head: bytes) -> bool:
    # Old files begin with the number of their format, their byte order and a 1.
    is_old = 102 <= head[0] <= 115 and head[1:3] in (b"\1\1", b"\2\1")
    return is_old or head.startswith(b"<stata_dta>")


def _open_stata(reopen: Reopen) -> Table:
    """Read through pandas, which turns all 27 missing codes into NaN, and day formats to dates."""
    with (
        reporting_damage("a Stata file"),
        reopen() as file,
        pd.read_stata(file, iterator=True) as reader,
    ):
        names = list(reader.variable_labels())

    def batches(positions: Sequence[int]) -> Iterator[Batch]:
        wanted = [names[position] for position in positions]
        with reporting_damage("a Stata file"), reopen() as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frames = pd.read_stata(
                file, columns=wanted, convert_categoricals=False, chunksize=_STATA_BATCH_ROWS
            )
            for frame in frames:
                yield [_stata_array(frame[name]) for name in wanted]

    return Table(names, batches)


def _stata_array(column: "pd.Series[Any]") -> pa.Array:
    """Turn whole numbers into floats, as pandas does only in a batch that has a missing one."""
    array = _as_array(column)
    return array.cast(pa.float64()) if pa.types.is_integer(array.type) else array
