"""A cohort's distribution over its career, period by period."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel


@kernel
def propagate(
    first: Array, moves: Array, stay: Array, short_periods: Integers, classes: Integers,
    per_year: int, new_variance: Array, shock_variance: Array, persistence: float, people: Array,
    residual: Array,
) -> None:  # fmt: skip
    """Sum over each year's periods the `people` (Y, K, T, S) and their `residual` variance (Y, K).

    S are the states. `first` is (K, S), `moves` (K, E, T, S, S), `new_variance` (K, E, S), and
    `stay` and `shock_variance` (K, E, T, S). All who are short in one state leave it alike, so a
    ring holds each period's arrivals in units of the survival since the year began.
    """
    K, S = first.shape
    for k in range(K):
        mass, variance = np.zeros((2, S)), np.zeros((2, S))
        ring = np.zeros((S, short_periods.max()))
        ring_variance = np.zeros((S, short_periods.max()))
        survival, slot, arrivals = np.ones(S), np.zeros(S, np.int64), first[k].copy()
        for year in range(classes.size):
            e = classes[year]
            for s in range(S):
                mass[0, s], variance[0, s] = 0.0, 0.0
                for place in range(short_periods[s]):
                    ring[s, place] *= survival[s]
                    ring_variance[s, place] *= survival[s] * persistence**2
                    ring_variance[s, place] += shock_variance[k, e, 0, s] * ring[s, place]
                    mass[0, s] += ring[s, place]
                    variance[0, s] += ring_variance[s, place]
                variance[1, s] *= persistence**2
                variance[1, s] += shock_variance[k, e, 1, s] * mass[1, s]
                survival[s] = 1.0
            for _ in range(per_year):
                for s in range(S):
                    ring[s, slot[s]] = arrivals[s] / survival[s]
                    ring_variance[s, slot[s]] = ring[s, slot[s]] * new_variance[k, e, s]
                    mass[0, s] += arrivals[s]
                    variance[0, s] += arrivals[s] * new_variance[k, e, s]
                    arrivals[s] = 0.0
                for tenure in range(2):
                    for s in range(S):
                        here, chances = mass[tenure, s], moves[k, e, tenure, s]
                        people[year, k, tenure, s] += here
                        residual[year, k] += variance[tenure, s]
                        for to in range(S):
                            arrivals[to] += here * chances[to]
                        mass[tenure, s] *= stay[k, e, tenure, s]
                        variance[tenure, s] *= stay[k, e, tenure, s]
                for s in range(S):
                    survival[s] *= stay[k, e, 0, s]
                    slot[s] = slot[s] + 1 if slot[s] + 1 < short_periods[s] else 0
                    turning = ring[s, slot[s]] * survival[s]
                    its_variance = ring_variance[s, slot[s]] * survival[s]
                    ring[s, slot[s]], ring_variance[s, slot[s]] = 0.0, 0.0
                    mass[0, s] -= turning
                    mass[1, s] += turning
                    variance[0, s] -= its_variance
                    variance[1, s] += its_variance
