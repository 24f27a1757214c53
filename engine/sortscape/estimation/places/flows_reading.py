"""A table of movers between places: a row for each pair, or a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.places.names import UNMATCHED, match_labels
from sortscape.estimation.places.tables.nations import is_called_total
from sortscape.files.tables import cells
from sortscape.files.tables.columns import bare_name, column_hint, describe_headings
from sortscape.files.tables.grid import cell_text
from sortscape.files.tables.sources import Source, open_table
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.presentation.wording import listing

#: All pairs of the most places, with room for totals. It limits rows, and a matrix's cells.
MOST_PAIRS = 1_200_000
_WORDS = {
    "origin": r"origins?|orig|from|source|previous|o|herkunft|von",
    "destination": r"destinations?|dest|to|target|current|d|ziel|nach",
    "movers": r"movers|moves|migrants|migration|flows?|people|persons|count|number|n|value|anzahl",
}
#: What statistical offices print in place of a count. The last is the negative codes.
_SUPPRESSED = r"^([(\[]?([a-z]|\*+|\.\.+|…|:|/|suppressed)[)\]]?|[<≤]=? ?\d+|-(1|9+)(\.0)?)$"


@dataclass(frozen=True, eq=False)
class Flows:
    """People by origin (row) and destination, in the order of the table of places."""

    #: Stayers are on the diagonal. A pair for which the file has no number has 0.
    counts: Array
    #: The pairs for which the file says that it withholds the number.
    suppressed: Mask
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Entries(NamedTuple):
    """The file's pairs. A place that is not known is −1, and a suppressed count is NaN."""

    origin: Integers
    destination: Integers
    movers: Array
    note: str


class _Places:
    """Finds places by name or code, and remembers the labels that are neither."""

    def __init__(self, names: Sequence[str], codes: Sequence[str] | None) -> None:
        self._names = names
        self._codes = codes
        self.unknown: dict[str, None] = {}

    def find(self, labels: Sequence[str]) -> list[int]:
        return match_labels(labels, self._names, self._codes)

    def count_in(self, column: pa.ChunkedArray) -> int:
        """Return how many different places a column names."""
        return len(set(self.find(_labels(column)[1])) - {UNMATCHED})

    def of_labels(self, labels: Sequence[str]) -> Integers:
        found = np.array(self.find(labels), int)
        for label, place in zip(labels, found, strict=True):
            if place < 0 and label.strip() and not is_called_total(label):
                self.unknown[label.strip()] = None
        return found

    def of_column(self, column: pa.ChunkedArray) -> Integers:
        codes, labels = _labels(column)
        return self.of_labels(labels)[codes]


def read_flows(
    source: Source,
    names: Sequence[str],
    codes: Sequence[str] | None,
    decimal: str | None,
    encoding: str | None,
) -> Flows:
    """Read the movers between the places with these names, or with these codes."""
    if isinstance(source, pd.DataFrame) and _has_labels_in_index(source):
        source = source.reset_index(allow_duplicates=True)
    table = open_table(source, encoding, MOST_PAIRS)
    places = _Places(names, codes)
    if _is_matrix(table, places):
        entries = _read_matrix(table, places, decimal)
    else:
        entries = _read_pairs(table, places, decimal)

    notes = [entries.note, *table.notes]
    counts = _as_square(entries, names, notes)
    suppressed = np.isnan(counts)
    counts[suppressed] = 0
    moves = counts * ~np.eye(len(names), dtype=bool)
    unknown = listing([quoted(label) for label in places.unknown], 6)
    if not moves.any():
        example = f" It has {unknown}, which the table of places does not." if unknown else ""
        raise InputError(
            f"The table of movers has no moves between two of the places.{example} Write the "
            f"places alike in both, such as {quoted(names[0])}."
        )
    _check_counts(counts, moves, decimal)

    warnings = [f"In the table of movers: {warning}" for warning in table.warnings]
    if unknown:
        warnings.append(
            f"The table of movers names what is not in the table of places: {unknown}. Those "
            "moves were left out. If a place is meant, write it alike in both."
        )
    absent = np.flatnonzero(counts.sum(axis=0) + counts.sum(axis=1) == 0).tolist()
    if absent:
        warnings.append(
            f"The table of movers lacks {listing([quoted(names[place]) for place in absent], 6)}. "
            "Moves to there are not counted, so the migration rate is too low."
        )
    return Flows(counts, suppressed, tuple(notes), tuple(warnings))


