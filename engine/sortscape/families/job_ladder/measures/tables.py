"""The outcomes as tidy tables.

Most tables list their statistics by name, each with its unit and its formula. A formula takes one
`side`, which is the `Allocation` of the baseline or of the scenario.
"""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.tidy import Statistics, compared, of_both, place_table, tidy
from sortscape.families.job_ladder.measures import sorting, welfare
from sortscape.families.job_ladder.measures.by_place import place_outcomes
from sortscape.families.job_ladder.measures.differentials import baseline_premiums, premiums
from sortscape.families.job_ladder.measures.inequality import inequality
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def _economy(solution: JobLadderSolution) -> pd.DataFrame:
    flow = solution.model.units.flow
    rate = f"per {solution.model.units.time}"
    statistics: Statistics = {
        "mean_birth_value": (flow, welfare.mean_birth_value),
        "output_per_resident": (flow, lambda side: side.output),
        "mean_wage": (flow, lambda side: side.mean_wage),
        "nonemployment_rate": ("share", lambda side: side.nonemployment_rate),
        "job_finding_rate": (rate, lambda side: side.job_finding_rate),
        "job_to_job_rate": (rate, lambda side: side.job_to_job_rate),
        "job_filling_rate": (rate, lambda side: side.job_filling_rate),
        "share_of_hires_that_move": ("share", lambda side: side.share_of_hires_that_move),
        "worker_region_information": ("nats", sorting.worker_information),
        "firm_region_information": ("nats", sorting.firm_information),
        "firm_sorting_share": ("share", sorting.firm_sorting_share),
        "variance_within_regions": ("log wage²", lambda side: inequality(side).variance_within),
        "variance_between_regions": ("log wage²", lambda side: inequality(side).variance_between),
        "head_tax": (flow, lambda side: side.tax),
    }
    return of_both(solution.both, [], statistics)


def _regions(solution: JobLadderSolution) -> pd.DataFrame:
    flow = solution.model.units.flow
    statistics: Statistics = {
        "population_share": ("share", lambda side: side.population),
        "employment_share": ("share", lambda side: side.employment_share),
        "rent": (flow, lambda side: side.rent),
        "mean_log_wage": ("log wage", lambda side: inequality(side).mean),
        "sd_log_wage": ("log wage", lambda side: inequality(side).sd),
        "landlord_gain": (flow, lambda side: welfare.landlord_gain(solution.before, side)),
    }
    return of_both(solution.both, [solution.model.regions], statistics)


def _welfare(solution: JobLadderSolution) -> pd.DataFrame:
    flow = solution.model.units.flow
    before = solution.before.birth_value
    after = before + solution.birth_value_change
    after_net_of_rent = before + solution.birth_value_change_net_of_rent
    blocks = [
        compared("birth_value", flow, before, after),
        compared("birth_value_net_of_rent", flow, before, after_net_of_rent),
    ]
    return tidy([solution.model.labels.workers], blocks)


def _budget(solution: JobLadderSolution) -> pd.DataFrame:
    flow = solution.model.units.flow
    lines = welfare.budget(solution.after)
    return tidy([], [compared(name, flow, 0.0, amount) for name, amount in lines.items()])


def _workers(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    statistics: Statistics = {
        "employment_share": ("share", sorting.worker_shares),
        "concentration": ("ratio", lambda side: _over_first_region(sorting.worker_shares(side))),
    }
    return of_both(solution.both, [labels.workers, labels.regions], statistics)


def _firms(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    statistics: Statistics = {
        "employment_share": ("share", sorting.firm_shares),
        "concentration": ("ratio", lambda side: _over_first_region(sorting.firm_shares(side))),
        "vacancy_share": ("share", lambda side: side.vacancy_share),
        "vacancies": ("per resident", lambda side: side.vacancies),
        "job_tax": (solution.model.units.symbol, _job_tax_by_region),
    }
    return of_both(solution.both, [labels.firms, labels.regions], statistics)


def _matches(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    statistics: Statistics = {
        "employment_share": ("share", lambda side: side.employed / side.employed.sum()),
        "wage": (solution.model.units.flow, lambda side: side.wage),
    }
    return of_both(solution.both, [labels.workers, labels.firms, labels.regions], statistics)


def _worker_drivers(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    before = sorting.worker_drivers(solution.before)
    after = sorting.worker_drivers(solution.after)
    return _side_by_side([labels.workers, labels.regions], "share", before, after)


def _firm_drivers(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    before = sorting.firm_drivers(solution.before)
    after = sorting.firm_drivers(solution.after)
    return _side_by_side([labels.firms, labels.regions], "share", before, after)


def _differentials(solution: JobLadderSolution) -> pd.DataFrame:
    labels = solution.model.labels
    before = baseline_premiums(solution.model).total_and_parts()
    after = premiums(solution.after).total_and_parts()
    return _side_by_side([labels.workers, labels.regions], "share of the mean wage", before, after)


def _places(solution: JobLadderSolution) -> pd.DataFrame:
    return place_table(solution.model.regions, place_outcomes(solution), solution.treated)


def _side_by_side(
    over: Sequence[Dimension], unit: str, before: Mapping[str, Array], after: Mapping[str, Array]
) -> pd.DataFrame:
    return tidy(over, [compared(name, unit, before[name], after[name]) for name in before])


def _over_first_region(shares: Array) -> Array:
    return shares / shares[:, :1]


def _job_tax_by_region(allocation: Allocation) -> Array:
    policy = allocation.policy
    return allocation.job_tax[:, None] * policy.by_firm_type(policy.job_payer)


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": _regions,
        "welfare": _welfare,
        "budget": _budget,
        "workers": _workers,
        "firms": _firms,
        "matches": _matches,
        "worker_drivers": _worker_drivers,
        "firm_drivers": _firm_drivers,
        "differentials": _differentials,
        "places": _places,
    }
)
