"""Lines up the places of several tables, by their codes or else by their names."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import quoted
from sortscape.estimation.places.names import (
    UNMATCHED,
    bare_code,
    letters,
    match_codes,
    match_names,
    parse_name,
)
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.candidates import Listing
from sortscape.estimation.places.tables.choosing import Choices
from sortscape.estimation.places.tables.columns import Column
from sortscape.estimation.places.tables.figures import Cells
from sortscape.estimation.places.tables.nations import is_total_by_name
from sortscape.estimation.places.tables.nested_codes import are_serial
from sortscape.estimation.places.tables.remarks import Remarks
from sortscape.numerics.arrays import Array, Integers
from sortscape.presentation.wording import listing


@dataclass(eq=False)
class Joined:
    """The rows of the table that has the sizes, with the figures of all tables."""

    names: list[str]
    codes: list[str] | None
    #: Both are by role.
    numbers: dict[str, Array]
    unreadable: dict[str, Cells]
    #: By row, the row that has the same place again, as a city state has at several levels.
    repeats: dict[int, int]
    #: By row, the name of a table that lacks the place.
    absent_from: dict[int, str]


def join(choices: Choices, columns: Mapping[str, Column], remarks: Remarks) -> Joined:
    base = next(iter(columns.values())).table
    joined = Joined(
        names=list(base.labels.names),
        codes=base.labels.codes,
        numbers={},
        unreadable={},
        repeats=_repeats(base, columns),
        absent_from={},
    )
    for table in choices.tables:
        own = {role: column for role, column in columns.items() if column.table is table}
        if not own:
            continue
        rows = np.arange(len(joined.names))
        if table is not base:
            name = choices.name_of(table)
            rows = _rows_in(table, joined, _repeats(table, columns), name, remarks)
            _take_labels(joined, table, rows)
            if own.keys() & set(known.AMOUNTS):
                joined.absent_from |= dict.fromkeys(
                    np.flatnonzero(rows == UNMATCHED).tolist(), name
                )
        for role, column in own.items():
            joined.numbers[role] = np.append(column.values, np.nan)[rows]
            joined.unreadable[role] = np.append(column.unreadable, "")[rows]
    joined.numbers = {role: joined.numbers[role] for role in columns}
    return joined


def _repeats(table: Listing, columns: Mapping[str, Column]) -> dict[int, int]:
    """Return the rows that have the figures of another row, and its name or a part of its code."""
    names = table.labels.names
    codes = [bare_code(code) for code in table.labels.codes or [""] * len(names)]
    figures = np.array([column.values for column in columns.values() if column.table is table]).T
    alike = defaultdict(list)
    for row, own in enumerate(figures):
        if np.isfinite(own).any():
            alike[np.nan_to_num(own).tobytes()].append(row)

    def is_same(row: int, other: int) -> bool:
        is_coarser = codes[row] != codes[other] and codes[other].startswith(codes[row])
        if is_coarser and codes[row][:1].isalpha():
            return True
        one = parse_name(names[row])
        two = parse_name(names[other])
        are_peers = len(codes[row]) == len(codes[other]) and codes[row] != codes[other]
        are_nested = codes[other].startswith(codes[row].rstrip("0")) or codes[row][:1].isalpha()
        is_alike = letters(one.base) == letters(two.base) and len({one.kind, two.kind} - {""}) < 2
        return bool(names[row]) and is_alike and (are_nested or not are_peers)

    repeats: dict[int, int] = {}
    for rows in alike.values():
        finest_first = sorted(rows[:50], key=lambda row: (-len(codes[row]), -row))
        for position, row in enumerate(finest_first):
            same = [other for other in finest_first[:position] if is_same(row, other)]
            if same:
                repeats[row] = repeats.get(same[0], same[0])
    return repeats


def _rows_in(
    table: Listing, joined: Joined, repeats: Mapping[int, int], name: str, remarks: Remarks
) -> Integers:
    """Return for each joined row the row of this table that has its place."""
    labels = table.labels
    own_names = ["" if row in repeats else text for row, text in enumerate(labels.names)]
    places = ["" if row in joined.repeats else text for row, text in enumerate(joined.names)]
    by_name = match_names(own_names, places)
    by_code = match_codes(labels.codes or labels.names, joined.codes or joined.names)
    by_code = [joined.repeats.get(place, place) for place in by_code]
    both = [
        named == coded
        for named, coded in zip(by_name, by_code, strict=True)
        if UNMATCHED not in (named, coded)
    ]
    # Each office may have numbered the places in its own way.
    names_alone_match = sum(place != UNMATCHED for place in by_name) > 0.5 * len(own_names)
    is_numbered = are_serial(labels.codes or [])
    if both and (names_alone_match or is_numbered) and sum(both) < 0.8 * len(both):
        remarks.notes.append(
            f"The codes in {name} are not those of the first table, and were ignored."
        )
        by_code = [UNMATCHED] * len(by_code)
    found = match_names(own_names, places, by_code)
    if labels.codes and joined.codes and Counter(by_code)[UNMATCHED] < 0.5 * len(by_code):
        _undo_across_levels(found, by_code, labels.codes, joined.codes)

    rows = np.full(len(places), UNMATCHED)
    claims = Counter(place for row, place in enumerate(found) if row not in repeats)
    for row, place in enumerate(found):
        if place != UNMATCHED and claims[place] <= 1:
            rows[place] = repeats.get(row, row)
    if is_numbered and labels.names != labels.codes and joined.names != joined.codes:
        remarks.warnings += _doubts_on_numbers(labels.names, joined.names, by_code, name)
    remarks.notes += _notes_on_join(table, joined, rows, by_code, repeats, name)
    return rows


def _doubts_on_numbers(
    labels: Sequence[str], names: Sequence[str], by_code: Sequence[int], name: str
) -> Iterator[str]:
    """Small numbers may only count each table's rows, so the names should agree too."""
    differing = [
        f"{quoted(label)} as {quoted(names[place])}"
        for label, place in zip(labels, by_code, strict=True)
        if place != UNMATCHED and match_names([label], [names[place]]) == [UNMATCHED]
    ]
    if differing:
        yield (
            f"These rows of {name} were joined by their numbers, although the names differ: "
            f"{listing(differing, 12)}. If they are other places, join by name (--column code=)."
        )


