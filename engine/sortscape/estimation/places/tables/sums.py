"""Rows that are the sum of other rows.

Among many rows, some add up by chance. So each match is weighed by how likely chance makes it:
by how exact the sum is, and by how near the row's wage and rent are to the means of its parts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array

#: A row is a total if chance would give such a match in fewer tables than this.
_RARE = 1e-3
#: This chance for one row is enough if such rows divide up most of the table between them.
_UNUSUAL = 0.05
_MOST_OF_THE_TABLE = 0.7
#: Wages and rents confirm a total if chance would bring them as near less often than this.
_CONFIRMING = 0.25
#: A total may miss the sum of its parts by this share, besides any rounding.
_SLACK = 0.002
_NEARLY = 0.03
_LONGEST_RUN = 1500
#: Subtotals that stand anywhere are sought among so many of the largest rows.
_LARGEST_ROWS = 12


class Sum(NamedTuple):
    row: int
    parts: Sequence[int]
    chance: float
    is_confirmed: bool


@dataclass(frozen=True, eq=False)
class Figures:
    sizes: Array
    #: The wages and the rents.
    amounts: Sequence[Array]

    @cached_property
    def step(self) -> float:
        """The power of ten to which the sizes are rounded."""
        known = self.sizes[np.isfinite(self.sizes)]
        for power in range(6, -4, -1):
            in_steps = known / 10.0**power
            if np.allclose(in_steps, in_steps.round(), rtol=1e-12, atol=0):
                return 10.0**power
        return 1e-9 * float(known.max())

    def rounding(self, count: int) -> float:
        """Return how far rounding can take a sum of so many rows from their total."""
        return self.step * (count + 1) / 2

    def total(self, rows: Sequence[int]) -> float:
        return float(np.nansum(self.sizes[list(rows)]))

    def nearness(self, whole: Sequence[int], parts: Sequence[int]) -> float:
        """Return how often chance brings wages and rents so near to the means of the parts.

        It is infinite if one lies outside the parts' range, which no mean does.
        """
        chance = 1.0
        for amounts in self.amounts:
            own = self._mean(amounts, whole)
            mean = self._mean(amounts, parts)
            if np.isnan(own + mean):
                continue
            among = amounts[list(parts)]
            is_complete = not np.isnan(among).any()
            if is_complete and not 0.99 * among.min() <= own <= 1.01 * among.max():
                if np.isclose(own, among.sum(), rtol=_SLACK):  # a spreadsheet summed every column
                    chance *= 0.01
                    continue
                return np.inf
            if spread := np.nanstd(amounts):
                chance *= float(np.clip(2 * abs(own - mean) / spread, 0.1, 1))
        return chance

    def _mean(self, amounts: Array, rows: Sequence[int]) -> float:
        values = amounts[list(rows)]
        weights = self.sizes[list(rows)]
        usable = np.isfinite(values) & (weights > 0)
        return (
            float(np.average(values[usable], weights=weights[usable])) if usable.any() else np.nan
        )


def find_sums(figures: Figures, rows: Sequence[int]) -> tuple[list[Sum], list[int]]:
    """Return the totals among these rows, and the rows that may be totals but were not taken so."""
    if np.isfinite(figures.sizes[list(rows)]).sum() < 3:
        return [], []
    found, doubtful = _exact_runs(figures, rows)
    while rough := _rough_runs(figures, rows, found):
        found += rough
    taken = {total.row for total in found}
    left = [row for row in rows if row not in taken]
    while layer := _layer(figures, left):
        found += layer
        left = [row for row in left if row not in {total.row for total in layer}]
    whole = _whole(figures, left)
    if whole and whole.chance < _RARE:
        found.append(whole)
    elif whole:
        doubtful.append(whole.row)
    taken = {total.row for total in found}
    return found, [row for row in dict.fromkeys(doubtful) if row not in taken]


def _exact_runs(figures: Figures, rows: Sequence[int]) -> tuple[list[Sum], list[int]]:
    """Return the rows that sum those just below or above them, and those that only may."""
    left = list(rows)
    found: list[Sum] = []
    doubtful = []
    sized = [row for row in rows if figures.sizes[row] > 0]
    for row in sorted(sized, key=figures.sizes.__getitem__):
        match = _best_run(figures, row, left) if row in left else None
        if match is None or match[0].chance * len(rows) / 2 >= _RARE:
            continue
        total, side = match
        if total.is_confirmed or len(total.parts) > 2:
            new = [total, *_coarser_runs(figures, total, side)]
            found += new
            left = [other for other in left if other not in {one.row for one in new}]
        else:
            doubtful.append(row)
    return found, doubtful


def _rough_runs(figures: Figures, rows: Sequence[int], known: Sequence[Sum]) -> list[Sum]:
    """Return sums that rounding or gaps blur, if they and the known ones divide up the table."""
    taken = {total.row for total in known}
    left = [row for row in rows if row not in taken]
    # A grand total may have been matched with some places and one subtotal, which ends its run.
    covered = {part for total in known for part in total.parts[:-1]}
    matches = [
        match[0]
        for row in left
        if figures.sizes[row] > 0
        and row not in covered
        and (match := _best_run(figures, row, left))
    ]
    found = []
    for total in sorted(matches, key=lambda total: total.chance):
        is_free = covered.isdisjoint([total.row, *total.parts])
        if is_free and total.chance < _UNUSUAL and total.is_confirmed:
            found.append(total)
            covered.update([total.row, *total.parts])
    covered.update(total.parts[-1] for total in known)
    is_enough = len(covered) >= _MOST_OF_THE_TABLE * len(left)
    return found if is_enough and len(found) + len(known) > 1 else []


def _best_run(figures: Figures, row: int, rows: list[int]) -> tuple[Sum, list[int]] | None:
    """Return the better match of a row with those below and above it, and that side's rows."""
    position = rows.index(row)
    below = rows[position + 1 : position + 1 + _LONGEST_RUN]
    above = rows[max(position - _LONGEST_RUN, 0) : position][::-1]
    matches = [(run, side) for side in (below, above) if (run := _run(figures, row, side))]
    return min(matches, key=lambda match: match[0].chance, default=None)


