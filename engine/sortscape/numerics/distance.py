"""Minimum distance for moments that jump: a global search, and standard errors."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Mask

Misses = Callable[[Array], Array]
Map = Callable[[Callable[[Any], Any], Any], list[Any]]
_MEMBERS = 6  # for each parameter
#: Shares of each range. A polynomial through these points smooths over jumps.
_GRID = np.linspace(-0.02, 0.02, 7)


class Fit(NamedTuple):
    x: Array
    criterion: float
    errors: Array
    at_bound: Mask
    #: Whether the search's members had drawn together.
    settled: bool


class _Squares:
    def __init__(self, misses: Misses) -> None:
        self._misses = misses

    def __call__(self, x: Array) -> float:
        return float((self._misses(x) ** 2).sum())


def minimum_distance(
    misses: Misses,
    bounds: Array,
    seed: int,
    generations: int,
    each: Map,
    advance: Callable[[float], None],
) -> Fit:
    """By differential evolution, whose members `each` evaluates in parallel, and a local search."""
    from scipy.optimize import differential_evolution, least_squares  # slow to import

    def report(intermediate_result: Any) -> None:
        advance(0.9 * intermediate_result.nit / generations)

    squares, width = _Squares(misses), np.ptp(bounds, axis=1)
    found = differential_evolution(
        squares, bounds, maxiter=generations, popsize=_MEMBERS, tol=0.01, atol=1e-4, seed=seed,
        callback=report, polish=False, updating="deferred", workers=each, recombination=0.9,
        mutation=(0.4, 0.9),
    )  # fmt: skip
    inside = found.x.clip(bounds[:, 0] + 1e-9 * width, bounds[:, 1] - 1e-9 * width)
    local = least_squares(misses, inside, bounds=tuple(bounds.T), x_scale=width, max_nfev=30)
    x = local.x if squares(local.x) < found.fun else found.x
    residual = misses(x)
    at_bound = (np.abs(x[:, None] - bounds).min(axis=1)) < 1e-3 * width
    spread = np.median(np.abs(found.population - found.x), axis=0) / width
    errors = _errors(_slopes(misses, x, bounds, each), residual)
    return Fit(
        x, float(residual @ residual), errors, at_bound, bool(found.success or spread.max() < 0.05)
    )


def _slopes(misses: Misses, x: Array, bounds: Array, each: Map) -> Array:
    columns = []
    for i, (low, high) in enumerate(bounds):
        steps = np.unique(np.clip(x[i] + (high - low) * _GRID, low, high)) - x[i]
        values = each(misses, list(x + np.outer(steps, np.arange(x.size) == i)))
        columns.append(np.polyfit(steps, np.subtract(values, values[0]), 2)[1])
    return np.column_stack(columns)


def _errors(slopes: Array, residual: Array) -> Array:
    """The sandwich, with each moment's squared miss as its variance. Infinite if it cannot tell."""
    sizes, errors = np.linalg.norm(slopes, axis=0), np.full(slopes.shape[1], np.inf)
    scaled = slopes[:, (told := sizes > 1e-7)] / sizes[told]
    weights = np.linalg.solve(scaled.T @ scaled + 1e-12 * np.eye(told.sum()), scaled.T)
    leverage = np.einsum("im,mi->m", weights, scaled).clip(max=0.99)
    errors[told] = np.sqrt(weights**2 @ (residual / (1 - leverage)) ** 2) / sizes[told]
    # A moment that is fitted exactly shows none of its noise.
    errors[told] = np.where(weights**2 @ (2.0 * (leverage > 0.9) - 1) > 0, np.inf, errors[told])
    return errors
