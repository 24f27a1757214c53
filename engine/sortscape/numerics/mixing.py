"""Anderson's method for fixed points with millions of unknowns."""

import numpy as np

from sortscape.numerics.arrays import Array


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
            self._moves = np.empty((self._memory, stepped.size), np.float32)
            self._differences = np.empty((self._memory, summary.size))
            return stepped
        slot = self._count % self._memory
        self._count += 1
        np.subtract(stepped, previous[0], out=self._moves[slot], casting="same_kind")
        self._differences[slot] = summary - previous[1]

        used = min(self._count, self._memory)
        differences = self._differences[:used]
        squares = differences @ differences.T
        squares += np.diag(1e-10 * squares.diagonal() + 1e-300)
        weights = np.linalg.solve(squares, differences @ summary)
        point: Array = stepped - weights.astype(np.float32) @ self._moves[:used]
        return point
