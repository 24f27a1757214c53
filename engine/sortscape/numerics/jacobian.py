"""What the solvers need of a Jacobian, and the version that is a plain matrix."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dgeev, dgesv

from sortscape.numerics.arrays import Array


class Jacobian(Protocol):
    """The derivative of F(x, t). A solve that fails gives NaN."""

    @property
    def large(self) -> bool:
        """Whether there are too many unknowns, and so too many folds, to walk unstable curves."""

    @property
    def by_share(self) -> Array:
        """The derivative in t."""

    def with_by_share(self, column: Array) -> "Jacobian":
        """Return a copy with another derivative in t."""

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        """Solve with the derivative in x, less `damping` on its diagonal.

        Unless it is `exact`, the solution need only be good enough for a Newton step.
        """

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        """Solve with all the columns divided by `scale`, and `row` below them.

        The flag that is returned changes with the sign of the determinant, if that is known.
        """

    def growth(self, guessed: int, rough: bool = False) -> float:
        """Return the largest real part of an eigenvalue of the first rows, while the others hold.

        A `rough` value need only have the right sign.
        """

    def fastest_drift(self, guessed: int, fast_speed: float) -> tuple[float, Array]:
        """Return the rate and the direction in which a disturbance grows fastest.

        The unknowns after the `guessed` ones move `fast_speed` times as fast.
        """


def solve_linear(matrix: Array, right: Array) -> Array:
    """Return the solution, which is NaN if the matrix is singular."""
    # Calling LAPACK directly has a third of NumPy's overhead.
    *_, solution, failed = dgesv(matrix, right)
    return np.full_like(right, np.nan) if failed else solution


@dataclass(frozen=True)
class Dense:
    """A `Jacobian` that is a matrix, with a last column for t."""

    matrix: Array
    large = False

    @property
    def by_share(self) -> Array:
        return self.matrix[:, -1]

    def with_by_share(self, column: Array) -> "Dense":
        return Dense(np.column_stack([self.matrix[:, :-1], column]))

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        square = self.matrix[:, :-1]
        if damping is not None:
            square = square - np.diag(damping)
        return solve_linear(square, right)

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        bordered = np.concatenate((self.matrix / scale, row[None]))
        factors, pivots, solution, failed = dgesv(bordered, right)
        if failed:
            solution = np.full_like(right, np.nan)
        negative_pivots = np.count_nonzero(factors.diagonal() < 0)
        row_swaps = np.count_nonzero(pivots != np.arange(pivots.size))
        return solution, bool((negative_pivots + row_swaps) % 2)

    def growth(self, guessed: int, rough: bool = False) -> float:
        square = self.matrix[:, :-1]
        response = square[:guessed, :guessed]
        if guessed < len(square):
            of_fast = solve_linear(square[guessed:, guessed:], square[guessed:, :guessed])
            response = response - square[:guessed, guessed:] @ of_fast
        if not np.isfinite(response).all():
            return np.inf
        real_parts, *_, failed = dgeev(response, compute_vl=0, compute_vr=0)
        return np.inf if failed else float(real_parts.max())

    def fastest_drift(self, guessed: int, fast_speed: float) -> tuple[float, Array]:
        slope = self.matrix[:, :-1].copy()
        if not np.isfinite(self.matrix).all():
            return np.inf, slope[0]
        slope[guessed:] *= fast_speed
        rates, directions = np.linalg.eig(slope)
        fastest = rates.real.argmax()
        return float(rates[fastest].real), directions[:, fastest].real
