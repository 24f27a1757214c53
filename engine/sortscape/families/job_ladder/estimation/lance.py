"""LANCE (section 4.1 and appendix A.1): types and the wage function, by coordinate descent."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortscape.estimation.akm.connected import sort_by_code
from sortscape.estimation.data.matches import Matches, boundaries
from sortscape.families.job_ladder.estimation.wage_function import Cells, WageFunction, fit_wages
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, prefetch

#: The two sides of the market. A unit is a worker or a firm.
WORKERS, FIRMS = 0, 1
#: By side, the type of each unit.
Types = tuple[Integers, Integers]
Singles = NDArray[np.float32]

MOST_ITERATIONS = 300
_TOLERANCE = 2e-6
#: By side. A smaller type is dissolved, so that no parameter describes an individual.
_FEWEST_MEMBERS = 10, 3
#: So is one whose log wages are this close to another's.
_SAME_PAY = 0.01
#: The kernel compares so many types at once.
_LANES = 8
#: The log wage of a type that is not on offer, which no unit would choose.
_OUT_OF_REACH = 1e3


class Side(NamedTuple):
    """The matches in the order of the workers, or of the firms."""

    #: Where each unit's matches begin, and where the last one's end.
    starts: Integers
    #: The unit on the other side.
    other: Integers
    period: Integers
    site: Integers
    log_wage: NDArray[Any]  # in single precision

    @property
    def sizes(self) -> Integers:
        """Each unit's number of matches."""
        return np.diff(self.starts)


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
        by_worker = Side(
            starts=boundaries(matches.worker, 0),
            other=matches.firm,
            period=period.astype(np.int8),
            site=site.astype(np.int16),
            log_wage=log_wage.astype(np.float32),
        )
        firm_starts = boundaries(matches.firm, 0)
        order = sort_by_code(matches.firm, firm_starts)
        by_firm = Side(
            starts=firm_starts,
            other=matches.worker[order],
            period=by_worker.period[order],
            site=by_worker.site[order],
            log_wage=by_worker.log_wage[order],
        )
        return cls(sides=(by_worker, by_firm), periods=int(period.max()) + 1, sites=sites)

    def cells(self, types: Types, weights: Array | None = None) -> Cells:
        """Add the matches up by site, period and types. `weights` are by worker."""
        worker_types = int(types[WORKERS].max()) + 1
        firm_types = int(types[FIRMS].max()) + 1
        totals = np.zeros((self.sites, self.periods, worker_types, firm_types, 2))
        if weights is None:
            weights = np.ones(types[WORKERS].size)
        squares = _add_up(*self.sides[WORKERS], *types, weights, totals)
        return Cells(totals, squares)

    def reassign(
        self, side: int, types: Types, wages: WageFunction, alive: Mask, cells: Cells
    ) -> None:
        """Give each unit the type, of those `alive`, that fits its wages best. Update `cells`."""
        no_costs = np.empty((0, 0), np.float32)
        self._compare(side, types, wages, alive, cells.totals, no_costs)

    def costs(self, side: int, types: Types, wages: WageFunction) -> Singles:
        """Return each unit's sum of squared errors, were it of each type."""
        count = wages.type_count(side)
        costs = np.empty((types[side].size, count), np.float32)
        no_totals = np.empty((0, 0, 0, 0, 0))
        self._compare(side, types, wages, np.ones(count, bool), no_totals, costs)
        return costs

    def _compare(
        self,
        side: int,
        types: Types,
        wages: WageFunction,
        alive: Mask,
        totals: Array,
        costs: Singles,
    ) -> None:
        own_type_last = wages.match if side == FIRMS else wages.match.transpose(0, 2, 1)
        padded = (alive.size + _LANES - 1) // _LANES * _LANES
        table = np.full((*own_type_last.shape[:2], padded), _OUT_OF_REACH, np.float32)
        table[:, :, np.flatnonzero(alive)] = own_type_last[:, :, alive]
        site_effect = wages.site.astype(np.float32)
        _compare(
            *self.sides[side], side, types[side], types[1 - side], table, site_effect, totals, costs
        )


@dataclass(frozen=True)
class Typing:
    """Every unit's type, with the wage function that goes with them."""

    types: Types
    wages: WageFunction
    #: The root of the mean squared error after each iteration. Its fall is the likelihood's rise.
    errors: tuple[float, ...]


