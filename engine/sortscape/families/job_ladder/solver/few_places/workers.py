"""Workers' values (3), flows (4) and stationary distribution (6), with exact derivatives.

K worker types, M firm types, N regions. A worker's state is i = m N + n with m = 0 for the
non-employed, so there are S = (M + 1) N states. Job j = i − N is one of J = M N. Workers take
P = J + N + 1 `inputs` as given: log offer rates by job, flow utility by region, and t.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


class Workers(NamedTuple):
    """Their primitives. `cost` and `wage` come with their derivatives in t."""

    viable: Array  # (S, J) search effort times qualification, s ζ
    requirement: Array  # (K, J) η
    separation: Array  # (K, S) δ
    births: Array  # (K, S) χ
    local: Array  # (N,) the chance that an offer from one's region is from one's location
    interest_rate: float
    exit_rate: float
    taste_scale: float


class Careers(NamedTuple):
    """Levels by worker type, each with its slope in the inputs on a last axis of length P."""

    value: Array  # (K, S) W
    value_slope: Array
    mass: Array  # (K, S) e
    mass_slope: Array
    quits: Array  # (K, S) μᵉᵉ
    quits_slope: Array
    reach: Array  # (K, J) the search units that would take job j: ξ times all search units
    reach_slope: Array


# Layers of `choices` (5, S, J): averages over offers that do and do not need a move, times s ζ.
GAIN, ACCEPT, ACCEPT_MOVE, DENSITY, DENSITY_MOVE = range(5)


@kernel
def _invert(matrix: Array) -> Array:
    """The inverse of a diagonally dominant matrix, which needs no pivots. Overwrites it."""
    size = matrix.shape[0]
    if size > 40 and np.isfinite(matrix.sum()):  # LAPACK's overhead pays off from here
        return np.ascontiguousarray(np.linalg.inv(matrix))
    row, column = np.empty(size), np.empty(size)
    for p in range(size):
        pivot = 1.0 / matrix[p, p]
        for i in range(size):
            row[i] = matrix[p, i] * pivot
            column[i] = matrix[i, p]
            matrix[i, p] = 0.0
        row[p] = pivot
        for i in range(size):
            factor = column[i]
            for j in range(size):
                matrix[i, j] -= factor * row[j]
        for j in range(size):
            matrix[p, j] = row[j]
    return matrix


@kernel
def _logit(gap: float, odds: float, use_odds: bool) -> tuple[float, float]:
    """The expected gain and the probability of switching, where odds = exp(gap)."""
    if gap > 36.0:
        return gap, 1.0
    if not use_odds:
        odds = np.exp(gap)
    return np.log(1.0 + odds), odds / (1.0 + odds)


@kernel
def fill_choices(workers: Workers, value: Array, cost: float, choices: Array) -> None:
    """What a worker with these values (S,) makes of an offer of each job."""
    S, J = workers.viable.shape
    N, sigma = S - J, workers.taste_scale
    level = np.empty(S)
    up = np.empty(S)
    penalty, per_sigma = cost / sigma, 1.0 / sigma
    # Odds are ratios of S exponentials, unless those could overflow.
    use_odds = abs(penalty) < 200.0
    for i in range(S):
        level[i] = (value[i] - value[0]) / sigma
        up[i] = np.exp(level[i])
        use_odds = use_odds and abs(level[i]) < 200.0
    discount, viable, local_share = np.exp(-penalty), workers.viable, workers.local
    for i in range(S):
        own, down, local = level[i], 1.0 / up[i], local_share[i % N]
        next_nearby = i % N
        for j in range(J):
            gap, odds = level[j + N] - own, up[j + N] * down
            gain, move = _logit(gap - penalty, odds * discount, use_odds)
            accept = move
            density = density_move = move * (1.0 - move)
            if j == next_nearby:
                next_nearby += N
                local_gain, stay = _logit(gap, odds, use_odds)
                move, density_move = (1.0 - local) * move, (1.0 - local) * density_move
                gain = (1.0 - local) * gain + local * local_gain
                accept, density = move + local * stay, density_move + local * stay * (1.0 - stay)
            weight = viable[i, j]
            choices[GAIN, i, j] = weight * sigma * gain
            choices[ACCEPT, i, j] = weight * accept
            choices[ACCEPT_MOVE, i, j] = weight * move
            choices[DENSITY, i, j] = weight * density * per_sigma
            choices[DENSITY_MOVE, i, j] = weight * density_move * per_sigma


@kernel
def solve_values(
    workers: Workers, k: int, offers: Array, flow: Array, cost: float, refund: float,
    value: Array, choices: Array,
) -> Array:  # fmt: skip
    """Newton's method on (3) for one type, in place on `value`, which is NaN after a failure.

    Each move is refunded `refund`, as in appendix A.7. Leaves `choices` at the solution and returns
    the inverse of the Jacobian.
    """
    S, J = workers.viable.shape
    N = S - J
    residual = np.empty(S)
    step = np.zeros(S)
    previous = np.inf
    for _ in range(200):
        fill_choices(workers, value, cost, choices)
        jacobian = np.zeros((S, S))
        error = scale = 0.0
        for i in range(S):
            delta = workers.separation[k, i]
            diagonal = workers.interest_rate + workers.exit_rate + delta
            total = flow[i] + delta * value[i % N] - diagonal * value[i]
            for j in range(J):
                total += offers[j] * (choices[GAIN, i, j] + refund * choices[ACCEPT_MOVE, i, j])
                rate = offers[j] * (choices[ACCEPT, i, j] + refund * choices[DENSITY_MOVE, i, j])
                jacobian[i, j + N] = -rate
                diagonal += rate
            jacobian[i, i % N] -= delta
            jacobian[i, i] += diagonal
            residual[i] = total
            error += total * total
            scale = max(scale, abs(value[i]))
        if not np.isfinite(error):
            break
        tolerance = 1e-11 * workers.taste_scale + 1e-13 * scale
        # Without refunds the equation is convex, and full steps always converge.
        if refund != 0.0 and error > previous and np.abs(step).max() > 100 * tolerance:
            for i in range(S):
                step[i] /= 2
                value[i] -= step[i]
            continue
        previous = error
        inverse = _invert(jacobian)
        step = inverse @ residual
        largest = 0.0
        for i in range(S):
            value[i] += step[i]
            largest = max(largest, abs(step[i]))
        if largest < tolerance:
            return inverse
    value[:] = np.nan
    return np.full((S, S), np.nan)


@kernel
def residence(workers: Workers, k: int, offers: Array, accept: Array) -> Array:
    """The matrix (ρI − M′)⁻¹ of (6), which turns inflows into masses."""
    S, J = workers.viable.shape
    N = S - J
    matrix = np.zeros((S, S))
    for i in range(S):
        outflow = workers.exit_rate + workers.separation[k, i]
        matrix[i % N, i] -= workers.separation[k, i]
        for j in range(J):
            matrix[j + N, i] -= offers[j] * accept[i, j]
            outflow += offers[j] * accept[i, j]
        matrix[i, i] += outflow
    return _invert(matrix)


@kernel
def _differentiate(
    workers: Workers, k: int, offers: Array, wage_slope: Array, cost_slope: float,
    choices: Array, discounting: Array, staying: Array, out: Careers,
) -> None:  # fmt: skip
    """Fill type k's quits, reach and slopes, by the implicit function theorem on (3) and (6)."""
    S, J = workers.viable.shape
    N, P = S - J, S + 1
    mass, quits, reach = out.mass[k], out.quits[k], out.reach[k]
    d_value, d_quits, d_reach = out.value_slope[k], out.quits_slope[k], out.reach_slope[k]

    direct = np.zeros((S, P))
    quits_by_value = np.zeros((S, S))
    reach_by_value = np.zeros((J, S))
    for i in range(S):
        direct[i, J + i % N] = 1.0
        direct[i, P - 1] = wage_slope[i]
        for j in range(J):
            quits[i] += offers[j] * choices[ACCEPT, i, j]
            reach[j] += mass[i] * choices[ACCEPT, i, j]
            direct[i, j] = offers[j] * choices[GAIN, i, j]
            direct[i, P - 1] -= cost_slope * offers[j] * choices[ACCEPT_MOVE, i, j]
            quits_by_value[i, j + N] += offers[j] * choices[DENSITY, i, j]
            quits_by_value[i, i] -= offers[j] * choices[DENSITY, i, j]
            reach_by_value[j, j + N] += mass[i] * choices[DENSITY, i, j]
            reach_by_value[j, i] -= mass[i] * choices[DENSITY, i, j]
    np.dot(discounting, direct, d_value)
    np.dot(quits_by_value, d_value, d_quits)
    np.dot(reach_by_value, d_value, d_reach)
    for i in range(S):
        for j in range(J):
            d_quits[i, j] += offers[j] * choices[ACCEPT, i, j]
            d_quits[i, P - 1] -= cost_slope * offers[j] * choices[DENSITY_MOVE, i, j]
            d_reach[j, P - 1] -= cost_slope * mass[i] * choices[DENSITY_MOVE, i, j]

    for i in range(S):  # net inflows at unchanged masses
        for p in range(P):
            direct[i, p] = -mass[i] * d_quits[i, p]
    for j in range(J):
        direct[j + N, j] += offers[j] * reach[j]
        for p in range(P):
            direct[j + N, p] += offers[j] * d_reach[j, p]
    np.dot(staying, direct, out.mass_slope[k])
    through_mass = np.dot(choices[ACCEPT].T, out.mass_slope[k])
    for j in range(J):
        for p in range(P):
            d_reach[j, p] += through_mass[j, p]


