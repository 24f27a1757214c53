"""Variance components, and their bias as estimated by Kline, Saggio and Sølvsten.

The bias of a component is the sum of B σ² over matches. A mover's σ² comes from leaving out the
match, and a stayer's from leaving out one observation. Random projections stand in for the
leverages and for the sum. Each batch of them is unbiased, so their spread is the simulation error.

In the kernels, `starts`, `firm` and `weight` are those of a `Network`. The indices are w for a
worker, i for a match, j for a firm and b for a column of responses.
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

#: Single precision halves the memory of what is kept by match.
Singles = NDArray[np.float32]

COMPONENTS = ("var_worker", "var_firm", "cov")
#: Eight numbers fill a cache line, so that eight responses cost little more than one.
_WIDTH = 8
#: Weak links between parts of a network converge last. They matter to the sum, not to leverages.
_TOLERANCE = 1e-6
_LEVERAGE_TOLERANCE = 1e-4
#: Beyond so many matches, one block of responses is enough for the leverages.
_MANY_MATCHES = 1_000_000


@dataclass(frozen=True)
class Problem:
    """What every batch of random projections needs."""

    network: Network
    #: By match.
    location: Integers
    #: See `components`.
    divisors: Array
    #: Each match's weight times its mean's σ², if firm effects added nothing to its leverage.
    variance: Singles


def components(
    network: Network, location: Integers, divisors: Array, effects: tuple[Array, Array]
) -> Array:
    """Return a column for each of `COMPONENTS`, with a row for each location and one for all.

    The first half of the effects' columns is paired with the second, or a single one with itself.
    `divisors` has the same rows, and holds what sums of squares are divided by.
    """
    location_count = divisors.size - 1
    worker_effects, firm_effects = effects
    totals, products = _sums_by_location(
        network.starts,
        network.firm,
        network.weight,
        location,
        location_count,
        worker_effects,
        firm_effects,
    )
    totals = _with_overall(totals)
    products = _with_overall(products)
    count = _with_overall(np.bincount(location, network.weight, location_count)[:, None])

    pairs = (totals.shape[2] + 1) // 2
    outer = totals[:, :, :pairs] @ totals[:, :, -pairs:].transpose(0, 2, 1) / pairs
    products_of_totals = np.c_[
        outer[:, 0, 0], outer[:, 1, 1], (outer[:, 0, 1] + outer[:, 1, 0]) / 2
    ]
    with np.errstate(all="ignore"):
        moments: Array = (products - products_of_totals / count) / divisors[:, None]
    return moments


def batch_count(network: Network) -> int:
    """Return fewer batches for more data, where each costs more and has a smaller error."""
    return int(np.clip(2_400_000 // network.firm.size, 2, 64))


def bias(problem: Problem, seed: list[int], check: Callable[[], object]) -> Array:
    """Return one batch's estimate of the bias in `components`."""
    network = problem.network
    rng = np.random.default_rng(seed)
    match_count = network.firm.size
    # Both steps fill this one buffer, and each array is freed as soon as it has served.
    noise: Any = np.empty((match_count, _WIDTH), np.float32)
    scale = (network.weight**-0.5).astype(np.float32)[:, None]
    variance = problem.variance * (1 + _leverage_odds(network, noise, scale, rng, check))

    # Responses with this variance, where the second of each pair carries its sign.
    half = _WIDTH // 2
    signs = rng.integers(2, size=(match_count, half), dtype=np.int8) * 2 - 1
    scale *= np.sqrt(np.abs(variance))[:, None]
    np.multiply(signs, scale, out=noise[:, :half])
    np.multiply(noise[:, :half], np.sign(variance)[:, None], out=noise[:, half:])
    del signs, scale, variance
    effects = network.fit(noise, _TOLERANCE, check)
    return components(network, problem.location, problem.divisors, effects)


