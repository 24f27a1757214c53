"""Matrices that are sparse but for a term of low rank."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from sortscape.errors import SolveError
from sortscape.numerics.arrays import Array, Integers

Product = Callable[[Array], Array]
_PROBES, _MOST_DENSE = 12, 1500


@dataclass(frozen=True)
class LowRank:
    """sparse + left′ right, where `left` and `right` have a row for each rank."""

    sparse: Any
    left: Array
    right: Array
    __array_ufunc__ = None  # so that NumPy leaves `vector @ matrix` to us

    @classmethod
    def diagonal(cls, diagonal: Array, *terms: tuple[Array, Array]) -> "LowRank":
        """Each term is a left and a right vector, or rows of them."""
        empty = np.empty((0, diagonal.size))
        left, right = (np.vstack(side) for side in zip((empty, empty), *terms, strict=True))
        used = left.any(axis=1) & right.any(axis=1)
        steps = np.arange(diagonal.size + 1)
        return cls(sparse.csr_array((diagonal, steps[:-1], steps)), left[used], right[used])

    def __call__(self, vector: Array) -> Array:
        product: Array = self.sparse @ vector + (self.right @ vector) @ self.left
        return product

    def __rmatmul__(self, rows: Array) -> Array:
        product: Array = rows @ self.sparse + (rows @ self.left.T) @ self.right
        return product

    def __add__(self, other: "LowRank") -> "LowRank":
        sides = np.vstack([self.left, other.left]), np.vstack([self.right, other.right])
        return LowRank(self.sparse + other.sparse, *sides)

    def __matmul__(self, other: "LowRank") -> "LowRank":
        through = self.right @ other
        left = np.vstack([self.left, (self.sparse @ other.left.T).T])
        return LowRank(self.sparse @ other.sparse, left, np.vstack([through, other.right]))

    def dense(self) -> Array:
        matrix: Array = self.sparse.toarray() + self.left.T @ self.right
        return matrix

    def part(self, kept: slice) -> "LowRank":
        return LowRank(self.sparse[kept, kept], self.left[:, kept], self.right[:, kept])

    def solver(self) -> Product:
        """By the Woodbury identity. A `RuntimeError` or `LinAlgError` if a part is singular."""
        solve = splu(self.sparse.tocsc()).solve
        spread = solve(self.left.T)
        weights = np.linalg.solve(np.eye(len(self.right)) + self.right @ spread, self.right)

        def solution(right: Array) -> Array:
            first: Array = solve(right)
            first -= spread @ (weights @ first)
            return first

        return solution

    def complement(self, size: int) -> "LowRank":
        """The Schur complement on the first unknowns. Among the others, `sparse` is diagonal."""
        first, rest = slice(size), slice(size, None)
        inverse = 1 / self.sparse.diagonal()[rest]
        above, below = self.sparse[first, rest] * inverse, self.sparse[rest, first]
        loop = (self.right[:, rest] * inverse) @ self.left[:, rest].T
        right = self.right[:, first] - (self.right[:, rest] * inverse) @ below
        return LowRank(
            (self.sparse[first, first] - above @ below).tocsr(),
            self.left[:, first] - (above @ self.left[:, rest].T).T,
            np.linalg.inv(np.eye(len(loop)) + loop) @ right,
        )

    def rightmost(self, tolerance: float) -> tuple[float, Array]:
        """The largest real part of an eigenvalue, and its direction. Infinite after an overflow."""
        size: int = self.left.shape[1]
        start = np.random.default_rng(0).standard_normal(size)
        if not np.isfinite(self(start)).all():
            return np.inf, start
        # ARPACK's tolerance is relative to the eigenvalue, and ours matter most near zero.
        shifted = LinearOperator((size, size), lambda x: self(x) + 2 * x, dtype=float)
        for basis in (30, 120):  # the eigenvalues of like places lie close together
            try:
                values, vectors = eigs(
                    shifted, 1, which="LR", v0=start, ncv=min(basis, size), maxiter=100,
                    tol=tolerance,
                )  # fmt: skip
            except ArpackError:
                continue
            return float(values[0].real) - 2, vectors[:, 0].real
        if size > _MOST_DENSE:
            raise SolveError(
                "The test of stability did not converge. Try a slightly different policy."
            )
        values, vectors = np.linalg.eig(self.dense())
        best = values.real.argmax()
        return float(values[best].real), vectors[:, best].real


def block_diagonal(blocks: Array, last: Sequence[float]) -> Any:
    """From (N, Q, Q), for unknowns that are Q rows of N, and then some with only a diagonal."""
    N, Q, _ = blocks.shape
    columns = np.broadcast_to(N * np.arange(Q) + np.arange(N)[:, None], (Q, N, Q))
    entries = np.r_[blocks.swapaxes(0, 1).ravel(), last]
    starts = np.r_[Q * np.arange(N * Q), N * Q * Q + np.arange(len(last) + 1)]
    return sparse.csr_array((entries, np.r_[columns.ravel(), N * Q + np.arange(len(last))], starts))


def probe_blocks(product: Product, cells: Integers, size: int) -> LowRank:
    """A matrix that links only the unknowns in one column of `cells`, from its products with rows.

    Each product gives a column of every block.
    """
    units = np.zeros((len(cells), size))
    np.put_along_axis(units, cells, 1.0, axis=1)
    entries, (rows, columns) = product(units)[:, cells], np.broadcast_arrays(cells, cells[:, None])
    blocks = sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), (size, size))
    return LowRank(blocks, units[:0], units[:0])


def compress(
    product: Product, adjoint: Product, size: int, tolerance: float
) -> tuple[Array, Array]:
    """`left` and `right` of a matrix that is known by its products with rows of vectors.

    Random probes add to the rank until new ones show an error below `tolerance`, in the Frobenius
    norm (Halko, Martinsson and Tropp, "Finding Structure with Randomness").
    """
    rng, left = np.random.default_rng(0), np.empty((0, size))
    while len(left) + _PROBES <= size:
        missed = product(rng.standard_normal((_PROBES, size)))
        missed -= (missed @ left.T) @ left
        error = np.linalg.norm(missed) / _PROBES**0.5
        if not np.isfinite(error):
            return missed, missed
        # All at once, which stays orthogonal even if the probes have found nothing new.
        left = np.linalg.qr(np.vstack([left, missed]).T)[0].T
        if error < tolerance:
            break
    else:
        left = np.eye(size)
    return left, np.vstack([adjoint(left[i : i + _PROBES]) for i in range(0, len(left), _PROBES)])
