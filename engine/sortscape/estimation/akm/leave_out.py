"""Variance components, and their bias as estimated by Kline, Saggio and Sølvsten.

The bias of a component is the sum of B σ² over matches. A mover's σ² comes from leaving out the
match, and a stayer's from leaving out one observation. Random projections stand in for the
leverages and for the sum. Each batch of them is unbiased, so their spread is the simulation error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sortscape.estimation.akm.network import Network
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, prefetch

COMPONENTS = ("var_worker", "var_firm", "cov")
#: Eight numbers fill a cache line, so that eight responses cost little more than one.
_WIDTH = 8
#: Weak links between parts of a network converge last. They matter to the sum, not to leverages.
_TOLERANCE, _LEVERAGE_TOLERANCE = 1e-6, 1e-4
_LARGE = 1_000_000


@dataclass(frozen=True)
class Problem:
    network: Network
    location: Integers  # by match
    locations: int
    #: Each match's σ², if firm effects added nothing to its leverage.
    variance: NDArray[np.float32]


def components(
    network: Network, location: Integers, locations: int, effects: tuple[Array, Array]
) -> Array:
    """By location and then overall, each of `COMPONENTS`.

    The first half of the effects' columns is paired with the second, or a single one with itself.
    """
    sums = _products(network.starts, network.firm, network.weight, location, locations, *effects)
    totals, products, count = (
        np.concatenate([each, each.sum(axis=0, keepdims=True)])
        for each in (*sums, np.bincount(location, network.weight, locations)[:, None])
    )
    pairs = (totals.shape[2] + 1) // 2
    outer = totals[:, :, :pairs] @ totals[:, :, -pairs:].transpose(0, 2, 1) / pairs
    centres = np.c_[outer[:, 0, 0], outer[:, 1, 1], (outer[:, 0, 1] + outer[:, 1, 0]) / 2]
    with np.errstate(all="ignore"):
        moments: Array = (products - centres / count) / (count - 1)
    return moments


def batch_count(network: Network) -> int:
    """The simulation error falls with the size of the data, as the cost rises."""
    return int(np.clip(2_400_000 // network.firm.size, 2, 64))


def bias(problem: Problem, seed: list[int], check: Callable[[], object]) -> Array:
    """One batch's estimate of the bias in `components`."""
    network, rng = problem.network, np.random.default_rng(seed)
    arrays, matches = (network.starts, network.firm, network.weight), network.firm.size
    noise: Any = np.empty((matches, _WIDTH), np.float32)
    scale = (network.weight**-0.5).astype(np.float32)[:, None]

    squares, blocks = np.zeros((matches, 2), np.float32), 1 if matches > _LARGE else 2
    for _ in range(blocks):
        rng.standard_normal(dtype=np.float32, out=noise)
        noise *= scale
        _add_squares(*arrays, noise, *network.fit(noise, _LEVERAGE_TOLERANCE, check), squares)
    # For normal noise the two sums are independent, and their ratio has a known mean.
    odds = np.divide(
        squares[:, 0], squares[:, 1], out=np.zeros(matches, np.float32), where=network.moves
    )
    del squares
    odds *= 1 - 2 / (_WIDTH * blocks)
    variance = problem.variance * (1 + odds)
    del odds

    # Responses with this variance, where the second of each pair carries its sign.
    signs, half = rng.integers(2, size=(matches, _WIDTH // 2), dtype=np.int8) * 2 - 1, _WIDTH // 2
    scale *= np.sqrt(np.abs(variance))[:, None]
    np.multiply(signs, scale, noise[:, :half])
    np.multiply(noise[:, :half], np.sign(variance)[:, None], noise[:, half:])
    del signs, scale, variance
    effects = network.fit(noise, _TOLERANCE, check)
    return components(network, problem.location, problem.locations, effects)


@kernel
def _add_squares(
    starts: Integers, firm: Integers, weight: Array, noise: Array, worker_effects: Array,
    firm_effects: Array, squares: NDArray[np.float32],
) -> None:  # fmt: skip
    """Of what firm effects add to the fit of the worker's mean, and of the residual."""
    mean = np.empty(noise.shape[1])
    for w in range(starts.size - 1):
        observations = 0.0
        for b in range(mean.size):
            mean[b] = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            observations += weight[i]
            for b in range(mean.size):
                mean[b] += weight[i] * noise[i, b]
        for i in range(starts[w], starts[w + 1]):
            added, left, share = 0.0, 0.0, 1 / observations
            for b in range(mean.size):
                fitted = worker_effects[w, b] + firm_effects[firm[i], b]
                added += (fitted - share * mean[b]) ** 2
                left += (noise[i, b] - fitted) ** 2
            squares[i, 0] += added
            squares[i, 1] += left


@kernel
def _products(
    starts: Integers, firm: Integers, weight: Array, location: Integers, locations: int,
    worker_effects: Array, firm_effects: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """By location: each column's totals of the two effects, and the products' mean over pairs."""
    columns = firm_effects.shape[1]
    offset, pairs = columns // 2, (columns + 1) // 2
    totals, products = np.zeros((locations, 2, columns)), np.zeros((locations, 3))
    for w in range(starts.size - 1):
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            j, place, own = firm[i], location[i], weight[i]
            for b in range(columns):
                totals[place, 0, b] += own * worker_effects[w, b]
                totals[place, 1, b] += own * firm_effects[j, b]
            workers = firms = cross = 0.0
            for b in range(pairs):
                a, f = worker_effects[w, b], firm_effects[j, b]
                other_a, other_f = worker_effects[w, b + offset], firm_effects[j, b + offset]
                workers, firms = workers + a * other_a, firms + f * other_f
                cross += (a * other_f + f * other_a) / 2
            products[place, 0] += own / pairs * workers
            products[place, 1] += own / pairs * firms
            products[place, 2] += own / pairs * cross
    return totals, products
