"""A pandas frame, or a Parquet file, as a table."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from sortscape.files.disk import reporting_damage
from sortscape.files.tables.common_types import text_of_cells
from sortscape.files.tables.periods import from_pandas_periods
from sortscape.files.tables.table import Batch, Reopen, Table, check_rows

_PARQUET_BATCH_ROWS = 2**20
_PANDAS_PERIOD = "pandas.period"


def open_frame(frame: pd.DataFrame, most_rows: int) -> Table:
    check_rows(len(frame), most_rows)

    def batches(positions: Sequence[int]) -> list[Batch]:
        return [[_as_array(frame.iloc[:, position], table) for position in positions]]

    table = Table([str(name) for name in frame.columns], batches)
    return table


def _as_array(column: "pd.Series[Any]", table: Table) -> pa.Array:
    values = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
    if pd.api.types.infer_dtype(values) == "period":
        return from_pandas_periods(pd.PeriodIndex(column), table.warn)
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # it has cells of several kinds
        return text_of_cells([None if pd.isna(cell) is True else cell for cell in column])
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def open_parquet(reopen: Reopen, most_rows: int) -> Table:
    with reporting_damage("Parquet"), reopen() as file:
        parquet = _parquet_file(file)
        schema = parquet.schema_arrow
        names = schema.names
        check_rows(parquet.metadata.num_rows, most_rows)

    def batches(positions: Sequence[int]) -> Iterator[Batch]:
        wanted = [names[position] for position in positions]
        with reporting_damage("Parquet"), reopen() as file:
            for batch in _parquet_file(file).iter_batches(_PARQUET_BATCH_ROWS, columns=wanted):
                yield [_with_periods(batch[name], schema.field(name), table) for name in wanted]

    table = Table(names, batches)
    return table


def _parquet_file(file: BinaryIO) -> pyarrow.parquet.ParquetFile:
    # In nanoseconds, the timestamps of Spark and Hive would overflow after the year 2262.
    return pyarrow.parquet.ParquetFile(file, coerce_int96_timestamp_unit="ms")


def _with_periods(array: pa.Array, field: pa.Field, table: Table) -> pa.Array:
    """Arrow knows pandas' periods as a type only once pandas has written some."""
    metadata = field.metadata or {}
    if getattr(array.type, "extension_name", "") == _PANDAS_PERIOD:
        frequency = array.type.freq
        array = array.storage
    elif metadata.get(b"ARROW:extension:name") == _PANDAS_PERIOD.encode():
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    else:
        return array
    ordinals = array.fill_null(pd.NaT.value).to_numpy()
    # Before version 2.2, pandas called years "A".
    frequency = frequency.replace("A-", "Y-")
    return from_pandas_periods(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency), table.warn)
