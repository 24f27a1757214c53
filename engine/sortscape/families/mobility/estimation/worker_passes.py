"""The passes over all workers: the E step, and the totals for the M step.

`state` is by firm: 0 for non-employment, and otherwise 1 more than its type. S are the states,
K the worker types, X the classes, C the pairs of classes that a wage can have, and Z the workers'
traits. A last entry stands for no move or no wage, since a branch would cost more than adding its
zeros. So the sign of `to` is spread over the next state, which makes that −1.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.mobility.estimation.sample import Rows
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

#: The lowest log odds of a worker type. Far smaller weights would underflow, which is slow.
_LOWEST_LOG_ODDS = -100.0
#: How many sums `Totals.wage` has for each cell.
WAGE_SUMS = 6


class LogTerms(NamedTuple):
    """The logs of the factors of the likelihood (the paper's 1)."""

    first: Array  # (X, S, K)
    stay: Array  # (X, S, K)
    move: Array  # (X, S, S + 1, K)
    #: (C + 1, S, K, 3): the coefficients of a quadratic in w − ρ w₋₁, the constant first.
    wage: Array
    persistence: float
    worker_trait: Array  # (Z, K)


class Totals(NamedTuple):
    """Counts that are weighted by the posterior, and shaped like `LogTerms`."""

    first: Array
    stay: Array
    move: Array
    #: (C + 1, S, K, 6): the sums of 1, w, w₋₁, w², w w₋₁ and w₋₁².
    wage: Array
    worker_trait: Array


def expect(rows: Rows, trait: Integers, state: Integers, logs: LogTerms, posterior: Array) -> float:
    """Fill the `posterior` (the paper's 6), and return the log likelihood less the firms' terms."""
    of_likeliest_types = _log_odds(rows, trait, state, logs, posterior)
    np.exp(posterior, out=posterior)
    total_odds = posterior @ np.ones(posterior.shape[1])
    posterior *= 1 / total_odds[:, None]
    return of_likeliest_types + float(np.log(total_odds).sum())


@kernel
def _log_odds(rows: Rows, trait: Integers, state: Integers, logs: LogTerms, odds: Array) -> float:
    """Fill in the log `odds` of each worker's types against their likeliest one.

    Return the sum of the likeliest types' log likelihoods.
    """
    bounds, firm, to, kind, stays, pair, wage, earlier_wage = rows
    first, stay, move, density, persistence, worker_trait = logs
    total = 0.0
    for i in range(bounds.size - 1):
        x = kind[bounds[i]]
        s = state[firm[bounds[i]]]
        for k in range(odds.shape[1]):
            odds[i, k] = first[x, s, k] + worker_trait[trait[i], k]
        for n in range(bounds[i], bounds[i + 1]):
            x = kind[n]
            s = state[firm[n]]
            c = pair[n]
            stayed = float(stays[n])
            next_state = state[to[n]] | (to[n] >> 31)
            news = wage[n] - persistence * earlier_wage[n]
            for k in range(odds.shape[1]):
                odds[i, k] += (stayed * stay[x, s, k] + move[x, s, next_state, k]) + (
                    density[c, s, k, 0] + news * (density[c, s, k, 1] + news * density[c, s, k, 2])
                )
        best = -np.inf
        for k in range(odds.shape[1]):
            best = max(best, odds[i, k])
        for k in range(odds.shape[1]):
            odds[i, k] = max(odds[i, k] - best, _LOWEST_LOG_ODDS)
        total += best
    return total


@kernel
def tally(rows: Rows, trait: Integers, state: Integers, posterior: Array, totals: Totals) -> None:
    """Add every worker's career to the `totals`, shared among the types by the `posterior`."""
    bounds, firm, to, kind, stays, pair, wage, earlier_wage = rows
    first, stay, move, sums, worker_trait = totals
    K = posterior.shape[1]
    for i in range(bounds.size - 1):
        x = kind[bounds[i]]
        s = state[firm[bounds[i]]]
        for k in range(K):
            first[x, s, k] += posterior[i, k]
            worker_trait[trait[i], k] += posterior[i, k]
        for n in range(bounds[i], bounds[i + 1]):
            x = kind[n]
            s = state[firm[n]]
            c = pair[n]
            stayed = float(stays[n])
            next_state = state[to[n]] | (to[n] >> 31)
            now = wage[n]
            before = earlier_wage[n]
            powers = (1.0, now, before, now * now, now * before, before * before)
            for k in range(K):
                weight = posterior[i, k]
                stay[x, s, k] += weight * stayed
                move[x, s, next_state, k] += weight
                for power in range(WAGE_SUMS):
                    sums[c, s, k, power] += weight * powers[power]
