"""Turns the columns of a table into ids, numbers and days, according to their roles."""

from contextlib import AbstractContextManager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import naming, quoted
from sortscape.estimation.data.columns import AS_CATEGORIES
from sortscape.estimation.data.spells import Spells
from sortscape.files.tables import cells, dates
from sortscape.files.tables.columns import (
    Positions,
    describe_headings,
    headings_of,
    naming_column,
)
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

_SPELT_DATE = r"\d[-/m]\d|\d\.\d+\.\d|\d[A-Za-z]{3}\d"
_LAST_YEAR = 2200
#: Only these can be so large that a mark stands for thousands.
_AMOUNTS = ("wage", "rent")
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
        self._table = table
        self._spells = spells

    def describe(self) -> str:
        """Say which column plays which role."""
        return describe_headings(self.headings)

    def ids(self, role: str) -> cells.Ids:
        with self._naming(role):
            return cells.ids(self._columns.pop(role))

    def numbers(self, role: str) -> Array:
        decimal = self._spells.decimal
        if decimal is None and role not in _AMOUNTS:
            decimal = "any"
        with self._naming(role):
            return cells.numbers(self._columns.pop(role), decimal, self._table.separator)

    def controls(self) -> dict[str, Array | cells.Ids]:
        """Return the numbers or the categories of each control, by its column's name."""
        controls: dict[str, Array | cells.Ids] = {}
        for name in list(self._controls):
            heading = name if name in self._table.names else name.removeprefix(AS_CATEGORIES)
            with naming_column(heading, "control"):
                column = self._controls.pop(name)
                if heading != name or _holds_categories(column):
                    controls[heading] = cells.ids(column)
                else:
                    decimal = self._spells.decimal or "any"
                    controls[heading] = cells.numbers(column, decimal, self._table.separator)
        return controls

    def years(self, role: str) -> Array:
        """Return the first day of each row's year."""
        with self._naming(role):
            column = self._columns.pop(role)
            if _is_date(column):
                column = pc.year(column)
            return _first_days(cells.numbers(column, "any"))

    def waves(self) -> Array:
        """Return the first day of each row's period in a panel."""
        date_format = self._spells.date_format
        with self._naming("year"):
            column = cells.plain_column(self._columns.pop("year"))
            is_spelt = cells.is_text(column) and cells.matching(column, _SPELT_DATE).any()
            if _is_date(column) or is_spelt:
                (days,) = dates.read_days([column], date_format, self._table.notes)
                _move_to_wave_starts(days)
                return days
            periods = cells.numbers(column, "any")
            if date_format in ("quarters", "months"):
                return dates.day_of_period(periods, date_format)
            return _first_days(periods)

    def start_and_end(self) -> list[Array]:
        date_format = self._spells.date_format
        if date_format is None and self.headings["start"] == "t1":
            date_format = "years"  # as pytwoway collapses a panel
        with naming(f"Columns {quoted(self.headings['start'])} and {quoted(self.headings['end'])}"):
            columns = [self._columns.pop("start"), self._columns.pop("end")]
            return dates.read_days(columns, date_format, self._table.notes)

    def _naming(self, role: str) -> AbstractContextManager[None]:
        return naming_column(self.headings[role], role)


def _holds_categories(stored: pa.ChunkedArray) -> bool:
    """Return whether the column is typed as categories, or is mostly words."""
    if pa.types.is_dictionary(stored.type):
        return True
    column = cells.plain_column(stored)
    if not cells.is_text(column):
        return False
    return bool(cells.matching(column, _NUMERAL).sum() < 0.9 * (len(column) - column.null_count))


def _is_date(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_date(column.type) or pa.types.is_timestamp(column.type))


def _first_days(years: Array) -> Array:
    """Return the first day of each year, or NaN where it is missing or no whole year."""
    faulty = (years % 1 > 0) | (years < 0) | (years > _LAST_YEAR)
    cells.check_readable(faulty, "years", "Give whole years, or map start and end.")
    unknown = _LAST_YEAR + 1
    first_day_by_year = np.append(dates.day_of(np.arange(unknown, dtype=float)), np.nan)
    return first_day_by_year[np.where(faulty | np.isnan(years), unknown, years).astype(np.int64)]


def _move_to_wave_starts(days: Array) -> None:
    """Move each day to the first of its month or year, whichever the panel's waves are."""
    known = np.isfinite(days)
    distinct = np.unique(days[known]).astype("int64").astype("M8[D]")
    # Interview dates differ within a wave, while months have one date each.
    monthly = np.unique(distinct.astype("M8[M]")).size == distinct.size
    as_dates = days[known].astype("int64").astype("M8[D]")
    days[known] = as_dates.astype("M8[M]" if monthly else "M8[Y]").astype("M8[D]").astype(float)
