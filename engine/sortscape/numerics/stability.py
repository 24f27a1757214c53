"""Stability of a solution."""

import numpy as np
from scipy.linalg.lapack import dgeev

from sortscape.numerics.newton import solve_linear
from sortscape.numerics.system import Point, State


def largest_eigenvalue(point: Point[State], guessed: int) -> float:
    """The largest real part among the eigenvalues of the map from guessed to implied values.

    All other equations hold throughout. A solution is stable when this is at most 1.
    """
    jacobian = point.jacobian[:, :-1]
    response = jacobian[:guessed, :guessed]
    if guessed < jacobian.shape[0]:
        clearing = solve_linear(jacobian[guessed:, guessed:], jacobian[guessed:, :guessed])
        response = response - jacobian[:guessed, guessed:] @ clearing
    if not np.isfinite(response).all():
        return np.inf
    real, *_, failed = dgeev(response, compute_vl=0, compute_vr=0)
    return np.inf if failed else 1 + float(real.max())


def instability(point: Point[State], guessed: int) -> float:
    """Positive if the solution is unstable. It is finite, so that its root can be found."""
    return min(largest_eigenvalue(point, guessed), 1e6) - 1
