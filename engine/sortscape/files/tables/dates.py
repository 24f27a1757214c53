"""Dates and periods in all their spellings, as days since 1970. A period is its first day."""

import datetime
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.files.tables.cells import check_readable, is_text, matching, numbers, plain_column
from sortscape.files.tables.date_spellings import spelling_of
from sortscape.numerics.arrays import Array, Mask

#: Day 0 of each program's counts.
_ORIGINS = {"stata": -3653, "sas": -3653, "spss": -141_428, "excel": -25569, "unix": 0}
#: The periods of each kind in a year. Stata counts 52 weeks.
PERIODS_PER_YEAR = {"years": 1, "half-years": 2, "quarters": 4, "months": 12, "weeks": 52}
DATE_FORMATS = ("day-first", "month-first", *_ORIGINS, *PERIODS_PER_YEAR)
#: The day of a cell that is filled, but holds no date.
UNREADABLE = -np.inf

_TIME_OF_DAY = r"([T ,:]+\d\d?:\d\d.*)$"
_FIRST_YEAR = 1800
#: A later year stands for a job that goes on.
_LAST_YEAR = 2200
_SECONDS_PER_DAY = 86_400
#: Day 4 is a Monday.
_MONDAY = 4


def day_of(year: Array, month: Array | int = 1, day: Array | int = 1) -> Array:
    """Return the day of each date, or `UNREADABLE` where there is no such date."""
    valid = (year >= 0) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("int64").astype("M8[M]")
    month_start = months.astype("M8[D]").astype(float)
    next_month_start = (months + 1).astype("M8[D]").astype(float)
    valid = valid & (month_start + day <= next_month_start)
    return np.where(valid, month_start + day - 1, UNREADABLE)


