"""Large tables as CSV, Parquet or Stata files."""

import io
import warnings

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from sortscape.errors import InputError

TABLE_FORMATS = (".csv", ".parquet", ".dta")
_COMPUTED = r"^(\s*[=+@]|\s*-.*[^\d.])"


def table_bytes(table: pd.DataFrame, suffix: str) -> bytes:
    """In CSV, text that a spreadsheet would compute gets a ' in front. The others keep it as is."""
    packed = io.BytesIO()
    if suffix == ".dta":
        days = {name: "td" for name, column in table.items() if column.dtype.kind == "M"}
        try:
            with warnings.catch_warnings(action="ignore"):  # that `end` becomes `_end`
                table.to_stata(packed, write_index=False, version=118, convert_dates=days)  # type: ignore[arg-type]
        except ValueError:
            raise InputError("Stata cannot hold this table. Choose CSV or Parquet.") from None
        return packed.getvalue()
    columns = {}
    for name, values in table.items():
        column = pa.array(values, from_pandas=True)
        if pa.types.is_timestamp(column.type):
            column = column.cast(pa.date32())
        elif suffix == ".csv" and column.type in (pa.string(), pa.large_string()):
            column = pc.replace_substring_regex(column, _COMPUTED, r"'\1", max_replacements=1)
        columns[name] = column
    write = pyarrow.csv.write_csv if suffix == ".csv" else pyarrow.parquet.write_table
    write(pa.table(columns), packed)
    return packed.getvalue()