def _has_labels_in_index(frame: pd.DataFrame) -> bool:
    if any(name is not None for name in frame.index.names):
        return True
    return not pd.api.types.is_integer_dtype(frame.index) or set(frame.index) == set(frame.columns)


def _labels(column: pa.ChunkedArray) -> tuple[Integers, list[str]]:
    """Return each cell's position among the column's different cells, and those as text."""
    if pa.types.is_nested(column.type):
        column = cells.plain_column(column)
    codes, values = pd.factorize(column.to_pandas())
    return codes, [*(cell_text(value) for value in values), ""]


def _roles_in(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return [
        role
        for role, pattern in _WORDS.items()
        if any(re.fullmatch(pattern, word) for word in words)
    ]


def _is_matrix(table: Table, places: _Places) -> bool:
    if not table.has_header:
        return len(table.names) > 3
    return sum(place >= 0 for place in places.find(table.names)) >= 2


def _read_pairs(table: Table, places: _Places, decimal: str | None) -> _Entries:
    candidates = _candidate_columns(table)
    wanted = [position for positions in candidates.values() for position in positions]
    stored = dict(zip(wanted, table.read(wanted, MOST_PAIRS), strict=True))
    # A file may have both the names and the codes of its places.
    origin = max(candidates["origin"], key=lambda at: places.count_in(stored[at]))
    destination = max(candidates["destination"], key=lambda at: places.count_in(stored[at]))
    movers = candidates["movers"][0]
    headings = {
        "origin": table.names[origin],
        "destination": table.names[destination],
        "movers": table.names[movers],
    }
    with naming(f"Column {quoted(headings['movers'])} (movers)"):
        count, _ = _counts(stored[movers], decimal, table.separator)
    return _Entries(
        origin=places.of_column(stored[origin]),
        destination=places.of_column(stored[destination]),
        movers=count,
        note=f"Columns of the table of movers: {describe_headings(headings)}.",
    )


def _candidate_columns(table: Table) -> dict[str, list[int]]:
    """Return the columns that could play each role. Only one can hold the movers."""
    roles = [_roles_in(name) for name in table.names]
    candidates = {
        role: [position for position, found in enumerate(roles) if found == [role]]
        for role in _WORDS
    }
    called_movers = [at for at in candidates["movers"] if bare_name(table.names[at]) == "movers"]
    candidates["movers"] = called_movers or candidates["movers"]
    if len(roles) == 3:
        free = [position for position, found in enumerate(roles) if len(found) != 1]
        for positions in candidates.values():
            if free and not positions:
                positions.append(free.pop(0))
    if not all(candidates.values()) or len(candidates["movers"]) > 1:
        raise InputError(
            "The table of movers needs one column each called origin, destination and movers, or "
            "else a row and a column for each place, named as in the table of places. "
            f"{column_hint(table, 'movers')}"
        )
    return candidates


def _read_matrix(table: Table, places: _Places, decimal: str | None) -> _Entries:
    headings = list(table.names)
    columns = table.read(range(len(headings)), MOST_PAIRS // len(headings))
    if not table.has_header:  # Codes look like data.
        headings = [cell_text(column[0].as_py()) for column in columns]
        columns = [column[1:] for column in columns]
    others = [position for position, place in enumerate(places.find(headings)) if place < 0]
    if len(others) > len(headings) - 2 or not others:
        raise InputError(
            "The table of movers needs a header: origin, destination and movers, or else a column "
            "of origins and then the name of each destination."
        )
    # Counts can look like codes, so only the outer columns can name the rows.
    side = max([*others[:2], others[-1]], key=lambda at: places.count_in(columns[at]))
    row_place = places.of_column(columns[side])
    corner = headings.pop(side)
    del columns[side]
    column_place = places.of_labels(headings)

    used = np.flatnonzero(column_place >= 0)
    mark = decimal or cells.shared_decimal_mark([columns[at] for at in used], table.separator)
    counts = []
    for position in used:
        with naming(f"Column {quoted(headings[position])}"):
            count, suppressed = _counts(columns[position], mark, table.separator)
        counts.append(np.where(suppressed, np.nan, np.nan_to_num(count)))
    rows = np.tile(row_place, used.size)
    across = np.repeat(column_place[used], row_place.size)
    if _roles_in(corner) == ["destination"]:
        note = "The table of movers was read as a matrix with a row for each destination."
        return _Entries(across, rows, np.concatenate(counts), note)
    note = "The table of movers was read as a matrix with a row for each origin."
    return _Entries(rows, across, np.concatenate(counts), note)


def _counts(column: pa.ChunkedArray, decimal: str | None, separator: str) -> tuple[Array, Mask]:
    """Return the numbers, with NaN for each that is missing, and which are marked as suppressed."""
    column = cells.plain_column(column)
    suppressed = cells.matching(pc.utf8_lower(column.cast(pa.string())), _SUPPRESSED)
    column = pc.if_else(pa.array(suppressed), None, column)
    count = cells.numbers(column, decimal, separator)
    if (count < 0).any():
        raise InputError(
            f"The number in {cells.first_row(count < 0)} is negative. Give the people who move in "
            "each direction, and not net migration."
        )
    return count, suppressed | (np.isnan(count) & np.asarray(column.is_valid()))


def _as_square(entries: _Entries, names: Sequence[str], notes: list[str]) -> Array:
    """Return the counts by origin and destination. A pair may be repeated only with one count."""
    known = (entries.origin >= 0) & (entries.destination >= 0)
    origin = entries.origin[known]
    destination = entries.destination[known]
    count = entries.movers[known]
    square = np.zeros((len(names), len(names)))
    square[origin, destination] = count
    differs = ~np.isclose(square[origin, destination], count, equal_nan=True)
    if differs.any():
        first = differs.argmax()
        raise InputError(
            f"The table of movers has several numbers for {quoted(names[origin[first]])} to "
            f"{quoted(names[destination[first]])}. Keep one year's, and add up any groups."
        )
    if repeats := count.size - np.unique(origin * len(names) + destination).size:
        notes.append(f"Repeated pairs in the table of movers were counted once: {repeats:,}.")
    return square


def _check_counts(counts: Array, moves: Array, decimal: str | None) -> None:
    """Refuse numbers that are not the people who move in one direction."""
    totals = counts.sum(axis=1)
    totals = totals[totals > 0]
    fractions = counts[counts % 1 > 0]
    if fractions.size and (totals.max() < 1.02 or np.allclose(totals, 100, rtol=0.02)):
        raise InputError("The table of movers holds shares. Give numbers of people.")
    in_thousandths = np.allclose(fractions, fractions.round(3), rtol=1e-12, atol=0)
    in_hundredths = np.allclose(fractions, fractions.round(2), rtol=1e-12, atol=0)
    could_be_thousands = in_thousandths and not in_hundredths and fractions.min() > 1
    if decimal is None and could_be_thousands and counts.max() < 1000:
        raise InputError(
            "Some movers have three decimals. Remove any points that mark thousands, or name the "
            "decimal mark (--decimal)."
        )
    if np.count_nonzero(moves) >= 10 and moves.max() >= 10 and not (moves * moves.T).any():
        raise InputError(
            "The table of movers has each pair of places in one direction only. Give the people "
            "who move in each direction."
        )
