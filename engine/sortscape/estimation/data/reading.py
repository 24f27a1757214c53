"""Reads spells into arrays with one entry for each row."""

import numpy as np
import pyarrow as pa

from sortscape.core.fields import Fields, naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.data.columns import TRAITS, assign_roles, missing
from sortscape.estimation.data.locations import look_up_locations
from sortscape.estimation.data.parser import Parser
from sortscape.estimation.data.spells import Rows, Spells
from sortscape.files.tables import cells, dates
from sortscape.files.tables.sources import open_table, source_name
from sortscape.numerics.arrays import Array


def read_rows(spells: Spells, needed: tuple[str, ...], traits: bool = False) -> Rows:
    """`needed` are the roles besides worker, firm and wage. A start and an end serve as a year.

    With `traits`, those are read, and no location.
    """
    with naming(source_name(spells.source)):
        table = open_table(spells.source, spells.encoding, spells._most_rows)
        elsewhere = {"location": ""} if traits or spells.locations is not None else {}
        Fields(spells.columns, "columns")
        places = assign_roles(table, {**spells.columns, **elsewhere}, traits)
        for role in needed:
            if role not in (*places, *elsewhere) and not (role == "year" and "start" in places):
                raise missing(table, role)
        columns = Parser(table, places, spells)
        names, notes, warnings = columns.names, table.notes, list[str]()
        notes.insert(0, f"Columns: {columns.describe()}.")
        worker, firm = (columns.parse(role, cells.ids) for role in ("worker", "firm"))
        rows = Rows(worker, firm, _log_wage(columns, warnings), notes=notes, warnings=warnings)
        rows.has_iab_names = "tentgelt" in map(str.lower, names.values())
        if "location" in names:
            rows.location = columns.parse("location", cells.ids)
        rows.traits = {role: columns.parse(role, cells.ids) for role in TRAITS if role in names}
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
            rows.location = look_up_locations(spells, spells.locations, rows)
    pa.default_memory_pool().release_unused()
    return rows


def _before_1800(days: Array | None) -> bool:
    return days is not None and (days < dates.day_of(np.array(1800.0))).mean() > 0.5


def _log_wage(columns: Parser, warnings: list[str]) -> Array:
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