def _undo_across_levels(
    found: list[int], by_code: Sequence[int], own_codes: Sequence[str], codes: Sequence[str]
) -> None:
    """Where codes are shared, two different ones of one length are never the same place."""
    for row, place in enumerate(found):
        if place != UNMATCHED and by_code[row] == UNMATCHED:
            one = bare_code(own_codes[row])
            other = bare_code(codes[place])
            if one.isdecimal() and other.isdecimal() and len(one) == len(other):
                found[row] = UNMATCHED


def _notes_on_join(
    table: Listing,
    joined: Joined,
    rows: Integers,
    by_code: Sequence[int],
    repeats: Mapping[int, int],
    name: str,
) -> list[str]:
    names = table.labels.names
    pairs = [(place, row) for place, row in enumerate(rows.tolist()) if row != UNMATCHED]
    named = [(place, row) for place, row in pairs if place not in by_code]
    notes = [
        f"The table {name} was joined: {len(pairs) - len(named):,} rows by code, and "
        f"{len(named):,} by name."
    ]
    loose = [
        f"{quoted(names[row])} as {quoted(joined.names[place])}"
        for place, row in named
        if letters(names[row]) != letters(joined.names[place])
    ]
    if loose:
        notes.append(f"Names in the table {name} that differ were read so: {listing(loose, 12)}.")
    used = {*rows.tolist(), *repeats}
    spare = [
        quoted(text)
        for row, text in enumerate(names)
        if row not in used and text and not is_total_by_name(text)
    ]
    if spare:
        notes.append(f"Rows of the table {name} that match no place: {listing(spare, 30)}.")
    return notes


def _take_labels(joined: Joined, table: Listing, rows: Integers) -> None:
    """Take names from a table if the places have only codes so far, and codes if they have none."""
    labels = table.labels
    if joined.names == joined.codes and labels.names != labels.codes:
        joined.names = [
            name if row == UNMATCHED else labels.names[row]
            for name, row in zip(joined.names, rows, strict=True)
        ]
    if joined.codes is None and labels.codes:
        joined.codes = ["" if row == UNMATCHED else labels.codes[row] for row in rows]
