"""Workers over time: one sweep back for their values, and one forward for their masses.

Values, flows and moving costs are divided by σʷ here. Each step takes one Newton step from a guess,
with the Jacobian of each region on its own, so a sweep is exact once its guess no longer changes.

Offers from elsewhere link every state to every job. Those sums go through a few nodes on the line
of values, which makes their cost proportional to the number of regions. Where offers differ in
reach, the module `reach` provides the sums instead.

Regions are the innermost loop, so that the processor takes several at once. The loops are written
out because numba compiles array expressions slowly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import inlined, kernel

#: If one type's values lie further apart, their odds overflow, and a sweep gives NaN.
WIDEST_SPAN = 700.0
#: Interpolation between eight nodes this far apart has a relative error of about 2e-8.
_SPACING = 0.25
_STENCIL = 8
#: One over the denominators of Lagrange's formula for the nodes 0 to 7.
_LAGRANGE = 1 / np.array([-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0])
#: How a float is stored.
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023


class Workers(NamedTuple):
    viable: Array  # (Q, Q) search effort times qualification, s ζ; 0 in the first column
    hirable: Array  # its transpose
    separation: Array  # (K, Q) δ
    births: Array  # (K, N) χ
    local: Array  # (N,) the chance that an offer from one's region is from one's location
    moving: Array  # (N,) the weight of the others, beyond what the sums across regions count
    own_region_in_sums: float  # 1 if those sums count a move for every offer from there, or 0
    baseline_mass: Array  # (K, Q, N)
    discount_rate: float
    exit_rate: float


class Mesh(NamedTuple):
    """Each value is a weighted sum of the neighbouring nodes that begin at `first`."""

    first: NDArray[np.uint32]  # (Q, N)
    weights: Array  # (Q, N, _STENCIL), or (Q, N, 1) if the values are the nodes
    #: The exponentials of the G nodes and of the values (Q, N), up to a common factor.
    nodes: Array
    up: Array


@kernel
def _mesh(value: Array) -> Mesh:
    """Place one type's values (Q, N) among nodes. If they are few, they are the nodes."""
    Q, N = value.shape
    lowest = np.inf
    highest = -np.inf
    for i in range(Q):
        for n in range(N):
            lowest = min(lowest, value[i, n])
            highest = max(highest, value[i, n])
    centre = (lowest + highest) / 2
    cells = int((highest - lowest) / _SPACING) + 1 if 0 <= highest - lowest < WIDEST_SPAN else 0
    are_few = 2 * (cells + _STENCIL) > Q * N
    first = np.empty((Q, N), np.uint32)
    weights = np.empty((Q, N, 1 if are_few else _STENCIL))
    nodes = np.empty(Q * N if are_few else cells + _STENCIL)
    up = np.empty((Q, N))
    for i in range(Q):
        for n in range(N):
            up[i, n] = np.exp(value[i, n] - centre)
            if are_few:
                first[i, n] = i * N + n
                nodes[i * N + n] = up[i, n]
                weights[i, n, 0] = 1.0
                continue
            position = (value[i, n] - lowest) / _SPACING
            cell = int(position) if 0 <= position < cells else 0
            first[i, n] = cell
            offset = position - cell + (_STENCIL // 2 - 1) if cells else np.nan
            # The products of the distances to the nodes on the left, and then on the right.
            product = 1.0
            for node in range(_STENCIL):
                weights[i, n, node] = product * _LAGRANGE[node]
                product *= offset - node
            product = 1.0
            for node in range(_STENCIL - 1, -1, -1):
                weights[i, n, node] *= product
                product *= offset - node
    if not are_few:
        for node in range(nodes.size):
            nodes[node] = np.exp(lowest - centre + _SPACING * node)
    return Mesh(first, weights, nodes, up)


@kernel
def _across(mesh: Mesh, amounts: Array, by_state: Array, by_node: Array) -> Array:
    """Return the sums of amounts[j, n′] × by_state[i, j] × by_node(value[j, n′], value[i, n])."""
    first = mesh.first
    weights = mesh.weights
    Q, N = amounts.shape
    G = by_node.shape[0]
    spread = np.zeros((Q, G))
    for j in range(Q):
        for n in range(N):
            start = first[j, n]
            amount = amounts[j, n]
            for node in range(weights.shape[2]):
                spread[j, start + node] += amount * weights[j, n, node]
    field = np.dot(np.dot(by_state, spread), by_node)
    sums = np.empty((Q, N))
    for i in range(Q):
        for n in range(N):
            total = 0.0
            for node in range(weights.shape[2]):
                total += field[i, first[i, n] + node] * weights[i, n, node]
            sums[i, n] = total
    return sums


@kernel
def _chances_of_moving(nodes: Array, discount: float) -> tuple[Array, Array]:
    """Return the chances of taking a job elsewhere by new and old node, and by old and new."""
    G = nodes.size
    leaving = np.empty((G, G))
    arriving = np.empty((G, G))
    for new in range(G):
        for old in range(G):
            leaving[new, old] = discount * nodes[new] / (nodes[old] + discount * nodes[new])
            arriving[old, new] = leaving[new, old]
    return leaving, arriving


@kernel
def _chances_at_home(workers: Workers, up: Array, discount: float) -> Array:
    """Return the chances (2, Q, Q, N) that a state takes a job in its own region.

    The first layer is what the sums across regions leave out, and the second is the whole chance.
    """
    Q, N = up.shape
    local = workers.local
    moving = workers.moving
    counted = workers.own_region_in_sums
    chances = np.empty((2, Q, Q, N))
    for i in range(Q):
        for j in range(Q):
            offered = workers.viable[i, j]
            for n in range(N):
                moves = discount * up[j, n] / (up[i, n] + discount * up[j, n])
                left_out = local[n] * up[j, n] / (up[i, n] + up[j, n]) + moving[n] * moves
                chances[0, i, j, n] = offered * left_out
                chances[1, i, j, n] = offered * (counted * moves + left_out)
    return chances


@kernel
def _solve_in_place(matrix: Array, vector: Array) -> None:
    """Solve N diagonally dominant systems (Q, Q, N). The solutions replace `vector` (Q, N)."""
    Q, N = vector.shape
    for pivot in range(Q):
        for n in range(N):
            matrix[pivot, pivot, n] = 1.0 / matrix[pivot, pivot, n]
            vector[pivot, n] *= matrix[pivot, pivot, n]
        for column in range(pivot + 1, Q):
            for n in range(N):
                matrix[pivot, column, n] *= matrix[pivot, pivot, n]
        for row in range(pivot + 1, Q):
            for column in range(pivot + 1, Q):
                for n in range(N):
                    matrix[row, column, n] -= matrix[row, pivot, n] * matrix[pivot, column, n]
            for n in range(N):
                vector[row, n] -= matrix[row, pivot, n] * vector[pivot, n]
    for row in range(Q - 2, -1, -1):
        for column in range(row + 1, Q):
            for n in range(N):
                vector[row, n] -= matrix[row, column, n] * vector[column, n]


@kernel
def _log(x: float) -> float:
    """Return the log of a number that is at least 1, in a way that a loop can take four at once.

    With x = m 2ᵖ and m near 1, log m = 2 artanh((m − 1) / (m + 1)), whose series is short.
    """
    power = (np.float64(x * 2**0.5).view(np.int64) >> _FRACTION_BITS) - _EXPONENT_BIAS
    whole = np.int64((power + _EXPONENT_BIAS) << _FRACTION_BITS).view(np.float64)
    z = (x - whole) / (x + whole)
    series = 0.0
    for odd in range(17, 0, -2):
        series = series * (z * z) + 2 / odd
    return float(z * series + np.int32(power) * np.log(2.0))


@inlined
def _worth_of_moving(nodes: Array, discount: float) -> Array:
    """Return what an offer from elsewhere adds to one's flow, by new and old node."""
    option = np.empty((nodes.size, nodes.size))
    for new in range(nodes.size):
        for old in range(nodes.size):
            option[new, old] = _log(1.0 + discount * nodes[new] / nodes[old])
    return option


@inlined
def _add_worth_at_home(
    workers: Workers, up: Array, offers: Array, discount: float, worth: Array
) -> None:
    """Add to `worth` (Q, N) what the sums across regions leave out of it."""
    viable = workers.viable
    local = workers.local
    moving = workers.moving
    Q, N = up.shape
    for i in range(Q):
        for j in range(1, Q):
            for n in range(N):
                without_move = _log((up[i, n] + up[j, n]) / (up[i, n] + discount * up[j, n]))
                worth[i, n] += viable[i, j] * offers[j, n] * local[n] * without_move
            if not workers.own_region_in_sums:
                for n in range(N):
                    with_move = _log(1.0 + discount * up[j, n] / up[i, n])
                    worth[i, n] += viable[i, j] * offers[j, n] * (local[n] + moving[n]) * with_move


@kernel
def _shift(guess: Array, neighbour: Array, its_guess: Array, shifted: Array) -> None:
    """Fill in the guess, which is probably off by as much as that of the neighbouring step was."""
    for i in range(guess.shape[0]):
        for n in range(guess.shape[1]):
            shifted[i, n] = guess[i, n] + neighbour[i, n] - its_guess[i, n]


@inlined
def _improve(value: Array, jacobian: Array, residual: Array, mass: Array, rate: float) -> None:
    """Take a Newton step. A change common to all states affects no choice, and is found exactly."""
    Q, N = value.shape
    total = 0.0
    people = 0.0
    for i in range(Q):
        for n in range(N):
            total += mass[i, n] * residual[i, n]
            people += mass[i, n]
    common = total / people
    for i in range(Q):
        for n in range(N):
            residual[i, n] -= common
    _solve_in_place(jacobian, residual)
    for i in range(Q):
        for n in range(N):
            value[i, n] += residual[i, n] + common / rate


@kernel
def step_value(
    workers: Workers,
    k: int,
    step: float,
    offers: Array,
    discount: float,
    up: Array,
    flow: Array,
    quits: Array,
    later: Array,
    value: Array,
) -> None:
    """Improve one type's `value` (Q, N) at one step in place. `up` is its exponential.

    `flow` and `quits` include the sums across regions, and are overwritten.
    """
    Q, N = value.shape
    speed = 1.0 / step
    rate = workers.discount_rate + speed
    at_home = _chances_at_home(workers, up, discount)
    residual = flow
    _add_worth_at_home(workers, up, offers, discount, residual)
    jacobian = np.empty((Q, Q, N))
    for i in range(Q):
        separation = workers.separation[k, i]
        for j in range(Q):
            for n in range(N):
                quits[i, n] += offers[j, n] * at_home[0, i, j, n]
                jacobian[i, j, n] = -offers[j, n] * at_home[1, i, j, n]
        for n in range(N):
            jacobian[i, 0, n] -= separation
            jacobian[i, i, n] += rate + separation + quits[i, n]
            residual[i, n] += separation * (value[0, n] - value[i, n])
            residual[i, n] += speed * later[i, n] - rate * value[i, n]
    _improve(value, jacobian, residual, workers.baseline_mass[k], rate)


@kernel
def sweep_values(
    workers: Workers,
    steps: Array,
    offers: Array,
    flows: Array,
    discounts: Array,
    terminal: Array,
    guess: Array,
) -> Array:
    """Return workers' values, from the `terminal` ones backwards.

    `offers`, `flows` and `guess` are (T, K, Q, N), and `discounts` (T, K) are exp(−moving cost).
    """
    T, K, Q, N = guess.shape
    values = np.empty((T, K, Q, N))
    for k in range(K):
        later = terminal[k]
        later_guess = terminal[k]
        for t in range(T - 1, -1, -1):
            discount = discounts[t, k]
            offered = offers[t, k]
            value = values[t, k]
            _shift(guess[t, k], later, later_guess, value)
            mesh = _mesh(value)
            leaving, _ = _chances_of_moving(mesh.nodes, discount)
            quits = _across(mesh, offered, workers.viable, leaving)
            flow = _across(mesh, offered, workers.viable, _worth_of_moving(mesh.nodes, discount))
            for i in range(Q):
                for n in range(N):
                    flow[i, n] += flows[t, k, i, n]
            step_value(workers, k, steps[t], offered, discount, mesh.up, flow, quits, later, value)
            later = value
            later_guess = guess[t, k]
    return values


@kernel
def _reach_at_home(mass: Array, at_home: Array) -> Array:
    """Return the search units (Q, N) that would take each job, and that the sums leave out."""
    Q, N = mass.shape
    reach = np.zeros((Q, N))
    for i in range(Q):
        for j in range(1, Q):
            for n in range(N):
                reach[j, n] += mass[i, n] * at_home[0, i, j, n]
    return reach


@inlined
def _add_keeping_total(mass: Array, change: Array, earlier: Array) -> None:
    """Add the change, and rescale to the `earlier` total, since no policy changes a type's size."""
    Q, N = mass.shape
    size = 0.0
    total = 0.0
    for i in range(Q):
        for n in range(N):
            size += earlier[i, n]
            total += mass[i, n] + change[i, n]
    for i in range(Q):
        for n in range(N):
            mass[i, n] = (mass[i, n] + change[i, n]) * (size / total)


@kernel
def step_mass(
    workers: Workers,
    k: int,
    step: float,
    offers: Array,
    discount: float,
    up: Array,
    reach: Array,
    quits: Array,
    earlier: Array,
    mass: Array,
) -> Array:
    """Improve one type's `mass` (Q, N) at one step in place, and return its `_reach_at_home`.

    `reach` and `quits` are the sums across regions. The rest of the quits is added in place.
    """
    Q, N = mass.shape
    speed = 1.0 / step
    at_home = _chances_at_home(workers, up, discount)
    nearby = _reach_at_home(mass, at_home)
    matrix = np.empty((Q, Q, N))
    change = np.zeros((Q, N))
    for n in range(N):
        change[0, n] = workers.births[k, n]
    for i in range(Q):
        separation = workers.separation[k, i]
        for j in range(Q):
            for n in range(N):
                quits[i, n] += offers[j, n] * at_home[0, i, j, n]
                matrix[j, i, n] = -offers[j, n] * at_home[1, i, j, n]
        for n in range(N):
            outflow = workers.exit_rate + speed + separation + quits[i, n]
            matrix[0, i, n] -= separation
            matrix[i, i, n] += outflow
            change[i, n] += offers[i, n] * (reach[i, n] + nearby[i, n]) + speed * earlier[i, n]
            change[i, n] -= outflow * mass[i, n]
            change[0, n] += separation * mass[i, n]
    _solve_in_place(matrix, change)
    _add_keeping_total(mass, change, earlier)
    return _reach_at_home(mass, at_home)


@kernel
def sweep_masses(
    workers: Workers, steps: Array, offers: Array, values: Array, discounts: Array, guess: Array
) -> tuple[Array, Array, Array]:
    """Return the masses, from the baseline's forwards, with their quits and reach."""
    T, K, Q, N = guess.shape
    masses = np.empty((T, K, Q, N))
    all_quits = np.empty((T, K, Q, N))
    all_reach = np.empty((T, K, Q, N))
    for k in range(K):
        earlier = workers.baseline_mass[k]
        earlier_guess = workers.baseline_mass[k]
        for t in range(T):
            discount = discounts[t, k]
            offered = offers[t, k]
            mass = masses[t, k]
            _shift(guess[t, k], earlier, earlier_guess, mass)
            mesh = _mesh(values[t, k])
            leaving, arriving = _chances_of_moving(mesh.nodes, discount)
            quits = _across(mesh, offered, workers.viable, leaving)
            reach = _across(mesh, mass, workers.hirable, arriving)
            nearby = step_mass(
                workers, k, steps[t], offered, discount, mesh.up, reach, quits, earlier, mass
            )
            reach = _across(mesh, mass, workers.hirable, arriving)
            for i in range(Q):
                for n in range(N):
                    all_quits[t, k, i, n] = quits[i, n]
                    all_reach[t, k, i, n] = reach[i, n] + nearby[i, n]
            earlier = mass
            earlier_guess = guess[t, k]
    return masses, all_quits, all_reach
