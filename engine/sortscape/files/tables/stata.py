"""A Stata file, read through pandas, which turns all 27 missing codes into NaN."""

import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.disk import reporting_damage
from sortscape.files.tables.encodings import decode_again
from sortscape.files.tables.periods import dates_of_days, labels_of_counts
from sortscape.files.tables.table import Batch, Reopen, Table, check_rows

_KIND = "a Stata file"
_BATCH_ROWS = 2**19
#: Older files do not state their encoding, and pandas reads them as Latin-1.
_FIRST_FORMAT_IN_UTF8 = 118
_TIME_FORMAT = re.compile(r"%-?t?([bcCdwmqhy])")
_FIRST_YEAR = 1960
_DAYS_BEFORE_1970 = 3653
_MILLISECONDS_IN_DAY = 86_400_000


def open_stata(reopen: Reopen, encoding: str | None, most_rows: int) -> Table:
    with reporting_damage(_KIND), reopen() as file, pd.read_stata(file, iterator=True) as reader:
        names = list(reader.variable_labels())
        # pandas has no public name for these.
        header = vars(reader)
        formats = dict(zip(names, header["_fmtlist"], strict=True))
        is_unicode = header["_format_version"] >= _FIRST_FORMAT_IN_UTF8
        check_rows(header["_nobs"], most_rows)

    def stored_batches(wanted: list[str]) -> Iterator[Batch]:
        with reporting_damage(_KIND), reopen() as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frames = pd.read_stata(
                file,
                columns=wanted,
                convert_categoricals=False,
                convert_dates=False,
                chunksize=_BATCH_ROWS,
            )
            for frame in frames:
                yield [_as_array(frame[name], formats[name]) for name in wanted]

    def batches(positions: Sequence[int]) -> list[Batch]:
        stored = list(stored_batches([names[position] for position in positions]))
        return stored if is_unicode else decode_again(stored, encoding, table)

    table = Table(names, batches)
    return table


def _as_array(column: "pd.Series[Any]", display_format: str) -> pa.Array:
    array = pa.array(column.to_numpy(), from_pandas=True)
    if pa.types.is_integer(array.type):
        # pandas would make floats only of a batch that has a missing value.
        array = array.cast(pa.float64())
    time_format = _TIME_FORMAT.match(display_format)
    if not time_format or not pa.types.is_floating(array.type):
        return array
    letter = time_format[1].lower()
    if letter == "b":
        raise InputError(
            f"Column {quoted(column.name)} counts the days of a business calendar, which is not "
            "in the file. Convert it with dofb()."
        )
    if letter == "c":
        return dates_of_days(column.to_numpy(float) / _MILLISECONDS_IN_DAY - _DAYS_BEFORE_1970)
    if letter == "d":
        return dates_of_days(column.to_numpy(float) - _DAYS_BEFORE_1970)
    return labels_of_counts(array, letter, 0 if letter == "y" else _FIRST_YEAR)
