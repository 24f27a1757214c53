"""Each location's rent, from a table of its own or from a column of the spells."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.core.fields import naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.data.columns import RENT, recognise
from sortscape.estimation.data.locations import positions
from sortscape.estimation.data.parser import Parser
from sortscape.estimation.data.spells import Spells
from sortscape.files.tables import cells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.columns import NONE, bare, check_distinct, find_column, offer
from sortscape.files.tables.dates import year_of
from sortscape.files.tables.sources import open_table, source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array, Integers

_FURTHER_NAMES = {"name": "location", "city": "location", RENT: RENT}
#: A rent this many times its location's median is a slip, or a code for a missing value.
_JUMP = 5.0


class Rents(NamedTuple):
    #: By location and year, in the prices of the last year; or one column, if they do not vary.
    logs: Array
    notes: list[str]


def recognise_rents(table: Table) -> dict[str, int]:
    names = list(map(bare, table.names))
    found = {role: names.index(name) for name, role in _FURTHER_NAMES.items() if name in names}
    usual = recognise(table) if table.has_header else {}
    return found | {role: usual[role] for role in ("location", "year") if role in usual}


def _find_columns(table: Table, spells: Spells) -> dict[str, int]:
    """The location and the year are recognised, or else named as in the spells."""
    places = recognise_rents(table)
    for role in ("location", "year"):
        if (name := spells.columns.get(role)) and (str(name) in table.names):
            places[role] = table.names.index(str(name))
    if spells.columns.get(RENT, NONE) != NONE:
        places[RENT] = find_column(table, spells.columns[RENT])
    if spells.rents is None and not places.keys() >= {"location", RENT}:
        raise InputError(
            "This family needs each location's rent. Give a table of rents with the columns "
            "location, year and rent (--rents), or add a column called rent."
        )
    for role in ("location", RENT):
        if role not in places:
            remedy = "Map one to it (--column rent=NAME)" if role == RENT else "Call it location"
            raise InputError(
                f"No column is known to hold the {role}. {remedy}. {offer(table, role)}"
            )
    check_distinct(table, places, spells.columns)
    return places


def read_rents(spells: Spells, locations: Ids, years: Integers) -> Rents:
    """For these calendar years. Several rows of one location and year are averaged."""
    source = spells.source if spells.rents is None else spells.rents
    with naming(source_name(source)):
        table = open_table(source, spells.encoding, spells._most_rows)
        columns = Parser(table, _find_columns(table, spells), spells)
        notes = [f"For rents: {columns.describe()}.", *table.notes * (spells.rents is not None)]
        listed, rent = columns.parse("location", cells.ids), columns.numbers(RENT)
        location = np.append(positions(listed.labels, locations.labels), -1)[listed.codes]
        year = np.full(rent.size, years[0], float)
        if "year" in columns.names:
            days = columns.waves() if spells.rents is None else columns.years("year")
            year = np.where(np.isfinite(days), year_of(np.nan_to_num(days)), np.nan)
        usable = (location >= 0) & (rent > 0) & np.isin(year, years)
        grouped = pd.Series(np.log(rent[usable])).groupby([location[usable], year[usable]])
        logs = grouped.mean().unstack().reindex(index=range(len(locations.labels)), columns=years)
        _check(logs, locations)
    by_year = _year_effects(logs)
    real = (logs - by_year + by_year.iloc[-1]).to_numpy()
    if "year" in columns.names and (gaps := logs.isna().any(axis=1)).any():
        notes.append(
            f"{gaps.sum():,} locations lack a rent in some years, such as "
            f"{_first(gaps, locations)}."
        )
    usual = np.nanmean(real, axis=1, keepdims=True)
    return Rents(real if np.nanmax(np.abs(real - usual)) > 1e-6 else usual, notes)


def _year_effects(logs: pd.DataFrame) -> pd.Series:
    """Beside those of locations, so that gaps do not pass for differences in rent."""
    effects = 0 * logs.mean()
    for _ in range(1000):
        last, effects = effects, logs.sub((logs - effects).mean(axis=1), axis=0).mean()
        if not (effects - last).abs().max() > 1e-10:
            break
    return effects.ffill()


def _first(faulty: pd.Series, locations: Ids) -> str:
    return quoted(locations.labels[int(faulty.argmax())].as_py())


def _check(logs: pd.DataFrame, locations: Ids) -> None:
    if (lacking := logs.isna().all(axis=1)).any():
        raise InputError(
            f"{lacking.sum():,} of the {lacking.size:,} locations have no rent above zero for "
            f"{logs.columns[0]}-{logs.columns[-1]}, such as {_first(lacking, locations)}. Add "
            "them, written as in the spells."
        )
    usual = logs.median(axis=1)
    jumps = logs.sub(usual, axis=0).abs().max(axis=1) > np.log(_JUMP)
    if (odd := jumps | ((usual - usual.median()).abs() > 2 * np.log(_JUMP))).any():
        raise InputError(
            f"A rent of {_first(odd, locations)} is many times smaller or larger than the others. "
            "Correct it, or leave its cell empty."
        )
