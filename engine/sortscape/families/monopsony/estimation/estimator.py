"""How the family is simulated and estimated."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.estimation.panel_types import PanelFit, PanelRequest, WorkerYears
from sortscape.families.monopsony.estimation import check_request, estimate
from sortscape.families.monopsony.estimation.simulation import simulate_panel
from sortscape.families.monopsony.model import MonopsonyModel
from sortscape.families.monopsony.parameters import SUPPLIED


class MonopsonyEstimator:
    data = "panel"
    supplied = SUPPLIED

    @classmethod
    def simulate_panel(
        cls, model: Model, workers: int, years: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        own = own_model(model, MonopsonyModel)
        return simulate_panel(own.baseline, workers, years, noise, rng)

    @classmethod
    def check_request(cls, request: PanelRequest) -> None:
        check_request(request)

    @classmethod
    def estimate_panel(
        cls, panel: WorkerYears, request: PanelRequest, advance: Callable[[float], None]
    ) -> PanelFit:
        return estimate(panel, request, advance)


ESTIMATOR = MonopsonyEstimator
