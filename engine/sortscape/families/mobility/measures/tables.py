"""The outcomes as tidy tables, and as the JSON output."""

from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.tidy import Statistics, compared, of_both, tidy
from sortscape.families.mobility.measures import job_values
from sortscape.families.mobility.measures.channels import ORDERS, decomposition_of
from sortscape.families.mobility.measures.study import declare_measures
from sortscape.families.mobility.policy import CHANNELS
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.solver.sorting import SORTING_KINDS, TYPE_SORTING, WAGE_SORTING


def summary(solution: MobilitySolution) -> dict[str, Any]:
    """Return what the JSON output says about the cohort of the scenario."""
    measures = declare_measures(solution.model.units)
    content: dict[str, Any] = {measure.name: measure.formula(solution) for measure in measures}
    for kind in SORTING_KINDS:
        content[f"{kind.name}_by_year"] = solution.after.sorting[:, kind.column]
    content["variance_parts"] = solution.after.variance_parts
    return content


def _economy(solution: MobilitySolution) -> pd.DataFrame:
    baseline = solution.unfaded
    blocks = [
        compared(measure.name, measure.unit, measure.formula(baseline), measure.formula(solution))
        for measure in declare_measures(solution.model.units)
    ]
    return tidy([], blocks)


def _career(solution: MobilitySolution) -> pd.DataFrame:
    by_wage = WAGE_SORTING.column
    by_type = TYPE_SORTING.column
    money = solution.model.units.flow
    statistics: Statistics = {
        "wage_sorting": (WAGE_SORTING.unit, lambda cohort: cohort.sorting[:, by_wage]),
        "type_sorting": (TYPE_SORTING.unit, lambda cohort: cohort.sorting[:, by_type]),
        "new_wage_sorting": (WAGE_SORTING.unit, lambda cohort: cohort.new_sorting[:, by_wage]),
        "new_type_sorting": (TYPE_SORTING.unit, lambda cohort: cohort.new_sorting[:, by_type]),
        "nonemployment_rate": ("share", lambda cohort: 1 - cohort.employed),
        "typical_wage": (money, lambda cohort: np.exp(cohort.log_wages_by_year.mean)),
        "wage_variance": ("variance", lambda cohort: cohort.log_wages_by_year.variance),
    }
    return of_both(solution.both, [solution.model.years], statistics)


def _matches(solution: MobilitySolution) -> pd.DataFrame:
    dimensions = solution.model.dimensions
    statistics: Statistics = {"employment_share": ("share", lambda cohort: cohort.pooled_matches)}
    return of_both(solution.both, [dimensions.workers, dimensions.firms], statistics)


def _jobs(solution: MobilitySolution) -> pd.DataFrame:
    money = solution.model.units.flow
    wage = np.exp(solution.model.parameters.mean_log_wage)
    statistics: Statistics = {
        "employment_share": ("share", lambda cohort: cohort.jobs),
        "typical_wage": (money, lambda _: wage),
        "job_value": ("share", lambda cohort: job_values.normalised(cohort.parameters)),
        "present_value": (money, lambda cohort: job_values.present_values(cohort, wage)),
    }
    return of_both(solution.both, solution.model.dimensions, statistics)


def _intensity(solution: MobilitySolution) -> pd.DataFrame:
    workers, _, classes, tenures = solution.model.dimensions
    statistics: Statistics = {
        "intensity": ("nats", lambda cohort: job_values.intensity(cohort.parameters))
    }
    return of_both(solution.both, [workers, classes, tenures], statistics)


def _variance(solution: MobilitySolution) -> pd.DataFrame:
    before = solution.before.variance_parts
    after = solution.after.variance_parts
    return tidy([], [compared(part, "variance", before[part], after[part]) for part in before])


def _channels(solution: MobilitySolution) -> pd.DataFrame:
    decomposition = decomposition_of(solution.model, solution.across)
    added = np.concatenate([decomposition.by_order, decomposition.shapley[None]])
    shares = decomposition.shares(added)
    blocks = []
    for kind in SORTING_KINDS:
        columns = {"contribution": added[..., kind.column], "share": shares[..., kind.column]}
        blocks.append((kind.name, kind.unit, columns))
    orders = (*ORDERS, "shapley")
    channels = tuple(channel.label for channel in CHANNELS)
    dimensions = [
        Dimension("order", "Order", keys=orders, labels=orders),
        Dimension("channel", "", keys=channels, labels=channels),
    ]
    return tidy(dimensions, blocks)


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "career": _career,
        "matches": _matches,
        "jobs": _jobs,
        "intensity": _intensity,
        "variance": _variance,
        "channels": _channels,
    }
)
