"""Which rows are totals, subtotals or comparisons, by their names, their codes and their sums."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.joining import Joined
from sortscape.estimation.places.tables.nations import (
    is_area,
    is_called_total,
    is_total_by_name,
    larger_areas,
    may_be_a_city,
    named_in_others,
    parts_of_metros,
    states_among_smaller,
)
from sortscape.estimation.places.tables.nested_codes import (
    finer_than_usual,
    is_hierarchy,
    rows_with_parts,
    whole_countries,
)
from sortscape.estimation.places.tables.sums import Figures, counted_repeatedly, find_sums
from sortscape.numerics.arrays import Array

#: Sums are sought among at most so many rows.
_MOST_ROWS = 5000
#: "New York" may be the city if it is so many times larger than all rows such as "Troy, New York".
_FEW_PARTS = 2


@dataclass
class Totals:
    #: By row, why it is no place.
    reasons: dict[int, str] = field(default_factory=dict)
    #: By row, the larger place that stays in its stead.
    within: dict[int, int] = field(default_factory=dict)
    #: Rows that were taken for totals on little evidence.
    unconfirmed: list[int] = field(default_factory=list)
    #: By row that may be a total but stays, what suggests it. Each finishes "The row ...".
    doubtful: dict[int, str] = field(default_factory=dict)
    #: Whether the rows count everybody more than once, although no subtotal was found.
    has_hidden_subtotals: bool = False


def sizes_of(joined: Joined) -> Array:
    """Return the count that has the fewest gaps."""
    counts = [joined.numbers[role] for role in known.SIZES if role in joined.numbers]
    return min(counts, key=lambda values: np.isnan(values).sum())


def find_totals(joined: Joined, usable: Sequence[int]) -> Totals:
    """Find the rows that are no places. `usable` are those that all tables have.

    A total stays if none of its parts is usable: the states are the places if only they have wages.
    """
    totals = Totals(within=parts_of_metros(joined.names, usable))
    usable = [row for row in usable if row not in totals.within]
    repeated = {*joined.repeats, *totals.within}
    rows = [row for row in range(len(joined.names)) if row not in repeated]
    _search(joined, rows, set(usable), totals)
    if len(usable) < len(rows):
        _search(joined, [row for row in usable if row not in totals.reasons], set(usable), totals)
    sizes = sizes_of(joined)
    left = [row for row in usable if row not in totals.reasons and row not in totals.within]
    for row in larger_areas(joined.names, sizes, left):
        totals.reasons[row] = "a larger area than the places"
        if not is_total_by_name(joined.names[row]):
            totals.unconfirmed.append(row)
    left = [row for row in left if row not in totals.reasons]
    for row in states_among_smaller(joined.names, sizes, left):
        totals.doubtful[row] = "is named like a state, among smaller places"
    totals.unconfirmed = [row for row in usable if row in totals.unconfirmed]
    totals.doubtful = {row: totals.doubtful[row] for row in left if row in totals.doubtful}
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
        is_named_so = any(is_area(names[row]) for row in nested)
        if not (is_named_so or is_hierarchy(nested, joined.codes, sizes, len(rows))):
            totals.doubtful |= dict.fromkeys(nested, "has a code with which others begin")
            nested = {}
        staying = finer_than_usual(joined.codes, nested, rows) & usable
        for row, parts in nested.items():
            if row in staying:
                totals.within |= dict.fromkeys(parts, row)
            else:
                leave_out(row, parts, "its code contains those of other rows")
        for row in whole_countries(joined.codes, rows):
            reasons.setdefault(row, "its code is not that of a region")
    for row, parts in named_in_others(names, sizes):
        has_few_parts = sizes[row] > _FEW_PARTS * np.nansum(sizes[parts])
        if may_be_a_city(names[row]) and has_few_parts and not any(map(is_area, names)):
            totals.doubtful[row] = "is in the names of others, as their state"
        else:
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
        figures = Figures(sizes, amounts)
        sums, doubtful = find_sums(figures, left)
        totals.doubtful |= dict.fromkeys(doubtful, "has about the size of other rows together")
        for total in sums:
            leave_out(total.row, total.parts, f"the sum of {len(total.parts):,} other rows")
            if (
                not total.is_confirmed
                and total.row in reasons
                and not is_called_total(names[total.row])
            ):
                totals.unconfirmed.append(total.row)
        if whole := counted_repeatedly(figures, [row for row in left if row not in with_parts]):
            leave_out(whole.row, whole.parts, "the other rows add up to it several times")
            totals.has_hidden_subtotals = True
    for row in rows:
        if is_called_total(names[row]) or (row not in usable and is_total_by_name(names[row])):
            reasons.setdefault(row, "its name is that of a total")
