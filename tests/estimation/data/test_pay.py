"""Totals become rates, and wages those of the same hours. Weights follow their rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Spells
from sortscape.estimation.data.preparation import prepare
from tests.support.period_careers import as_dates, as_jobs, career_panel, records_of

RNG = np.random.default_rng(0)
SPELLS = as_dates(as_jobs(career_panel("M", workers=200, years=5), yearly=True))
SPELLS["wage"] *= RNG.lognormal(0, 0.15, len(SPELLS))
DAYS = (SPELLS["end"] - SPELLS["start"]).dt.days + 1
TOTALS = SPELLS.assign(wage=SPELLS["wage"] * DAYS)
HOURS = RNG.choice([20, 40], len(SPELLS), p=[0.3, 0.7])


def test_totals_are_divided_by_their_days_unless_they_are_said_to_be_rates():
    records = records_of(TOTALS)
    assert_allclose(np.exp(records.log_wage), SPELLS["wage"])
    assert "taken to be totals" in records.warnings[0]
    for table, kind, wages in ((TOTALS, "rate", TOTALS), (SPELLS, None, SPELLS)):
        records = records_of(table, wage_kind=kind)
        assert_allclose(np.exp(records.log_wage), wages["wage"])
        assert not records.warnings
    assert_allclose(np.exp(records_of(SPELLS, wage_kind="total").log_wage), SPELLS["wage"] / DAYS)
    with pytest.raises(InputError, match="not per year"):
        sortscape.estimate(TOTALS, worker_types=2, firm_types=2, starts=1, wage_per="year")


def test_a_panel_s_totals_need_the_days_worked():
    panel = TOTALS.assign(year=TOTALS["start"].dt.year).drop(columns=["start", "end"])
    assert "look like totals" in records_of(panel).warnings[0]
    alone = ~panel.duplicated(["worker", "year"], keep=False)
    for column in ({"days_worked": DAYS}, {"settimane": DAYS / 7}):
        records = records_of(panel.assign(**column)[alone])
        assert_allclose(np.exp(records.log_wage), SPELLS["wage"][alone])
    with pytest.raises(InputError, match="days=NAME"):
        prepare(Spells(panel.drop(columns="year"), wage_kind="total"), for_model=False)


def test_a_model_gets_wages_for_the_same_hours():
    paid = SPELLS.assign(wage=SPELLS["wage"] * HOURS / 40, Stunden=HOURS)
    in_totals = paid.assign(wage=paid["wage"] * DAYS, Stunden=HOURS * DAYS / 7)
    for table in (paid, in_totals):
        assert_allclose(np.exp(records_of(table).log_wage), SPELLS["wage"])
    hourly = records_of(SPELLS.assign(hours=HOURS))
    assert_allclose(np.exp(hourly.log_wage), SPELLS["wage"])
    assert "hours are not used" in hourly.warnings[0]


def test_weights_and_controls_follow_their_rows_and_a_model_says_that_it_ignores_them():
    table = SPELLS.assign(
        Gewicht=SPELLS["wage"].where(SPELLS.index != 0, 0),
        tenure=SPELLS["wage"].where(SPELLS.index != 1),
        job=pd.Series(HOURS).map({20: "part", 40: "full"}),
    ).sample(frac=1, random_state=0)
    spells = Spells(table, controls=["tenure", "job", "i.location"])
    records = prepare(spells, for_model=False)
    assert records.dropped == {"missing, zero or negative weight": 1, "missing control 'tenure'": 1}
    assert_allclose(records.weight, np.exp(records.log_wage))
    assert_allclose(records.controls["tenure"], records.weight)
    assert (records.controls["job"].codes == (HOURS[2:] == 20)).all()
    assert (records.controls["location"].codes == records.location.codes).all()

    records = prepare(spells, for_model=True)
    assert records.fingerprint() == records_of(SPELLS).fingerprint()
    assert ["not used" in warning for warning in records.warnings] == [True, True]
