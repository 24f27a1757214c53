"""How the family is simulated and estimated."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.errors import InputError
from sortscape.estimation.estimator import SCHEDULER
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.options import supplied_option
from sortscape.estimation.table_estimator import (
    TableEstimator,
    TableOptions,
    TableProblem,
    table_inputs,
)
from sortscape.families.directed_search.estimation import gmm, market_table, results
from sortscape.families.directed_search.model import DirectedSearchModel


@dataclass(frozen=True, kw_only=True)
class DirectedSearchOptions(TableOptions):
    elasticities: Mapping[str, float] = supplied_option(gmm.SUPPLIED)


class DirectedSearchEstimator(TableEstimator):
    inputs = table_inputs(market_table.COLUMNS)
    options = DirectedSearchOptions
    facilities = (SCHEDULER,)

    def simulate_table(
        self, model: Model, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        if noise is not None:
            raise InputError("This family has no wages. Leave out the wage noise.")
        search = own_model(model, DirectedSearchModel)
        return market_table.simulate(
            search.baseline.long_run, search.segments.keys, search.regions.keys, workers, rng
        )

    def fit_table(self, problem: TableProblem) -> Fitted:
        like = own_model(problem.like, DirectedSearchModel)
        data = market_table.read_moments(problem.rows, like.segments.keys, like.regions.keys)
        minimum = gmm.minimise(like, data, problem.options, problem.runner)
        return results.describe(problem, data, minimum)


ESTIMATOR = DirectedSearchEstimator()
