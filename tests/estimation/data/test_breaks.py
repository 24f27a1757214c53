"""Breaks in the data are named, and do not become flows."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import Spells
from sortscape.estimation.data.preparation import prepare
from tests.support.mobility_careers import careers_of
from tests.support.panels import public_data
from tests.support.period_careers import (
    as_dates,
    as_jobs,
    career_panel,
    flows_of,
    rates_of,
    records_of,
)


@cache
def register(form="spells"):
    """Return eight years of spells that are cut at New Year, or of a panel."""
    if form == "spells":
        return as_dates(as_jobs(career_panel("M", workers=1500, years=8), yearly=True))
    panel = career_panel(form, workers=1500, years=8)
    return panel.drop(columns="period").assign(year=panel["period"].dt.start_time)


def starts(table):
    return table["start"] if "start" in table else table["year"]


@pytest.mark.parametrize("form", ["spells", "Q", "Y"])
@pytest.mark.parametrize("share_left", [0, 0.2])
def test_a_missing_year_gives_the_rates_of_the_whole_data(form, share_left):
    table = register(form)
    whole = records_of(table)
    assert not whole.warnings
    is_left = (starts(table).dt.year != 2013) | (table["worker"] <= 1500 * share_left)
    records = records_of(table[is_left])
    (warning,) = [text for text in records.warnings if "dropped" not in text]
    assert "rows for 2013." in warning
    assert rates_of(records) == pytest.approx(rates_of(whole), rel=0.05)


def test_those_without_a_job_are_followed_through_a_missing_year():
    table = register()
    whole = flows_of(records_of(table))
    flows = flows_of(records_of(table[table["start"].dt.year != 2013]))
    assert flows["hires"] / flows["idle"] == pytest.approx(whole["hires"] / whole["idle"], rel=0.05)


def test_a_missing_quarter_and_a_thin_last_year():
    table = register("Q")
    expected = pytest.approx(rates_of(records_of(table)), rel=0.04)
    records = records_of(table[table["year"] != "2012-04-01"])
    assert "no rows for 2012-04-01 to 2012-06-30" in records.warnings[0]
    assert rates_of(records) == expected
    records = records_of(table[(table["year"] < "2017") | (table["worker"] < 500)])
    assert "usual rows for 2017" in records.warnings[0]
    assert rates_of(records) == expected


def test_a_year_that_lacks_some_rows_or_all_hires_is_named():
    table = register()
    records = records_of(table[(table["start"].dt.year != 2013) | (table["worker"] > 500)])
    assert "usual rows for 2013. The others count as job losses" in records.warnings[0]
    jobs = as_dates(as_jobs(career_panel("M", workers=400, years=8)))
    assert "starts in 2013" in records_of(jobs[jobs["start"].dt.year != 2013]).warnings[0]


def test_snapshots_with_dates_give_no_flows():
    januaries = register()[register()["start"].dt.month == 1]
    with pytest.raises(sortscape.InputError, match="only snapshots"):
        careers_of(januaries.assign(end=januaries["start"] + pd.Timedelta(days=30)))


def mobility_rates(table):
    careers = careers_of(table)
    at_work = careers.firm > 0
    periods = careers.periods[at_work].sum()
    return (careers.to[at_work] > 0).sum() / periods, (careers.to[at_work] == 0).sum() / periods


def test_the_mobility_model_s_careers_keep_their_rates_without_a_year():
    table = register()
    without = table[table["start"].dt.year != 2013]
    assert mobility_rates(without) == pytest.approx(mobility_rates(table), rel=0.05)


@pytest.mark.parametrize("form", ["spells", "Y"])
@pytest.mark.parametrize("role", ["worker", "firm"])
def test_renumbered_ids_are_a_break(form, role):
    table = register(form)
    renumbered = table.assign(**{role: table[role] + 5000 * (starts(table) >= "2014")})
    records = records_of(renumbered)
    (warning,) = records.warnings
    assert "On 2014-01-01, 100%" in warning and f"{role}s' ids" in warning
    assert rates_of(records) == pytest.approx(rates_of(records_of(table)), rel=0.05)


@pytest.mark.parametrize("role", ["worker", "firm", "location"])
@pytest.mark.parametrize("forms", ["{:05} {}", "{} B{}", "A{} A{}.0", "DE-{:04} {}", "7-{} 7{}"])
def test_ids_that_change_their_form_are_repaired(role, forms):
    table = register().query("worker <= 100")
    table = table.assign(location=table["location"] + 1)
    before, after = (table[role].map(form.format) for form in forms.split())
    records = records_of(table.assign(**{role: before.where(table["start"] < "2014", after)}))
    (warning,) = records.warnings
    assert f"{role} ids change their form" in warning
    assert len(getattr(records, role).labels) == table[role].nunique()
    assert flows_of(records) == pytest.approx(flows_of(records_of(table)))


def test_ids_that_only_look_alike_stay_apart():
    table = register().query("worker <= 100")
    halves = table["worker"] % 2
    for forms, warnings in ((["A", "B"], 0), (["", "0"], 1)):
        labels = halves.map(dict(enumerate(forms))) + (1 + table["worker"] // 2).astype(str)
        records = records_of(table.assign(worker=labels))
        assert len(records.worker.labels) == table["worker"].nunique()
        assert len(records.warnings) == warnings
    # A second sample begins when the first has ended.
    is_late = table["start"] >= "2014"
    number = np.where(is_late, 101 - table["worker"], table["worker"]).astype(str)
    records = records_of(table.assign(worker=pd.Series(np.where(is_late, "B", "A")) + number))
    assert len(records.worker.labels) > 190


def test_simulated_data_raises_no_alarm(west_germany):
    assert not records_of(sortscape.simulate(west_germany, 3000)).warnings


def test_real_data_raises_no_alarm():
    assert not prepare(public_data("leave_out_panel.csv"), for_model=False).warnings
    columns = {"worker": "playerID", "firm": "franchID", "year": "yearID"}
    baseball = Spells(public_data("baseball_salaries.csv"), columns=columns)
    assert not prepare(baseball, for_model=False).warnings
