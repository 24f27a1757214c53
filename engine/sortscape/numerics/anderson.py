"""The fixed point that damped steps lead to, found sooner by Anderson's method."""

from collections.abc import Callable

import numpy as np

from sortscape.numerics.arrays import Array

#: How many earlier points enter a mix.
_MEMORY = 20
_TOLERANCE = 1e-10
#: Acceleration first starts at this error.
_FIRST_THRESHOLD = 3e-3
#: It has failed when the error is this many times its best.
_WORST_SETBACK = 30


def fixed_point(
    step: Callable[[Array], tuple[Array, Array]], x: Array, rounds: int = 3000
) -> Array | None:
    """Return the point that the steps from `x` lead to, or None if they lead to none.

    `step` gives the damped change, and the weight of each entry in the error. Acceleration can be
    drawn to an unstable point, so it starts only near the end, and later each time that it fails.
    """
    points: list[Array] = []
    changes: list[Array] = []
    threshold = _FIRST_THRESHOLD
    best_point = x
    best_error = np.inf
    for _ in range(rounds):
        change, weight = step(x)
        error = float(np.abs(change * weight).max())
        if error < _TOLERANCE:
            return x
        if len(points) > 1 and not error < _WORST_SETBACK * best_error:
            x = best_point
            threshold = min(threshold, best_error) / 3
            points = []
            changes = []
            continue
        if not np.isfinite(error):
            return None
        if not points and error > threshold:
            x = x + change
            continue
        if not points or error < best_error:
            best_point = x
            best_error = error
        points = [*points[-_MEMORY:], x]
        changes = [*changes[-_MEMORY:], change]
        x = mixed(points, changes, weight)
    return None


def mixed(points: list[Array], changes: list[Array], weight: Array | float = 1.0) -> Array:
    """Return the next point: the mix of those so far whose change is smallest, plus that change."""
    moves = np.diff(points, axis=0)
    differences = np.diff(changes, axis=0)
    weighted = differences * weight
    squares = weighted @ weighted.T
    # A small ridge keeps this solvable when the changes line up.
    squares += 1e-12 * np.diag(squares.diagonal() + 1e-300)
    mix = np.linalg.solve(squares, weighted @ (changes[-1] * weight))
    point: Array = points[-1] + changes[-1] - mix @ (moves + differences)
    return point
