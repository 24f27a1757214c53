"""The planner's choices of appendix A.2, and their values, in one segment.

Arrays run over Y aggregate states, L markets, and Z + 1 states of a worker: unemployed, then
employed at each match quality. `V` is the value at the production stage.
"""

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel


@kernel
def choose(
    V: Array, f: Array, cost: Array, precision: Array, xi: Array, search: Array, gamma: float,
    delta: float,
) -> tuple[Integers, Integers, Array, Array, Array]:  # fmt: skip
    """`cost` (2, L, L) and `search` (2) are for the unemployed, then for the employed.

    Returns where non-searchers go (Y, L); and by state where it searches, the chance that it stops,
    the vacancies posted for it, and the chance of a new match of each quality.
    """
    Y, L, J = V.shape
    home, target = np.empty((Y, L), np.int64), np.empty((Y, L, J), np.int64)
    stop, vacancies, hire = np.empty((Y, L, J)), np.empty((Y, L, J)), np.zeros((Y, L, J, J - 1))
    mean = np.empty(L)
    for y in range(Y):
        for k in range(L):
            mean[k] = (f * V[y, k, 1:]).sum()
        for here in range(L):
            home[y, here], idle = here, V[y, here, 0]
            for k in range(L):  # (A12)
                if V[y, k, 0] - cost[0, here, k] > idle:
                    home[y, here], idle = k, V[y, k, 0] - cost[0, here, k]
            for j in range(J):
                kind, best, best_theta, where, lowest = min(j, 1), 0.0, 0.0, here, J
                for step in range(L):  # from `here` on, so that nobody moves for a tie
                    k = (here + step) % L
                    alpha = precision[here, k]
                    rest = (1 - alpha) * mean[k] - V[y, here, j] - cost[kind, here, k]
                    gain, s = 0.0, J
                    while s > 1 and alpha * V[y, k, s - 1] + rest > 1e-11:  # (A16), (A20)
                        s -= 1
                        gain += f[s - 1] * (alpha * V[y, k, s] + rest)
                    if gain > best:  # (A15), (A19), with p(θ) = min(θ^γ, 1)
                        theta = min(gamma * gain / xi[k], 1.0) ** (1 / (1 - gamma))
                        net = theta**gamma * gain - xi[k] * theta
                        if net > best:
                            best, best_theta, where, lowest = net, theta, k, s
                quits = idle > V[y, here, j] + search[kind] * best  # (A13), (A17)
                stop[y, here, j] = 1.0 if quits else delta * kind
                searching = (1 - stop[y, here, j]) * search[kind]
                target[y, here, j], vacancies[y, here, j] = where, searching * best_theta
                alpha, meeting = precision[here, where], searching * best_theta**gamma
                accepted = f[lowest - 1 :].sum()
                for s in range(1, J):
                    chance = alpha * (s >= lowest) + (1 - alpha) * accepted
                    hire[y, here, j, s - 1] = meeting * chance * f[s - 1]
    return home, target, stop, vacancies, hire


@kernel
def evaluate(
    V: Array, flow: Array, paid: Array, home: Integers, target: Integers, stop: Array, hire: Array,
    ahead: Array, tolerance: float,
) -> None:  # fmt: skip
    """Turns `V` into the value of keeping these choices, by sweeps down each ladder.

    `ahead` (L, Z + 1, Y, Y) discounts to the next period, and `flow` has it all up to any change of
    state.
    """
    Y, L, J = V.shape
    later = np.empty(Y)
    for _ in range(20_000):
        change = 0.0
        for here in range(L):
            for j in range(J - 1, -1, -1):
                for y in range(Y):
                    total, k = stop[y, here, j] * V[y, home[y, here], 0], target[y, here, j]
                    for s in range(J - 1):
                        total += hire[y, here, j, s] * V[y, k, s + 1]
                    later[y] = total - paid[y, here, j]
                for y in range(Y):
                    value = flow[y, here, j]
                    for n in range(Y):
                        value += ahead[here, j, y, n] * later[n]
                    change = max(change, abs(value - V[y, here, j]))
                    V[y, here, j] = value
        if not change > tolerance:
            return
