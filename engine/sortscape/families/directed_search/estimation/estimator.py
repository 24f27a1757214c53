"""How the family is simulated and estimated."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.errors import InputError
from sortscape.estimation.panel_types import PanelFit, TableRequest, TableRows
from sortscape.families.directed_search.estimation import gmm as estimation
from sortscape.families.directed_search.estimation import market_table
from sortscape.families.directed_search.model import DirectedSearchModel


class DirectedSearchEstimator:
    data = "table"
    columns = market_table.COLUMNS
    supplied = estimation.SUPPLIED

    @classmethod
    def simulate_table(
        cls, model: Model, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        own = own_model(model, DirectedSearchModel)
        if noise is not None:
            raise InputError("This family has no wages. Leave out the wage noise.")
        return market_table.simulate(
            own.baseline.long_run, own.segments.keys, own.regions.keys, workers, rng
        )

    @classmethod
    def estimate_table(cls, model: Model, rows: TableRows, request: TableRequest) -> PanelFit:
        own = own_model(model, DirectedSearchModel)
        fit = estimation.estimate(
            own.parameters, own.distance, own.segments.keys, own.regions.keys, rows, request
        )
        content: dict[str, Any] = model.to_dict()
        kept: dict[str, Any] = {
            k: content[k]
            for k in ("regions", "region_labels", "segments", "places")
            if k in content
        }
        return replace(fit, fields={**kept, **fit.fields})


ESTIMATOR = DirectedSearchEstimator
