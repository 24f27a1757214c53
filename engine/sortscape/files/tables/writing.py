"""Large tables as CSV, Parquet or Stata files."""

import io
import warnings
from collections.abc import Hashable
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from sortscape.errors import InputError

TABLE_FORMATS = (".csv", ".parquet", ".dta")
#: Text that a spreadsheet would compute. A negative number is none.
_FORMULA = r"^(\s*[=+@]|\s*-.*[^\d.])"


def table_bytes(table: pd.DataFrame, suffix: str) -> bytes:
    """Return the table as a file with one of the endings in `TABLE_FORMATS`.

    In CSV, text that a spreadsheet would compute gets a ' in front. The others keep it as it is.
    """
    packed = io.BytesIO()
    if suffix == ".dta":
        _write_stata(table, packed)
    elif suffix == ".csv":
        pyarrow.csv.write_csv(_as_arrow(table, quote_formulas=True), packed)
    else:
        pyarrow.parquet.write_table(_as_arrow(table, quote_formulas=False), packed)
    return packed.getvalue()


def _write_stata(table: pd.DataFrame, file: io.BytesIO) -> None:
    day_formats: dict[Hashable, Any] = {
        name: "td" for name, column in table.items() if column.dtype.kind == "M"
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # that `end` becomes `_end`
            table.to_stata(file, write_index=False, version=118, convert_dates=day_formats)
    except ValueError:
        raise InputError("Stata cannot hold this table. Choose CSV or Parquet.") from None


def _as_arrow(table: pd.DataFrame, quote_formulas: bool) -> pa.Table:
    columns = {}
    for name, values in table.items():
        column = pa.array(values, from_pandas=True)
        if pa.types.is_timestamp(column.type):
            column = column.cast(pa.date32())
        elif quote_formulas and column.type in (pa.string(), pa.large_string()):
            column = pc.replace_substring_regex(column, _FORMULA, r"'\1", max_replacements=1)
        columns[name] = column
    return pa.table(columns)
