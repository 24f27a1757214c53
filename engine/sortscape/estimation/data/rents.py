"""Each location's rent, from a table of its own or from a column of the spells."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.core.fields import naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.data.columns import RENT, recognise
from sortscape.estimation.data.parser import ColumnParser
from sortscape.estimation.data.spells import Spells, open_source
from sortscape.files.tables.cells import Ids, codes_among
from sortscape.files.tables.columns import (
    NONE,
    Positions,
    bare_names,
    check_distinct,
    column_hint,
    find_column,
    missing_column,
)
from sortscape.files.tables.dates import year_of
from sortscape.files.tables.sources import source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array, Integers

#: The roles of names that are not recognised in spells.
_FURTHER_NAMES = {"name": "location", "city": "location", RENT: RENT}
#: A rent this many times its location's median is a slip, or a code for a missing value.
_JUMP = 5.0


class Rents(NamedTuple):
    #: By location and year, in the prices of the last year; or one column, if they do not vary.
    logs: Array
    notes: list[str]


def recognise_rents(table: Table) -> Positions:
    """Return the positions of those of location, year and rent that are clear."""
    names = bare_names(table)
    positions = {role: names.index(name) for name, role in _FURTHER_NAMES.items() if name in names}
    as_in_spells = recognise(table) if table.has_header else {}
    for role in ("location", "year"):
        if role in as_in_spells:
            positions[role] = as_in_spells[role]
    return positions


def read_rents(spells: Spells, locations: Ids, years: Integers) -> Rents:
    """Return the rents of these calendar years. Several rows for one of them are averaged."""
    has_own_table = spells.rents is not None
    source = spells.source if spells.rents is None else spells.rents
    with naming(source_name(source)):
        table = open_source(spells, source)
        parser = ColumnParser(table, _find_columns(table, spells), spells)
        notes = [f"For rents: {parser.describe()}."]
        if has_own_table:
            notes += table.notes + table.warnings
        logs = _mean_logs(parser, locations, years, has_own_table)
        _check_plausible(logs, locations)

    has_gaps = logs.isna().any(axis=1)
    if "year" in parser.headings and has_gaps.any():
        notes.append(
            f"{has_gaps.sum():,} locations lack a rent in some years, such as "
            f"{_first_name(has_gaps, locations)}."
        )
    year_effects = _year_effects(logs)
    real = (logs - year_effects + year_effects.iloc[-1]).to_numpy()
    mean_over_years = np.nanmean(real, axis=1, keepdims=True)
    varies = np.nanmax(np.abs(real - mean_over_years)) > 1e-6
    return Rents(real if varies else mean_over_years, notes)


def _find_columns(table: Table, spells: Spells) -> Positions:
    """Find the columns. Location and year are recognised, or else named as in the spells."""
    positions = recognise_rents(table)
    for role in ("location", "year"):
        name = spells.columns.get(role)
        if name and str(name) in table.names:
            positions[role] = table.names.index(str(name))
    if spells.columns.get(RENT, NONE) != NONE:
        positions[RENT] = find_column(table, spells.columns[RENT])

    if spells.rents is None and not ("location" in positions and RENT in positions):
        raise InputError(
            "This family needs each location's rent. Give a table of rents with the columns "
            "location, year and rent (--rents), or add a column called rent."
        )
    if "location" not in positions:
        hint = column_hint(table, "location")
        raise InputError(f"No column is known to hold the location. Call it location. {hint}")
    if RENT not in positions:
        raise missing_column(table, RENT)
    check_distinct(table, positions, spells.columns)
    return positions


def _mean_logs(
    parser: ColumnParser, locations: Ids, years: Integers, has_own_table: bool
) -> pd.DataFrame:
    """Return mean log rents by location and year. Without years, all count for the first."""
    listed = parser.ids("location")
    rent = parser.numbers(RENT)
    location = codes_among(listed, locations.labels)
    year = np.full(rent.size, years[0], float)
    if "year" in parser.headings:
        days = parser.years("year") if has_own_table else parser.waves()
        year = np.where(np.isfinite(days), year_of(np.nan_to_num(days)), np.nan)
    usable = (location >= 0) & (rent > 0) & np.isin(year, years)
    grouped = pd.Series(np.log(rent[usable])).groupby([location[usable], year[usable]])
    return grouped.mean().unstack().reindex(index=range(len(locations.labels)), columns=years)


def _year_effects(logs: pd.DataFrame) -> pd.Series:
    """Fit year effects beside those of locations, so that gaps do not pass for changes in rent."""
    effects = 0 * logs.mean()
    for _ in range(1000):
        previous = effects
        location_effects = (logs - effects).mean(axis=1)
        effects = logs.sub(location_effects, axis=0).mean()
        if not (effects - previous).abs().max() > 1e-10:
            break
    return effects.ffill()


def _first_name(faulty: pd.Series, locations: Ids) -> str:
    return quoted(locations.labels[int(faulty.argmax())].as_py())


def _check_plausible(logs: pd.DataFrame, locations: Ids) -> None:
    lacking = logs.isna().all(axis=1)
    if lacking.any():
        raise InputError(
            f"{lacking.sum():,} of the {lacking.size:,} locations have no rent above zero for "
            f"{logs.columns[0]}-{logs.columns[-1]}, such as {_first_name(lacking, locations)}. Add "
            "them, written as in the spells."
        )
    medians = logs.median(axis=1)
    jumps_over_time = logs.sub(medians, axis=0).abs().max(axis=1) > np.log(_JUMP)
    far_from_others = (medians - medians.median()).abs() > 2 * np.log(_JUMP)
    odd = jumps_over_time | far_from_others
    if odd.any():
        raise InputError(
            f"A rent of {_first_name(odd, locations)} is many times smaller or larger than the "
            "others. Correct it, or leave its cell empty."
        )