@kernel
def solve_careers(
    workers: Workers, inputs: Array, wage: Array, wage_slope: Array, cost: Array,
    cost_slope: Array, guess: Array,
) -> Careers:  # fmt: skip
    """Solve every worker type, from the values `guess` (K, S). Wages are (K, S), costs (K,)."""
    S, J = workers.viable.shape
    K, N, P = guess.shape[0], S - J, S + 1
    out = Careers(
        guess.copy(), np.empty((K, S, P)), np.empty((K, S)), np.empty((K, S, P)),
        np.zeros((K, S)), np.empty((K, S, P)), np.zeros((K, J)), np.empty((K, J, P)),
    )  # fmt: skip
    choices = np.empty((5, S, J))
    offers = np.empty(J)
    flow = np.empty(S)
    for k in range(K):
        for j in range(J):
            offers[j] = workers.requirement[k, j] * np.exp(inputs[j])
        for i in range(S):
            flow[i] = wage[k, i] + inputs[J + i % N]
        discounting = solve_values(workers, k, offers, flow, cost[k], 0.0, out.value[k], choices)
        staying = residence(workers, k, offers, choices[ACCEPT])
        np.dot(staying, workers.births[k], out.mass[k])
        _differentiate(
            workers, k, offers, wage_slope[k], cost_slope[k], choices, discounting, staying, out
        )
    return out
