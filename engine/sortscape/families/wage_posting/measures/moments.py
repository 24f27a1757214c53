"""Statistics that a model file can set targets for: of the baseline, and of indexed benefits."""

from collections.abc import Callable
from types import MappingProxyType

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.place_fit import largest_error
from sortscape.core.scenario import resolve
from sortscape.families.wage_posting.measures.national import Figure, national_figures
from sortscape.families.wage_posting.model import WagePostingModel
from sortscape.families.wage_posting.policy import INDEXED_BENEFITS
from sortscape.families.wage_posting.solution import WagePostingSolution, solve_scenario
from sortscape.numerics.arrays import Array

#: Ranks of cities by their mean wage.
_LOWEST_PAID = 0
_THIRD_LOWEST_PAID = 2
_BEST_PAID = -1


def _city(model: WagePostingModel, rank: int) -> int:
    """Return the city at this rank in mean wages, or the best-paid if there are too few."""
    order = np.argsort(model.baseline.mean_wage)
    return int(order[min(rank, order.size - 1)])


def _among_workers(model: WagePostingModel, by_city: Array) -> float:
    return float(np.average(by_city, weights=model.baseline.employed))


def _job_finding_rate(model: WagePostingModel) -> float:
    rates = model.parameters.search_advantage * model.baseline.ladder.contact_rate
    return _among_workers(model, rates)


def _replacement_rate(model: WagePostingModel) -> float:
    benefit = model.parameters.benefit * model.parameters.wage_unit
    return _among_workers(model, benefit / model.baseline.mean_wage)


def _wage_premium(model: WagePostingModel) -> float:
    wage = model.baseline.mean_wage
    return float(wage[_city(model, _BEST_PAID)] / wage[_city(model, _THIRD_LOWEST_PAID)])


def _rent_ratio(model: WagePostingModel) -> float:
    rent = model.baseline.rent
    return float(rent[_city(model, _BEST_PAID)] / rent[_city(model, _LOWEST_PAID)])


def _indexed(model: WagePostingModel) -> WagePostingSolution:
    """Return the paper's experiment, in which benefits are indexed to housing."""
    return model.once(
        "indexed benefits",
        lambda: solve_scenario(model, resolve(model.levers, INDEXED_BENEFITS), np.inf),
    )


def _indexed_figure(model: WagePostingModel, name: str) -> Figure:
    return national_figures(_indexed(model))[name]


def _indexed_transfers(model: WagePostingModel) -> float:
    transfers = np.abs(_indexed(model).after.payments["benefits"]).sum()
    return float(transfers / model.baseline.output.sum())


def _indexed_gain(model: WagePostingModel, rank: int) -> float:
    return float(np.expm1(_indexed(model).gains[_city(model, rank)]))


def _of_baseline(label: str, compute: Callable[[WagePostingModel], float]) -> Moment:
    return Moment(label, "number", compute)


def _of_indexation(label: str, compute: Callable[[WagePostingModel], float]) -> Moment:
    return Moment(f"Indexed benefits: {label}", "percent", compute)


MOMENTS = MappingProxyType(
    {
        "population_error": _of_baseline(
            "Largest relative error in a city's population", lambda model: model.population_error
        ),
        "wage_error": _of_baseline(
            "Largest relative error in a city's mean wage",
            lambda model: largest_error(model.baseline.mean_wage, model.places.wage),
        ),
        "job_finding_rate": _of_baseline("Job-finding rate", _job_finding_rate),
        "job_switching_rate": _of_baseline(
            "Job-switching rate", lambda model: _among_workers(model, model.baseline.switching_rate)
        ),
        "replacement_rate": _of_baseline("Replacement rate", _replacement_rate),
        "employer_size": _of_baseline(
            "Mean size of an employer",
            lambda model: model.baseline.employed.sum() / model.baseline.firms.sum(),
        ),
        "firms_per_resident": _of_baseline(
            "Firms per resident", lambda model: model.baseline.firms.sum()
        ),
        "migration_rate": _of_baseline(
            "Share who leave their birthplace", lambda model: model.baseline.migration_rate
        ),
        "wage_premium": _of_baseline(
            "Mean wage: best-paid over third lowest-paid city", _wage_premium
        ),
        "rent_ratio": _of_baseline("Rent: best-paid over lowest-paid city", _rent_ratio),
        "sd_log_wage": _of_baseline(
            "Standard deviation of log wages within cities",
            lambda model: model.baseline.wages.within**0.5,
        ),
        "indexed.transfers": _of_indexation("transfers, over output", _indexed_transfers),
        "indexed.output": _of_indexation(
            "output", lambda model: _indexed_figure(model, "output").growth
        ),
        "indexed.tfp": _of_indexation(
            "output per worker", lambda model: _indexed_figure(model, "tfp").growth
        ),
        "indexed.mean_wage": _of_indexation(
            "mean wage", lambda model: _indexed_figure(model, "mean_wage").growth
        ),
        "indexed.consumer_surplus": _of_indexation(
            "consumer surplus",
            lambda model: np.expm1(_indexed_figure(model, "consumer_surplus").change),
        ),
        "indexed.employment_rate": _of_indexation(
            "employment rate, in points",
            lambda model: _indexed_figure(model, "employment_rate").change,
        ),
        "indexed.best_paid": _of_indexation(
            "natives of the best-paid city", lambda model: _indexed_gain(model, _BEST_PAID)
        ),
        "indexed.third_lowest": _of_indexation(
            "natives of the third lowest-paid",
            lambda model: _indexed_gain(model, _THIRD_LOWEST_PAID),
        ),
    }
)
