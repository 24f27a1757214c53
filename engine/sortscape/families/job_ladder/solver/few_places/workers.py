"""Workers' values (JL2), flows (4) and stationary distribution (6), with exact derivatives.

K, N, S and J are as in `economy`. Workers take P = J + N + 1 `inputs` as given: log offer rates by
job, flow utility by region, and the share t of the policy.

Some loops are written out because numba compiles NumPy's functions slowly.
"""

from typing import Literal, NamedTuple

import numpy as np

from sortscape.families.job_ladder.solver.economy import Workers
from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import inlined, kernel

# The layers of `choices` (LAYERS, S, J), for an offer of job j to someone in state i. Each is an
# average over offers that do and do not need a move, times s ζ.
GAIN = 0  # the expected gain from the offer
ACCEPT = 1  # the chance of accepting it
ACCEPT_MOVE = 2  # the chance of accepting it and moving house
DENSITY = 3  # the slope of ACCEPT in the job's value
DENSITY_MOVE = 4  # the slope of ACCEPT_MOVE in the job's value
LAYERS = 5

#: Beyond this gap in values, over σʷ, an offer is taken for certain in floating point.
_CERTAIN_GAP = 36.0
#: Products of exponentials could overflow beyond this.
_LARGEST_EXPONENT = 200.0
_MOST_NEWTON_STEPS = 200


class Workforce(NamedTuple):
    """What workers do at given prices. Each slope is in the inputs, on a last axis of length P."""

    value: Array  # (K, S) W
    value_slope: Array
    mass: Array  # (K, S) e
    mass_slope: Array
    quits: Array  # (K, S) μᵉᵉ
    quits_slope: Array
    reach: Array  # (K, J) the search units that would take job j: ξ times all search units
    reach_slope: Array


@kernel
def _invert(matrix: Array, lapack: Literal[True] | None) -> Array:
    """Return the inverse of a diagonally dominant matrix, which needs no pivots. Overwrite it."""
    size = matrix.shape[0]
    if lapack is not None:  # noqa: SIM102 (numba leaves out only a branch of this very form)
        if np.isfinite(matrix.sum()):
            return np.ascontiguousarray(np.linalg.inv(matrix))
    row = np.empty(size)
    column = np.empty(size)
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
def _multiply(matrix: Array, vector: Array, product: Array) -> None:
    for i in range(product.size):
        total = 0.0
        for j in range(vector.size):
            total += matrix[i, j] * vector[j]
        product[i] = total


@kernel
def _logit(gap: float, odds: float, use_odds: bool) -> tuple[float, float]:
    """Return the expected gain and the probability of switching.

    With `use_odds`, `odds` must be exp(gap), which saves taking that exponential.
    """
    if gap > _CERTAIN_GAP:
        return gap, 1.0
    if not use_odds:
        odds = np.exp(gap)
    return np.log(1.0 + odds), odds / (1.0 + odds)


@kernel
def fill_choices(workers: Workers, value: Array, cost: float, choices: Array) -> None:
    """Fill in what a worker with these values (S,) makes of each offer, as in (JL2)."""
    S, J = workers.viable.shape
    N = S - J
    sigma = workers.taste_scale
    level = np.empty(S)
    up = np.empty(S)
    penalty = cost / sigma
    per_sigma = 1.0 / sigma
    # Odds are ratios of S exponentials, unless those could overflow.
    use_odds = abs(penalty) < _LARGEST_EXPONENT
    for i in range(S):
        level[i] = (value[i] - value[0]) / sigma
        up[i] = np.exp(level[i])
        use_odds = use_odds and abs(level[i]) < _LARGEST_EXPONENT
    discount = np.exp(-penalty)
    viable = workers.viable
    local_share = workers.local
    for i in range(S):
        current = level[i]
        down = 1.0 / up[i]
        local = local_share[i % N]
        next_in_own_region = i % N
        for j in range(J):
            gap = level[j + N] - current
            odds = up[j + N] * down
            gain, move = _logit(gap - penalty, odds * discount, use_odds)
            accept = move
            density_move = move * (1.0 - move)
            density = density_move
            if j == next_in_own_region:  # a share `local` of these offers needs no move
                next_in_own_region += N
                local_gain, stay = _logit(gap, odds, use_odds)
                move = (1.0 - local) * move
                density_move = (1.0 - local) * density_move
                gain = (1.0 - local) * gain + local * local_gain
                accept = move + local * stay
                density = density_move + local * stay * (1.0 - stay)
            weight = viable[i, j]
            choices[GAIN, i, j] = weight * sigma * gain
            choices[ACCEPT, i, j] = weight * accept
            choices[ACCEPT_MOVE, i, j] = weight * move
            choices[DENSITY, i, j] = weight * density * per_sigma
            choices[DENSITY_MOVE, i, j] = weight * density_move * per_sigma


