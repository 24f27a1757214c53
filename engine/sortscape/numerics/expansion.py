"""Logit choices between all pairs of many options, as a short sum of products.

With z = y − x, the gain log(1 + eᶻ), the probability and the density are each written as
Σ core[a, b] origin[a](x) destination[b](y). The bases come from Chebyshev interpolation and an SVD.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebpts2, chebvander

from sortscape.numerics.arrays import Array, frozen

#: The error that is aimed at, and the most that is accepted, relative to the gain or probability.
AIM, MOST_ERROR = 1e-12, 1e-9
_WIDEST = 100


def logit_terms(z: Array) -> Array:
    """The gain, the probability and the density, on a new first axis."""
    gain = np.logaddexp(0, z)
    return np.stack([gain, np.exp(z - gain), np.exp(z - 2 * gain)])


@dataclass(frozen=True)
class Basis:
    """Polynomials on a range, times exp(`tilt` × the distance from its centre)."""

    centre: float
    radius: float
    tilt: float
    coefficients: Array  # (rank, terms)

    def __call__(self, points: Array) -> Array:
        """The rank comes before the last axis of `points`."""
        offset = np.clip(points - self.centre, -self.radius, self.radius)
        terms = chebvander(offset / self.radius, self.coefficients.shape[1] - 1)
        values: Array = self.coefficients @ terms.swapaxes(-1, -2)
        values *= np.exp(self.tilt * offset)[..., None, :]
        return values


@dataclass(frozen=True)
class Expansion:
    origin: Basis
    destination: Basis
    cores: Array  # (3, rank, rank)
    #: The largest relative error, measured between the interpolation points and at the edges.
    error: float


def expansion_for(x: Array, y: Array) -> Expansion | None:
    """None if the values are too spread out for an accurate one. `y` should straddle zero."""
    low, high, reach = x.min(), x.max(), np.abs(y).max()
    if not high - low + 2 * reach < _WIDEST:
        return None
    found = _expand(math.floor(2 * low), math.floor(2 * high) + 1, math.floor(4 * reach) + 1)
    return found if found.error <= MOST_ERROR else None


@lru_cache(maxsize=256)
def _expand(low_halves: int, high_halves: int, reach_quarters: int) -> Expansion:
    """For ranges in whole steps, so that a solve needs only a few."""
    centre, radii = (
        (low_halves + high_halves) / 4,
        ((high_halves - low_halves) / 4, reach_quarters / 4),
    )
    # Rare moves add up over many offers, so errors must be small relative to them. Dividing by
    # an exponential, which is itself a product, makes all entries about equally large.
    ends = -centre + np.array([-1, 1]) * sum(radii)
    logs = -np.logaddexp(0, -ends)
    tilt = float(np.diff(logs)[0] / np.diff(ends)[0])

    def sampled(x: Array, y: Array) -> tuple[Array, Array]:
        gap = radii[1] * y - radii[0] * x[:, None]
        return logit_terms(gap - centre), np.exp(tilt * gap)

    # The nearest poles lie π off the real axis, which sets how fast Chebyshev series converge.
    nodes = [chebpts1(3 + math.ceil(34 / math.asinh(math.pi / radius))) for radius in radii]
    exact, weight = sampled(*nodes)
    flat = exact / weight
    sides = np.hstack(list(flat)), np.vstack(list(flat)).T
    vectors = [np.linalg.svd(side, full_matrices=False)[0] for side in sides]
    checks = [chebpts2(2 * each.size) for each in nodes]
    exact, _ = sampled(*checks)
    size = np.maximum(exact[[0, 1, 1]], np.finfo(float).tiny)
    series = [
        np.linalg.solve(chebvander(points, points.size - 1), each).T
        for points, each in zip(nodes, vectors, strict=True)
    ]
    bases = Basis(centre, radii[0], -tilt, series[0]), Basis(0.0, radii[1], tilt, series[1])
    left, right = (b(b.centre + b.radius * at) for b, at in zip(bases, checks, strict=True))
    cores = vectors[0].T @ flat @ vectors[1]

    def error(rank: int) -> float:
        found = left[:rank].T @ cores[:, :rank, :rank] @ right[:rank]
        return float((np.abs(found - exact) / size).max())

    # Over a wide range, rounding error can keep even the full rank from the aim.
    most = min(cores.shape[1:])
    enough = max(AIM, 2 * error(most))
    rank = bisect_left(range(most), True, 1, key=lambda rank: error(rank) <= enough)
    origin, destination = (
        Basis(b.centre, b.radius, b.tilt, frozen(b.coefficients[:rank])) for b in bases
    )
    return Expansion(origin, destination, frozen(cores[:, :rank, :rank]), error(rank))