def _run(figures: Figures, row: int, side: Sequence[int]) -> Sum | None:
    """Return the match of a row with the first rows of `side`, if they add up to it."""
    size = figures.sizes[row]
    if len(side) < 2 or figures.sizes[side[0]] >= size:
        return None
    sizes = figures.sizes[list(side)]
    sums = np.nancumsum(sizes)
    count = int(np.abs(sums - size).argmin()) + 1
    miss = abs(sums[count - 1] - size)
    slack = _SLACK * size if count > 2 else 0
    chance = (2 * miss + figures.step) / (size / count)
    if miss > figures.rounding(count) + slack:
        count = int((sums < size).sum())
        gaps = np.isnan(sizes[:count]).sum()
        if not 0 < gaps <= count / 3 or size - sums[count - 1] > gaps * sums[count - 1] / 2:
            return None
        chance = 0.2
    if np.isfinite(sizes[:count]).sum() < 2:
        return None
    nearness = figures.nearness([row], side[:count])
    return Sum(row, side[:count], chance * nearness, nearness < _CONFIRMING)


def _coarser_runs(figures: Figures, total: Sum, side: Sequence[int]) -> Iterator[Sum]:
    """Yield a total's parts if more rows follow that add up to it again, as states do regions."""
    parts = total.parts
    rest = side[len(parts) :]
    while (finer := _run(figures, total.row, rest)) and finer.chance < _RARE:
        if len(finer.parts) <= len(parts):
            break
        yield from (finer._replace(row=row) for row in parts)
        parts = finer.parts
        rest = rest[len(parts) :]


