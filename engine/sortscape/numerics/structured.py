"""A Jacobian that is sparse but for a term of low rank: direct solves, and Arnoldi's method."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank, Product

#: The errors allowed in the low-rank term when eigenvalues are sought.
ROUGH, FINE = 3e-2, 1e-4
#: A rough eigenvalue this far from zero has the right sign.
_CLEAR = 0.1


class LargeJacobian(ABC):
    """Among the unknowns that are not guessed, the sparse part must be diagonal."""

    large = True
    eigenvalue_tolerance = 1e-8
    rough_tolerance = 1e-3

    @property
    @abstractmethod
    def by_share(self) -> Array: ...

    @abstractmethod
    def explicit(self, tolerance: float) -> LowRank:
        """The derivative in x. An infinite tolerance asks for the cheapest one that is of use."""

    @abstractmethod
    def refined(
        self, guide: Product, row: Array, right: Array, damping: Array | None, exact: bool
    ) -> Array:
        """The solution with `row` as the last one, given the inverse of the cheapest version."""

    @cached_property
    def _cheapest(self) -> LowRank:
        return self.explicit(np.inf)

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        along_t = np.append(0 * right, 1.0)
        return self._solve(along_t, np.append(right, 0.0), damping, exact)[:-1]

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        return scale * self._solve(row * scale, right, None, exact=False), False

    def _solve(self, row: Array, right: Array, damping: Array | None, exact: bool) -> Array:
        failure = np.full_like(right, np.nan)
        if not np.isfinite(right).all():
            return failure
        matrix = self._cheapest if damping is None else self._cheapest + LowRank.diagonal(-damping)
        try:
            solve = matrix.solver()
        except (RuntimeError, np.linalg.LinAlgError):
            return failure
        if not right[-1] and not row[:-1].any():  # t stays as it is
            return self.refined(
                lambda x: np.append(solve(x[:-1]), x[-1] / row[-1]), row, right, damping, exact
            )
        drift = np.append(-solve(self.by_share), 1.0)

        def guide(target: Array) -> Array:
            step = np.append(solve(target[:-1]), 0.0)
            corrected: Array = step + drift * (target[-1] - row @ step) / (row @ drift)
            return corrected

        return self.refined(guide, row, right, damping, exact)

    def growth(self, guessed: int, rough: bool = False) -> float:
        if (
            rough
            and abs(rate := _rightmost(self.explicit(ROUGH), guessed, self.rough_tolerance)[0])
            > _CLEAR
        ):
            return rate
        return _rightmost(self.explicit(FINE), guessed, self.eigenvalue_tolerance)[0]

    def fastest_drift(self, guessed: int, market_speed: float) -> tuple[float, Array]:
        """In the limit of fast markets, where guesses and markets have their own eigenvalues."""
        matrix = self.explicit(ROUGH)
        rate, direction = _rightmost(matrix, guessed, 1e-3)
        markets, among_markets = matrix.part(slice(guessed, None)).rightmost(1e-2)
        if markets > 0 and market_speed * markets > rate:
            return market_speed * markets, np.append(0 * direction, among_markets)
        return rate, np.append(direction, 0 * among_markets)


def _rightmost(matrix: LowRank, guessed: int, tolerance: float) -> tuple[float, Array]:
    try:
        return matrix.complement(guessed).rightmost(tolerance)
    except np.linalg.LinAlgError:
        return np.inf, np.zeros(guessed)


@dataclass(frozen=True)
class Structured(LargeJacobian):
    """Its two parts are worked out when first needed."""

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
