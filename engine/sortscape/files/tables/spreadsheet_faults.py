"""What a spreadsheet leaves in a table, also one saved as CSV: error values, and swapped dates."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.tables.cells import SPREADSHEET_ERROR
from sortscape.files.tables.table import Batch, Table
from sortscape.presentation.wording import listing

#: A typed date has become text in this form. Years from 2200 on only mark an open end.
_CONVERTED = r"^((?:19|20|21)\d\d)-(\d\d)-(\d\d)"
_LEFT_AS_TEXT = r"^\s*(\d\d?)[./-](\d\d?)[./-]((?:19|20|21)?\d\d)\b"
_SAMPLE_ROWS = 2000
#: With so many different dates of each form, chance would part them at 12 in under 1 of 1,000.
_ENOUGH_DATES = 5
#: By chance, 40% of days are at most 12. Fewer exceptions than this share are no chance either.
_FEW = 0.1
_REMEDY = "Import the original again with its dates as text, or write them as 2018-12-31."


class _Dates(NamedTuple):
    """A column's different dates."""

    #: The month and day of each converted one.
    converted: list[tuple[int, int]]
    #: The first two numbers of each that is still text.
    texts: list[tuple[int, int]]


def watching_for_faults(table: Table, most_rows: int) -> Table:
    """Return a table that, as it is read, counts error values and repairs swapped dates."""

    def batches(positions: Sequence[int]) -> Iterator[Batch]:
        stored = table.all_batches(positions, most_rows)
        columns = dict(zip(positions, zip(*stored, strict=True), strict=True)) if stored else {}
        texts = {
            position: pa.chunked_array(chunks)
            for position, chunks in columns.items()
            if chunks[0].type in (pa.string(), pa.large_string())
        }
        _count_errors(table, texts)
        for position in _columns_to_swap(table, texts):
            columns[position] = tuple(_swapped(chunk) for chunk in columns[position])
        yield from zip(*columns.values(), strict=True)

    return replace(table, batches=batches)


def _count_errors(table: Table, columns: dict[int, pa.ChunkedArray]) -> None:
    counts = []
    for position, column in columns.items():
        count = sum(_errors_in(chunk) for chunk in column.chunks)
        if count:
            counts.append(f"{count:,} in {quoted(table.names[position])}")
    if counts:
        table.warn(
            "Cells with a spreadsheet's error value, such as #N/A, were read as empty: "
            f"{listing(counts, 8)}. Check the formulas that made them."
        )


def _errors_in(text: pa.Array) -> int:
    # Most columns have neither sign, and a search of their bytes takes almost no time.
    buffer = text.buffers()[2]
    content = buffer.to_pybytes() if buffer else b""
    if b"#" not in content and b":" not in content:
        return 0
    errors = pc.match_substring_regex(text, rf"^\s*({SPREADSHEET_ERROR})\s*$", ignore_case=True)
    return int(errors.true_count)


def _columns_to_swap(table: Table, columns: dict[int, pa.ChunkedArray]) -> list[int]:
    """Return the columns in which a spreadsheet swapped day and month.

    One that expects the month first converts 03/04/2018 to 4 March, and leaves 13/04/2018 as text.
    If all jobs start on a 1st and end on a 30th or 31st, only both columns together show it.
    """
    samples = {position: _sample(column) for position, column in columns.items()}
    converted = [position for position in columns if _has(samples[position], _CONVERTED)]
    with_text = [position for position in columns if _has(samples[position], _LEFT_AS_TEXT)]
    if not converted or not with_text:
        return []
    dates = {position: _dates_in(columns[position]) for position in {*converted, *with_text}}
    texts = [numbers for position in with_text for numbers in dates[position].texts]
    convertible = sum(max(numbers) <= 12 for numbers in texts)
    suspects = [position for position in converted if _may_be_swapped(dates[position].converted)]
    if not suspects or convertible > _FEW * len(texts):
        return []

    names = listing([quoted(table.names[position]) for position in suspects])
    days = [day for position in suspects for _, day in dates[position].converted]
    has_exceptions = convertible > 0 or max(days) > 12
    if has_exceptions or min(len(days), len(texts)) < _ENOUGH_DATES:
        raise InputError(
            f"A spreadsheet seems to have converted only some of the dates in {names}, and may "
            f"have swapped their day and month. {_REMEDY}"
        )
    count = sum(_matches(columns[position], _CONVERTED) for position in suspects)
    table.warn(
        f"A spreadsheet converted only the dates whose day is at most 12, and swapped their day "
        f"and month. They were swapped back in {count:,} cells of {names}. Check a few against "
        "the original."
    )
    return suspects


def _may_be_swapped(converted: Sequence[tuple[int, int]]) -> bool:
    late_days = sum(day > 12 for _, day in converted)
    # Dates that all fall on a 1st are right: swapped back, they would all fall in January.
    would_change = any(day not in (1, month) for month, day in converted)
    return would_change and late_days <= _FEW * len(converted)


def _sample(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return the first cells of each batch, or all of a small table."""
    if len(column) < 50 * _SAMPLE_ROWS:
        return column
    return pa.chunked_array([chunk[:_SAMPLE_ROWS] for chunk in column.chunks])


def _matches(column: pa.ChunkedArray, pattern: str) -> int:
    return int(pc.sum(pc.match_substring_regex(column, pattern), min_count=0).as_py())


def _has(column: pa.ChunkedArray, pattern: str) -> bool:
    return _matches(column, pattern) > 0


def _dates_in(column: pa.ChunkedArray) -> _Dates:
    dates = _Dates([], [])
    for cell in column.unique().drop_null().to_pylist():
        if match := re.match(_CONVERTED, cell):
            dates.converted.append((int(match[2]), int(match[3])))
        elif match := re.match(_LEFT_AS_TEXT, cell):
            dates.texts.append((int(match[1]), int(match[2])))
    return dates


def _swapped(text: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(text, _CONVERTED, r"\1-\3-\2")
