"""Whole estimates: from simulated careers back to their model, and from public data."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from sortscape.cli import main
from sortscape.families.mobility.measures.job_values import normalised
from sortscape.numerics.clusters import agrees
from tests.support.internals import inside
from tests.support.mobility_careers import estimate_small
from tests.support.panels import public_data
from tests.support.small_mobility import small_model


@pytest.fixture(scope="module")
def estimate(spells):
    return estimate_small(spells)


def test_the_parameters_are_recovered(truth, estimate):
    assert not estimate.warnings
    assert sortscape.fit(estimate.model)["met"].all()
    assert np.diff(estimate.table("likelihood")["log_likelihood"]).min() > -1e-7

    estimated = inside(estimate.model).parameters
    true = inside(truth).parameters
    assert estimated.wage_persistence == pytest.approx(0.5, abs=0.02)
    assert_allclose(estimated.first_job, true.first_job, atol=0.015)
    assert_allclose(estimated.mean_log_wage, true.mean_log_wage, atol=0.04)
    jobs = inside(truth).baseline.jobs
    allowed = {"stayer_spread": 0.02, "layoff_rate": 0.08, "offer_rate": 0.12, "hiring_rate": 0.12}
    for name, error in allowed.items():
        gaps = np.abs(np.log(getattr(estimated, name) / getattr(true, name)))
        assert np.average(gaps, weights=jobs) < error, name
    gaps = np.abs(normalised(estimated) - normalised(true))
    assert np.average(gaps, weights=jobs) < 0.04

    for scenario in (Scenario(), Scenario(preference_fade=100)):
        estimated_cohort = inside(sortscape.solve(estimate.model, scenario)).after
        true_cohort = inside(sortscape.solve(truth, scenario)).after
        assert_allclose(estimated_cohort.sorting, true_cohort.sorting, atol=0.025)


def test_types_are_recovered_and_firms_beat_their_k_means_start(spells, estimate):
    def with_true_types(side):
        true_types = spells.groupby(side)[f"true_{side}_type"].first()
        return estimate.table(f"{side}s").join(true_types, on=side)

    workers = with_true_types("worker")
    firms = with_true_types("firm")
    assert (workers["type"] == workers["true_worker_type"]).mean() > 0.97
    right = (firms["type"] == firms["true_firm_type"]).mean()
    at_start = agrees(firms["k_means_class"].to_numpy(), firms["true_firm_type"].to_numpy()).mean()
    assert right > 0.98
    assert 1 - right < (1 - at_start) / 4


def test_traits_are_reported_and_tell_types_apart(few_spells):
    noise = np.random.default_rng(0).lognormal(0, 0.6, len(few_spells))
    noisy = few_spells.assign(wage=few_spells["wage"] * noise)
    traits = {
        "education": np.array(["basic", "=high", "high"])[few_spells["true_worker_type"] - 1],
        "sector": np.where(few_spells["true_firm_type"] == 1, "public", None),
    }
    without_traits = estimate_small(noisy)
    with_traits = estimate_small(noisy.assign(**traits))

    true_types = few_spells.groupby("worker")["true_worker_type"].first().to_numpy()
    assert (with_traits.table("workers")["type"] == true_types).mean() > 0.95
    assert (without_traits.table("workers")["type"] == true_types).mean() < 0.85
    shares = with_traits.table("traits").set_index(["trait", "type", "value"])["share"]
    assert shares["education", 1, "basic"] > 0.9
    assert shares["sector", 1, "public"] > 0.9
    assert without_traits.table("traits").empty


def test_a_yearly_panel_gives_yearly_chances():
    truth = small_model(seed=3, years=12, per_year=1, rate=0.15)
    estimate = estimate_small(sortscape.simulate(truth, 15_000))
    assert inside(estimate.model).parameters.per_year == 1
    assert "yearly panel" in estimate.warnings[0]
    estimated = inside(estimate.model).baseline
    true = inside(truth).baseline
    assert estimated.job_to_job_rate == pytest.approx(true.job_to_job_rate, rel=0.06)
    assert estimated.layoff_rate == pytest.approx(true.layoff_rate, rel=0.06)
    assert estimated.nonemployment == pytest.approx(true.nonemployment, rel=0.06)


def test_the_command_runs_on_baseball_salaries(tmp_path, capsys):
    source = str(public_data("baseball_salaries.csv"))
    model = str(tmp_path / "m.xlsx")
    command = ["estimate", source, "--family", "mobility", "-o", model, "--json"]
    for column in ("worker=playerID", "firm=franchID", "year=yearID", "birth_year=birthYear"):
        command += ["--column", column]
    assert main(command) == 0

    output = json.loads(capsys.readouterr().out)
    assert output["firms"] == 30
    assert "yearly panel" in " ".join(output["warnings"])
    assert np.diff([row["log_likelihood"] for row in output["tables"]["likelihood"]]).min() > -1e-7
    best = max(output["tables"]["calinski_harabasz"], key=lambda row: row["index"])
    assert output["firm_types"] == best["firm_types"]
    assert main(["solve", model, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["diagnostics"]["residual"] < 1e-12
