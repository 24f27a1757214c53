"""How the family is simulated and estimated."""

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.errors import InputError
from sortscape.estimation.estimator import SCHEDULER, Estimator, Inputs, Request
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.sample_design import (
    LAST_YEAR,
    PANEL_YEARS,
    SampleDesign,
    check_spell_count,
)
from sortscape.families.mobility.estimation import simulation
from sortscape.families.mobility.estimation.options import MobilityOptions
from sortscape.families.mobility.estimation.pipeline import run_starts
from sortscape.families.mobility.model import MobilityModel
from sortscape.files.tables.dates import day_of

#: A row is one job in one calendar year, and few workers have more than so many in a year.
_ROWS_PER_YEAR = 2


class MobilityEstimator(Estimator[MobilityOptions]):
    inputs = Inputs("whole careers", locations=False, traits=True)
    options = MobilityOptions
    facilities = (SCHEDULER,)

    def simulate(self, model: Model, design: SampleDesign) -> pd.DataFrame:
        if design.wage_noise is not None:
            raise InputError("This family's wages have their own spread. Leave out the wage noise.")
        years = design.years or PANEL_YEARS
        check_spell_count(_ROWS_PER_YEAR * design.workers * years)
        baseline = own_model(model, MobilityModel).baseline
        table = simulation.simulate(baseline, design.workers, years, design.rng)
        _put_on_calendar(table, years)
        return table.round({"wage": max(0, 2 + model.units.extra_decimals)})

    def fit(self, request: Request[MobilityOptions]) -> Fitted:
        return run_starts(request)


def _put_on_calendar(table: pd.DataFrame, years: int) -> None:
    """Turn times that count years from 0 into calendar years and dates."""
    first_year = LAST_YEAR + 1 - years
    table[table.columns.intersection(["year", "birth_year"])] += first_year
    new_years_days = day_of(first_year + np.arange(years + 1.0))
    for name in table.columns.intersection(["start", "end"]):
        days = np.interp(table[name], np.arange(years + 1), new_years_days).round()
        if name == "end":
            days -= 1  # A register gives a job's last day.
        table[name] = days.astype("int64").astype("M8[D]")


ESTIMATOR = MobilityEstimator()
