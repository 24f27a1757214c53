"""How the family is simulated and estimated."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.options import supplied_option
from sortscape.estimation.table_estimator import (
    TableEstimator,
    TableOptions,
    TableProblem,
    table_inputs,
)
from sortscape.families.wage_posting.estimation import employers, results
from sortscape.families.wage_posting.estimation.inversion import SUPPLIED, Inversion
from sortscape.families.wage_posting.model import WagePostingModel


@dataclass(frozen=True, kw_only=True)
class WagePostingOptions(TableOptions):
    elasticities: Mapping[str, float] = supplied_option(SUPPLIED)


class WagePostingEstimator(TableEstimator):
    inputs = table_inputs(employers.COLUMNS)
    options = WagePostingOptions
    ignored_options = ("generations", "seed")

    def simulate_table(
        self, model: Model, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        posting = own_model(model, WagePostingModel)
        cities = posting.regions.keys
        return employers.simulate(posting.baseline, cities, workers, noise or 0.0, rng)

    def fit_table(self, problem: TableProblem) -> Fitted:
        like = own_model(problem.like, WagePostingModel).baseline
        advance = problem.runner.pulse((0, 1)).advance
        inversion = Inversion(like, problem.rows, problem.options.elasticities, advance)
        return results.describe(problem, like, inversion)


ESTIMATOR = WagePostingEstimator()
