"""Workers over time: one sweep back for their values, and one forward for their masses.

Values, flows and moving costs are divided by σʷ here. Each step takes one Newton step from a guess,
with the Jacobian of each region on its own, so a sweep is exact once its guess no longer changes.

Offers from elsewhere link every state to every job. Those sums go through a few `nodes` on the
line of values, which makes their cost proportional to the number of regions.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

#: Interpolation between eight nodes this far apart has a relative error of about 2e-8.
_SPACING = 0.25
_STENCIL = 8
#: The denominators of Lagrange's formula for the nodes 0 to 7.
_DENOMINATORS = np.array([-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0])
#: Beyond this an exponential would overflow, and every choice is certain anyway.
_LARGEST_EXPONENT = 230.0


class Workers(NamedTuple):
    viable: Array  # (Q, Q) search effort times qualification, s ζ; 0 in the first column
    separation: Array  # (K, Q) δ
    births: Array  # (K, N) χ
    local: Array  # (N,) the chance that an offer from one's region is from one's location
    baseline_mass: Array  # (K, N, Q)
    discount_rate: float
    exit_rate: float


class Mesh(NamedTuple):
    """Each value is a weighted sum of the neighbouring nodes that begin at `first`."""

    first: Integers  # (N, Q)
    weights: Array  # (N, Q, width)
    odds: Array  # (G, G) of moving from one node to another


@kernel
def _exponentials(value: Array) -> Array:
    """Return exp(value), up to a common factor."""
    centre = (value.max() + value.min()) / 2
    return np.exp(np.minimum(np.maximum(value - centre, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))


@kernel
def _mesh(value: Array, up: Array, discount: float) -> Mesh:
    """Place one type's values (N, Q) among nodes. If they are few, they are the nodes."""
    N, Q = value.shape
    lowest = value.min()
    span = (value.max() - lowest) / _SPACING
    first = np.empty((N, Q), np.int64)
    if not span + _STENCIL < N * Q / 2:
        first[:] = np.arange(N * Q).reshape(N, Q)
        return Mesh(first, np.ones((N, Q, 1)), np.outer(discount / up.ravel(), up.ravel()))

    weights = np.empty((N, Q, _STENCIL))
    for n in range(N):
        for i in range(Q):
            position = (value[n, i] - lowest) / _SPACING
            first[n, i] = int(position)
            offset = position - first[n, i] + (_STENCIL // 2 - 1)
            # The products of the distances to the nodes on the left, and then on the right.
            product = 1.0
            for node in range(_STENCIL):
                weights[n, i, node] = product / _DENOMINATORS[node]
                product *= offset - node
            product = 1.0
            for node in range(_STENCIL - 1, -1, -1):
                weights[n, i, node] *= product
                product *= offset - node
    nodes = _exponentials(_SPACING * np.arange(int(span) + _STENCIL).reshape(1, -1)).ravel()
    return Mesh(first, weights, np.outer(discount / nodes, nodes))


@kernel
def _across(mesh: Mesh, amounts: Array, by_state: Array, by_node: Array) -> Array:
    """Return the sums of amounts[n′, j] × by_state[i, j] × by_node(value[n, i], value[n′, j])."""
    first = mesh.first
    weights = mesh.weights
    N, Q, width = weights.shape
    spread = np.zeros((Q, by_node.shape[0]))
    for n in range(N):
        for j in range(Q):
            for node in range(width):
                spread[j, first[n, j] + node] += amounts[n, j] * weights[n, j, node]
    field = np.dot(by_state, spread)
    sums = np.zeros((N, Q))
    if width == 1:  # only one entry of each row of the product below would be read
        for n in range(N):
            for i in range(Q):
                for node in range(field.shape[1]):
                    sums[n, i] += field[i, node] * by_node[first[n, i], node]
        return sums
    field = np.dot(field, by_node.T)
    for n in range(N):
        for i in range(Q):
            for node in range(width):
                sums[n, i] += field[i, first[n, i] + node] * weights[n, i, node]
    return sums


@kernel
def _solve_in_place(matrix: Array, vector: Array) -> None:
    """Solve a diagonally dominant system, which needs no pivots. The solution replaces `vector`."""
    size = vector.size
    for pivot in range(size):
        inverse = 1.0 / matrix[pivot, pivot]
        matrix[pivot, pivot] = inverse
        for row in range(pivot + 1, size):
            factor = matrix[row, pivot] * inverse
            for column in range(pivot + 1, size):
                matrix[row, column] -= factor * matrix[pivot, column]
            vector[row] -= factor * vector[pivot]
    for row in range(size - 1, -1, -1):
        total = vector[row]
        for column in range(row + 1, size):
            total -= matrix[row, column] * vector[column]
        vector[row] = total * matrix[row, row]


@kernel
def _step_back(
    workers: Workers,
    k: int,
    speed: float,
    offers: Array,
    flow: Array,
    discount: float,
    later: Array,
    value: Array,
) -> None:
    """Improve one type's `value` (N, Q) in place, given the `later` one. `speed` is 1 / Δt."""
    N, Q = value.shape
    viable = workers.viable
    separation = workers.separation[k]
    up = _exponentials(value)
    mesh = _mesh(value, up, discount)
    residual = _across(mesh, offers, viable, np.log(1.0 + mesh.odds))
    quits = _across(mesh, offers, viable, mesh.odds / (1.0 + mesh.odds))
    rate = workers.discount_rate + speed

    jacobian = np.empty((N, Q, Q))
    common = 0.0
    for n in range(N):
        local = workers.local[n]
        for i in range(Q):
            down = 1.0 / up[n, i]
            gain = residual[n, i]
            leaving = quits[n, i]
            for j in range(1, Q):
                # `_across` counts a move for every offer. One from nearby needs none.
                odds = up[n, j] * down
                stays_put = 1.0 / (1.0 + odds * discount)
                without_move = odds / (1.0 + odds) - odds * discount * stays_put
                offered = viable[i, j] * offers[n, j]
                gain += offered * local * np.log((1.0 + odds) * stays_put)
                leaving += offered * local * without_move
                jacobian[n, i, j] = -offered * (odds * discount * stays_put + local * without_move)
            jacobian[n, i, 0] = -separation[i]
            jacobian[n, i, i] += rate + separation[i] + leaving
            loss = separation[i] * (value[n, i] - value[n, 0])
            residual[n, i] = flow[n, i] + gain - loss + speed * later[n, i] - rate * value[n, i]
            common += workers.baseline_mass[k, n, i] * residual[n, i]

    # A change that is the same in all states affects no choice, so its effect is known exactly.
    common /= workers.baseline_mass[k].sum()
    for n in range(N):
        residual[n] -= common
        _solve_in_place(jacobian[n], residual[n])
        for i in range(Q):
            value[n, i] += residual[n, i] + common / rate


@kernel
def sweep_values(
    workers: Workers,
    steps: Array,
    regime: Integers,
    offers: Array,
    wage: Array,
    regional_flow: Array,
    penalty: Array,
    terminal: Array,
    guess: Array,
) -> Array:
    """Return workers' values (T, K, N, Q), from the `terminal` ones backwards.

    `offers` and `guess` are (T, K, N, Q), and `regional_flow` is (T, N). `regime` (T,) is 1 where
    the policy is in force, and picks the `wage` (2, K, N, Q) and the moving `penalty` (2, K).
    """
    T, K, N, Q = guess.shape
    values = guess.copy()
    flow = np.empty((N, Q))
    for k in range(K):
        later = terminal[k]
        for t in range(T - 1, -1, -1):
            value = values[t, k]
            for n in range(N):
                for i in range(Q):
                    flow[n, i] = wage[regime[t], k, n, i] + regional_flow[t, n]
                    if t < T - 1:  # the guess is probably off by as much as the later one was
                        value[n, i] += later[n, i] - guess[t + 1, k, n, i]
            discount = np.exp(-min(penalty[regime[t], k], _LARGEST_EXPONENT))
            _step_back(workers, k, 1.0 / steps[t], offers[t, k], flow, discount, later, value)
            later = value
    return values


@kernel
def _step_forward(
    workers: Workers,
    k: int,
    speed: float,
    offers: Array,
    value: Array,
    discount: float,
    earlier: Array,
    mass: Array,
) -> tuple[Array, Array]:
    """Improve one type's `mass` (N, Q) in place, and return its quits and reach."""
    N, Q = value.shape
    viable = workers.viable
    separation = workers.separation[k]
    up = _exponentials(value)
    mesh = _mesh(value, up, discount)
    moving = mesh.odds / (1.0 + mesh.odds)
    arriving = np.ascontiguousarray(moving.T)
    hirable = np.ascontiguousarray(viable.T)
    quits = _across(mesh, offers, viable, moving)
    reach = _across(mesh, mass, hirable, arriving)

    matrix = np.empty((Q, Q))
    change = np.empty(Q)
    nearby = np.zeros((N, Q, Q))
    for n in range(N):
        local = workers.local[n]
        for i in range(Q):
            down = 1.0 / up[n, i]
            for j in range(1, Q):
                odds = up[n, j] * down
                move = odds * discount / (1.0 + odds * discount)
                nearby[n, i, j] = viable[i, j] * local * (odds / (1.0 + odds) - move)
                quits[n, i] += offers[n, j] * nearby[n, i, j]
                reach[n, j] += mass[n, i] * nearby[n, i, j]
                matrix[j, i] = -offers[n, j] * (viable[i, j] * move + nearby[n, i, j])
            matrix[0, i] = -separation[i]
        for i in range(Q):
            outflow = workers.exit_rate + speed + separation[i] + quits[n, i]
            matrix[i, i] += outflow
            change[i] = offers[n, i] * reach[n, i] + speed * earlier[n, i] - outflow * mass[n, i]
        change[0] += workers.births[k, n]
        for i in range(Q):
            change[0] += separation[i] * mass[n, i]
        _solve_in_place(matrix, change)
        mass[n] += change

    mass *= workers.baseline_mass[k].sum() / mass.sum()  # no policy changes a type's size
    reach = _across(mesh, mass, hirable, arriving)
    for n in range(N):
        for i in range(Q):
            for j in range(1, Q):
                reach[n, j] += mass[n, i] * nearby[n, i, j]
    return quits, reach


@kernel
def sweep_masses(
    workers: Workers,
    steps: Array,
    regime: Integers,
    offers: Array,
    values: Array,
    penalty: Array,
    guess: Array,
) -> tuple[Array, Array, Array]:
    """Return the masses, from the baseline's forwards, with their quits and reach.

    All are (T, K, N, Q). A job's reach is the number of search units that would take it.
    """
    T, K = guess.shape[:2]
    masses = guess.copy()
    quits = np.empty(guess.shape)
    reach = np.empty(guess.shape)
    for k in range(K):
        earlier = workers.baseline_mass[k]
        for t in range(T):
            mass = masses[t, k]
            if t > 0:  # the guess is probably off by as much as the earlier one was
                mass += earlier - guess[t - 1, k]
            discount = np.exp(-min(penalty[regime[t], k], _LARGEST_EXPONENT))
            quits[t, k], reach[t, k] = _step_forward(
                workers, k, 1.0 / steps[t], offers[t, k], values[t, k], discount, earlier, mass
            )
            earlier = mass
    return masses, quits, reach
