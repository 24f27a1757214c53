"""Dates in all their spellings, as days since 1970."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.files.tables.cells import check_readable, is_text, matching, numbers, plain_column
from sortscape.numerics.arrays import Array, Mask


class _Period(NamedTuple):
    months: int
    #: The year in which period 0 begins.
    origin: int


#: Day 0 of each kind of day count.
_ORIGINS = {"stata": -3653, "excel": -25569, "unix": 0}
#: Numbers that count periods, as Stata does.
_PERIODS = {"years": _Period(12, 0), "quarters": _Period(3, 1960), "months": _Period(1, 1960)}
DATE_FORMATS = ("day-first", "month-first", *_ORIGINS, *_PERIODS)
#: The day of a cell that is filled, but holds no date.
UNREADABLE = -np.inf

#: How each month's name begins in English, French and German.
_MONTH_NAMES = {
    1: "jan",
    2: "feb|fév",
    3: "mar|mär|mrz",
    4: "apr|avr",
    5: "may|mai",
    6: "jun|juin",
    7: "jul|juil",
    8: "aug|aoû",
    9: "sep",
    10: "oct|okt",
    11: "nov",
    12: "dec|dez|déc",
}
_TIME_OF_DAY = r"([T ,]+\d\d?:\d\d.*)$"


class _Spelling(NamedTuple):
    year: float
    month: float
    day: float
    #: The month and the day might be the other way round.
    either_way: bool = False


def day_of(year: Array, month: Array | int = 1, day: Array | int = 1) -> Array:
    """Return the day of each date, or `UNREADABLE` where there is no such date."""
    valid = (year >= 0) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("int64").astype("M8[M]")
    month_start = months.astype("M8[D]").astype(float)
    next_month_start = (months + 1).astype("M8[D]").astype(float)
    valid = valid & (month_start + day <= next_month_start)
    return np.where(valid, month_start + day - 1, UNREADABLE)


def day_of_period(periods: Array, unit: str) -> Array:
    """Return the first day of each of the counted "years", "quarters" or "months"."""
    period = _PERIODS[unit]
    months = periods * period.months
    first_days = day_of(period.origin + months // 12, months % 12 + 1)
    return np.where(np.isnan(periods), np.nan, first_days)


def year_of(day: Array) -> Array:
    years: Array = day.astype("int64").astype("M8[D]").astype("M8[Y]").astype(float) + 1970
    return years


def read_days(
    columns: Sequence[pa.ChunkedArray], date_format: str | None, notes: list[str]
) -> list[Array]:
    """Return each column's days, with NaN where one is missing. Guesses are added to `notes`.

    The columns are read together, since one can settle the other's format.
    """
    days: dict[int, Array] = {}
    counted: dict[int, Array] = {}
    spelt: dict[int, pa.ChunkedArray] = {}
    for index, stored in enumerate(columns):
        column = plain_column(stored)
        if pa.types.is_timestamp(column.type):
            column = pc.local_timestamp(column).cast(pa.date32(), safe=False)
        if pa.types.is_date(column.type):
            days[index] = column.cast(pa.date32()).cast(pa.int32()).to_numpy().astype(float)
        elif _is_spelt(column):
            spelt[index] = pc.replace_substring_regex(column, _TIME_OF_DAY, "")
        else:
            counted[index] = numbers(column, "any")
    if counted:
        converted = _from_numbers(np.array(list(counted.values())), date_format, notes)
        days.update(zip(counted, converted, strict=True))
    if spelt:
        converted = _from_text_columns(list(spelt.values()), date_format, notes)
        days.update(zip(spelt, converted, strict=True))

    in_order = [days[index] for index in range(len(columns))]
    for column_days in in_order:
        check_readable(column_days == UNREADABLE, "dates", "Write dates as 2018-12-31.")
    return in_order


def _is_spelt(column: pa.ChunkedArray) -> bool:
    """Return whether the column is text, and most of its filled cells are not just a number."""
    if not is_text(column):
        return False
    numeric_share = matching(column, r"^-?\d+([.,]\d+)?$").mean()
    filled_share = 1 - column.null_count / len(column)
    return bool(numeric_share < 0.5 * filled_share)


def _from_numbers(values: Array, date_format: str | None, notes: list[str]) -> Array:
    known = values[np.isfinite(values)]
    if not known.size:
        return values
    if date_format in _ORIGINS:
        return np.floor(values) + _ORIGINS[date_format]
    if date_format in ("quarters", "months"):
        return day_of_period(np.floor(values), date_format)

    low, high = np.quantile(known, [0.01, 0.6])
    like_years = low >= 1800 and high <= 2200
    hundredths = (values % 1 * 100).round(4)
    if like_years and np.isin(hundredths[np.isfinite(values)], range(1, 13)).all():
        days = day_of(np.floor(values), hundredths)  # such as 2001.03
    elif low >= 1800_00_00 and high <= 9999_12_31:
        days = day_of(values // 10000, values // 100 % 100, values % 100)
    elif low >= 1800_00 and high <= 2200_12:
        days = day_of(values // 100, values % 100)
    elif like_years or date_format == "years":
        days = _from_fractional_years(values)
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


def _from_fractional_years(years: Array) -> Array:
    new_year = day_of(np.floor(years))
    with np.errstate(invalid="ignore"):
        year_length = day_of(np.floor(years) + 1) - new_year
        days: Array = new_year + np.round(years % 1 * year_length)
    days[new_year == UNREADABLE] = UNREADABLE
    return days


def _from_text_columns(
    columns: Sequence[pa.ChunkedArray], date_format: str | None, notes: list[str]
) -> Array:
    """Return a row of days for each column. Each distinct text is read only once."""
    together = pa.chunked_array([chunk for column in columns for chunk in column.chunks])
    encoded = pc.dictionary_encode(together).combine_chunks()
    distinct_days = _from_texts(encoded.dictionary.to_pylist(), date_format, notes)
    days: Array = np.append(distinct_days, np.nan)[encoded.indices.fill_null(-1).to_numpy()]
    return days.reshape(len(columns), -1)


def _from_texts(texts: Sequence[str], date_format: str | None, notes: list[str]) -> Array:
    year, month, day, either_way = np.array([_spelling(text.lower()) for text in texts]).T
    open_order = either_way == 1
    if date_format in ("day-first", "month-first"):
        month_first = date_format == "month-first"
    else:
        month_first = _shows_month_first(day, month, open_order)
    if month_first:
        month, day = np.where(open_order, day, month), np.where(open_order, month, day)

    two_digits = (year >= 0) & (year < 100)
    if two_digits.any():
        latest = datetime.date.today().year + 1
        year = np.where(two_digits, latest - (latest - year) % 100, year)
        notes.append(f"Years with two digits were read as {latest - 99} to {latest}.")
    return day_of(year, month, day)


def _shows_month_first(first: Array, second: Array, open_order: Mask) -> bool:
    """Tell the order of day and month from numbers that can only be a day."""
    day_first = ((first > 12) & (first < 32) & open_order).any()
    month_first = ((second > 12) & (second < 32) & open_order).any()
    order_matters = (open_order & (first != second)).any()
    if order_matters and day_first and month_first:
        raise InputError(
            "Some dates put the day first and others the month. Write all as 2018-12-31."
        )
    if order_matters and not day_first and not month_first:
        raise InputError(
            "Day and month are ambiguous, as in 01/02/2018: no date settles which comes "
            "first. Set the date format to day-first or month-first (--date-format)."
        )
    return bool(month_first)


def _spelling(text: str) -> _Spelling:
    """Return the parts of one date in lower case. The year is −1 if the text is no date."""
    digits = re.findall(r"[0-9]{1,8}", text)
    values = [float(run) for run in digits]
    year_first = bool(digits) and len(digits[0]) == 4
    month = _named_month(text)
    if month and len(digits) == 2:
        year, day = values if year_first else reversed(values)
        return _Spelling(year, month, day)
    if month and len(digits) == 1 and year_first:
        return _Spelling(year=values[0], month=month, day=1)
    if len(digits) == 3 and year_first:
        return _Spelling(year=values[0], month=values[1], day=values[2])
    if len(digits) == 3 and len(digits[2]) in (2, 4):
        return _Spelling(year=values[2], month=values[1], day=values[0], either_way=True)
    if re.fullmatch(r"\d{4}[-/m]\d\d?", text, re.ASCII):
        return _Spelling(year=values[0], month=values[1], day=1)
    if re.fullmatch(r"\d\d?[-/]\d{4}", text, re.ASCII):
        return _Spelling(year=values[1], month=values[0], day=1)
    return _Spelling(year=-1, month=0, day=0)


def _named_month(text: str) -> int | None:
    for month, names in _MONTH_NAMES.items():
        if re.search(f"(?<![a-z])({names})", text):
            return month
    return None
