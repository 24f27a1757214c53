"""A Jacobian that is never formed, so that its solves go by GMRES."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank, Product
from sortscape.numerics.structured import LargeJacobian


class Core(Protocol):
    """A square matrix that is costly to form."""

    def __call__(self, vector: Array) -> Array: ...

    def approximation(self, tolerance: float) -> LowRank: ...


@dataclass(frozen=True)
class MatrixFree(LargeJacobian):
    """direct + outer core inner. All are square; the last row, which faces t, is ignored."""

    direct: LowRank
    outer: LowRank
    core: Core
    inner: LowRank
    #: What `inner` leaves out: the effect of t on the core's result.
    shift: Array
    column: Array | None = None

    def __call__(self, vector: Array) -> Array:
        """The product with a change in (x, t)."""
        return self._by_unknowns(np.append(vector[:-1], 0.0)) + float(vector[-1]) * self.by_share

    def _by_unknowns(self, vector: Array, shift: Array | float = 0.0) -> Array:
        return (self.direct(vector) + self.outer(self.core(self.inner(vector)) + shift))[:-1]

    @cached_property
    def by_share(self) -> Array:
        if self.column is not None:
            return self.column
        return self._by_unknowns(np.append(np.zeros(self.shift.size - 1), 1.0), self.shift)

    def with_by_share(self, column: Array) -> "MatrixFree":
        return replace(self, column=column)

    def explicit(self, tolerance: float) -> LowRank:
        whole = self.direct + self.outer @ self.core.approximation(tolerance) @ self.inner
        return whole.part(slice(-1))

    def refined(
        self, guide: Product, row: Array, right: Array, damping: Array | None, exact: bool
    ) -> Array:
        def product(target: Array) -> Array:
            step = guide(target)
            damped = self(step) if damping is None else self(step) - damping * step[:-1]
            return np.append(damped, row @ step)

        size, failure = float(np.linalg.norm(right)), np.full_like(right, np.nan)
        if not np.isfinite(guide(right)).all():
            return failure
        # Newton's method squares the error, so the solve need do no better.
        rtol, atol = (1e-11, 0.0) if exact else (min(1e-4, 0.01 * size), 1e-12)
        operator = LinearOperator((right.size, right.size), product, dtype=float)
        found, failed = gmres(operator, right, rtol=rtol, atol=atol, restart=80, maxiter=3)
        if failed and not np.linalg.norm(product(found) - right) < 1000 * rtol * size:
            return failure
        return guide(found)
