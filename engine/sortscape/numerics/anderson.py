"""The fixed point that steps lead to, found sooner by Anderson's method.

`fixed_point` and `mixed` keep whole points, and `Mixer` serves problems with millions of unknowns.
"""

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
#: A `Mixer` remembers fewer points than asked, down to the fewest, if they need more bytes.
_MOST_BYTES = 400_000_000
_FEWEST_POINTS = 5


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
    mix = _best_mix(differences * weight, changes[-1] * weight)
    point: Array = points[-1] + changes[-1] - mix @ (moves + differences)
    return point


def _best_mix(differences: Array, change: Array) -> Array:
    """Return the weights with which the rows of `differences` come nearest to `change`."""
    squares = differences @ differences.T
    # A small ridge keeps this solvable when the changes line up.
    squares += 1e-12 * np.diag(squares.diagonal() + 1e-300)
    return np.asarray(np.linalg.solve(squares, differences @ change), float)


class Mixer:
    """Proposes the mix of recent points whose change is smallest.

    Changes are judged by a short `summary` of each, so that only one long vector is kept for each
    point. Those are differences between neighbours, for which single precision is enough.
    """

    def __init__(self, memory: int) -> None:
        self._memory = memory
        self._count = 0
        self._last: tuple[Array, Array] | None = None

    def propose(self, stepped: Array, summary: Array) -> Array:
        """Return the next point, from the last one plus its change, and that change's summary."""
        previous = self._last
        self._last = (stepped, summary)
        if previous is None:
            affordable = max(_MOST_BYTES // (4 * stepped.size + summary.nbytes), _FEWEST_POINTS)
            self._memory = min(self._memory, affordable)
            self._moves = np.empty((self._memory, stepped.size), np.float32)
            self._differences = np.empty((self._memory, summary.size))
            return stepped
        slot = self._count % self._memory
        self._count += 1
        np.subtract(stepped, previous[0], out=self._moves[slot], casting="same_kind")
        self._differences[slot] = summary - previous[1]

        used = min(self._count, self._memory)
        mix = _best_mix(self._differences[:used], summary)
        point: Array = stepped - mix.astype(np.float32) @ self._moves[:used]
        return point
