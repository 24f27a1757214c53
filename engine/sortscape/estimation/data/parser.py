"""Turns the columns of a table into ids, numbers and days, according to their roles."""

from contextlib import AbstractContextManager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import naming, quoted
from sortscape.estimation.data.column_names import unit_of_heading
from sortscape.estimation.data.columns import AS_CATEGORIES
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.window import distinct
from sortscape.files.tables import cells, dates
from sortscape.files.tables.columns import (
    Positions,
    describe_headings,
    headings_of,
    naming_column,
)
from sortscape.files.tables.date_spellings import number_in_year, spelling_of
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

_SAMPLED_ROWS = 20_000
_FIRST_YEAR = 1800
_LAST_YEAR = 2200
#: These can be so large that a mark stands for thousands, and are refused if that is not clear.
_AMOUNTS = ("wage", "rent")
#: These can too, and follow the wages if it is not clear.
_MEASURES = ("weight", "hours")
_NUMERAL = r"^[-+−]?[\d.,' ]*\d([eE][-+]?\d+)?$"


class ColumnParser:
    """The columns of a table by their roles. Each is parsed once, and its memory then freed."""

    def __init__(
        self, table: Table, positions: Positions, spells: Spells, controls: Positions | None = None
    ) -> None:
        controls = controls or {}
        # A control may also play a role, and is read only once.
        wanted = list(dict.fromkeys([*positions.values(), *controls.values()]))
        stored = dict(zip(wanted, table.read(wanted, spells._most_rows), strict=True))
        self.headings = headings_of(table, positions)
        self._columns = {role: stored[position] for role, position in positions.items()}
        self._controls = {name: stored[position] for name, position in controls.items()}
        wages = self._columns.get("wage", self._columns.get("log_wage"))
        #: They show the decimal mark where a column such as 800 and 2,500 does not.
        self._some_wages = [] if wages is None else [_first_cells(wages)]
        self._table = table
        self._spells = spells

    def describe(self) -> str:
        """Say which column plays which role."""
        return describe_headings(self.headings)

    def ids(self, role: str) -> cells.Ids:
        with self._naming(role):
            return cells.ids(self._columns.pop(role))

    def numbers(self, role: str) -> Array:
        with self._naming(role):
            column = self._columns.pop(role)
            if role in _MEASURES:
                return self._measures(column)
            decimal = self._spells.decimal or (None if role in _AMOUNTS else "any")
            return cells.numbers(column, decimal, self._table.separator)

    def is_named(self, role: str) -> bool:
        """Return whether the user gave this role its column, which is otherwise a guess."""
        return role in self._spells.columns

    def holds_words(self, role: str) -> bool:
        """Return whether a column holds words, judging by its first cells."""
        return _holds_categories(cells.plain_column(self._columns[role][:_SAMPLED_ROWS]))

    def controls(self) -> dict[str, Array | cells.Ids]:
        """Return the numbers or the categories of each control, by its column's name."""
        controls: dict[str, Array | cells.Ids] = {}
        for name in list(self._controls):
            heading = name if name in self._table.names else name.removeprefix(AS_CATEGORIES)
            with naming_column(heading, "control"):
                column = self._controls.pop(name)
                if heading == name and not _holds_categories(column):
                    controls[heading] = self._measures(column)
                    continue
                controls[heading] = cells.ids(column)
                if heading == name and _is_mostly_numerals(column):
                    self._table.warn(
                        f"The control {quoted(heading)} holds words among its numbers, so each "
                        "value is taken as a category. If the words mark missing values, leave "
                        "those cells empty."
                    )
        return controls

    def years(self, role: str) -> Array:
        """Return the first day of each row's year."""
        with self._naming(role):
            column = self._columns.pop(role)
            if _is_date(column):
                column = pc.year(column)
            return _first_days(cells.numbers(column, "any"))

    def waves(self) -> Array:
        """Return the first day of each row's period in a panel, as the column of years tells it."""
        date_format = self._spells.date_format or unit_of_heading(self.headings["year"])
        if "period" in self.headings:
            date_format = self._format_of_dates()
        with self._naming("year"):
            return self._waves(cells.plain_column(self._columns.pop("year")), date_format)

    def within_years(self, years: Array, role: str) -> Array:
        """Return the first day of the period that a column names in each of these years.

        If `years` are finer dates already, they are returned as they are.
        """
        known = years[np.isfinite(years)][:_SAMPLED_ROWS]
        if (dates.day_of(dates.year_of(known)) != known).any():
            return years
        unit = unit_of_heading(self.headings[role]) or self._spells.date_format
        with self._naming(role):
            column = cells.plain_column(self._columns.pop(role))
            number = _numbers_in_year(column)
            if number is None and role == "period":
                return self._waves(column, unit)
            if number is None:
                return dates.read_days([column], unit, self._table.notes)[0]
            year = np.where(np.isfinite(years), dates.year_of(np.nan_to_num(years)), np.nan)
            unit = dates.unit_of_numbers(year, number, unit, self._table.notes)
            days = dates.day_in_year(year, np.nan_to_num(number, nan=-1), unit)
            # A year such as 9999 stands for a job that goes on, whatever its period.
            days = np.where(year <= _LAST_YEAR, days, years)
            faulty = (days == dates.UNREADABLE) & ~np.isnan(number)
            cells.check_readable(faulty, unit, "Number them from 1 within each year.")
            return days

    def start_and_end(self) -> list[Array]:
        if "year" in self.headings and self._is_within_year("start"):
            years = self.waves()
            self.discard("year")
            return [self.within_years(years, "start"), self.within_years(years, "end")]
        date_format = self._spells.date_format or unit_of_heading(self.headings["start"])
        if date_format is None and self.headings["start"] == "t1":
            date_format = "years"  # as pytwoway collapses a panel
        has_periods = "start_period" in self.headings
        if has_periods:
            date_format = self._format_of_dates()
        with naming(f"Columns {quoted(self.headings['start'])} and {quoted(self.headings['end'])}"):
            columns = [self._columns.pop("start"), self._columns.pop("end")]
            start, end = dates.read_days(columns, date_format, self._table.notes)
        if not has_periods:
            return [start, end]
        finer_start = self.within_years(start, "start_period")
        if finer_start is start:
            return [start, end]
        return [finer_start, self.within_years(end, "end_period")]

    def discard(self, role: str) -> None:
        """Forget a column that turns out to be of no use."""
        self.headings.pop(role, None)
        self._columns.pop(role, None)

    def _measures(self, column: pa.ChunkedArray) -> Array:
        separator = self._table.separator
        decimal = self._spells.decimal
        if decimal is None and cells.is_text(column):
            decimal = cells.shared_decimal_mark(
                [*self._some_wages, _first_cells(column)], separator
            )
        return cells.numbers(column, decimal or "any", separator)

    def _is_within_year(self, role: str) -> bool:
        """Return whether a column such as start_month has only a period's number or name."""
        if unit_of_heading(self.headings[role]) is None:
            return False
        return _numbers_in_year(cells.plain_column(_first_cells(self._columns[role]))) is not None

    def _format_of_dates(self) -> str | None:
        """Return the date format, unless it speaks of a column of periods."""
        date_format = self._spells.date_format
        return None if date_format in dates.PERIODS_PER_YEAR else date_format

    def _waves(self, column: pa.ChunkedArray, date_format: str | None) -> Array:
        if not _is_date(column) and not dates.is_spelt(column):
            numbers = cells.numbers(column, "any")
            if _are_years(numbers, date_format):
                return _first_days(numbers)
        (days,) = dates.read_days([column], date_format, self._table.notes)
        _move_to_wave_starts(days)
        return days

    def _naming(self, role: str) -> AbstractContextManager[None]:
        return naming_column(self.headings[role], role)


