"""Studies under a yearly budget, and over levers that leave the long run as it is."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Scenario, optimize, robustness, sweep
from sortscape.report.exhibits.sweep import sweep_exhibit
from sortscape.report.text import study_text
from tests.support.studies import changes_in

WORKFORCE = 2e7
BUDGET = 2e9
#: It turns spending per resident and day into a total a year.
TO_YEARLY_TOTAL = 365 * WORKFORCE
JOBS = "job_subsidy.7.Poor"


def scenario(subsidy=0.0, jobs=0.0, **others):
    job = {"firm_type": 7, "region": "Poor", "amount": jobs}
    return Scenario(subsidy={"Poor": subsidy}, job_subsidy=[job], workforce=WORKFORCE, **others)


def change_without_a_budget(model, outcome, subsidy, jobs=0.0):
    table = sortscape.compare(model, [scenario(subsidy, jobs)]).table("outcomes")
    return table.set_index("outcome")["change"][outcome]


def test_a_sweep_of_the_budget_spends_it_from_zero(west_germany):
    study = sweep(west_germany, {"yearly_budget": (0, 8e9)}, scenario(1), points=9)
    spent = changes_in(study, "spending") * TO_YEARLY_TOTAL
    assert_allclose(spent, np.linspace(0, 8e9, 9), rtol=1e-6, atol=1)
    scales = study.table("points")["subsidy_scale"].unique()
    expected = change_without_a_budget(west_germany, "rent.Poor", subsidy=scales[3])
    assert changes_in(study, "rent.Poor")[3] == pytest.approx(expected)
    json.dumps(study.to_dict(), allow_nan=False)


def test_no_curve_is_followed_past_a_budget(west_germany):
    levers = {"housing_elasticity": (0, 2)}
    study = sweep(west_germany, levers, scenario(1, yearly_budget=BUDGET), points=9)
    assert study.table("points")["solved_directly"].all()
    assert_allclose(changes_in(study, "spending") * TO_YEARLY_TOTAL, BUDGET, rtol=1e-6)


def test_under_a_budget_a_subsidy_changes_only_the_mix(west_germany):
    study = sweep(west_germany, {JOBS: (0, 10_000)}, scenario(1, yearly_budget=BUDGET), points=3)
    assert "only the mix" in study.warnings[0]
    assert "no mix" not in study.warnings[0]
    last = study.table("points").iloc[-1]
    as_scaled = (last["subsidy_scale"], last[f"{JOBS}_scaled"])
    spent = change_without_a_budget(west_germany, "spending", *as_scaled) * TO_YEARLY_TOTAL
    assert spent == pytest.approx(BUDGET)
    assert f"{JOBS}_scaled" in study_text(study)


def test_a_point_with_nothing_to_scale_has_no_result(west_germany, tmp_path):
    study = sweep(west_germany, {"subsidy.Poor": (0, 4)}, scenario(yearly_budget=BUDGET), points=3)
    points = study.table("points").query("outcome == 'rent.Poor'")
    assert list(points["status"]) == ["nothing to scale", "stable", "stable"]
    first, second, third = points["change"]
    assert np.isnan(first)
    assert second == pytest.approx(third)
    assert "there is no mix" in study.warnings[0]
    assert "no subsidy to scale" in study.warnings[1]
    sortscape.export(study, tmp_path / "sweep.html")


@pytest.mark.parametrize("study", [sweep, optimize])
def test_a_budget_without_any_subsidy_is_refused(west_germany, study):
    with pytest.raises(InputError, match="no subsidy to spend it on"):
        study(west_germany, {"yearly_budget": (0, BUDGET)})


def test_the_best_mix_is_reported_as_scaled_and_beats_a_grid(west_germany):
    levers = {"subsidy.Poor": (0, 5), JOBS: (0, 20_000)}
    best = optimize(
        west_germany, levers, scenario(yearly_budget=BUDGET), objective="output", frontier=None
    )
    (row,) = best.table("best").to_dict("records")
    as_scaled = (row["subsidy.Poor"], row[JOBS])
    spent = change_without_a_budget(west_germany, "spending", *as_scaled) * TO_YEARLY_TOTAL
    assert spent == pytest.approx(BUDGET)
    stated = best.equilibrium.scenario.levers
    assert stated["yearly_budget"] == BUDGET
    assert stated["subsidy"]["Poor"] == pytest.approx(row["subsidy.Poor"])
    for share in np.linspace(0, 1, 5):
        mix = scenario(1 - share, 10_000 * share, yearly_budget=BUDGET)
        table = sortscape.compare(west_germany, [mix]).table("outcomes").set_index("outcome")
        assert table["change"]["output_per_resident"] <= row["output"] + 1e-7
    warnings = " ".join(best.warnings)
    assert "only the mix" in warnings
    assert "at its bound" not in warnings


def test_the_best_budget_stays_under_the_cap_per_resident(west_germany):
    levers = {"yearly_budget": (0, 1e10)}
    best = optimize(west_germany, levers, scenario(1), budget=0.5, frontier=None)
    assert best.table("best")["yearly_budget"][0] == pytest.approx(0.5 * TO_YEARLY_TOTAL, rel=1e-3)
    assert "The budget multiplies the scenario's own subsidies by" in study_text(best)
    json.dumps(best.to_dict(), allow_nan=False)


def test_every_variant_spends_the_budget_whatever_its_workforce(west_germany):
    study = robustness(
        west_germany,
        scenario(1, yearly_budget=BUDGET),
        parameters={"moving_cost": (-10, 10)},
        assumptions={"workforce": (1e7, 3e7)},
        samples=2,
    )
    variants = study.table("variants").query("outcome == 'spending'")
    spent = variants["change"] * 365 * variants["workforce"].fillna(WORKFORCE)
    assert_allclose(spent, BUDGET, rtol=1e-6)
    assert not study.warnings
    assert "10,000,000 to 30,000,000" in study_text(study)


@pytest.mark.parametrize(
    ("name", "span", "warning"),
    [
        ("starts_after", (0, 10), "changes no long-run outcome"),
        ("lasts", (1, 10), "changes no long-run outcome"),
        ("building_lag", (0, 10), "changes no long-run outcome"),
        ("workforce", (1e6, 1e8), "changes no outcome"),
    ],
)
def test_a_flat_line_is_explained(west_germany, name, span, warning):
    study = sweep(west_germany, {name: span}, scenario(1), points=7)
    assert np.ptp(changes_in(study, "rent.Poor")) == 0
    assert warning in study.warnings[0]
    assert sweep_exhibit(study).finding.startswith("At every stable point tried")
    json.dumps(study.to_dict(), allow_nan=False)
    check = robustness(west_germany, scenario(1), assumptions={name: span}, samples=0)
    assert warning in check.warnings[0]
