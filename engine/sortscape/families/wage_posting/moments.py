"""Statistics that a model file can set targets for: of the baseline, and of indexed benefits."""

from __future__ import annotations

from collections.abc import Callable
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.place_fit import largest_error
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.tables import national
from sortscape.numerics.arrays import Array, shares_of

if TYPE_CHECKING:
    from sortscape.families.wage_posting.model import WagePostingModel as Model


def population_error(m: Model) -> float:
    table = m.places.population
    return largest_error(m.baseline.population, None if table is None else shares_of(table))


def _among_workers(of: Callable[[Allocation], Array]) -> Callable[[Model], float]:
    return lambda m: float(np.average(of(m.baseline), weights=m.baseline.employed))


def _ranked(m: Model, values: Array, rank: int) -> float:
    """Of the city at this rank in mean wages."""
    return float(values[np.argsort(m.baseline.mean_wage)[min(rank, values.size - 1)]])


def _growth(name: str) -> Callable[[Model], float]:
    def growth(m: Model) -> float:
        before, after = national(m.indexed)[name][1]
        return after / before - 1

    return growth


def _ratio(of: Callable[[Allocation], Array], rank: int) -> Callable[[Model], float]:
    return lambda m: _ranked(m, of(m.baseline), -1) / _ranked(m, of(m.baseline), rank)


_INDEXED: dict[str, tuple[str, Callable[[Model], float]]] = {
    "transfers": (
        "transfers, over output",
        lambda m: np.abs(m.indexed.after.payments["benefits"]).sum() / m.baseline.output.sum(),
    ),
    "output": ("output", _growth("output")),
    "tfp": ("output per worker", _growth("tfp")),
    "mean_wage": ("mean wage", _growth("mean_wage")),
    "consumer_surplus": (
        "consumer surplus",
        lambda m: np.expm1(national(m.indexed)["consumer_surplus"][1][1]),
    ),
    "employment_rate": (
        "employment rate, in points",
        lambda m: np.diff(national(m.indexed)["employment_rate"][1])[0],
    ),
    "best_paid": (
        "natives of the best-paid city",
        lambda m: np.expm1(_ranked(m, m.indexed.gains, -1)),
    ),
    "third_lowest": (
        "natives of the third lowest-paid",
        lambda m: np.expm1(_ranked(m, m.indexed.gains, 2)),
    ),
}
_BASELINE: dict[str, tuple[str, Callable[[Model], float]]] = {
    "population_error": ("Largest relative error in a city's population", population_error),
    "wage_error": (
        "Largest relative error in a city's mean wage",
        lambda m: largest_error(m.baseline.mean_wage, m.places.wage),
    ),
    "job_finding_rate": (
        "Job-finding rate",
        _among_workers(lambda a: a.parameters.search_advantage * a.ladder.contact_rate),
    ),
    "job_switching_rate": ("Job-switching rate", _among_workers(lambda a: a.switching_rate)),
    "replacement_rate": (
        "Replacement rate",
        _among_workers(lambda a: a.parameters.benefit * a.parameters.wage_unit / a.mean_wage),
    ),
    "employer_size": (
        "Mean size of an employer",
        lambda m: m.baseline.employed.sum() / m.baseline.firms.sum(),
    ),
    "firms_per_resident": ("Firms per resident", lambda m: m.baseline.firms.sum()),
    "migration_rate": (
        "Share who leave their birthplace",
        lambda m: 1 - float(m.baseline.population @ m.baseline.migration.diagonal()),
    ),
    "wage_premium": (
        "Mean wage: best-paid over third lowest-paid city",
        _ratio(lambda a: a.mean_wage, 2),
    ),
    "rent_ratio": ("Rent: best-paid over lowest-paid city", _ratio(lambda a: a.rent, 0)),
    "sd_log_wage": (
        "Standard deviation of log wages within cities",
        lambda m: m.baseline.wages.within**0.5,
    ),
}
MOMENTS = MappingProxyType(
    {name: Moment(label, "number", of) for name, (label, of) in _BASELINE.items()}
    | {
        f"indexed.{n}": Moment(f"Indexed benefits: {label}", "percent", of)
        for n, (label, of) in _INDEXED.items()
    }
)
