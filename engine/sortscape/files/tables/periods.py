"""Typed periods as labels such as "2010Q1", which keep their length, and counted days as dates."""

import datetime
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.numerics.arrays import Array

#: By the letter for a period, how many there are in a year, and how one is labelled.
_PERIODS = {
    "y": (1, "{year:04}"),
    "h": (2, "{year:04}H{number}"),
    "q": (4, "{year:04}Q{number}"),
    "m": (12, "{year:04}-{number:02}"),
    "w": (52, "{year:04}-W{number:02}"),
}
_LETTER_BY_MONTHS = {12: "y", 3: "q", 1: "m"}
#: The days since 1970 of the years 1 to 9999.
_FIRST_DAY = -719_162
_LAST_DAY = 2_932_896


def dates_of_days(days: Array) -> pa.Array:
    """Return the dates of days since 1970. A time of day is dropped."""
    days = np.floor(days)
    known = np.isfinite(days)
    whole_days = np.where(known, days, 0).clip(_FIRST_DAY, _LAST_DAY).astype(np.int32)
    return pa.array(whole_days, pa.date32(), mask=~known)


def labels_of_counts(counts: pa.Array, letter: str, first_year: int) -> pa.Array:
    """Return the labels of periods that are counted from the start of a year, as in Stata."""
    in_year, label = _PERIODS[letter]

    def label_of(count: float) -> str:
        years, number = divmod(int(count // 1), in_year)
        return label.format(year=first_year + years, number=number + 1)

    return _for_each_distinct(counts, label_of)


def labels_if_first_days(dates: pa.Array, letter: str) -> pa.Array:
    """Return labels if each date is the first of its period. Other dates mean their very day."""
    label_by_date = {date: _label_from(date, letter) for date in dates.unique().to_pylist() if date}
    if None in label_by_date.values():
        return dates
    return _for_each_distinct(dates, label_by_date.get)


def from_pandas_periods(periods: "pd.PeriodIndex", warn: Callable[[str], None]) -> pa.Array:
    """Return labels, or the first days of periods that have no label, such as days."""
    distinct = periods.dropna().unique()
    codes = distinct.get_indexer(periods)
    labels = [_pandas_label(period) for period in distinct]
    if None in labels:
        first_days = distinct.asfreq("D", "S")
        if (first_days != distinct.asfreq("D", "E")).any():
            warn(
                f"Periods of the kind {periods.freqstr} are not the calendar's, and were read as "
                "their first days. If they end spells, give their last days instead."
            )
        values = dates_of_days(first_days.astype("int64").to_numpy(float))
    else:
        values = pa.array(labels, pa.string())
    return values.take(pa.array(codes, mask=codes < 0))


def _pandas_label(period: pd.Period) -> str | None:
    """Label a period by the calendar, since the first quarter of a fiscal year is another."""
    first = period.asfreq("D", "S")
    last = period.asfreq("D", "E")
    if period.freqstr.startswith("W"):
        middle = first + 3
        year, week, _ = datetime.date(middle.year, middle.month, middle.day).isocalendar()
        return _PERIODS["w"][1].format(year=year, number=week)
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    if first == last or months not in _LETTER_BY_MONTHS:
        return None
    year = min(first.year, datetime.MAXYEAR)
    return _label_from(datetime.date(year, first.month, first.day), _LETTER_BY_MONTHS[months])


def _label_from(date: datetime.date, letter: str) -> str | None:
    """Return the label of the period that begins on this date, if one does."""
    in_year, label = _PERIODS[letter]
    if letter == "w":
        number, days_into_week = divmod(date.timetuple().tm_yday - 1, 7)
        is_first = days_into_week == 0
    else:
        number, months_into_period = divmod(date.month - 1, 12 // in_year)
        is_first = date.day == 1 and months_into_period == 0
    return label.format(year=date.year, number=min(number + 1, in_year)) if is_first else None


def _for_each_distinct(values: pa.Array, label_of: Callable[[Any], str | None]) -> pa.Array:
    encoded = pc.dictionary_encode(values)
    labels = [label_of(value) for value in encoded.dictionary.to_pylist()]
    return pa.array(labels, pa.string()).take(encoded.indices)
