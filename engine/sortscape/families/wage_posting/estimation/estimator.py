"""How the family is simulated and estimated."""

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.estimation.panel_types import PanelFit, TableRequest, TableRows
from sortscape.families.wage_posting.estimation import employers
from sortscape.families.wage_posting.estimation import inversion as estimation
from sortscape.families.wage_posting.model import WagePostingModel


class WagePostingEstimator:
    data = "table"
    columns = employers.COLUMNS
    supplied = estimation.SUPPLIED

    @classmethod
    def simulate_table(
        cls, model: Model, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        own = own_model(model, WagePostingModel)
        return employers.simulate(own.baseline, own.regions.keys, workers, noise or 0.0, rng)

    @classmethod
    def estimate_table(cls, model: Model, rows: TableRows, request: TableRequest) -> PanelFit:
        own = own_model(model, WagePostingModel)
        return estimation.estimate(own.baseline, rows, request)


ESTIMATOR = WagePostingEstimator
