"""Dates in all their spellings, as days since 1970."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.files.tables.cells import check_readable, is_text, matches, numbers, plain_column
from sortscape.numerics.arrays import Array

#: Day 0 of each kind of day count.
_ORIGINS = {"stata": -3653, "excel": -25569, "unix": 0}
#: Numbers that count periods: the months in each, and the year of period 0, as in Stata.
PERIODS = {"years": (12, 0), "quarters": (3, 1960), "months": (1, 1960)}
DATE_FORMATS = ("day-first", "month-first", *_ORIGINS, *PERIODS)
UNREADABLE = -np.inf
_MONTHS = (
    "jan", "feb|fév", "mar|mär|mrz", "apr|avr", "may|mai", "jun|juin", "jul|juil", "aug|aoû", "sep",
    "oct|okt", "nov", "dec|dez|déc",
)  # fmt: skip
_CLOCK = r"([T ,]+\d\d?:\d\d.*)$"


def day_of(year: Array, month: Array | int = 1, day: Array | int = 1) -> Array:
    """`UNREADABLE` where there is no such date."""
    valid = (year >= 0) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("int64").astype("M8[M]")
    first, following = (each.astype("M8[D]").astype(float) for each in (months, months + 1))
    return np.where(valid & (first + day <= following), first + day - 1, UNREADABLE)


def day_of_period(periods: Array, unit: str) -> Array:
    length, origin = PERIODS[unit]
    months = periods * length
    return np.where(np.isnan(periods), np.nan, day_of(origin + months // 12, months % 12 + 1))


def year_of(day: Array) -> Array:
    years: Array = day.astype("int64").astype("M8[D]").astype("M8[Y]").astype(float) + 1970
    return years


def dates(
    columns: Sequence[pa.ChunkedArray], date_format: str | None, notes: list[str]
) -> list[Array]:
    """NaN where missing. The columns are read together, since one can settle the other's format."""
    days: list[Array] = []
    counted, spelt = [], []
    for place, column in enumerate(map(plain_column, columns)):
        if pa.types.is_timestamp(column.type):
            column = pc.local_timestamp(column).cast(pa.date32(), safe=False)
        if pa.types.is_date(column.type):
            days.append(column.cast(pa.date32()).cast(pa.int32()).to_numpy().astype(float))
        elif is_text(column) and matches(column, r"^-?\d+([.,]\d+)?$").mean() < 0.5 * (
            1 - column.null_count / len(column)
        ):
            spelt.append((place, pc.replace_substring_regex(column, _CLOCK, "")))
            days.append(np.empty(0))
        else:
            counted.append(place)
            days.append(numbers(column, "any"))
    if counted:
        converted = _from_numbers(np.array([days[i] for i in counted]), date_format, notes)
        for place, row in zip(counted, converted, strict=True):
            days[place] = row
    if spelt:
        text = pa.chunked_array([piece for _, column in spelt for piece in column.chunks])
        encoded = pc.dictionary_encode(text).combine_chunks()
        unique = np.append(_from_text(encoded.dictionary.to_pylist(), date_format, notes), np.nan)
        rows = unique[encoded.indices.fill_null(-1).to_numpy()].reshape(len(spelt), -1)
        for (place, _), row in zip(spelt, rows, strict=True):
            days[place] = row
    for column in days:
        check_readable(column == UNREADABLE, "dates", "Write dates as 2018-12-31.")
    return days


def _from_numbers(values: Array, date_format: str | None, notes: list[str]) -> Array:
    known = values[np.isfinite(values)]
    if not known.size:
        return values
    low, high = np.quantile(known, [0.01, 0.6])
    if date_format in _ORIGINS:
        return np.floor(values) + _ORIGINS[date_format]
    if date_format in ("quarters", "months"):
        return day_of_period(np.floor(values), date_format)
    hundredths = (values % 1 * 100).round(4)
    if (
        low >= 1800
        and high <= 2200
        and np.isin(hundredths[np.isfinite(values)], range(1, 13)).all()
    ):
        days = day_of(np.floor(values), hundredths)  # such as 2001.03
    elif low >= 1800_00_00 and high <= 9999_12_31:
        days = day_of(values // 10000, values // 100 % 100, values % 100)
    elif low >= 1800_00 and high <= 2200_12:
        days = day_of(values // 100, values % 100)
    elif (low >= 1800 and high <= 2200) or date_format == "years":
        first = day_of(np.floor(values))
        with np.errstate(invalid="ignore"):
            days = first + np.round(values % 1 * (day_of(np.floor(values) + 1) - first))
        days[first == UNREADABLE] = UNREADABLE
    elif known.max() < 1000 or high > 25_000:
        raise InputError(
            "The dates are numbers that do not look like Stata's days since 1960. If they count "
            "days, set the date format to stata, excel or unix (--date-format); otherwise to "
            "months, quarters or years."
        )
    else:
        notes.append("The dates are numbers, and were read as days since 1960, as in Stata.")
        return np.floor(values) + _ORIGINS["stata"]
    return np.where(np.isnan(values), np.nan, days)


def _from_text(texts: Sequence[str], date_format: str | None, notes: list[str]) -> Array:
    year, month, day, either_way = np.array([_parts(text.lower()) for text in texts]).T
    open_order = either_way == 1
    if date_format not in ("day-first", "month-first"):
        day_first, month_first = (((x > 12) & (x < 32) & open_order).any() for x in (day, month))
        if day_first == month_first and (open_order & (day != month)).any():
            fault = "Some dates put the day first and others the month. Write all as 2018-12-31."
            raise InputError(
                fault
                if day_first
                else "Day and month are ambiguous, as in 01/02/2018: no date settles which comes "
                "first. Set the date format to day-first or month-first (--date-format)."
            )
        date_format = "month-first" if month_first else "day-first"
    if date_format == "month-first":
        month, day = np.where(open_order, day, month), np.where(open_order, month, day)
    if (short := (year >= 0) & (year < 100)).any():
        latest = datetime.date.today().year + 1
        year = np.where(short, latest - (latest - year) % 100, year)
        notes.append(f"Years with two digits were read as {latest - 99} to {latest}.")
    return day_of(year, month, day)


def _parts(text: str) -> tuple[float, float, float, bool]:
    """Year, month and day; and whether the last two might be the other way round."""
    digits = re.findall(r"[0-9]{1,8}", text)
    values = list(map(float, digits))
    named = [n for n, name in enumerate(_MONTHS, 1) if re.search(f"(?<![a-z])({name})", text)]
    year_first = bool(digits) and len(digits[0]) == 4
    if named and len(digits) == 2:
        return values[not year_first], named[0], values[year_first], False
    if named and len(digits) == 1 and year_first:
        return values[0], named[0], 1, False
    if len(digits) == 3 and year_first:
        return values[0], values[1], values[2], False
    if len(digits) == 3 and len(digits[2]) in (2, 4):
        return values[2], values[1], values[0], True
    if re.fullmatch(r"\d{4}[-/m]\d\d?|\d\d?[-/]\d{4}", text, re.ASCII):
        return values[not year_first], values[year_first], 1, False
    return -1, 0, 0, False
