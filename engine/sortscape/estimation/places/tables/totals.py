"""Which rows are totals, subtotals or comparisons, by their names, their codes and their sums."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.joining import Joined
from sortscape.estimation.places.tables.nations import (
    is_called_total,
    is_total_by_name,
    larger_areas,
    named_in_others,
)
from sortscape.estimation.places.tables.nested_codes import (
    finer_than_usual,
    rows_with_parts,
    whole_countries,
)
from sortscape.estimation.places.tables.sums import Figures, find_sums
from sortscape.numerics.arrays import Array

#: Sums are sought among at most so many rows.
_MOST_ROWS = 5000


@dataclass
class Totals:
    #: By row, why it is no place.
    reasons: dict[int, str] = field(default_factory=dict)
    #: By row, the larger place that stays in its stead.
    within: dict[int, int] = field(default_factory=dict)
    #: Rows that were taken for totals by their size alone.
    unconfirmed: list[int] = field(default_factory=list)
    #: Rows that may be totals, but stay.
    doubtful: list[int] = field(default_factory=list)


def sizes_of(joined: Joined) -> Array:
    """Return the count that has the fewest gaps."""
    counts = [joined.numbers[role] for role in known.SIZES if role in joined.numbers]
    return min(counts, key=lambda values: np.isnan(values).sum())


def find_totals(joined: Joined, usable: Sequence[int]) -> Totals:
    """Find the rows that are no places. `usable` are those that all tables have.

    A total stays if none of its parts is usable: the states are the places if only they have wages.
    """
    totals = Totals()
    rows = [row for row in range(len(joined.names)) if row not in joined.repeats]
    _search(joined, rows, set(usable), totals)
    if len(usable) < len(rows):
        _search(joined, [row for row in usable if row not in totals.reasons], set(usable), totals)
    sizes = sizes_of(joined)
    left = [row for row in usable if row not in totals.reasons and row not in totals.within]
    for row in larger_areas(joined.names, sizes, left):
        totals.reasons[row] = "a larger area than the places"
    totals.unconfirmed = [row for row in totals.unconfirmed if row in usable]
    totals.doubtful = [row for row in dict.fromkeys(totals.doubtful) if row in left]
    totals.doubtful = [row for row in totals.doubtful if row not in totals.reasons]
    return totals


def _search(joined: Joined, rows: Sequence[int], usable: set[int], totals: Totals) -> None:
    names = joined.names
    sizes = sizes_of(joined)
    reasons = totals.reasons
    with_parts = set()

    def leave_out(row: int, parts: Sequence[int], reason: str) -> None:
        with_parts.add(row)
        if row not in usable or usable.intersection(parts):
            reasons.setdefault(row, reason)

    if joined.codes:
        nested = rows_with_parts(joined.codes, sizes, rows)
        staying = finer_than_usual(joined.codes, nested, rows) & usable
        for row, parts in nested.items():
            if row in staying:
                totals.within |= dict.fromkeys(parts, row)
            else:
                leave_out(row, parts, "its code contains those of other rows")
        for row in whole_countries(joined.codes, rows):
            reasons.setdefault(row, "its code is not that of a region")
    for row, parts in named_in_others(names, sizes):
        leave_out(row, parts, "other rows are named as lying in it")

    left = [
        row
        for row in rows
        if row not in with_parts and row not in reasons and row not in totals.within
    ]
    if len(left) <= _MOST_ROWS:
        amounts = [joined.numbers[role] for role in known.AMOUNTS if role in joined.numbers]
        means = [row for row in left if is_called_total(names[row])]
        largest = np.nanmax(sizes[[row for row in left if row not in means]], initial=0)
        # A row that is called a total takes part only if it is large enough to be the grand one.
        left = [row for row in left if row not in means or sizes[row] > largest]
        sums, doubtful = find_sums(Figures(sizes, amounts), left)
        totals.doubtful += doubtful
        for total in sums:
            leave_out(total.row, total.parts, f"the sum of {len(total.parts):,} other rows")
            if (
                not total.is_confirmed
                and total.row in reasons
                and not is_called_total(names[total.row])
            ):
                totals.unconfirmed.append(total.row)
    for row in rows:
        if is_called_total(names[row]) or (row not in usable and is_total_by_name(names[row])):
            reasons.setdefault(row, "its name is that of a total")