@kernel
def solve_values(
    workers: Workers,
    k: int,
    offers: Array,
    flow: Array,
    cost: float,
    refund: float,
    value: Array,
    choices: Array,
) -> Array:
    """Solve (JL2), the paper's (3), for worker type k by Newton's method, in place on `value`.

    Each move is refunded `refund`, as in appendix A.7. This leaves `choices` at the solution, and
    returns the inverse of the Jacobian. After a failure, that and `value` are NaN.
    """
    S, J = workers.viable.shape
    N = S - J
    residual = np.empty(S)
    step = np.zeros(S)
    largest = 0.0  # of the last step's entries
    previous_error = np.inf
    for _ in range(_MOST_NEWTON_STEPS):
        fill_choices(workers, value, cost, choices)
        jacobian = np.zeros((S, S))
        error = 0.0
        scale = 0.0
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
        if refund != 0.0 and error > previous_error and largest > 100 * tolerance:
            for i in range(S):  # take back half of the last step
                step[i] /= 2
                value[i] -= step[i]
            largest /= 2
            continue
        previous_error = error
        inverse = _invert(jacobian, workers.lapack)
        _multiply(inverse, residual, step)
        largest = 0.0
        for i in range(S):
            value[i] += step[i]
            largest = max(largest, abs(step[i]))
        if largest < tolerance:
            return inverse
    failed = np.empty((S, S))
    value.fill(np.nan)
    failed.fill(np.nan)
    return failed


@kernel
def residence(workers: Workers, k: int, offers: Array, accept: Array) -> Array:
    """Return the matrix (ρI − M′)⁻¹ of (6), which turns inflows into masses."""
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
    return _invert(matrix, workers.lapack)


@inlined
def _differentiate(
    workers: Workers,
    k: int,
    offers: Array,
    wage_slope: Array,
    cost_slope: float,
    choices: Array,
    discounting: Array,
    staying: Array,
    out: Workforce,
) -> None:
    """Fill type k's quits, reach and slopes, by the implicit function theorem on (JL2) and (6).

    `discounting` is what `solve_values` returns, and `staying` what `residence` returns.
    """
    S, J = workers.viable.shape
    N = S - J
    P = S + 1
    mass = out.mass[k]
    quits = out.quits[k]
    reach = out.reach[k]
    d_value = out.value_slope[k]
    d_quits = out.quits_slope[k]
    d_reach = out.reach_slope[k]

    direct = np.zeros((S, P))  # the slopes of (JL2) at unchanged values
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

    inflow = direct  # its memory now holds the slopes of net inflows, at unchanged masses
    for i in range(S):
        for p in range(P):
            inflow[i, p] = -mass[i] * d_quits[i, p]
    for j in range(J):
        inflow[j + N, j] += offers[j] * reach[j]
        for p in range(P):
            inflow[j + N, p] += offers[j] * d_reach[j, p]
    np.dot(staying, inflow, out.mass_slope[k])
    through_mass = np.empty((J, P))
    np.dot(choices[ACCEPT].T, out.mass_slope[k], through_mass)
    for j in range(J):
        for p in range(P):
            d_reach[j, p] += through_mass[j, p]


@kernel
def solve_workforce(
    workers: Workers,
    inputs: Array,
    wage: Array,
    wage_slope: Array,
    cost: Array,
    cost_slope: Array,
    guess: Array,
) -> Workforce:
    """Solve every worker type's problem, from the values `guess` (K, S).

    Wages (K, S) and moving costs (K,) come with their slopes in t.
    """
    S, J = workers.viable.shape
    K = guess.shape[0]
    N = S - J
    P = S + 1
    out = Workforce(
        value=guess.copy(),
        value_slope=np.empty((K, S, P)),
        mass=np.empty((K, S)),
        mass_slope=np.empty((K, S, P)),
        quits=np.zeros((K, S)),
        quits_slope=np.empty((K, S, P)),
        reach=np.zeros((K, J)),
        reach_slope=np.empty((K, J, P)),
    )
    choices = np.empty((LAYERS, S, J))
    offers = np.empty(J)
    flow = np.empty(S)
    for k in range(K):
        for j in range(J):
            offers[j] = workers.requirement[k, j] * np.exp(inputs[j])
        for i in range(S):
            flow[i] = wage[k, i] + inputs[J + i % N]
        discounting = solve_values(workers, k, offers, flow, cost[k], 0.0, out.value[k], choices)
        staying = residence(workers, k, offers, choices[ACCEPT])
        _multiply(staying, workers.births[k], out.mass[k])
        _differentiate(
            workers, k, offers, wage_slope[k], cost_slope[k], choices, discounting, staying, out
        )
    return out
