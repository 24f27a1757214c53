"""A Jacobian that is sparse but for a term of low rank: direct solves, and Arnoldi's method."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank, Product

#: The errors allowed in the low-rank term when eigenvalues are sought.
ROUGH = 3e-2
FINE = 1e-4
#: A rough eigenvalue this far from zero has the right sign.
_CLEAR_OF_ZERO = 0.1


class LargeJacobian(ABC):
    """A `Jacobian` that can be written, at least nearly, as a `LowRank` matrix.

    Among the unknowns that are not guessed, the sparse part must be diagonal.
    """

    large = True
    eigenvalue_tolerance = 1e-8
    rough_tolerance = 1e-3

    @property
    @abstractmethod
    def by_share(self) -> Array: ...

    @abstractmethod
    def explicit(self, tolerance: float) -> LowRank:
        """Return the derivative in x. An infinite tolerance asks for the cheapest useful one."""

    @abstractmethod
    def refined(
        self, guide: Product, row: Array, right: Array, damping: Array | None, exact: bool
    ) -> Array:
        """Solve with `row` as the last row. `guide` is the inverse of the cheapest version."""

    @cached_property
    def _cheapest(self) -> LowRank:
        return self.explicit(np.inf)

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        along_t = np.append(0 * right, 1.0)
        return self._solve(along_t, np.append(right, 0.0), damping, exact)[:-1]

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        # The sign of the determinant is not known, so the flag never changes.
        return scale * self._solve(row * scale, right, damping=None, exact=False), False

    def _solve(self, row: Array, right: Array, damping: Array | None, exact: bool) -> Array:
        if not np.isfinite(right).all():
            return np.full_like(right, np.nan)
        matrix = self._cheapest
        if damping is not None:
            matrix = matrix + LowRank.diagonal(-damping)
        try:
            inverse = matrix.solver()
        except (RuntimeError, np.linalg.LinAlgError):
            return np.full_like(right, np.nan)
        t_stays = right[-1] == 0 and not row[:-1].any()
        if t_stays:
            guide = _inverse_at_fixed_t(inverse, row)
        else:
            guide = _bordered_inverse(inverse, self.by_share, row)
        return self.refined(guide, row, right, damping, exact)

    def growth(self, guessed: int, rough: bool = False) -> float:
        if rough:
            rate, _ = _fastest_among_guesses(self.explicit(ROUGH), guessed, self.rough_tolerance)
            if abs(rate) > _CLEAR_OF_ZERO:
                return rate
        rate, _ = _fastest_among_guesses(self.explicit(FINE), guessed, self.eigenvalue_tolerance)
        return rate

    def fastest_drift(self, guessed: int, fast_speed: float) -> tuple[float, Array]:
        """Take the limit of a high speed, where guessed and fast unknowns each have their rates."""
        matrix = self.explicit(ROUGH)
        if guessed >= matrix.left.shape[1]:  # no unknown adjusts faster than the others
            return matrix.rightmost(self.rough_tolerance)
        rate, direction = _fastest_among_guesses(matrix, guessed, tolerance=1e-3)
        fast_rate, fast_direction = matrix.part(slice(guessed, None)).rightmost(tolerance=1e-2)
        if fast_rate > 0 and fast_speed * fast_rate > rate:
            return fast_speed * fast_rate, np.append(0 * direction, fast_direction)
        return rate, np.append(direction, 0 * fast_direction)


def _inverse_at_fixed_t(inverse: Product, row: Array) -> Product:
    """Extend the `inverse` in x to (x, t), without the derivative in t, which may be costly."""

    def solve(target: Array) -> Array:
        return np.append(inverse(target[:-1]), target[-1] / row[-1])

    return solve


def _bordered_inverse(inverse: Product, by_share: Array, row: Array) -> Product:
    """Extend the `inverse` in x to (x, t), with `by_share` as the last column and `row` below."""
    tangent = np.append(-inverse(by_share), 1.0)

    def solve(target: Array) -> Array:
        step = np.append(inverse(target[:-1]), 0.0)
        corrected: Array = step + tangent * (target[-1] - row @ step) / (row @ tangent)
        return corrected

    return solve


def _fastest_among_guesses(matrix: LowRank, guessed: int, tolerance: float) -> tuple[float, Array]:
    """Return the guesses' largest rate of growth and its direction, while the other rows hold."""
    try:
        return matrix.complement(guessed).rightmost(tolerance)
    except np.linalg.LinAlgError:
        return np.inf, np.zeros(guessed)


@dataclass(frozen=True)
class Structured(LargeJacobian):
    """A Jacobian that is exactly `LowRank`. Its two parts are worked out when first needed."""

    in_unknowns: Callable[[], LowRank]
    in_share: Callable[[], Array]
    rough_tolerance: float = 1e-3
    eigenvalue_tolerance = 1e-4

    @cached_property
    def by_share(self) -> Array:
        return self.in_share()

    @cached_property
    def _matrix(self) -> LowRank:
        return self.in_unknowns()

    def with_by_share(self, column: Array) -> "Structured":
        return replace(self, in_share=lambda: column)

    def explicit(self, tolerance: float) -> LowRank:
        return self._matrix

    def refined(
        self, guide: Product, row: Array, right: Array, damping: Array | None, exact: bool
    ) -> Array:
        return guide(right)
