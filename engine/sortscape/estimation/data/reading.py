"""Reads spells into arrays with one entry for each row."""

import numpy as np
import pyarrow as pa

from sortscape.core.fields import Fields, naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.data.column_names import days_per_unit
from sortscape.estimation.data.columns import TRAITS, assign_roles, find_controls, missing_role
from sortscape.estimation.data.id_forms import unify_ids
from sortscape.estimation.data.locations import look_up_locations
from sortscape.estimation.data.parser import ColumnParser
from sortscape.estimation.data.spells import SpellRows, Spells, open_source
from sortscape.estimation.data.time_columns import read_times
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.files.tables.columns import NONE, Positions
from sortscape.files.tables.dates import day_of
from sortscape.files.tables.sources import source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

#: Someone of whom only the year of birth is known was born so many days into it.
_USUAL_BIRTHDAY = 182
_LARGEST_LOG_WAGE = 25
_SAMPLED_WAGES = 100_000
#: A column that is only called weight, hours or days needs an amount in this share of the rows.
_MOSTLY_FILLED = 0.5


def read_rows(spells: Spells, needed: tuple[str, ...], traits: bool = False) -> SpellRows:
    """Read the spells, without dropping any row.

    `needed` are the roles besides worker, firm and wage. A start and an end serve as a year.
    With `traits`, those are read, and no location.
    """
    with naming(source_name(spells.source)):
        table = open_source(spells, spells.source)
        positions = _find_columns(table, spells, needed, traits)
        controls = find_controls(table, spells.controls)
        unused = []
        if needed:
            unused = _set_aside_for_akm(table, positions, controls)
        parser = ColumnParser(table, positions, spells, controls)
        with table.naming_files():
            rows = _parse_rows(parser, table.notes, needs_times=bool(needed))
        rows.warnings += table.warnings
        rows.wage_kind = spells.wage_kind
        table.notes.insert(0, f"Columns: {parser.describe()}.")
        rows.warnings += unused
        if needed and spells.date_format is None and _mostly_before_1800(rows.start):
            rows.warnings.append(
                "Time is counted in periods, which were taken to be years. If they are not, every "
                "rate is wrong: set the date format to weeks, months or quarters (--date-format)."
            )
    if spells.locations is not None:
        with naming(source_name(spells.locations)):
            rows.location = look_up_locations(spells, spells.locations, rows)
    unify_ids(rows)
    pa.default_memory_pool().release_unused()
    return rows


def _find_columns(table: Table, spells: Spells, needed: tuple[str, ...], traits: bool) -> Positions:
    Fields(spells.columns, "columns")  # it refuses what is no mapping
    given = dict(spells.columns)
    available = set()
    if traits or spells.locations is not None:
        given["location"] = NONE
        available.add("location")
    positions = assign_roles(table, given, traits)
    available.update(positions)
    if "start" in positions:
        available.add("year")
    for role in needed:
        if role not in available:
            raise missing_role(table, role)
    return positions


def _set_aside_for_akm(table: Table, positions: Positions, controls: Positions) -> list[str]:
    """Remove the columns that no model uses, and return a warning for each kind."""
    warnings = []
    if "weight" in positions:
        heading = table.names[positions.pop("weight")]
        warnings.append(
            f"The weights in column {quoted(heading)} are not used: a model counts every worker "
            "once, and so describes the sample. Only akm uses weights."
        )
    if controls:
        warnings.append(
            f"The controls ({', '.join(map(quoted, controls))}) are not used for a model. Only "
            "akm uses controls."
        )
        controls.clear()
    return warnings


def _parse_rows(parser: ColumnParser, notes: list[str], needs_times: bool) -> SpellRows:
    headings = parser.headings
    warnings: list[str] = []
    rows = SpellRows(
        worker=parser.ids("worker"),
        firm=parser.ids("firm"),
        log_wage=_logs_of_wages(parser, warnings) if "wage" in headings else _log_wages(parser),
        has_iab_names=any(heading.lower() == "tentgelt" for heading in headings.values()),
        notes=notes,
        warnings=warnings,
    )
    if "location" in headings:
        rows.location = parser.ids("location")
    rows.traits = {role: parser.ids(role) for role in TRAITS if role in headings}
    rows.controls = parser.controls()
    rows.weight = _amounts(parser, "weight", warnings)
    rows.hours = _amounts(parser, "hours", warnings)
    rows.days = _amounts(parser, "days", warnings)
    if rows.days is not None:
        rows.days *= days_per_unit(headings["days"])
    read_times(parser, rows, needs_times)
    if rows.start is not None and "birth_year" in headings:
        rows.birth = parser.years("birth_year") + _USUAL_BIRTHDAY
    elif rows.start is not None and "age" in headings:
        rows.birth = rows.start - DAYS_PER_YEAR * parser.numbers("age")
    return rows


def _amounts(parser: ColumnParser, role: str, warnings: list[str]) -> Array | None:
    """Read a column that the spells can do without, unless it turns out to hold something else."""
    if role not in parser.headings:
        return None
    heading = quoted(parser.headings[role])
    values = _numbers_if_any(parser, role)
    if values is None:
        warnings.append(f"Column {heading} does not hold numbers, so it is not used as the {role}.")
    elif np.isnan(values).all():
        warnings.append(f"Column {heading} is empty, so it is not used.")
    elif not parser.is_named(role) and (values > 0).mean() < _MOSTLY_FILLED:
        warnings.append(
            f"Column {heading} is mostly empty or zero, so it is not used as the {role}. To use "
            f"it, map it (--column {role}=NAME)."
        )
    elif role != "hours" or np.ptp(values) != 0:  # The same hours for all say nothing.
        return values
    parser.discard(role)
    return None


def _numbers_if_any(parser: ColumnParser, role: str) -> Array | None:
    if parser.holds_words(role):
        return None
    try:
        return parser.numbers(role)
    except InputError:
        if parser.is_named(role):
            raise
        return None


def _mostly_before_1800(days: Array | None) -> bool:
    return days is not None and (days < day_of(np.array(1800.0))).mean() > 0.5


def _logs_of_wages(parser: ColumnParser, warnings: list[str]) -> Array:
    """Read a column of wages, and return their logs."""
    wages = parser.numbers("wage")
    sample = _finite_sample(wages)
    paid = sample[sample > 0]
    if paid.size and paid.max() < 20 and paid.std() < 0.2 * paid.mean():
        warnings.append(
            f"Column {quoted(parser.headings['wage'])} was read as wages, but looks like their "
            "logs. If so, map it as log_wage."
        )
    np.maximum(wages, 0, out=wages)
    with np.errstate(divide="ignore"):
        return np.log(wages, out=wages)


def _log_wages(parser: ColumnParser) -> Array:
    """Read a column that holds logs already. An absurd one counts as missing."""
    log_wage = parser.numbers("log_wage")
    sample = _finite_sample(log_wage)
    if sample.size and np.median(sample) > _LARGEST_LOG_WAGE:
        heading = parser.headings["log_wage"]
        raise InputError(
            f"Column {quoted(heading)} is too large for log wages. Map it as the wage "
            f"(--column wage={heading})."
        )
    log_wage[np.abs(log_wage) > _LARGEST_LOG_WAGE] = np.nan
    return log_wage


def _finite_sample(values: Array) -> Array:
    sample = values[:: 1 + values.size // _SAMPLED_WAGES]
    return sample[np.isfinite(sample)]
