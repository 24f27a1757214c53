"""The regressors besides worker and firm effects: years, age, hours and the user's controls.

Their matrix could be many times the size of the data, so it is made for some records at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import Timeline, is_plausible_age
from sortscape.estimation.data.window import DAYS_PER_YEAR, distinct
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

MOST_TERMS = 1000
#: The age at which the profile of Card, Cardoso, Heining and Kline is flat.
FLAT_AGE = 40
#: What a term belongs to, unless that is one of the user's columns.
YEAR = "year effects"
AGE = "age profile"
HOURS = "log hours"
_DAYS_PER_DECADE = 10 * DAYS_PER_YEAR
_SAMPLED_AGES = 20_000
_RECORDS_AT_ONCE = 50_000


class Term(NamedTuple):
    control: str
    #: The year, the category or the power of age. It is empty for a number.
    level: str = ""
    #: The matrix holds a number less its mean, and divided by this.
    scale: float = 1.0


class Terms:
    """The columns are a constant, the years, the terms of age, the numbers and the categories.

    A year's term is the share of a record that lies in it.
    """

    def __init__(self, records: Records, of_time: bool, of_controls: bool = True) -> None:
        self.records = records
        self.names = [Term("constant")]
        #: The columns of the years, and of each control with categories. Each adds up to one.
        self.groups: list[range] = []
        #: It is None without an age profile.
        self.flat_age: int | None = None
        self._timeline = records.timeline if of_time else None
        self._year_starts: Integers = np.empty(0, np.int64)
        #: Each has the values, their mean and their scale.
        self._numbers: list[tuple[Array, float, float]] = []
        #: Each has its first column, and the codes.
        self._categories: list[tuple[int, Integers]] = []
        if of_time:
            if records.timeline is None:
                raise InputError(
                    "Year effects need a year, or a start and an end. Map those columns."
                )
            self._add_years(records.timeline)
            self._add_age(records.timeline)
        #: The columns from this one on are hours and the user's controls.
        self.first_control = len(self.names)
        if of_controls:
            self._add_controls()

    def _add_years(self, timeline: Timeline) -> None:
        if timeline.wave:
            # Years between two waves cannot be told from the first of them.
            self._year_starts = np.union1d(distinct(timeline.start), distinct(timeline.end))
        else:
            first, last = timeline.years
            self._year_starts = day_of(np.arange(first, last + 2.0)).astype(np.int64)
        years = year_of(self._year_starts[:-1].astype(float))
        self.groups.append(range(1, 1 + years.size))
        self.names += [Term(YEAR, f"{year:.0f}") for year in years]

    def _add_age(self, timeline: Timeline) -> None:
        if timeline.birth is None:
            return
        some = np.random.default_rng(0).integers(timeline.start.size, size=_SAMPLED_AGES)
        if timeline.start.size <= _SAMPLED_AGES:
            some = np.arange(timeline.start.size)
        middle = (timeline.start[some] + timeline.end[some]) / 2
        age = (middle - timeline.birth[some]) / DAYS_PER_YEAR
        age = age[is_plausible_age(age)]
        if not age.size:
            return
        # A cubic says nothing about an age that few have.
        self.flat_age = round(np.clip(FLAT_AGE, *np.quantile(age, [0.05, 0.95])))
        decades = f"((age − {self.flat_age}) / 10)"
        levels = (f"{decades}²", f"{decades}³", "a decade at an unknown age")
        self.names += [Term(AGE, level) for level in levels]

    def _add_controls(self) -> None:
        controls = list(self.records.controls.items())
        if self.records.hours is not None:
            controls.insert(0, (HOURS, np.log(self.records.hours)))
        for name, values in controls:
            if not isinstance(values, Ids):
                scale = float(np.ptp(values)) or 1.0
                self._numbers.append((values, float(values.mean()), scale))
                self.names.append(Term(name, scale=scale))
        for name, values in controls:
            if isinstance(values, Ids):
                first = len(self.names)
                if first + len(values.labels) > MOST_TERMS:
                    raise InputError(
                        f"The control {quoted(name)} has {len(values.labels):,} categories, and "
                        f"the limit is {MOST_TERMS:,} for years and all controls together. Merge "
                        "categories, or check that a column of numbers holds no text."
                    )
                self._categories.append((first, values.codes))
                self.names += [Term(name, str(label)) for label in values.labels.to_pylist()]
                self.groups.append(range(first, len(self.names)))

    def matrix(self, rows: slice | Integers) -> sparse.csr_array:
        """Return the terms of some records."""
        count = self.records.log_wage[rows].size
        numbers = np.empty((len(self._numbers), count))
        for row, (values, mean, scale) in zip(numbers, self._numbers, strict=True):
            row[:] = (values[rows] - mean) / scale
        categories = np.empty((len(self._categories), count), np.int32)
        for columns, (first, codes) in zip(categories, self._categories, strict=True):
            columns[:] = first + codes[rows]

        start: Integers = np.zeros(count, np.int32)
        end = start
        birth: Array = np.empty(0)
        if self._timeline is not None:
            start = self._timeline.start[rows].astype(np.int32)
            end = self._timeline.end[rows].astype(np.int32)
            if self.flat_age is not None:
                assert self._timeline.birth is not None
                birth = self._timeline.birth[rows].astype(float)
                birth[~is_plausible_age(((start + end) / 2 - birth) / DAYS_PER_YEAR)] = np.nan
        flat_day = birth + DAYS_PER_YEAR * (self.flat_age or 0)
        parts = _compressed_rows(
            start, end, self._year_starts, flat_day, self.first_control, numbers, categories
        )
        return sparse.csr_array(parts, shape=(count, len(self.names)))

    def in_parts(self) -> Iterator[tuple[slice, sparse.csr_array]]:
        """Yield all records, a run at a time, with their terms."""
        for first in range(0, self.records.log_wage.size, _RECORDS_AT_ONCE):
            rows = slice(first, first + _RECORDS_AT_ONCE)
            yield rows, self.matrix(rows)

    def times(self, slopes: Array) -> Array:
        """Return for each record the sum of its terms times their slopes."""
        effects = np.empty(self.records.log_wage.size)
        for rows, matrix in self.in_parts():
            effects[rows] = matrix @ slopes
        return effects


@kernel
def _compressed_rows(
    start: Integers,
    end: Integers,
    year_starts: Integers,
    flat_day: Array,
    first_number: int,
    numbers: Array,
    categories: Integers,
) -> tuple[Array, Integers, Integers]:
    """Return the values, the columns and the rows' bounds of a sparse matrix, in column order.

    `year_starts` ends with the end of the last year. `flat_day` is by record the day on which its
    worker has the flat age. Either is empty if there are no such terms. `numbers` and `categories`
    have a row for each control, and the latter holds columns.
    """
    years = year_starts.size - 1
    most = start.size * (5 + len(numbers) + len(categories))
    for i in range(start.size):
        most += (end[i] - start[i]) // 365
    values = np.empty(most)
    columns = np.empty(most, np.int32)
    bounds = np.zeros(start.size + 1, np.int32)
    at = 0
    year = 0
    for i in range(start.size):
        columns[at] = 0
        values[at] = 1.0
        at += 1
        length = float(end[i] - start[i])
        if year > 0 and start[i] < year_starts[year]:
            year = 0
        while year < years and year_starts[year] < end[i]:
            days = min(end[i], year_starts[year + 1]) - max(start[i], year_starts[year])
            if days > 0:
                columns[at] = 1 + year
                values[at] = days / length
                at += 1
            year += 1

        if flat_day.size and np.isnan(flat_day[i]):
            columns[at] = years + 3
            values[at] = (start[i] + length / 2 - year_starts[years]) / _DAYS_PER_DECADE
            at += 1
        elif flat_day.size:
            # The means over the record of the square and of the cube.
            decades = (start[i] + length / 2 - flat_day[i]) / _DAYS_PER_DECADE
            spread = (length / _DAYS_PER_DECADE) ** 2 / 12
            columns[at] = years + 1
            values[at] = decades**2 + spread
            columns[at + 1] = years + 2
            values[at + 1] = decades**3 + 3 * decades * spread
            at += 2

        for control in range(len(numbers)):
            columns[at] = first_number + control
            values[at] = numbers[control, i]
            at += 1
        for control in range(len(categories)):
            columns[at] = categories[control, i]
            values[at] = 1.0
            at += 1
        bounds[i + 1] = at
    return values[:at], columns[:at], bounds
