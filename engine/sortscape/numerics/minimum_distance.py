"""Minimum distance for moments that jump: a global search, and standard errors."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Mask

#: It takes the parameters, and gives each moment's weighted gap from its target.
Misses = Callable[[Array], Array]
#: It applies a function to every item, perhaps in parallel.
Map = Callable[[Callable[[Any], Any], Any], list[Any]]

_MEMBERS_PER_PARAMETER = 6
#: Slopes are fitted through these shares of each range, which smooths over jumps.
_SLOPE_GRID = np.linspace(-0.02, 0.02, 7)
#: A parameter within this share of its range from a bound is at that bound.
_AT_BOUND = 1e-3
#: The members have drawn together if most lie within this share of each range from the best.
_SETTLED_SPREAD = 0.05
#: With smaller slopes than this, the moments say nothing about a parameter.
_LEAST_SLOPE = 1e-7


class Fit(NamedTuple):
    x: Array
    criterion: float
    errors: Array
    at_bound: Mask
    #: Whether the search's members had drawn together.
    settled: bool


class _SumOfSquares:
    """The criterion, as an object that can be sent to other processes."""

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
    """Minimise the squared misses by differential evolution, and then by a local search.

    `bounds` has a row (low, high) for each parameter. `each` evaluates a generation's members, and
    `advance` takes the share of the work that is done.
    """
    from scipy.optimize import differential_evolution, least_squares  # slow to import

    # SciPy chooses what to pass by the name of this argument.
    def report(intermediate_result: Any) -> None:
        advance(0.9 * intermediate_result.nit / generations)

    criterion = _SumOfSquares(misses)
    evolved = differential_evolution(
        criterion,
        bounds,
        maxiter=generations,
        popsize=_MEMBERS_PER_PARAMETER,
        tol=0.01,
        atol=1e-4,
        seed=seed,
        callback=report,
        polish=False,
        updating="deferred",
        workers=each,
        recombination=0.9,
        mutation=(0.4, 0.9),
    )
    low, high = bounds.T
    width = np.ptp(bounds, axis=1)
    inside = evolved.x.clip(low + 1e-9 * width, high - 1e-9 * width)
    local = least_squares(misses, inside, bounds=(low, high), x_scale=width, max_nfev=30)
    x = local.x if criterion(local.x) < evolved.fun else evolved.x

    residual = misses(x)
    spread = np.median(np.abs(evolved.population - evolved.x), axis=0) / width
    return Fit(
        x=x,
        criterion=float(residual @ residual),
        errors=robust_errors(_slopes(misses, x, bounds, each), residual),
        at_bound=np.abs(x[:, None] - bounds).min(axis=1) < _AT_BOUND * width,
        settled=bool(evolved.success or spread.max() < _SETTLED_SPREAD),
    )


def _slopes(misses: Misses, x: Array, bounds: Array, evaluate_all: Map) -> Array:
    """Return each miss's slope in each parameter, from a parabola through points around `x`."""
    columns = []
    for i, (low, high) in enumerate(bounds):
        steps = np.unique(np.clip(x[i] + (high - low) * _SLOPE_GRID, low, high)) - x[i]
        points = x + np.outer(steps, np.arange(x.size) == i)
        values = evaluate_all(misses, list(points))
        _, slope, _ = np.polyfit(steps, np.subtract(values, values[0]), deg=2)
        columns.append(slope)
    return np.column_stack(columns)


def robust_errors(slopes: Array, residual: Array) -> Array:
    """Return sandwich standard errors, with each moment's squared miss as its variance.

    An error is infinite where the moments cannot tell it.
    """
    sizes = np.linalg.norm(slopes, axis=0)
    identified = sizes > _LEAST_SLOPE
    scaled = slopes[:, identified] / sizes[identified]
    weights = np.linalg.solve(scaled.T @ scaled + 1e-12 * np.eye(identified.sum()), scaled.T)
    leverage = np.einsum("im,mi->m", weights, scaled).clip(max=0.99)
    sandwich = np.sqrt(weights**2 @ (residual / (1 - leverage)) ** 2) / sizes[identified]
    # A moment that is fitted exactly shows none of its noise.
    mostly_from_exact_moments = weights**2 @ np.where(leverage > 0.9, 1.0, -1.0) > 0
    errors = np.full(slopes.shape[1], np.inf)
    errors[identified] = np.where(mostly_from_exact_moments, np.inf, sandwich)
    return errors
