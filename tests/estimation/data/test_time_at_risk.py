"""Rates survive a panel's last wave, rows without dates, and weeks that straddle New Year."""

import numpy as np
import pandas as pd
import pytest

from tests.support.period_careers import (
    CHANGING,
    LOSING,
    as_dates,
    as_jobs,
    career_panel,
    rates_of,
    records_of,
)


@pytest.mark.parametrize(("frequency", "years"), [("Y", 3), ("Q", 1)])
def test_a_short_panel_gives_the_true_rates(frequency, years):
    records = records_of(career_panel(frequency, workers=30_000, years=years))
    assert rates_of(records) == pytest.approx((CHANGING, LOSING), rel=0.05)


@pytest.mark.parametrize("share", [0.006, 0.05])
def test_a_panel_s_rows_without_a_date_leave_the_rates_alone(share):
    table = career_panel("M", workers=1000, years=8)
    is_dated = np.random.default_rng(0).random(len(table)) > share
    records = records_of(table.assign(period=table["period"].where(is_dated)))
    assert rates_of(records) == pytest.approx(rates_of(records_of(table)), rel=0.04)
    assert ["no usable date" in text for text in records.warnings] == [True] * (share > 0.02)


@pytest.mark.parametrize("missing", [["start"], ["end"], ["start", "end"]])
def test_spells_without_a_date_leave_the_rates_alone(missing):
    table = as_dates(as_jobs(career_panel("M", workers=1000, years=8), yearly=True))
    damaged = table.copy()
    damaged.loc[np.random.default_rng(0).random(len(table)) < 0.015, missing] = pd.NaT
    assert rates_of(records_of(damaged)) == pytest.approx(rates_of(records_of(table)), rel=0.03)


def test_a_first_week_that_begins_in_december_belongs_to_the_next_year():
    rows = [
        (worker, worker % 7, worker % 3, 100, f"{year}-W01", f"{year}-W{weeks}")
        for worker in range(20)
        for year, weeks in ((2012, 52), (2013, 52), (2014, 52), (2015, 53))
    ]
    table = pd.DataFrame(rows, columns=["worker", "firm", "location", "wage", "start", "end"])
    assert records_of(table).timeline.last_day == np.datetime64("2016-01-04").astype(int)

    weeks = career_panel("W", workers=20, years=6).query("period >= '2012-12-31'")
    assert not records_of(weeks).dropped
