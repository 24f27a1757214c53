"""A user's spells, and how to read them into arrays with one entry for each row."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.estimation.columns import NONE, assign_roles, find_column, missing, recognise
from sortscape.files.tables import cells, dates
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.sources import Source, open_table, source_name
from sortscape.files.tables.table import Table
from sortscape.models.fields import Fields, choice, naming, quoted
from sortscape.numerics.arrays import Array, Integers

MOST_ROWS = 200_000_000
_DATE = r"\d[-/m]\d|\d\.\d+\.\d|\d[A-Za-z]{3}\d"
Parsed = TypeVar("Parsed")


@dataclass(frozen=True, eq=False, repr=False)
class Spells:
    """A file or frame, with whatever is needed to read it.

    `columns` maps roles to columns, such as {"worker": "persnr"}. `locations` is a second table
    with each firm's location.
    """

    source: Source
    _: KW_ONLY
    columns: Mapping[str, object] = field(default_factory=dict)
    locations: Source | None = None
    date_format: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    _most_rows: int = MOST_ROWS
    _simulated: bool = False

    def __post_init__(self) -> None:
        source_name(self.source)
        if self.locations is not None:
            source_name(self.locations)
        if self.date_format is not None:
            choice(self.date_format, "The date format", dates.DATE_FORMATS)
        if self.decimal is not None:
            choice(self.decimal, "The decimal mark", (".", ","))


@dataclass
class Rows:
    """As in the file. Times are days since 1970, NaN where missing."""

    worker: Ids
    firm: Ids
    log_wage: Array  # −∞ for a wage of zero or less
    location: Ids | None = None
    start: Array | None = None
    end: Array | None = None  # None for a yearly panel
    birth: Array | None = None
    has_iab_names: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _is_date(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_date(column.type) or pa.types.is_timestamp(column.type))


def _first_days(years: Array) -> Array:
    faulty = (years % 1 > 0) | (years < 0) | (years > 2200)
    cells.check_readable(faulty, "years", "Give whole years, or map start and end.")
    known = np.where(faulty | np.isnan(years), 2201, years).astype(np.int64)
    return np.append(dates.day_of(np.arange(2201.0)), np.nan)[known]


class _Columns:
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
        decimal = self._spells.decimal or (None if role == "wage" else "any")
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


def read_rows(spells: Spells, needed: tuple[str, ...]) -> Rows:
    """`needed` are the roles besides worker, firm and wage. A start and an end serve as a year."""
    with naming(source_name(spells.source)):
        table = open_table(spells.source, spells.encoding, spells._most_rows)
        elsewhere = {} if spells.locations is None else {"location": ""}
        Fields(spells.columns, "columns")
        places = assign_roles(table, {**spells.columns, **elsewhere})
        for role in needed:
            if role not in (*places, *elsewhere) and not (role == "year" and "start" in places):
                raise missing(table, role)
        columns = _Columns(table, places, spells)
        names, notes, warnings = columns.names, table.notes, list[str]()
        notes.insert(0, f"Columns: {_listed(names)}.")
        worker, firm = (columns.parse(role, cells.ids) for role in ("worker", "firm"))
        rows = Rows(worker, firm, _log_wage(columns, warnings), notes=notes, warnings=warnings)
        rows.has_iab_names = "tentgelt" in map(str.lower, names.values())
        if "location" in names:
            rows.location = columns.parse("location", cells.ids)
        if "year" in names:
            rows.start = columns.waves()
        elif "start" in names:
            rows.start, rows.end = columns.span()
        if rows.start is not None and "birth_year" in names:
            rows.birth = columns.years("birth_year") + 182
        elif rows.start is not None and "age" in names:
            rows.birth = rows.start - 365.25 * columns.numbers("age")
        if needed and spells.date_format is None and _before_1800(rows.start):
            warnings.append(
                "Time is counted in periods, which were taken to be years. If they are not, every "
                "rate is wrong: set the date format to months or quarters (--date-format)."
            )
    if spells.locations is not None:
        with naming(source_name(spells.locations)):
            rows.location = _look_up_locations(spells, spells.locations, rows)
    pa.default_memory_pool().release_unused()
    return rows


def _before_1800(days: Array | None) -> bool:
    return days is not None and (days < dates.day_of(np.array(1800.0))).mean() > 0.5


def _listed(names: Mapping[str, str]) -> str:
    return ", ".join(f"{role} = {name[:40]}" for role, name in names.items())


def _log_wage(columns: _Columns, warnings: list[str]) -> Array:
    role = "wage" if "wage" in columns.names else "log_wage"
    values, name = columns.numbers(role), quoted(columns.names[role])
    sample = values[:: 1 + values.size // 100_000]
    sample = sample[np.isfinite(sample)]
    if role == "log_wage":
        if sample.size and np.median(sample) > 25:
            raise InputError(
                f"Column {name} is too large for log wages. Map it as the wage "
                f"(--column wage={columns.names[role]})."
            )
        values[np.abs(values) > 25] = np.nan
        return values
    if (paid := sample[sample > 0]).size and paid.max() < 20 and paid.std() < 0.2 * paid.mean():
        warnings.append(
            f"Column {name} was read as wages, but looks like their logs. If so, map it as "
            "log_wage."
        )
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0, out=values), out=values)


def _look_up_locations(spells: Spells, source: Source, rows: Rows) -> Ids:
    """With a year in both tables, a row takes its firm's latest entry up to then."""
    table = open_table(source, spells.encoding, spells._most_rows)
    places = recognise(table) if table.has_header else {"firm": 0}
    places = {role: places[role] for role in ("firm", "location", "year") if role in places}
    for role in ("firm", "year"):  # named as in the spells, if they are not recognised
        if (name := str(spells.columns.get(role, NONE))) in filter(
            None, table.names
        ) and table.has_header:
            places[role] = table.names.index(name)
    if (name := str(spells.columns.get("location", NONE))) != NONE:
        places["location"] = find_column(table, name)
    if len(table.names) == 2 and "firm" in places:
        places.setdefault("location", 1 - places["firm"])
    if not places.keys() >= {"firm", "location"}:
        raise InputError(
            "The table of locations needs a firm column, named as in the spells, and a location "
            "column (--column location=NAME)."
        )
    if rows.start is None:
        places.pop("year", None)
    columns = _Columns(table, places, spells)
    listed, location = (columns.parse(role, cells.ids) for role in ("firm", "location"))
    firm = np.append(_positions(listed.labels, rows.firm.labels), -1)[listed.codes]
    since = np.nan_to_num(columns.years("year")) if "year" in places else np.zeros(firm.size)
    usable = (firm >= 0) & (location.codes >= 0)
    if not usable.any():
        raise InputError(
            "None of its firms occurs in the spells. Check that both tables write ids alike."
        )
    keys = time_keys(firm[usable], since[usable])
    order = np.lexsort((location.codes[usable], keys))
    keys, codes = keys[order], location.codes[usable][order]
    if (clashes := np.unique(keys[1:][(np.diff(keys) == 0) & (np.diff(codes) != 0)])).size:
        codes[np.isin(keys, clashes)] = -1
        rows.warnings.append(
            f"The table of locations puts a firm in two locations at once, {clashes.size:,} times. "
            "Those firms count as having no location then. Give each firm one, or add a year."
        )
    days = np.nan_to_num(rows.start, neginf=0) if "year" in places and rows.start is not None else 0
    latest = np.searchsorted(keys, time_keys(rows.firm.codes, days), "right") - 1
    entry = np.where(keys[latest] >> 32 == rows.firm.codes, latest, (latest + 1) % keys.size)
    rows.notes += [f"In the table of locations: {_listed(columns.names)}.", *table.notes]
    return Ids(np.where(keys[entry] >> 32 == rows.firm.codes, codes[entry], -1), location.labels)


def time_keys(codes: Integers, days: Array | Integers | int) -> Integers:
    """Numbers that sort by the code, which is their upper half, and then by the day."""
    keys: Integers = (codes.astype(np.int64) << 32) + (np.asarray(days, np.int64) + 2**31)
    return keys


def _positions(labels: pa.Array, among: pa.Array) -> Integers:
    """−1 where absent. A table that holds ids as numbers has lost any zeros in front."""
    if labels.type != among.type:
        labels, among = (each.cast(pa.string()) for each in (labels, among))
        bare = [pc.replace_substring_regex(each, r"^0+(\d)", r"\1") for each in (labels, among)]
        if all(len(each.unique()) == len(each) for each in bare):
            labels, among = bare
    return np.array(pc.index_in(labels, among).fill_null(-1))