def day_in_year(year: Array, number: Array, unit: str) -> Array:
    """Return the first day of each year's period with this number from 1. Weeks are ISO 8601's."""
    is_missing = np.isnan(year) | np.isnan(number)
    if unit != "weeks":
        days = day_of(year, (number - 1) * (12 // PERIODS_PER_YEAR[unit]) + 1)
        return np.where(is_missing, np.nan, days)
    fourth = day_of(year, 1, 4)  # it always lies in week 1
    valid = (number >= 0) & (number <= 53) & (fourth != UNREADABLE)
    fourth = np.where(valid, fourth, 0)
    days = np.where(valid, fourth - (fourth - _MONDAY) % 7 + 7 * (number - 1), UNREADABLE)
    return np.where(is_missing, np.nan, days)


def day_of_period(periods: Array, unit: str) -> Array:
    """Return the first day of periods that are counted from 1960 as in Stata, or of years."""
    per_year = PERIODS_PER_YEAR[unit]
    origin = 0 if unit == "years" else 1960
    return day_in_year(origin + periods // per_year, periods % per_year + 1, unit)


def unit_of_numbers(year: Array, number: Array, date_format: str | None, notes: list[str]) -> str:
    """Tell what the numbers beside years count, from how far they run."""
    if date_format in PERIODS_PER_YEAR:
        return date_format
    dated = (year <= _LAST_YEAR) & (number >= 0)
    seen = set(np.unique(number[dated]))
    unit = "months"
    if sum(12 < value <= 53 for value in seen) > len(seen) / 3:
        unit = "weeks"
    elif seen == {1, 2, 3, 4} and np.ptp(year[dated]) > 0:
        unit = "quarters"
    elif seen == {1, 2} and np.ptp(year[dated]) > 0:
        unit = "half-years"
    if unit != "months" or (seen and max(seen) <= 4):
        notes.append(
            f"The numbers beside the years run to {max(seen):.0f}, and were read as {unit}. If "
            "they are not, set the date format (--date-format)."
        )
    return unit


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
        elif is_spelt(column):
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


def is_spelt(column: pa.ChunkedArray) -> bool:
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
        return _from_counts(values, date_format)
    low, high = np.quantile(known, [0.01, 0.6])
    if high < _FIRST_YEAR and date_format in PERIODS_PER_YEAR and date_format != "years":
        return day_of_period(np.floor(values), date_format)
    if high < 10 * _FIRST_YEAR and date_format == "weeks" and (known % 1 == 0).all():
        return day_of_period(values, date_format)

    if low >= _FIRST_YEAR and high <= _LAST_YEAR:
        days = _from_years(values, date_format, notes)
    elif low >= 1800_00_00_000000 and high <= 9999_12_31_235959:
        return _from_numbers(values // 1_000000, date_format, notes)
    elif low >= 1800_00_00 and high <= 9999_12_31 and _ends_in_day(known):
        days = day_of(values // 10000, values // 100 % 100, values % 100)
    elif low >= 1800_00 and high <= 2200_53:
        days = _from_years_and_numbers(values // 100, values % 100, date_format, notes)
    elif low >= 1800_0 and high <= 2200_4 and _ends_in_quarter(known, date_format):
        days = _from_years_and_numbers(values // 10, values % 10, date_format, notes)
    elif date_format == "years":
        days = _from_fractional_years(values)
    elif low >= 1e10 and high <= 2e10:
        notes.append("The dates are numbers, and were read as seconds since 1582, as in SPSS.")
        return _from_counts(values, "spss")
    elif known.max() < 1000 or high > 25_000 or date_format in PERIODS_PER_YEAR:
        raise InputError(
            "The dates are numbers that do not look like Stata's days since 1960. If they count "
            "days or seconds, set the date format to stata, sas, spss, excel or unix "
            "(--date-format); otherwise to weeks, months, quarters, half-years or years."
        )
    else:
        notes.append(
            "The dates are numbers, and were read as days since 1960, as in Stata and SAS. If they "
            "count weeks, or days since 1970, set the date format (--date-format)."
        )
        return _from_counts(values, "stata")
    return np.where(np.isnan(values), np.nan, days)


def _from_counts(values: Array, program: str) -> Array:
    """Read a program's counts of days, seconds or parts of a second, whichever their size shows."""
    size = np.quantile(np.abs(values[np.isfinite(values)]), 0.25)
    per_day = 1 if size < 1e6 else _SECONDS_PER_DAY
    while size / per_day > 1e6 / 4:
        per_day *= 1000
    days: Array = np.floor(values / per_day) + _ORIGINS[program]
    return days


def _ends_in_day(known: Array) -> bool:
    """Return whether most numbers end as 20101231 does, or are a row of nines."""
    return bool(((known // 100 % 100 <= 12) | (known >= 9999_00_00)).mean() > 0.5)


def _ends_in_quarter(known: Array, date_format: str | None) -> bool:
    """Return whether numbers such as 20101 are a year and a quarter, and no count of days."""
    if date_format in ("quarters", "half-years"):
        return True
    values = np.unique(known[known < 10 * _LAST_YEAR])
    # A few days that lie months apart can end in these digits by chance.
    if values.size < 4 or np.median(np.diff(values)) > 20:
        return False
    return bool(np.isin(values % 10, (1, 2, 3, 4)).all())


def _from_years_and_numbers(
    year: Array, number: Array, date_format: str | None, notes: list[str]
) -> Array:
    days = day_in_year(year, number, unit_of_numbers(year, number, date_format, notes))
    return np.where(year == 9999, day_of(year), days)


def _from_years(values: Array, date_format: str | None, notes: list[str]) -> Array:
    """Read years, whose decimals may be a month (2001.03), a quarter (2001.3) or a fraction."""
    year = np.floor(values)
    hundredths = (values % 1 * 100).round(4)
    seen = np.unique(hundredths[values <= _LAST_YEAR])
    if date_format != "years" and np.isin(seen, (10, 20, 30, 40)).all() and seen.size > 1:
        return _from_years_and_numbers(year, hundredths / 10, date_format, notes)
    if np.isin(seen, range(1, 54 if date_format == "weeks" else 13)).all():
        return _from_years_and_numbers(year, hundredths, date_format, notes)
    months = seen * 12 / 100
    if (np.abs(months - months.round()) < 0.07).all() and months.max() < 11.5:
        return day_of(year, (values % 1 * 12).round() + 1)
    return _from_fractional_years(values)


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
    spellings = [spelling_of(text) for text in texts]
    year, month, day, either_way = np.array([spelling[:4] for spelling in spellings]).T
    units = np.array([spelling.unit for spelling in spellings])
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
    days = day_of(year, month, day)
    for unit in sorted(set(units) - {"months"}):
        these = units == unit
        days[these] = _from_periods(year[these], month[these], unit, date_format, notes)
        days[these] += day[these] - 1
    return days


def _from_periods(
    year: Array, number: Array, unit: str, date_format: str | None, notes: list[str]
) -> Array:
    """Return the first days of periods. `unit` is what their text says, or else empty."""
    is_tax_year = (number == (year + 1) % 100).all() and np.ptp(year) > 0  # such as 2010/11
    if not unit and is_tax_year:
        return day_of(year)
    if not unit:
        return _from_years_and_numbers(year, number, date_format, notes)
    if date_format == "weeks" or (number > 4).mean() > 0.5:
        unit = "weeks"
    return day_in_year(year, number, unit)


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
