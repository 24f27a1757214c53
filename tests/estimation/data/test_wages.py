"""Year and age effects in wages, and warnings about odd wages."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.trend import Trend
from tests.support.panels import dated, jobs, random_panel


def test_year_and_age_effects_are_those_of_least_squares():
    panel = random_panel(workers=300, years=3)
    birth_year = np.random.default_rng(0).integers(1945, 1985, 301)
    panel = panel.assign(year=panel["year"] + 1, birth_year=birth_year[panel["worker"]])
    age = panel["year"] - panel["birth_year"]
    panel["wage"] *= np.exp(0.03 * panel["year"] - 60 + 0.08 * age - 0.001 * age**2)
    terms = np.c_[pd.get_dummies(panel["year"]).to_numpy(float), age, age**2]
    slopes = np.linalg.lstsq(terms, np.log(panel["wage"]), rcond=None)[0]
    expected = (terms - [0, 0, 1, 35, 35**2]) @ slopes
    for table in (panel, dated(panel)):
        records = prepare(table, for_model=True)
        effects = Trend(records.timeline).effects(records.log_wage)
        assert effects == pytest.approx(expected, abs=2e-4)


def test_a_job_over_several_years_has_their_mean_effect():
    growth = np.array([0.0, 0.3, 0.1])
    rows = []
    for first in range(3):
        for last in range(first, 3):
            wage = np.exp(growth[first : last + 1].mean())
            rows.append((len(rows), "A", f"200{first + 1}-01-01", f"200{last + 1}-12-31", wage))
    records = prepare(jobs(*rows), for_model=True)
    adjusted = records.log_wage - Trend(records.timeline).effects(records.log_wage)
    assert adjusted == pytest.approx(np.full(6, 0.1))


def test_top_coding_and_logs_given_as_wages_are_pointed_out():
    panel = random_panel(workers=1000, firms=30)

    def warnings_with(wage):
        return sortscape.akm(panel.assign(wage=wage)).warnings

    assert not warnings_with(panel["wage"])
    ceiling = panel.groupby("year")["wage"].transform("quantile", 0.92)
    (warning,) = warnings_with(panel["wage"].clip(upper=ceiling))
    assert warning.startswith("8.")
    assert "top-coded" in warning
    coded = panel["wage"].mask(panel.index < 5, 999_999)
    assert "above 300 times the median: 5" in warnings_with(coded)[0]
    assert "looks like their logs" in warnings_with(np.log(panel["wage"]))[0]