def _layer(figures: Figures, rows: Sequence[int]) -> list[Sum]:
    """Return subtotals that stand apart from their parts, and together hold all of them."""
    sized = [row for row in rows if figures.sizes[row] > 0]
    by_size = sorted(sized, key=lambda row: -figures.sizes[row])
    if len(sized) < 6:
        return []
    # The largest row may be the grand total, or one of the subtotals.
    for whole in (by_size[:1], []):
        others = [row for row in sized if row not in whole]
        everything = figures.total(others)
        layers = round(everything / figures.total(whole)) if whole else 2
        target = figures.total(whole) or everything / 2
        miss = abs(everything - layers * target)
        if not 2 <= layers <= 4 or miss > figures.rounding(len(others)):
            continue
        groups = list(_groups(others, [row for row in by_size if row not in whole]))
        for group in groups:
            group_miss = abs(sum(figures.sizes[row] for row in group) - target)
            if group_miss > figures.rounding(len(group) if whole else len(others)):
                continue
            parts = [row for row in others if row not in group]
            nearness = figures.nearness(group, parts)
            chance = len(groups) * (2 * group_miss + figures.step) / target * nearness
            if whole:
                chance *= min(1, (2 * miss + figures.step) / target) * figures.nearness(
                    whole, parts
                )
            if chance < _RARE:
                last = whole if layers == 2 else []
                return [Sum(row, parts, chance, nearness < _CONFIRMING) for row in (*group, *last)]
    return []


def _groups(rows: Sequence[int], by_size: Sequence[int]) -> Iterator[Sequence[int]]:
    """Yield the sets of rows that could be a layer of subtotals, the smallest sets first."""
    for count in range(2, min(len(rows) // 3, 60) + 1):
        yield rows[:count]
        yield rows[-count:]
        if count > _LARGEST_ROWS:
            yield by_size[:count]
        yield from combinations(by_size[:_LARGEST_ROWS], count)


def counted_repeatedly(figures: Figures, rows: Sequence[int]) -> Sum | None:
    """Return the largest row, if the others add up to it several times, as with subtotals."""
    sized = [row for row in rows if figures.sizes[row] > 0]
    if len(sized) < 6:
        return None
    row = max(sized, key=figures.sizes.__getitem__)
    parts = [other for other in sized if other != row]
    size = figures.sizes[row]
    layers = round(figures.total(parts) / size)
    miss = abs(figures.total(parts) - layers * size)
    nearness = figures.nearness([row], parts)
    chance = (2 * miss + figures.step) / size * nearness
    if 2 <= layers <= 4 and miss <= figures.rounding(len(parts)) and chance < _RARE / 10:
        return Sum(row, parts, chance, nearness < _CONFIRMING)
    return None


def _whole(figures: Figures, rows: Sequence[int]) -> Sum | None:
    """Return the largest row, if it has about the size of all others, wherever it stands."""
    sized = [row for row in rows if figures.sizes[row] > 0]
    if len(sized) < 4:
        return None
    row = max(sized, key=figures.sizes.__getitem__)
    parts = [other for other in rows if other != row]
    size = figures.sizes[row]
    miss = size - figures.total(parts)
    nearness = figures.nearness([row], parts)
    is_confirmed = nearness < _CONFIRMING
    is_exact = abs(miss) <= 1e-4 * size and (figures.step < 1e-3 * size or nearness < np.inf)
    fills_gaps = 0 < miss <= (len(rows) - len(sized)) * figures.total(parts) / 2
    is_near = abs(miss) <= _NEARLY * size
    if is_exact or ((is_near or fills_gaps) and nearness < _UNUSUAL):
        return Sum(row, parts, 0.0, is_confirmed and is_exact)
    if is_near or (miss > 0 and (nearness < _UNUSUAL or (fills_gaps and nearness < np.inf))):
        return Sum(row, parts, 1.0, is_confirmed)
    return None
