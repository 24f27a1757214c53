"""A cohort's distribution over its career, period by period."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel


@kernel
def propagate(
    first: Array,
    moves: Array,
    stay: Array,
    short_periods: Integers,
    class_by_year: Integers,
    per_year: int,
    new_variance: Array,
    shock_variance: Array,
    persistence: float,
    people: Array,
    residual: Array,
) -> None:
    """Sum over each year's periods the `people` (Y, K, T, S) and their `residual` variance (Y, K).

    The residual is that of MB1. S are the states, and tenure 0 is short and 1 is long. `first` is
    (K, S), `moves` (K, E, T, S, S), `new_variance` (K, E, S), and `stay` and `shock_variance`
    (K, E, T, S). All who are short in one state leave it alike, so a ring holds each period's
    arrivals in units of the survival since the year began.
    """
    K, S = first.shape
    for k in range(K):
        mass = np.zeros((2, S))
        variance = np.zeros((2, S))
        ring = np.zeros((S, short_periods.max()))
        ring_variance = np.zeros((S, short_periods.max()))
        survival = np.ones(S)
        slot = np.zeros(S, np.int64)
        arrivals = first[k].copy()
        for year in range(class_by_year.size):
            e = class_by_year[year]

            # In a new year wages get their shock, and survival counts from 1 again.
            for s in range(S):
                mass[0, s] = 0.0
                variance[0, s] = 0.0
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
                # Last period's movers begin their spells.
                for s in range(S):
                    ring[s, slot[s]] = arrivals[s] / survival[s]
                    ring_variance[s, slot[s]] = ring[s, slot[s]] * new_variance[k, e, s]
                    mass[0, s] += arrivals[s]
                    variance[0, s] += arrivals[s] * new_variance[k, e, s]
                    arrivals[s] = 0.0

                # Everyone is counted, and then some move.
                for tenure in range(2):
                    for s in range(S):
                        here = mass[tenure, s]
                        chances = moves[k, e, tenure, s]
                        people[year, k, tenure, s] += here
                        residual[year, k] += variance[tenure, s]
                        for to in range(S):
                            arrivals[to] += here * chances[to]
                        mass[tenure, s] *= stay[k, e, tenure, s]
                        variance[tenure, s] *= stay[k, e, tenure, s]

                # The oldest of the short spells turn long, which frees their slot.
                for s in range(S):
                    survival[s] *= stay[k, e, 0, s]
                    slot[s] = slot[s] + 1 if slot[s] + 1 < short_periods[s] else 0
                    turning = ring[s, slot[s]] * survival[s]
                    turning_variance = ring_variance[s, slot[s]] * survival[s]
                    ring[s, slot[s]] = 0.0
                    ring_variance[s, slot[s]] = 0.0
                    mass[0, s] -= turning
                    mass[1, s] += turning
                    variance[0, s] -= turning_variance
                    variance[1, s] += turning_variance
