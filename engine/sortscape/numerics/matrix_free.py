"""A Jacobian that is never formed: GMRES for its solves, and Arnoldi's method for stability."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank

#: The errors allowed in the core's coupling when eigenvalues are sought.
ROUGH, FINE = 3e-2, 1e-4
#: A rough eigenvalue this far from zero has the right sign.
_CLEAR = 0.1


class Core(Protocol):
    """A square matrix that is costly to form."""

    def __call__(self, vector: Array) -> Array: ...

    def approximation(self, tolerance: float) -> LowRank: ...


@dataclass(frozen=True)
class MatrixFree:
    """direct + outer core inner. All are square; the last row, which faces t, is ignored."""

    direct: LowRank
    outer: LowRank
    core: Core
    inner: LowRank
    #: What `inner` leaves out: the effect of t on the core's result.
    shift: Array
    column: Array | None = None
    large = True

    def __call__(self, vector: Array) -> Array:
        """The product with a change in (x, t)."""
        return self._by_unknowns(np.append(vector[:-1], 0.0)) + float(vector[-1]) * self.by_share

    def _by_unknowns(self, vector: Array, shift: Array | float = 0.0) -> Array:
        return (self.direct(vector) + self.outer(self.core(self.inner(vector)) + shift))[:-1]

    @cached_property
    def by_share(self) -> Array:
        if self.column is not None:
            return self.column
        return self._by_unknowns(self._along_t, self.shift)

    @cached_property
    def _along_t(self) -> Array:
        return np.append(np.zeros(self.shift.size - 1), 1.0)

    def with_by_share(self, column: Array) -> "MatrixFree":
        return replace(self, column=column)

    def _explicit(self, tolerance: float) -> LowRank:
        """The derivative in x."""
        whole = self.direct + self.outer @ self.core.approximation(tolerance) @ self.inner
        return whole.part(slice(-1))

    @cached_property
    def _guide(self) -> LowRank:
        return self._explicit(np.inf)

    def solve(self, right: Array, damping: Array | None = None, exact: bool = False) -> Array:
        return self._solve(self._along_t, np.append(right, 0.0), damping, exact)[:-1]

    def solve_bordered(self, scale: Array, row: Array, right: Array) -> tuple[Array, bool]:
        return scale * self._solve(row * scale, right, None, exact=False), False

    def _solve(self, row: Array, right: Array, damping: Array | None, exact: bool) -> Array:
        size, failure = float(np.linalg.norm(right)), np.full_like(right, np.nan)
        guide = self._guide if damping is None else self._guide + LowRank.diagonal(-damping)
        try:
            roughly = guide.solver()
        except (RuntimeError, np.linalg.LinAlgError):
            return failure
        drift = np.append(-roughly(self.by_share), 1.0)
        if not np.isfinite(size + drift.sum()):
            return failure

        def guided(target: Array) -> Array:
            step = np.append(roughly(target[:-1]), 0.0)
            corrected: Array = step + drift * (target[-1] - row @ step) / (row @ drift)
            return corrected

        def product(target: Array) -> Array:
            step = guided(target)
            damped = self(step) if damping is None else self(step) - damping * step[:-1]
            return np.append(damped, row @ step)

        # Newton's method squares the error, so the solve need do no better.
        rtol, atol = (1e-11, 0.0) if exact else (min(1e-4, 0.01 * size), 1e-12)
        operator = LinearOperator((right.size, right.size), product, dtype=float)
        found, failed = gmres(operator, right, rtol=rtol, atol=atol, restart=80, maxiter=3)
        if failed and not np.linalg.norm(product(found) - right) < 1000 * rtol * size:
            return failure
        return guided(found)

    def growth(self, guessed: int, rough: bool = False) -> float:
        if rough and abs(rate := self._rightmost(self._explicit(ROUGH), guessed, 1e-3)[0]) > _CLEAR:
            return rate
        return self._rightmost(self._explicit(FINE), guessed, 1e-8)[0]

    def fastest_drift(self, guessed: int, market_speed: float) -> tuple[float, Array]:
        """In the limit of fast markets, where guesses and markets have their own eigenvalues."""
        matrix = self._explicit(ROUGH)
        rate, direction = self._rightmost(matrix, guessed, 1e-3)
        markets, among_markets = matrix.part(slice(guessed, None)).rightmost(1e-2)
        if markets > 0 and market_speed * markets > rate:
            return market_speed * markets, np.append(0 * direction, among_markets)
        return rate, np.append(direction, 0 * among_markets)

    @staticmethod
    def _rightmost(matrix: LowRank, guessed: int, tolerance: float) -> tuple[float, Array]:
        try:
            return matrix.complement(guessed).rightmost(tolerance)
        except np.linalg.LinAlgError:
            return np.inf, np.zeros(guessed)
