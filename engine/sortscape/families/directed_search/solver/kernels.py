"""The planner's choices of appendix A.2, and their values, in one segment.

Arrays run over Y aggregate states, L markets, and J states of a worker: unemployed, then employed
at each of J − 1 match qualities. `V` (Y, L, J) is the value at the production stage.
"""

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

#: A job is taken only if it gains more than this, so that rounding errors move nobody.
_LEAST_GAIN = 1e-11
_MOST_SWEEPS = 20_000


@kernel
def choose(
    V: Array,
    f: Array,
    cost: Array,
    precision: Array,
    xi: Array,
    search: Array,
    gamma: float,
    delta: float,
) -> tuple[Integers, Integers, Array, Array, Array]:
    """Make the choices in (DS2), (DS3), (DS4), (DS5) and (DS6) that are best against `V`.

    `f` (J − 1) has the share of each match quality, `precision` (L, L) that of the signals, and
    `xi` (L) the vacancy costs. The moving `cost` (2, L, L) and the chance to `search` (2) are for
    the unemployed, then for the employed.

    Return where non-searchers go (Y, L). Then return for each state (Y, L, J) where it searches,
    the chance that it stops and becomes a non-searcher, the vacancies that are posted for it, and
    the chance of a new match of each quality (Y, L, J, J − 1).
    """
    Y, L, J = V.shape
    home = np.empty((Y, L), np.int64)
    target = np.empty((Y, L, J), np.int64)
    stop = np.empty((Y, L, J))
    vacancies = np.empty((Y, L, J))
    hire = np.zeros((Y, L, J, J - 1))
    mean_job = np.empty(L)
    for y in range(Y):
        for k in range(L):
            mean_job[k] = (f * V[y, k, 1:]).sum()
        for here in range(L):
            # (A12): Q is the value of a non-searcher, who moves to the best market.
            home[y, here] = here
            Q = V[y, here, 0]
            for k in range(L):
                if V[y, k, 0] - cost[0, here, k] > Q:
                    home[y, here] = k
                    Q = V[y, k, 0] - cost[0, here, k]

            for j in range(J):
                employed = min(j, 1)
                best_return = 0.0
                best_theta = 0.0
                best_market = here
                lowest_taken = J
                for step in range(L):  # from `here` on, so that nobody moves for a tie
                    k = (here + step) % L
                    # (A16), (A20): the gain from a meeting, from the best signal down.
                    alpha = precision[here, k]
                    rest = (1 - alpha) * mean_job[k] - V[y, here, j] - cost[employed, here, k]
                    gain = 0.0
                    s = J
                    while s > 1 and alpha * V[y, k, s - 1] + rest > _LEAST_GAIN:
                        s -= 1
                        gain += f[s - 1] * (alpha * V[y, k, s] + rest)
                    if gain > best_return:  # (A15), (A19), with p(θ) = min(θ^γ, 1)
                        theta = min(gamma * gain / xi[k], 1.0) ** (1 / (1 - gamma))
                        net = theta**gamma * gain - xi[k] * theta
                        if net > best_return:
                            best_return = net
                            best_theta = theta
                            best_market = k
                            lowest_taken = s

                quits = V[y, here, j] + search[employed] * best_return < Q  # (A13), (A17)
                stop[y, here, j] = 1.0 if quits else delta * employed
                searching = (1 - stop[y, here, j]) * search[employed]
                target[y, here, j] = best_market
                vacancies[y, here, j] = searching * best_theta
                meeting = searching * best_theta**gamma
                alpha = precision[here, best_market]
                accepted = f[lowest_taken - 1 :].sum()
                for s in range(1, J):
                    # A true signal must be good enough. A false one says nothing about s.
                    chance = alpha * (s >= lowest_taken) + (1 - alpha) * accepted
                    hire[y, here, j, s - 1] = meeting * chance * f[s - 1]
    return home, target, stop, vacancies, hire


@kernel
def evaluate(
    V: Array,
    flow: Array,
    paid: Array,
    home: Integers,
    target: Integers,
    stop: Array,
    hire: Array,
    ahead: Array,
    tolerance: float,
) -> None:
    """Turn `V` into the values (DS5) and (DS6) of keeping the choices that `choose` gave.

    It sweeps down each job ladder. `flow` (Y, L, J) is all that a worker gets until her own state
    changes, and `ahead` (L, J, Y, Y) discounts from now to that change. `paid` (Y, L, J) is the
    expected cost of moves and vacancies.
    """
    Y, L, J = V.shape
    from_changes = np.empty(Y)
    for _ in range(_MOST_SWEEPS):
        largest_step = 0.0
        for here in range(L):
            for j in range(J - 1, -1, -1):
                for y in range(Y):
                    total = stop[y, here, j] * V[y, home[y, here], 0]
                    k = target[y, here, j]
                    for s in range(J - 1):
                        total += hire[y, here, j, s] * V[y, k, s + 1]
                    from_changes[y] = total - paid[y, here, j]
                for y in range(Y):
                    value = flow[y, here, j]
                    for next_y in range(Y):
                        value += ahead[here, j, y, next_y] * from_changes[next_y]
                    largest_step = max(largest_step, abs(value - V[y, here, j]))
                    V[y, here, j] = value
        if not largest_step > tolerance:  # NaN ends it too
            return
