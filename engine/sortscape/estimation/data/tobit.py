"""A regression with normal errors whose response is censored from above."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from sortscape.numerics.arrays import Array, Mask

#: It settles the slopes of regressors that are collinear, or that occur only among the censored.
_RIDGE = 1e-3
_MOST_STEPS = 50


class Tobit(NamedTuple):
    slopes: Array
    #: The standard deviation of the errors.
    spread: float

    def draw_above(self, regressors: Array, limit: Array, rng: np.random.Generator) -> Array:
        """Draw each response, given that it exceeds its limit."""
        mean = regressors @ self.slopes
        log_tail = log_ndtr((mean - limit) / self.spread) - rng.exponential(size=limit.size)
        drawn: Array = mean - self.spread * ndtri_exp(log_tail)
        return drawn


def fit_tobit(regressors: Array, response: Array, is_censored: Mask) -> Tobit:
    """Maximise the likelihood by Newton's method. A censored response holds its limit.

    The unknowns are Olsen's: the slopes over the spread, and one over the spread. The log
    likelihood is concave in them.
    """
    terms = np.column_stack([regressors, -response])
    seen = terms[~is_censored]
    hidden = terms[is_censored]
    squares = seen.T @ seen + _RIDGE * np.eye(terms.shape[1])

    def log_likelihood(unknowns: Array) -> float:
        if unknowns[-1] <= 0:
            return -np.inf
        of_seen = len(seen) * np.log(unknowns[-1]) - unknowns @ squares @ unknowns / 2
        return float(of_seen + log_ndtr(hidden @ unknowns).sum())

    # The start is least squares on the responses that are seen.
    unknowns = np.append(np.linalg.solve(squares[:-1, :-1], -squares[:-1, -1]), 1.0)
    unknowns /= np.sqrt(unknowns @ squares @ unknowns / len(seen))
    for _ in range(_MOST_STEPS):
        index = hidden @ unknowns
        hazard = np.exp(-(index**2) / 2 - log_ndtr(index)) / np.sqrt(2 * np.pi)
        gradient = hidden.T @ hazard - squares @ unknowns
        gradient[-1] += len(seen) / unknowns[-1]
        curvature = squares + (hidden.T * (hazard * (index + hazard))) @ hidden
        curvature[-1, -1] += len(seen) / unknowns[-1] ** 2
        step = np.linalg.solve(curvature, gradient)
        if gradient @ step < 1e-6:
            break
        reached = log_likelihood(unknowns)
        while log_likelihood(unknowns + step) < reached:
            step /= 2
        unknowns = unknowns + step
    return Tobit(unknowns[:-1] / unknowns[-1], float(1 / unknowns[-1]))
