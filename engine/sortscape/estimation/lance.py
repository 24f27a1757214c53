"""LANCE (section 4.1 and appendix A.1): types and the wage function, by coordinate descent."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortscape.estimation.akm.connected import sort_by_code
from sortscape.estimation.data.matches import Matches, boundaries
from sortscape.estimation.wage_function import Cells, WageFunction, fit_wages
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, prefetch

WORKERS, FIRMS = 0, 1
Types = tuple[Integers, Integers]
_LANES = 8
#: A smaller type is dissolved, so that no parameter describes an individual.
FEWEST_MEMBERS = 10, 3
#: So is one whose log wages are this close to another's.
_SAME_PAY = 0.01
_TOLERANCE, MOST_ITERATIONS = 2e-6, 300


class Side(NamedTuple):
    """The matches in the order of the workers, or of the firms."""

    starts: Integers
    other: Integers
    period: Integers
    site: Integers
    log_wage: Array  # single precision


@dataclass(frozen=True)
class Market:
    """A site is a location, or a pool of those that are too small for an effect of their own."""

    sides: tuple[Side, Side]
    periods: int
    sites: int

    @classmethod
    def of(
        cls, matches: Matches, period: Mask, site: Integers, sites: int, log_wage: Array
    ) -> "Market":
        starts = [boundaries(codes, 0) for codes in (matches.worker, matches.firm)]
        shared = period.astype(np.int8), site.astype(np.int16), log_wage.astype(np.float32)
        order = sort_by_code(matches.firm, starts[FIRMS])
        by_firm = (each[order] for each in (matches.worker, *shared))
        sides = Side(starts[WORKERS], matches.firm, *shared), Side(starts[FIRMS], *by_firm)  # type: ignore[arg-type]
        return cls(sides, int(period.max()) + 1, sites)

    def cells(self, types: Types, weights: Array | None = None) -> Cells:
        """`weights` are by worker."""
        workers, firms = (int(each.max()) + 1 for each in types)
        totals = np.zeros((self.sites, self.periods, workers, firms, 2))
        weights = np.ones(types[WORKERS].size) if weights is None else weights
        return Cells(totals, _add_up(*self.sides[WORKERS], *types, weights, totals))

    def reassign(
        self, side: int, types: Types, wages: WageFunction, alive: Mask, cells: Cells
    ) -> None:
        """Each worker or firm takes the type, of those `alive`, that fits its wages best."""
        self._compare(side, types, wages, alive, cells.totals, np.empty((0, 0), np.float32))

    def costs(self, side: int, types: Types, wages: WageFunction) -> NDArray[np.float32]:
        """Each worker's or firm's sum of squared errors, were it of each type."""
        costs = np.empty((types[side].size, wages.match.shape[1 + side]), np.float32)
        self._compare(side, types, wages, np.ones(costs.shape[1], bool), np.empty((0,) * 5), costs)
        return costs

    def _compare(
        self, side: int, types: Types, wages: WageFunction, alive: Mask, *results: Any
    ) -> None:
        match = wages.match if side == FIRMS else wages.match.transpose(0, 2, 1)
        table = np.full((*match.shape[:2], -(-alive.size // _LANES) * _LANES), 1e3, np.float32)
        table[:, :, np.flatnonzero(alive)] = match[:, :, alive]
        site_effect = wages.site.astype(np.float32)
        _compare(
            *self.sides[side], side, types[side], types[1 - side], table, site_effect, *results
        )


@dataclass(frozen=True)
class Solution:
    types: Types
    wages: WageFunction
    #: The root of the mean squared error after each iteration. Its fall is the likelihood's rise.
    errors: tuple[float, ...]


def descend(market: Market, start: Types, advance: Callable[[float], None]) -> Solution:
    """Types that end up empty in effect are dissolved, and the others numbered by their pay."""
    types = start[WORKERS].copy(), start[FIRMS].copy()
    cells = market.cells(types)
    wages = fit_wages(cells)
    alive, errors = [np.ones(count, bool) for count in wages.match.shape[1:]], [wages.error]

    def dissolve_one(side: int) -> bool:
        living = np.flatnonzero(alive[side])
        members = np.bincount(types[side], minlength=alive[side].size)[living]
        twins = (wages.distances(side)[np.ix_(living, living)] < _SAME_PAY).sum(axis=1) > 1
        if living.size == 1 or not (empty := twins | (members < FEWEST_MEMBERS[side])).any():
            return False
        alive[side][living[empty][members[empty].argmin()]] = False
        return True

    while True:
        advance(len(errors) / (len(errors) + 30))
        for side in (WORKERS, FIRMS):
            market.reassign(side, types, wages, alive[side], cells)
            wages = fit_wages(cells)
        errors.append(wages.error)
        settled = (
            errors[-2] - errors[-1] <= _TOLERANCE * errors[-1] or len(errors) > MOST_ITERATIONS
        )
        if settled and not any([dissolve_one(WORKERS), dissolve_one(FIRMS)]):
            break
    pay = [np.where(*each, np.inf) for each in zip(alive, wages.pay_by_type(), strict=True)]
    ranks = [np.argsort(np.argsort(each)).astype(np.int8) for each in pay]
    types = ranks[WORKERS][types[WORKERS]], ranks[FIRMS][types[FIRMS]]
    return Solution(types, fit_wages(market.cells(types)), tuple(errors))


@kernel
def _add_up(
    starts: Integers, firm: Integers, period: Integers, site: Integers, log_wage: Array,
    worker_type: Integers, firm_type: Integers, weights: Array, totals: Array,
) -> float:  # fmt: skip
    """Returns the sum of squared log wages."""
    squares = 0.0
    for w in range(starts.size - 1):
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_type, firm[min(i + AHEAD, firm.size - 1)])
            k, m, wage = worker_type[w], firm_type[firm[i]], weights[w] * log_wage[i]
            totals[site[i], period[i], k, m, 0] += weights[w]
            totals[site[i], period[i], k, m, 1] += wage
            squares += wage * log_wage[i]
    return squares


@kernel
def _compare(
    starts: Integers, other: Integers, period: Integers, site: Integers, log_wage: Array, side: int,
    own_type: Integers, other_type: Integers, table: NDArray[np.float32],
    site_effect: NDArray[np.float32], totals: Array, costs: NDArray[np.float32],
) -> None:  # fmt: skip
    """Fill in `costs` if there are any. Otherwise change types, and the `totals` with them.

    `table` is (periods, other types, own types padded to `_LANES`).
    """
    cost, zero = np.empty(table.shape[2], np.float32), np.float32(0)
    for unit in range(starts.size - 1):
        for first in range(0, cost.size, _LANES):
            # Named sums stay in registers, which makes this loop twice as fast as an array would.
            a = b = c = d = e = f = g = h = zero
            for i in range(starts[unit], starts[unit + 1]):
                prefetch(other_type, other[min(i + AHEAD, other.size - 1)])
                wage = log_wage[i] - site_effect[site[i]]
                row = table[period[i], other_type[other[i]], first:]
                a, b = a + (wage - row[0]) ** 2, b + (wage - row[1]) ** 2
                c, d = c + (wage - row[2]) ** 2, d + (wage - row[3]) ** 2
                e, f = e + (wage - row[4]) ** 2, f + (wage - row[5]) ** 2
                g, h = g + (wage - row[6]) ** 2, h + (wage - row[7]) ** 2
            for lane, total in enumerate((a, b, c, d, e, f, g, h)):
                cost[first + lane] = total
        if costs.size:
            for choice in range(costs.shape[1]):
                costs[unit, choice] = cost[choice]
            continue
        best = old = int(np.int64(own_type[unit]))
        for choice in range(cost.size):
            best = choice if cost[choice] < cost[best] else best
        if best != old:
            own_type[unit] = best
            for i in range(starts[unit], starts[unit + 1]):
                partner = int(np.int64(other_type[other[i]]))
                for own, sign in ((old, -1.0), (best, 1.0)):
                    k, m = (own, partner) if side == WORKERS else (partner, own)
                    totals[site[i], period[i], k, m, 0] += sign
                    totals[site[i], period[i], k, m, 1] += sign * log_wage[i]
