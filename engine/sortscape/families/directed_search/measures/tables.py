"""A solution as tidy tables, and as the summaries of its JSON output."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import pandas as pd

from sortscape.core.levers import Dimension, numbered
from sortscape.core.tidy import Statistics, compared, of_both, place_table, tidy
from sortscape.families.directed_search.measures.places import place_outcomes
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.families.directed_search.solver.welfare import value_of_unemployment


def summaries(solution: DirectedSearchSolution) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    """Return the `baseline` and the `scenario` part of the JSON output."""
    before, after = solution.long_runs
    effects = {
        "tax": solution.tax,
        "mean_welfare_change": solution.mean_gain,
        "welfare_change": solution.gains,
    }
    return _summary(before), _summary(after) | effects


def _summary(period: Period) -> dict[str, Any]:
    return {
        "population_share": period.population,
        "unemployment_rate": period.unemployment_rate,
        "output_per_worker": period.output_per_worker,
        "employment_share": period.employed,
        "job_to_job_rate": period.job_to_job_rates,
        "separation_rate": period.separation_rates,
        "relocation_rate": period.relocation_rate,
        "output": period.output.sum(),
    }


def _national_statistics(money: str) -> Statistics:
    return {
        "output": (money, lambda period: period.output.sum()),
        "unemployment_rate": ("share", lambda period: period.national_unemployment),
        "relocation_rate": ("share", lambda period: period.relocation_rate),
    }


def _local_statistics(money: str) -> Statistics:
    return {
        "population_share": ("share", lambda period: period.population),
        "unemployment_rate": ("share", lambda period: period.unemployment_rate),
        "output_per_worker": (money, lambda period: period.output_per_worker),
        "arrivals": ("share", lambda period: period.flows.arrivals.sum(axis=0)),
    }


def _economy(solution: DirectedSearchSolution) -> pd.DataFrame:
    money = solution.model.units.flow
    before = solution.welfare_before.country
    after = solution.welfare_after.country
    present_values = tidy(
        [],
        [compared("mean_welfare", money, before, after), compared("tax", money, 0.0, solution.tax)],
    )
    long_run = of_both(solution.long_runs, [], _national_statistics(money))
    return pd.concat([present_values, long_run], ignore_index=True)


def _regions(solution: DirectedSearchSolution) -> pd.DataFrame:
    model = solution.model
    return of_both(solution.long_runs, [model.regions], _local_statistics(model.units.flow))


def _segments(solution: DirectedSearchSolution) -> pd.DataFrame:
    statistics: Statistics = {
        "employment_share": ("share", lambda period: period.employed),
        "job_to_job_rate": (
            "share",
            lambda period: ratio(period.flows.switches, period.flows.staff),
        ),
        "separation_rate": (
            "share",
            lambda period: ratio(period.flows.separations, period.flows.staff),
        ),
        "job_finding_rate": (
            "share",
            lambda period: ratio(period.flows.job_finders, period.flows.jobless),
        ),
    }
    model = solution.model
    return of_both(solution.long_runs, [model.segments, model.regions], statistics)


def _welfare(solution: DirectedSearchSolution) -> pd.DataFrame:
    model = solution.model
    before = solution.welfare_before
    after = solution.welfare_after
    blocks = [
        compared("residents", model.units.flow, before.residents, after.residents),
        compared("entrants", model.units.flow, before.entrants, after.entrants),
    ]
    return tidy([model.segments, model.regions], blocks)


def _differentials(solution: DirectedSearchSolution) -> pd.DataFrame:
    """Return the parts of each market's value, against those of the first market."""
    money = solution.model.units.flow
    before = value_of_unemployment(solution.before)
    after = value_of_unemployment(solution.after)
    blocks = [
        compared(part, money, before[part] - before[part][0], after[part] - after[part][0])
        for part in before
    ]
    return tidy([solution.model.regions], blocks)


def _over_time(
    solution: DirectedSearchSolution, over: Sequence[Dimension], statistics: Statistics
) -> pd.DataFrame:
    baseline, *periods = solution.path
    blocks = [
        compared(name, unit, statistic(baseline), [statistic(period) for period in periods])
        for name, (unit, statistic) in statistics.items()
    ]
    return tidy([numbered("period", "Period", len(periods)), *over], blocks)


def _path(solution: DirectedSearchSolution) -> pd.DataFrame:
    return _over_time(solution, [], _national_statistics(solution.model.units.flow))


def _regional_path(solution: DirectedSearchSolution) -> pd.DataFrame:
    model = solution.model
    return _over_time(solution, [model.regions], _local_statistics(model.units.flow))


def _places(solution: DirectedSearchSolution) -> pd.DataFrame:
    return place_table(solution.model.regions, place_outcomes(solution), solution.treated)


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": _regions,
        "segments": _segments,
        "welfare": _welfare,
        "differentials": _differentials,
        "path": _path,
        "regional_path": _regional_path,
        "places": _places,
    }
)
