"""How the family is simulated and estimated."""

import pandas as pd

from sortscape.core.abilities import HasPlaces
from sortscape.core.model import Model, own_model, required
from sortscape.estimation.estimator import STAGES, Estimator, Inputs, Request
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.sample_design import (
    LAST_YEAR,
    PANEL_YEARS,
    SampleDesign,
    check_spell_count,
)
from sortscape.families.monopsony.estimation.options import MonopsonyOptions
from sortscape.families.monopsony.estimation.pipeline import run_steps
from sortscape.families.monopsony.estimation.simulation import simulate_panel
from sortscape.families.monopsony.model import MonopsonyModel


class MonopsonyEstimator(Estimator[MonopsonyOptions]):
    # It takes a larger sample than usual to show the shocks to firms.
    inputs = Inputs("a panel and rents", rents=True, sample_workers=60_000)
    options = MonopsonyOptions
    facilities = (STAGES,)

    def simulate(self, model: Model, design: SampleDesign) -> pd.DataFrame:
        years = design.years or PANEL_YEARS
        check_spell_count(design.workers * years)
        baseline = own_model(model, MonopsonyModel).baseline
        table = simulate_panel(baseline, design.workers, years, design.wage_noise, design.rng)
        cities = pd.CategoricalDtype([str(key) for key in required(model, HasPlaces).regions.keys])
        table["location"] = pd.Categorical.from_codes(table["location"].to_numpy(), dtype=cities)
        table["year"] += LAST_YEAR + 1 - years
        decimals = 2 + model.units.extra_decimals
        return table.round({"wage": decimals, "rent": decimals})

    def fit(self, request: Request[MonopsonyOptions]) -> Fitted:
        return run_steps(request)


ESTIMATOR = MonopsonyEstimator()
