"""Turns the columns of a table into ids, numbers and days, according to their roles."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import naming, quoted
from sortscape.estimation.data.spells import Spells
from sortscape.files.tables import cells, dates
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

_DATE = r"\d[-/m]\d|\d\.\d+\.\d|\d[A-Za-z]{3}\d"
Parsed = TypeVar("Parsed")


def _is_date(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_date(column.type) or pa.types.is_timestamp(column.type))


def _first_days(years: Array) -> Array:
    faulty = (years % 1 > 0) | (years < 0) | (years > 2200)
    cells.check_readable(faulty, "years", "Give whole years, or map start and end.")
    known = np.where(faulty | np.isnan(years), 2201, years).astype(np.int64)
    return np.append(dates.day_of(np.arange(2201.0)), np.nan)[known]


class Parser:
    """The columns of a table by their roles. Each is parsed once, and its memory then freed."""

    def __init__(self, table: Table, places: Mapping[str, int], spells: Spells) -> None:
        self.names = {role: table.names[place] for role, place in places.items()}
        columns = table.read(list(places.values()), spells._most_rows)
        self._columns = dict(zip(places, columns, strict=True))
        self._table, self._spells = table, spells

    def parse(self, role: str, parser: Callable[[pa.ChunkedArray], Parsed]) -> Parsed:
        with naming(f"Column {quoted(self.names[role])} ({role})"):
            return parser(self._columns.pop(role))

    def numbers(self, role: str) -> Array:
        decimal = self._spells.decimal or (None if role in ("wage", "rent") else "any")
        return self.parse(role, lambda c: cells.numbers(c, decimal, self._table.separator))

    def years(self, role: str) -> Array:
        """The first day of each."""

        def parser(column: pa.ChunkedArray) -> Array:
            return _first_days(
                cells.numbers(pc.year(column) if _is_date(column) else column, "any")
            )

        return self.parse(role, parser)

    def waves(self) -> Array:
        """The first day of each row's period in a panel."""
        unit = self._spells.date_format

        def parser(column: pa.ChunkedArray) -> Array:
            column = cells.plain_column(column)
            if _is_date(column) or (cells.is_text(column) and cells.matches(column, _DATE).any()):
                (days,) = dates.dates([column], unit, self._table.notes)
                known = np.isfinite(days)
                seen = np.unique(days[known]).astype("int64").astype("M8[D]")
                # Interview dates differ within a wave, while months have one date each.
                period = "M" if np.unique(seen.astype("M8[M]")).size == seen.size else "Y"
                as_dates = days[known].astype("int64").astype("M8[D]")
                days[known] = as_dates.astype(f"M8[{period}]").astype("M8[D]").astype(float)
                return days
            periods = cells.numbers(column, "any")
            if unit in ("quarters", "months"):
                return dates.day_of_period(periods, unit)
            return _first_days(periods)

        return self.parse("year", parser)

    def span(self) -> list[Array]:
        counts_years = self.names["start"] == "t1"  # as pytwoway collapses a panel
        date_format = self._spells.date_format or ("years" if counts_years else None)
        with naming(f"Columns {quoted(self.names['start'])} and {quoted(self.names['end'])}"):
            columns = [self._columns.pop(role) for role in ("start", "end")]
            return dates.dates(columns, date_format, self._table.notes)

    def describe(self) -> str:
        return ", ".join(f"{role} = {name[:40]}" for role, name in self.names.items())
