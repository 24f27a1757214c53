"""The fixed point that damped steps lead to, found sooner by Anderson's method."""

from collections.abc import Callable

import numpy as np

from sortscape.numerics.arrays import Array

_MEMORY, _TOLERANCE = 20, 1e-10


def fixed_point(
    step: Callable[[Array], tuple[Array, Array]], x: Array, rounds: int = 3000
) -> Array | None:
    """`step` gives the damped change, and the weight of each entry in the error.

    Acceleration can be drawn to an unstable point, so it starts only near the end, and later
    each time that it fails.
    """
    points: list[Array] = []
    changes: list[Array] = []
    near, best = 3e-3, (np.inf, x)
    for _ in range(rounds):
        change, weight = step(x)
        error = float(np.abs(change * weight).max())
        if error < _TOLERANCE:
            return x
        if len(points) > 1 and not error < 30 * best[0]:
            x, near, points, changes = best[1], min(near, best[0]) / 3, [], []
            continue
        if not np.isfinite(error):
            return None
        if not points and error > near:
            x = x + change
            continue
        best = (error, x) if error < best[0] or not points else best
        points, changes = [*points[-_MEMORY:], x], [*changes[-_MEMORY:], change]
        x = mixed(points, changes, weight)
    return None


def mixed(points: list[Array], changes: list[Array], weight: Array | float = 1.0) -> Array:
    """The next point: the mix of those so far whose change is smallest, plus that change."""
    moves, differences = np.diff(points, axis=0), np.diff(changes, axis=0)
    weighted = differences * weight
    squares = weighted @ weighted.T
    squares += 1e-12 * np.diag(squares.diagonal() + 1e-300)
    mix = np.linalg.solve(squares, weighted @ (changes[-1] * weight))
    point: Array = points[-1] + changes[-1] - mix @ (moves + differences)
    return point
