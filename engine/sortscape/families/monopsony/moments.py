"""Statistics that a model file can set targets for: of the baseline, and of the experiments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.groups import ranks
from sortscape.core.place_fit import largest_error
from sortscape.families.monopsony.earnings import PARTS, Earnings
from sortscape.families.monopsony.experiments import EXPERIMENTS, STATISTICS, VARIANTS

if TYPE_CHECKING:
    from sortscape.families.monopsony.model import MonopsonyModel

_VARIANCES = {
    "total": "variance of log earnings",
    "worker": "variance of worker effects",
    "firm": "variance of firm effects",
    "covariance": "twice their covariance",
}


def _of_earnings(label: str, compute: Callable[[Earnings], float]) -> Moment:
    return Moment(label, "number", lambda model: compute(model.baseline_earnings))


def _gap(low: float, high: float) -> Moment:
    label = f"Slope on log size: {100 * high:g}-{100 * low:g} gap"
    return _of_earnings(label, lambda e: e.gradient(np.diff(e.quantiles((low, high)), axis=0)[0]))


def _variances(name: str) -> Iterator[tuple[str, Moment]]:
    label = _VARIANCES[name]
    yield f"individual_{name}", _of_earnings(f"Among workers: {label}", lambda e: e.overall[name])
    yield f"between_{name}", _of_earnings(f"Between cities: {label}", lambda e: e.between[name])
    slope = _of_earnings(
        f"Slope on log size: {label} within a city", lambda e: e.gradient(e.within[name])
    )
    yield f"within_{name}_slope", slope


def _part(name: str) -> Moment:
    return _of_earnings(f"Urban premium: {name} part", lambda e: e.gradient(e.parts[name]))


def _held_out(experiment: str, variant: str, statistic: str) -> Moment:
    case = ", ".join(filter(None, [EXPERIMENTS[experiment], VARIANTS[variant][0]]))
    return Moment(
        f"{case}: {STATISTICS[statistic][0]}",
        "percent",
        lambda m: m.experiment_results(experiment, variant)[statistic],
    )


def population_error(model: MonopsonyModel) -> float:
    table = model.places.population
    return largest_error(model.baseline.population, None if table is None else table / table.sum())


def _largest_cities(model: MonopsonyModel) -> float:
    return float(model.baseline.population @ (ranks(-model.baseline.population) < 5))


MOMENTS = MappingProxyType(
    {
        "population_error": Moment(
            "Largest relative error in a city's population", "number", population_error
        ),
        "wage_error": Moment(
            "Largest relative error in a city's mean wage",
            "number",
            lambda m: largest_error(m.baseline.city_mean(m.baseline.earnings), m.places.wage),
        ),
        "mean_log_earnings": Moment(
            "Mean log earnings",
            "number",
            lambda m: m.baseline.population @ m.baseline_earnings.mean_log,
        ),
        "largest_cities_share": Moment(
            "Workers in the five largest cities", "percent", _largest_cities
        ),
        "low_wage_cities_share": Moment(
            "Workers in the low-wage cities",
            "percent",
            lambda m: m.baseline.population @ m.experiments["low_wage"].cities,
        ),
        "urban_premium": _of_earnings(
            "Urban premium: slope of mean log earnings on log size",
            lambda e: e.gradient(e.mean_log),
        ),
        "worker_effect_slope": _of_earnings(
            "Slope on log size: mean worker effect",
            lambda e: e.gradient(e.mean_log - e.mean_firm_effect),
        ),
        "firm_count_slope": Moment(
            "Slope on log size: log number of firms",
            "number",
            lambda m: m.baseline_earnings.gradient(np.log(m.baseline.firms.sum(axis=1))),
        ),
        "upper_gap_slope": _gap(0.5, 0.9),
        "lower_gap_slope": _gap(0.1, 0.5),
        **{f"{name}_part": _part(name) for name in PARTS},
        **{key: moment for name in _VARIANCES for key, moment in _variances(name)},
        **{
            ".".join(names): _held_out(*names)
            for names in product(EXPERIMENTS, VARIANTS, STATISTICS)
        },
    }
)
