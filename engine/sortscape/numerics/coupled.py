"""Stacks of matrices that are a small block for each place, plus a low-rank coupling of places.

There are K matrices, over Q states in each of N places. Vectors are (K, Q, N), or (C, K, Q, N)
for C at once. Every operation takes time in proportion to N.
"""

from dataclasses import dataclass, replace

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


@kernel
def _add_blocks(blocks: Array, transposed: bool, vectors: Array, out: Array) -> None:
    K, Q, _, N = blocks.shape
    for k in range(K):
        for c in range(vectors.shape[0]):
            for i in range(Q):
                target = out[c, k, i]
                for j in range(Q):
                    row, source = (
                        blocks[k, j, i] if transposed else blocks[k, i, j],
                        vectors[c, k, j],
                    )
                    for n in range(N):
                        target[n] += row[n] * source[n]


@kernel
def _invert_blocks(blocks: Array) -> None:
    """In place, and without pivots: the blocks are diagonally dominant."""
    K, Q, _, N = blocks.shape
    factor = np.empty(N)
    for k in range(K):
        for p in range(Q):
            for step in range(Q):
                i = (p + step) % Q  # the pivot's row comes first
                column = blocks[k, i, p]
                for n in range(N):
                    factor[n] = column[n] if step else 1.0 / column[n]
                    column[n] = 0.0 if step else 1.0
                for j in range(Q):
                    target, source = blocks[k, i, j], blocks[k, p, j]
                    if step:
                        for n in range(N):
                            target[n] -= factor[n] * source[n]
                    else:
                        for n in range(N):
                            target[n] *= factor[n]


@dataclass(frozen=True)
class Coupled:
    """blocks + left′ middle right. Each state has its own R rows of `left` and of `right`."""

    blocks: Array  # (K, Q, Q, N)
    left: Array  # (K, Q, R, N)
    middle: Array  # (K or 1, Q R, Q R)
    right: Array  # (K, Q, R, N)
    #: Applies to `blocks` only, which are then read the other way round.
    transposed: bool = False

    @property
    def T(self) -> "Coupled":
        middle = self.middle.swapaxes(1, 2)
        return Coupled(self.blocks, self.right, middle, self.left, not self.transposed)

    def __call__(self, vectors: Array, across: bool = True) -> Array:
        """The product. Unless it is `across` places, only the blocks count."""
        return self.within(vectors, self.between(vectors) if across else None)

    def within(self, vectors: Array, added_to: Array | None = None) -> Array:
        out = np.zeros(vectors.shape) if added_to is None else added_to
        shape = -1, *vectors.shape[-3:]
        columns = np.ascontiguousarray(vectors).reshape(shape)
        _add_blocks(self.blocks, self.transposed, columns, out.reshape(shape))
        return out

    def between(self, vectors: Array) -> Array:
        K, Q, R, N = self.left.shape
        columns, out = vectors.reshape(-1, K, Q, N), np.empty(vectors.shape)
        moments = (self.right @ columns.transpose(1, 2, 3, 0)).reshape(K, Q * R, -1)
        mixed = (self.middle @ moments).reshape(K, Q, R, -1).swapaxes(2, 3)
        np.matmul(mixed, self.left, out=out.reshape(columns.shape).transpose(1, 2, 0, 3))
        return out

    def inverse(self) -> "Inverse":
        """By the Woodbury identity. NaN if there is none."""
        K, Q, R, N = self.left.shape
        blocks = self.blocks.copy()
        _invert_blocks(blocks)
        loop = np.empty((K, Q, R, Q * R))
        for k in range(K):  # one at a time, to stay in the cache
            spread = (blocks[k, :, :, None] * self.left[k]).reshape(Q, Q * R, N)
            np.matmul(self.right[k], spread.swapaxes(1, 2), out=loop[k])
        feedback = np.eye(Q * R) + self.middle @ loop.reshape(K, Q * R, Q * R)
        try:
            middle = np.asarray(np.linalg.solve(feedback, -self.middle), float)
        except np.linalg.LinAlgError:
            middle = feedback * np.nan
        return Inverse(replace(self, blocks=blocks, middle=middle))


@dataclass(frozen=True)
class Inverse:
    """B + B (left′ middle right) B, where B stands for the blocks of `parts`."""

    parts: Coupled

    @property
    def T(self) -> "Inverse":
        return Inverse(self.parts.T)

    def __call__(self, vectors: Array, across: bool = True) -> Array:
        first = self.parts.within(vectors)
        return self.parts.within(self.parts.between(first), first) if across else first
