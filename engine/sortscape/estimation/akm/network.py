"""Least squares for worker and firm effects on a connected set.

Worker effects are eliminated, which leaves a graph Laplacian in the firm effects. Conjugate
gradients solve it for several responses at once, without forming it.

In the kernels, the indices are w for a worker, i for a match, j for a firm and b for a response.
Worker w has the matches from `starts[w]` until just before `starts[w + 1]`.
"""

from collections.abc import Callable

import numpy as np

from sortscape.errors import SolveError
from sortscape.estimation.data.matches import boundaries
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, aligned_zeros, prefetch

#: Between two checks, about so many matches times responses are visited.
_WORK_BETWEEN_CHECKS = 10**7


class Network:
    """Matches, sorted by worker, each with the total weight of its observations.

    Its workers and firms are numbered from 0. `workers` and `firms` hold their codes outside it.
    """

    def __init__(self, worker: Integers, firm: Integers, weight: Array) -> None:
        worker, self.workers = _renumber(worker)
        self.firm, self.firms = _renumber(firm)
        self.weight = weight
        self.starts = boundaries(worker, self.workers.size)
        match_counts = np.diff(self.starts)
        self.movers = int((match_counts > 1).sum())
        #: By match.
        self.is_mover = np.repeat(match_counts > 1, match_counts)

        # Stayers say nothing about firm effects, and can be most of the data.
        self._link_starts = self.starts
        self._link_firm = self.firm
        self._link_weight = weight
        if self.is_mover.mean() < 0.7:
            self._link_starts = np.append(0, np.cumsum(match_counts[match_counts > 1]))
            self._link_firm = self.firm[self.is_mover]
            self._link_weight = weight[self.is_mover]
        self._diagonal = sums_by(self.firm, weight * self.unexplained())

    def by_match(self, by_worker: Array) -> Array:
        return np.repeat(by_worker, np.diff(self.starts), axis=0)

    def unexplained(self) -> Array:
        """Return one less the leverage that each match has through its worker's effect."""
        return 1 - self.weight / self.by_match(np.add.reduceat(self.weight, self.starts[:-1]))

    def fit(
        self, responses: Array, tolerance: float, check: Callable[[], object]
    ) -> tuple[Array, Array]:
        """Return worker and firm effects for each column of `responses`, which is by match.

        `check` is called often, and may raise to stop the work.
        """
        firm_effects = self._firm_effects(responses, tolerance, check)
        worker_effects = _worker_means(self.starts, self.firm, self.weight, responses, firm_effects)
        return worker_effects, firm_effects

    def _firm_effects(
        self, responses: Array, tolerance: float, check: Callable[[], object]
    ) -> Array:
        firm_count = self.firms.size
        response_count = responses.shape[1]
        diagonal = self._diagonal
        solution = aligned_zeros(firm_count, response_count)
        residual = aligned_zeros(firm_count, response_count)
        direction = aligned_zeros(firm_count, response_count)
        image = aligned_zeros(firm_count, response_count)

        _add_deviations(self.starts, self.firm, self.weight, responses, residual)
        # The Laplacian is singular, so what rounding leaves of the sum over firms must go.
        residual -= np.outer(diagonal / diagonal.sum(), residual.sum(axis=0))
        np.divide(residual, diagonal[:, None], out=direction)
        error = np.einsum("jb,jb->b", residual, direction)
        small_enough = tolerance**2 * error + 1e-26 * diagonal.sum()

        most_steps = 1000 + 10 * firm_count
        steps = 1 + _WORK_BETWEEN_CHECKS // (self._link_firm.size * response_count)
        for _ in range(1 + most_steps // steps):
            check()
            solved = _iterate(
                self._link_starts,
                self._link_firm,
                self._link_weight,
                diagonal,
                solution,
                residual,
                direction,
                image,
                error,
                small_enough,
                steps,
            )
            if solved:
                return solution
        raise SolveError("The firm effects did not converge. Keep only firms with more movers.")


def _renumber(codes: Integers) -> tuple[Integers, Integers]:
    """Return codes without gaps, and the old code of each new one."""
    used = np.bincount(codes) > 0
    return (np.cumsum(used, dtype=np.int32) - 1)[codes], np.flatnonzero(used)


@kernel
def _add_deviations(
    starts: Integers, firm: Integers, weight: Array, responses: Array, totals: Array
) -> None:
    """Add up by firm, in `totals`, how far each match lies from its worker's mean."""
    worker_total = np.empty(totals.shape[1])
    for w in range(starts.size - 1):
        observations = 0.0
        for b in range(worker_total.size):
            worker_total[b] = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(totals, firm[min(i + AHEAD, firm.size - 1)])
            observations += weight[i]
            for b in range(worker_total.size):
                worker_total[b] += weight[i] * responses[i, b]
        share = 1 / observations
        for i in range(starts[w], starts[w + 1]):
            j = firm[i]
            match_weight = weight[i]
            for b in range(worker_total.size):
                totals[j, b] += match_weight * (responses[i, b] - share * worker_total[b])


@kernel
def _iterate(
    starts: Integers,
    firm: Integers,
    weight: Array,
    diagonal: Array,
    solution: Array,
    residual: Array,
    direction: Array,
    image: Array,
    error: Array,
    small_enough: Array,
    steps: int,
) -> bool:
    """Take steps of conjugate gradients, scaled by the diagonal. Return whether all is solved.

    `solution`, `residual`, `direction` and `image` are (J, B), for J firms and B responses. `error`
    (B) is each residual's squared and scaled norm. All of these are updated in place.
    """
    J, B = solution.shape
    mean = np.empty(B)
    step = np.empty(B)
    total = np.empty(B)
    for _ in range(steps):
        solved = True
        for b in range(B):
            solved = solved and error[b] <= small_enough[b]
        if solved:
            return True

        # The image of the direction under the Laplacian.
        image.fill(0.0)
        for w in range(starts.size - 1):
            observations = 0.0
            for b in range(B):
                mean[b] = 0.0
            for i in range(starts[w], starts[w + 1]):
                j = firm[i]
                match_weight = weight[i]
                soon = firm[min(i + AHEAD, firm.size - 1)]
                prefetch(direction, soon)
                prefetch(image, soon)
                observations += match_weight
                for b in range(B):
                    mean[b] += match_weight * direction[j, b]
            for b in range(B):
                mean[b] /= observations
            for i in range(starts[w], starts[w + 1]):
                j = firm[i]
                match_weight = weight[i]
                for b in range(B):
                    image[j, b] += match_weight * (direction[j, b] - mean[b])

        # The step along the direction, for the responses that are not solved yet.
        total.fill(0.0)
        for j in range(J):
            for b in range(B):
                total[b] += direction[j, b] * image[j, b]
        for b in range(B):
            step[b] = error[b] / total[b] if error[b] > small_enough[b] else 0.0
            total[b] = 0.0
        for j in range(J):
            for b in range(B):
                solution[j, b] += step[b] * direction[j, b]
                residual[j, b] -= step[b] * image[j, b]
                total[b] += residual[j, b] ** 2 / diagonal[j]

        # The next direction, in which `step` is the weight of the last one.
        for b in range(B):
            step[b] = total[b] / error[b] if step[b] else 0.0
            error[b] = total[b]
        for j in range(J):
            for b in range(B):
                direction[j, b] = residual[j, b] / diagonal[j] + step[b] * direction[j, b]
    return False


@kernel
def _worker_means(
    starts: Integers, firm: Integers, weight: Array, responses: Array, firm_effects: Array
) -> Array:
    """Return by worker the mean of what the firm effects leave of the responses."""
    means = np.zeros((starts.size - 1, firm_effects.shape[1]))
    for w in range(starts.size - 1):
        observations = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            j = firm[i]
            match_weight = weight[i]
            observations += match_weight
            for b in range(means.shape[1]):
                means[w, b] += match_weight * (responses[i, b] - firm_effects[j, b])
        for b in range(means.shape[1]):
            means[w, b] /= observations
    return means
