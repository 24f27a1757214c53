"""What the solvers need of a Jacobian, and the version that is a plain matrix."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dgeev, dgesv

from sortscape.numerics.arrays import Array


class Jacobian(Protocol):
    """Of F(x, t). A solve that fails gives NaN."""

    @property
    def large(self) -> bool:
        """With too many unknowns, and so too many folds, to walk along unstable curves."""

    @property
    def by_share(self) -> Array:
        """The derivative in t."""

    def with_by_share(self, column: Array) -> "Jacobian": ...

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        """With the derivative in x, less `damping` on its diagonal.

        Unless it is `exact`, the solution need only be good enough for a Newton step.
        """

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        """With the columns divided by `scale`, and `row` below them.

        The flag changes with the sign of the determinant, if that is known.
        """

    def growth(self, guessed: int, rough: bool = False) -> float:
        """The largest real part of an eigenvalue of the first rows, while the others hold."""

    def fastest_drift(self, guessed: int, market_speed: float) -> tuple[float, Array]:
        """The rate and the direction, if the later unknowns move `market_speed` times as fast."""


def solve_linear(matrix: Array, right: Array) -> Array:
    """NaN where the matrix is singular. Direct LAPACK has a third of NumPy's overhead."""
    *_, solution, failed = dgesv(matrix, right)
    return np.full_like(right, np.nan) if failed else solution


@dataclass(frozen=True)
class Dense:
    #: With a last column for t.
    matrix: Array
    large = False

    @property
    def by_share(self) -> Array:
        return self.matrix[:, -1]

    def with_by_share(self, column: Array) -> "Dense":
        return Dense(np.column_stack([self.matrix[:, :-1], column]))

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        square = self.matrix[:, :-1]
        return solve_linear(square if damping is None else square - np.diag(damping), right)

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        bordered = np.concatenate((self.matrix / scale, row[None]))
        factors, pivots, solution, failed = dgesv(bordered, right)
        flips = np.count_nonzero(factors.diagonal() < 0)
        flips += np.count_nonzero(pivots != np.arange(pivots.size))
        return np.full_like(right, np.nan) if failed else solution, bool(flips % 2)

    def growth(self, guessed: int, rough: bool = False) -> float:
        square = self.matrix[:, :-1]
        response = square[:guessed, :guessed]
        if guessed < len(square):
            clearing = solve_linear(square[guessed:, guessed:], square[guessed:, :guessed])
            response = response - square[:guessed, guessed:] @ clearing
        if not np.isfinite(response).all():
            return np.inf
        real, *_, failed = dgeev(response, compute_vl=0, compute_vr=0)
        return np.inf if failed else float(real.max())

    def fastest_drift(self, guessed: int, market_speed: float) -> tuple[float, Array]:
        slope = self.matrix[:, :-1].copy()
        if not np.isfinite(self.matrix).all():
            return np.inf, slope[0]
        slope[guessed:] *= market_speed
        rates, directions = np.linalg.eig(slope)
        fastest = rates.real.argmax()
        return float(rates[fastest].real), directions[:, fastest].real
