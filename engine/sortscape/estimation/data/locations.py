"""Each row's location, from a second table that is keyed by firm."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.estimation.data.columns import recognise
from sortscape.estimation.data.parser import Parser
from sortscape.estimation.data.spells import Rows, Spells, time_keys
from sortscape.files.tables import cells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.columns import find_column
from sortscape.files.tables.sources import Source, open_table
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Integers


def look_up_locations(spells: Spells, source: Source, rows: Rows) -> Ids:
    """With a year in both tables, a row takes its firm's latest entry up to then."""
    table = open_table(source, spells.encoding, spells._most_rows)
    places = _find_columns(table, spells.columns)
    if rows.start is None:
        places.pop("year", None)
    columns = Parser(table, places, spells)
    listed, location = (columns.parse(role, cells.ids) for role in ("firm", "location"))
    firm = np.append(positions(listed.labels, rows.firm.labels), -1)[listed.codes]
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
    rows.notes += [f"In the table of locations: {columns.describe()}.", *table.notes]
    return Ids(np.where(keys[entry] >> 32 == rows.firm.codes, codes[entry], -1), location.labels)


def _find_columns(table: Table, named: Mapping[str, object]) -> dict[str, int]:
    """The firm and the year are recognised, or else named as in the spells."""
    places = {"firm": 0}
    if table.has_header:
        places = {r: p for r, p in recognise(table).items() if r in ("firm", "location", "year")}
        for role in ("firm", "year"):
            if (name := named.get(role)) and name in table.names:
                places[role] = table.names.index(name)
    if named.get("location"):
        places["location"] = find_column(table, named["location"])
    if len(table.names) == 2 and "firm" in places:
        places.setdefault("location", 1 - places["firm"])
    if not places.keys() >= {"firm", "location"}:
        raise InputError(
            "The table of locations needs a firm column, named as in the spells, and a location "
            "column (--column location=NAME)."
        )
    return places


def positions(labels: pa.Array, among: pa.Array) -> Integers:
    """−1 where absent. A table that holds ids as numbers has lost any zeros in front."""
    if labels.type != among.type:
        labels, among = (each.cast(pa.string()) for each in (labels, among))
        bare = [pc.replace_substring_regex(each, r"^0+(\d)", r"\1") for each in (labels, among)]
        if all(len(each.unique()) == len(each) for each in bare):
            labels, among = bare
    return np.array(pc.index_in(labels, among).fill_null(-1))