def descend(market: Market, start: Types, advance: Callable[[float], None]) -> Typing:
    """Improve the types until they settle, and number them by their pay.

    Types that end up empty in effect are dissolved.
    """
    types = start[WORKERS].copy(), start[FIRMS].copy()
    cells = market.cells(types)
    wages = fit_wages(cells)
    alive = [np.ones(wages.type_count(side), bool) for side in (WORKERS, FIRMS)]
    errors = [wages.error]
    while True:
        advance(len(errors) / (len(errors) + 30))
        for side in (WORKERS, FIRMS):
            market.reassign(side, types, wages, alive[side], cells)
            wages = fit_wages(cells)
        errors.append(wages.error)
        settled = errors[-2] - errors[-1] <= _TOLERANCE * errors[-1]
        if settled or len(errors) > MOST_ITERATIONS:
            dissolved = [
                _dissolve_one(side, types[side], wages, alive[side]) for side in (WORKERS, FIRMS)
            ]
            if not any(dissolved):
                break

    worker_pay, firm_pay = wages.pay_by_type()
    types = (
        _numbered_by_pay(types[WORKERS], worker_pay, alive[WORKERS]),
        _numbered_by_pay(types[FIRMS], firm_pay, alive[FIRMS]),
    )
    return Typing(types, fit_wages(market.cells(types)), tuple(errors))


def _dissolve_one(side: int, own_type: Integers, wages: WageFunction, alive: Mask) -> bool:
    """Take the smallest type that is empty in effect off `alive`. Return whether there was one."""
    living = np.flatnonzero(alive)
    members = np.bincount(own_type, minlength=alive.size)[living]
    has_twin = (wages.distances(side)[np.ix_(living, living)] < _SAME_PAY).sum(axis=1) > 1
    empty = has_twin | (members < _FEWEST_MEMBERS[side])
    if living.size == 1 or not empty.any():
        return False
    alive[living[empty][members[empty].argmin()]] = False
    return True


def _numbered_by_pay(own_type: Integers, pay: Array, alive: Mask) -> Integers:
    ranks = np.argsort(np.argsort(np.where(alive, pay, np.inf))).astype(np.int8)
    return ranks[own_type]


@kernel
def _add_up(
    starts: Integers,
    firm: Integers,
    period: Integers,
    site: Integers,
    log_wage: Array,
    worker_type: Integers,
    firm_type: Integers,
    weights: Array,
    totals: Array,
) -> float:
    """Fill in the `totals` of `Cells`, and return the sum of squared log wages."""
    squares = 0.0
    for worker in range(starts.size - 1):
        for i in range(starts[worker], starts[worker + 1]):
            prefetch(firm_type, firm[min(i + AHEAD, firm.size - 1)])
            k = worker_type[worker]
            m = firm_type[firm[i]]
            weighted_wage = weights[worker] * log_wage[i]
            totals[site[i], period[i], k, m, 0] += weights[worker]
            totals[site[i], period[i], k, m, 1] += weighted_wage
            squares += weighted_wage * log_wage[i]
    return squares


@kernel
def _compare(
    starts: Integers,
    other: Integers,
    period: Integers,
    site: Integers,
    log_wage: Array,
    side: int,
    own_type: Integers,
    other_type: Integers,
    table: Singles,
    site_effect: Singles,
    totals: Array,
    costs: Singles,
) -> None:
    """Fill in `costs` if there are any. Otherwise change types, and the `totals` with them.

    `table` holds log wages by (period, other type, own type padded to `_LANES`).
    """
    cost = np.empty(table.shape[2], np.float32)
    zero = np.float32(0)
    for unit in range(starts.size - 1):
        for first in range(0, cost.size, _LANES):
            # Named sums stay in registers, which makes this loop twice as fast as an array would.
            sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = sum6 = sum7 = zero
            for i in range(starts[unit], starts[unit + 1]):
                prefetch(other_type, other[min(i + AHEAD, other.size - 1)])
                wage = log_wage[i] - site_effect[site[i]]
                row = table[period[i], other_type[other[i]], first:]
                sum0 += (wage - row[0]) ** 2
                sum1 += (wage - row[1]) ** 2
                sum2 += (wage - row[2]) ** 2
                sum3 += (wage - row[3]) ** 2
                sum4 += (wage - row[4]) ** 2
                sum5 += (wage - row[5]) ** 2
                sum6 += (wage - row[6]) ** 2
                sum7 += (wage - row[7]) ** 2
            for lane, total in enumerate((sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7)):
                cost[first + lane] = total
        if costs.size:
            for choice in range(costs.shape[1]):
                costs[unit, choice] = cost[choice]
            continue

        old = int(np.int64(own_type[unit]))
        best = old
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