def _holds_categories(stored: pa.ChunkedArray) -> bool:
    """Return whether the column is typed as categories, or is mostly words."""
    return pa.types.is_dictionary(stored.type) or _numeral_share(stored) < 0.9


def _is_mostly_numerals(stored: pa.ChunkedArray) -> bool:
    return not pa.types.is_dictionary(stored.type) and _numeral_share(stored) > 0.5


def _numeral_share(stored: pa.ChunkedArray) -> float:
    """Return the share of a column's filled cells that are numbers, or are written as such."""
    column = cells.plain_column(stored)
    filled = len(column) - column.null_count
    if not cells.is_text(column) or not filled:
        return 1.0
    return float(cells.matching(column, _NUMERAL).sum() / filled)


def _first_cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return a copy of the first cells, which does not keep the others in memory."""
    return pa.chunked_array([pa.concat_arrays(column[:_SAMPLED_ROWS].chunks)])


def _is_date(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_date(column.type) or pa.types.is_timestamp(column.type))


def _first_days(years: Array) -> Array:
    """Return the first day of each year, or NaN where it is missing or no whole year."""
    faulty = (years % 1 > 0) | (years < 0) | (years > _LAST_YEAR)
    cells.check_readable(faulty, "years", "Give whole years, or map start and end.")
    unknown = _LAST_YEAR + 1
    first_day_by_year = np.append(dates.day_of(np.arange(unknown, dtype=float)), np.nan)
    return first_day_by_year[np.where(faulty | np.isnan(years), unknown, years).astype(np.int64)]


def _are_years(numbers: Array, date_format: str | None) -> bool:
    """Return whether a panel's numbers are whole years, or counts of a period that is not named."""
    sample = numbers[:: 1 + numbers.size // _SAMPLED_ROWS]
    sample = sample[np.isfinite(sample)]
    if not sample.size:
        return True
    typical = np.median(sample)
    if typical > _LAST_YEAR or (sample % 1 > 0).mean() > 0.2 or date_format == "weeks":
        return False
    return bool(typical >= _FIRST_YEAR or date_format not in ("half-years", "quarters", "months"))


def _numbers_in_year(column: pa.ChunkedArray) -> Array | None:
    """Return the periods' numbers within their year, or None if the column has the year too."""
    if _is_date(column):
        return None
    if not dates.is_spelt(column):
        numbers = cells.numbers(column, "any")
        return None if (numbers > 99).sum() > (numbers <= 99).sum() else numbers
    encoded = pc.dictionary_encode(column).combine_chunks()
    texts = encoded.dictionary.to_pylist()
    if sum(spelling_of(text).year >= 100 for text in texts) > len(texts) / 2:
        return None
    by_text = np.array([number_in_year(text) or -1 for text in texts] + [np.nan])
    by_row: Array = by_text[encoded.indices.fill_null(-1).to_numpy()]
    return by_row


def _move_to_wave_starts(days: Array) -> None:
    """Move each day to the first of its week, month, quarter or year, whichever the waves are."""
    known = np.isfinite(days)
    if not known.any():
        return
    whole_days = days[known].astype(np.int32)
    waves = distinct(whole_days)
    months = waves.astype("M8[D]").astype("M8[M]")
    month_of_year = np.unique(months.astype(int) % 12)
    # Interview dates differ within a wave, while months have one date each.
    if waves.size > 1 and np.median(np.diff(waves)) in (7, 14) and np.diff(waves).min() >= 7:
        starts = (waves - (waves + 3) % 7).astype("M8[D]")
    elif np.unique(months).size < waves.size:
        starts = months.astype("M8[Y]")
    elif month_of_year.size > 2 and not np.ptp(month_of_year % 3):
        starts = months - month_of_year[0] % 3
    else:
        starts = months
    days[known] = starts.astype("M8[D]").astype(float)[np.searchsorted(waves, whole_days)]
