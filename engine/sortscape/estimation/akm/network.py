"""Least squares for worker and firm effects on a connected set.

Worker effects are eliminated, which leaves a graph Laplacian in the firm effects. Conjugate
gradients solve it for several responses at once, without forming it.
"""

from collections.abc import Callable

import numpy as np

from sortscape.errors import SolveError
from sortscape.estimation.data.matches import boundaries
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, aligned_zeros, prefetch


def _renumber(codes: Integers) -> tuple[Integers, Integers]:
    used = np.bincount(codes) > 0
    return (np.cumsum(used, dtype=np.int32) - 1)[codes], np.flatnonzero(used)


class Network:
    """Matches, sorted by worker, each with its number of observations as its weight."""

    def __init__(self, worker: Integers, firm: Integers, weight: Array) -> None:
        #: The codes that the set's workers and firms have outside it.
        worker, self.workers = _renumber(worker)
        self.firm, self.firms = _renumber(firm)
        self.weight, self.starts = weight, boundaries(worker, self.workers.size)
        jobs = np.diff(self.starts)
        self.movers, self.moves = int((jobs > 1).sum()), np.repeat(jobs > 1, jobs)
        # Stayers say nothing about firm effects, and can be most of the data.
        self._links = self.starts, self.firm, weight
        if self.moves.mean() < 0.7:
            starts = np.append(0, np.cumsum(jobs[jobs > 1]))
            self._links = starts, self.firm[self.moves], weight[self.moves]
        self._diagonal = sums_by(self.firm, weight * self.unexplained())

    def by_match(self, of_worker: Array) -> Array:
        return np.repeat(of_worker, np.diff(self.starts), axis=0)

    def unexplained(self) -> Array:
        """One less the leverage that a match has through its worker's effect."""
        return 1 - self.weight / self.by_match(np.add.reduceat(self.weight, self.starts[:-1]))

    def fit(
        self, responses: Array, tolerance: float, check: Callable[[], object]
    ) -> tuple[Array, Array]:
        """Worker and firm effects, for each column of `responses`."""
        firm_effects, residual, direction, image = (
            aligned_zeros(self.firms.size, responses.shape[1]) for _ in range(4)
        )
        _add_deviations(self.starts, self.firm, self.weight, responses, residual)
        residual -= np.outer(self._diagonal / self._diagonal.sum(), residual.sum(axis=0))
        np.divide(residual, self._diagonal[:, None], out=direction)
        size = np.einsum("jb,jb->b", residual, direction)
        enough = tolerance**2 * size + 1e-26 * self._diagonal.sum()
        steps = 1 + 10**7 // (self._links[1].size * size.size)  # between two checks
        for _ in range(1 + (1000 + 10 * self.firms.size) // steps):
            check()
            state = firm_effects, residual, direction, image, size, enough
            if _iterate(*self._links, self._diagonal, *state, steps):
                del residual, direction, image, state
                effects = _worker_means(
                    self.starts, self.firm, self.weight, responses, firm_effects
                )
                return effects, firm_effects
        raise SolveError("The firm effects did not converge. Keep only firms with more movers.")


@kernel
def _add_deviations(
    starts: Integers, firm: Integers, weight: Array, responses: Array, totals: Array
) -> None:
    """Add up by firm how far each match lies from its worker's mean."""
    mean = np.empty(totals.shape[1])
    for w in range(starts.size - 1):
        observations = 0.0
        for b in range(mean.size):
            mean[b] = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(totals, firm[min(i + AHEAD, firm.size - 1)])
            observations += weight[i]
            for b in range(mean.size):
                mean[b] += weight[i] * responses[i, b]
        share = 1 / observations
        for i in range(starts[w], starts[w + 1]):
            j, own = firm[i], weight[i]
            for b in range(mean.size):
                totals[j, b] += own * (responses[i, b] - share * mean[b])


@kernel
def _iterate(
    starts: Integers, firm: Integers, weight: Array, diagonal: Array, solution: Array,
    residual: Array, direction: Array, image: Array, size: Array, enough: Array, steps: int,
) -> bool:  # fmt: skip
    """Steps of conjugate gradients, scaled by the diagonal. True once all columns are solved."""
    J, B = solution.shape
    mean, step, total = np.empty(B), np.empty(B), np.empty(B)
    for _ in range(steps):
        solved = True
        for b in range(B):
            solved = solved and size[b] <= enough[b]
        if solved:
            return True
        image.fill(0.0)
        for w in range(starts.size - 1):
            observations = 0.0
            for b in range(B):
                mean[b] = 0.0
            for i in range(starts[w], starts[w + 1]):
                j, own, soon = firm[i], weight[i], firm[min(i + AHEAD, firm.size - 1)]
                prefetch(direction, soon)
                prefetch(image, soon)
                observations += own
                for b in range(B):
                    mean[b] += own * direction[j, b]
            for b in range(B):
                mean[b] /= observations
            for i in range(starts[w], starts[w + 1]):
                j, own = firm[i], weight[i]
                for b in range(B):
                    image[j, b] += own * (direction[j, b] - mean[b])
        total.fill(0.0)
        for j in range(J):
            for b in range(B):
                total[b] += direction[j, b] * image[j, b]
        for b in range(B):
            step[b], total[b] = size[b] / total[b] if size[b] > enough[b] else 0.0, 0.0
        for j in range(J):
            for b in range(B):
                solution[j, b] += step[b] * direction[j, b]
                residual[j, b] -= step[b] * image[j, b]
                total[b] += residual[j, b] ** 2 / diagonal[j]
        for b in range(B):
            step[b], size[b] = total[b] / size[b] if step[b] else 0.0, total[b]
        for j in range(J):
            for b in range(B):
                direction[j, b] = residual[j, b] / diagonal[j] + step[b] * direction[j, b]
    return False


@kernel
def _worker_means(
    starts: Integers, firm: Integers, weight: Array, responses: Array, firm_effects: Array
) -> Array:
    means = np.zeros((starts.size - 1, firm_effects.shape[1]))
    for w in range(starts.size - 1):
        observations = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            j, own = firm[i], weight[i]
            observations += own
            for b in range(means.shape[1]):
                means[w, b] += own * (responses[i, b] - firm_effects[j, b])
        for b in range(means.shape[1]):
            means[w, b] /= observations
    return means