def _leverage_odds(
    network: Network,
    noise: Any,
    scale: Singles,
    rng: np.random.Generator,
    check: Callable[[], object],
) -> Singles:
    """Estimate by match the leverage that firm effects add, over one less the whole leverage.

    It is zero for stayers. `noise` is overwritten.
    """
    match_count = network.firm.size
    squares = np.zeros((match_count, 2), np.float32)
    blocks = 1 if match_count > _MANY_MATCHES else 2
    for _ in range(blocks):
        rng.standard_normal(dtype=np.float32, out=noise)
        noise *= scale
        effects = network.fit(noise, _LEVERAGE_TOLERANCE, check)
        _add_squares(network.starts, network.firm, network.weight, noise, *effects, squares)
        del effects
    odds = np.zeros(match_count, np.float32)
    np.divide(squares[:, 0], squares[:, 1], out=odds, where=network.is_mover)
    # For normal noise the two sums are independent, and their ratio has a known mean.
    odds *= 1 - 2 / (_WIDTH * blocks)
    return odds


def _with_overall(by_location: NDArray[Any]) -> Array:
    return np.concatenate([by_location, by_location.sum(axis=0, keepdims=True)])


@kernel
def _add_squares(
    starts: Integers,
    firm: Integers,
    weight: Array,
    noise: Array,
    worker_effects: Array,
    firm_effects: Array,
    squares: Singles,
) -> None:
    """Add two sums of squares over the columns of `noise` to each match's row of `squares`.

    The first is of what firm effects add to the worker's mean, and the second of the residual.
    """
    total = np.empty(noise.shape[1])
    for w in range(starts.size - 1):
        observations = 0.0
        for b in range(total.size):
            total[b] = 0.0
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            observations += weight[i]
            for b in range(total.size):
                total[b] += weight[i] * noise[i, b]
        for i in range(starts[w], starts[w + 1]):
            added = 0.0
            residual = 0.0
            share = 1 / observations
            for b in range(total.size):
                fitted = worker_effects[w, b] + firm_effects[firm[i], b]
                added += (fitted - share * total[b]) ** 2
                residual += (noise[i, b] - fitted) ** 2
            squares[i, 0] += added
            squares[i, 1] += residual


@kernel
def _sums_by_location(
    starts: Integers,
    firm: Integers,
    weight: Array,
    location: Integers,
    location_count: int,
    worker_effects: Array,
    firm_effects: Array,
) -> tuple[Array, Array]:
    """Return the weighted totals of the effects, and of their products' mean over pairs.

    The totals are by location, side (worker, firm) and column, and the products by location and
    component.
    """
    columns = firm_effects.shape[1]
    offset = columns // 2
    pairs = (columns + 1) // 2
    totals = np.zeros((location_count, 2, columns))
    products = np.zeros((location_count, 3))
    for w in range(starts.size - 1):
        for i in range(starts[w], starts[w + 1]):
            prefetch(firm_effects, firm[min(i + AHEAD, firm.size - 1)])
            j = firm[i]
            place = location[i]
            match_weight = weight[i]
            for b in range(columns):
                totals[place, 0, b] += match_weight * worker_effects[w, b]
                totals[place, 1, b] += match_weight * firm_effects[j, b]
            of_workers = 0.0
            of_firms = 0.0
            crossed = 0.0
            for b in range(pairs):
                worker_effect = worker_effects[w, b]
                firm_effect = firm_effects[j, b]
                paired_worker_effect = worker_effects[w, b + offset]
                paired_firm_effect = firm_effects[j, b + offset]
                of_workers += worker_effect * paired_worker_effect
                of_firms += firm_effect * paired_firm_effect
                crossed += (
                    worker_effect * paired_firm_effect + firm_effect * paired_worker_effect
                ) / 2
            products[place, 0] += match_weight / pairs * of_workers
            products[place, 1] += match_weight / pairs * of_firms
            products[place, 2] += match_weight / pairs * crossed
    return totals, products
