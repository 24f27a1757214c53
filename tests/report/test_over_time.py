"""What readers see of a path and of its accounts."""

import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, SolveError, solve
from sortscape.analysis.appraisal import appraise_long_run, with_path
from sortscape.core.equilibrium import overview_of
from sortscape.core.model import opening_scenario
from sortscape.core.views import Mark
from sortscape.report.exhibits.lead import lead_exhibit
from sortscape.report.exhibits.over_time import accounts_exhibit, over_time_exhibit
from sortscape.report.exhibits.summary import full_appraisal, summary_exhibit
from sortscape.report.figures import draw

SUBSIDY = Scenario(subsidy={"Poor": 5}, workforce=1e6)


@pytest.fixture(scope="module")
def long_run(west_germany):
    return appraise_long_run(solve(west_germany, SUBSIDY))


@pytest.fixture(scope="module")
def appraisal(long_run):
    return with_path(long_run, math.inf)


def test_the_pace_and_the_charts_agree_with_the_solved_long_run(appraisal):
    exhibit = over_time_exhibit(appraisal)
    assert "The workforce there changes by +74,000 in the long run, and by 27%, 46%" in (
        exhibit.finding
    )
    people, _, rent, cost = exhibit.charts
    solved = appraisal.equilibrium.table("regions").set_index("measure")["change"]
    for chart, change in ((people, 1000 * solved["population_share"]), (rent, solved["rent"])):
        assert_allclose(chart.data.query("Status == 'long run'").iloc[0, :2].tolist(), change)
        assert not chart.data.iloc[0, :2].any()
        go.Figure(draw(chart).to_dict())  # validates
    assert (people.unit, cost.unit) == ("Thousand people", "Million € a year")
    share_there = 0.274 + people.data.loc[10, "Poor regions"] / 1000
    assert cost.data.loc[10, "Cost"] == pytest.approx(5 * 365.25 * share_there, rel=0.01)


def test_a_picked_place_takes_the_treated_places_part(appraisal):
    exhibit = over_time_exhibit(appraisal, place=1)
    assert exhibit.finding.startswith("Jobs in Rich regions change by −")
    assert exhibit.charts[0].data.loc[10, "Rich regions"] < 0


def test_a_temporary_policy_has_its_years_marked_and_no_long_run(west_germany):
    scenario = Scenario(subsidy={"Poor": 1}, starts_after=2, lasts=10)
    exhibit = over_time_exhibit(full_appraisal(solve(west_germany, scenario)))
    assert "long run" not in exhibit.finding
    for chart in exhibit.charts:
        assert chart.marks == (Mark(2, 12, "Policy in force"),)
        assert set(chart.data["Status"]) == {"on the way"}
    cost = exhibit.charts[-1].data["Cost"]
    assert list(cost.index[cost > 0]) == list(range(3, 13))


def test_the_accounts_add_up_and_set_local_landlords_apart(appraisal):
    exhibit = accounts_exhibit(appraisal)
    assert "people alive today lose 4.9 billion €, later cohorts gain 2.3" in exhibit.finding
    assert exhibit.finding.endswith("The total is −3.8 billion €.")
    accounts, by_type, by_place = (chart.data for chart in exhibit.charts)
    gains = accounts["Gain"]
    assert gains.drop("Total").sum() == pytest.approx(gains["Total"])
    assert gains["Local landlords"] > 0 > gains["Other landlords"]
    assert np.dot(by_place["Gain"], [0.274, 0.726]) == pytest.approx(-4939, rel=0.01)
    assert (by_type["Poor regions"] > by_type["Elsewhere"]).all()


def test_without_a_path_the_long_run_is_shown_and_no_gain(long_run):
    failed = replace(long_run, path_failure=SolveError("None was found."))
    for known, unknown in ((long_run, "…"), (failed, "not known")):
        assert "In the long run, jobs in Poor regions change by +" in (
            over_time_exhibit(known).finding
        )
        (table,) = accounts_exhibit(known).tables
        cells = dict(table.data.to_numpy())
        assert cells["Net benefit, present value"] == unknown
        assert cells["Cost a year, in the long run"] == "630 million €"


def test_a_family_without_a_path_names_its_accounts_as_yearly():
    model = sortscape.load_model("canada")
    appraisal = full_appraisal(solve(model, opening_scenario(model)))
    assert over_time_exhibit(appraisal).finding.startswith("This model has no path over time")
    exhibit = accounts_exhibit(appraisal)
    assert exhibit.finding.startswith("Each year in the long run, workers")
    assert "alive today" not in "".join(table.data.to_string() for table in exhibit.tables)


def test_a_summary_is_the_lead_and_then_the_family_s_view(appraisal):
    overview = overview_of(appraisal.equilibrium)
    summary = summary_exhibit(appraisal.equilibrium, appraisal)
    assert summary.finding == lead_exhibit(appraisal).finding
    assert overview.finding in summary.notes[0]
    assert [chart.title for chart in summary.charts] == [chart.title for chart in overview.charts]
    assert summary_exhibit(appraisal.equilibrium, None).finding == overview.finding
