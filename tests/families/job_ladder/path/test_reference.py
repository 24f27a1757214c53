"""Paths agree with two solvers that share no code with the engine."""

import json
import math

import numpy as np
import pytest

from sortscape import Scenario, load_model, load_scenario, path
from tests.support.documents import REFERENCE, document
from tests.support.path_census import arrays_of, gap, stacked_path

TOP_JOBS = [{"firm_type": 4, "region": "Towns", "amount": 15_000}]


@pytest.mark.parametrize(
    ("name", "economy"),
    [("permanent", "two_regions"), ("announced", "three_regions"), ("unfunded", "three_regions")],
)
def test_the_reference_paths_are_met_to_one_percent(name, economy, request):
    folder = REFERENCE / "paths"
    expected = json.loads((folder / f"{name}.expected.json").read_text(encoding="utf-8"))
    scenario = load_scenario(folder / f"{name}.toml")
    result = path(request.getfixturevalue(economy), scenario).to_dict()

    assert result["years"][:51] == list(range(51))
    for key in ("population_change", "employment_change", "rent_change"):
        assert gap(np.array(result[key])[expected["years"]], expected[key]) < 0.01, key
    assert gap(result["gain_of_the_living"], expected["gain_of_the_living"]) < 0.01
    accounts = expected["present_value"]
    assert list(result["present_value"]) == list(accounts)
    assert gap(list(result["present_value"].values()), list(accounts.values())) < 0.01


def assert_agrees_with_the_oracle(model, scenario):
    """Both use the same dates. So only yearly numbers, which each interpolates, differ much."""
    study = path(model, scenario)
    found = arrays_of(study)
    for name, expected in stacked_path(model, scenario).items():
        assert gap(found[name], expected) < (0.02 if name.endswith("_change") else 5e-4), name
    return study


@pytest.mark.parametrize(
    "levers",
    [
        {"subsidy": {"Rural": 3, "Capital": -2}, "job_subsidy": TOP_JOBS, "building_lag": 4},
        {"job_subsidy": TOP_JOBS, "financing": "none", "starts_after": 3, "lasts": 10},
        {"subsidy": {"Towns": 2}, "housing_elasticity": math.inf, "financing": "everyone"},
        {"subsidy": {"Towns": 2}, "housing_elasticity": {"Rural": 0, "Capital": math.inf}},
        {"moving_cost_change": -20, "firm_productivity_change": {4: 5}, "starts_after": 5},
        {"new_homes": {"Capital": 5}, "financing": "none"},
        {"new_homes": {"Capital": 5}, "building_lag": 6, "lasts": 15},
    ],
    ids=["job tax", "temporary", "fixed rents", "a fixed stock", "free", "homes", "slow homes"],
)
def test_the_stacked_solver_finds_the_same_path(three_regions, levers):
    assert_agrees_with_the_oracle(three_regions, Scenario(**levers))


@pytest.mark.slow
def test_entry_stops_rather_than_turning_negative(three_regions):
    scenario = Scenario(firm_productivity_change=-60, lasts=5)
    study = assert_agrees_with_the_oracle(three_regions, scenario)
    assert "no new vacancy repays its cost" in " ".join(study.warnings)


def test_some_jobs_may_not_suit_a_type_and_some_regions_may_have_no_births():
    content = document("three_regions")
    parameters = content["parameters"]
    parameters["skill_requirement"] = [[0.7, 0.5, 0, 0], [0.3, 0.5, 0.5, 0], [0, 0, 0.5, 1]]
    births = np.array(parameters["birth_share"])
    births[:, 2] = 0
    births[2, 0] = 0
    parameters["birth_share"] = births / births.sum()
    assert_agrees_with_the_oracle(load_model(content), Scenario(subsidy={"Rural": 2}))


def test_tastes_may_be_small_beside_the_gaps_between_values():
    content = document("three_regions")
    content["parameters"]["worker_taste_scale"] /= 10
    scenario = Scenario(subsidy={"Rural": 0.5}, housing_elasticity=0.5)
    assert_agrees_with_the_oracle(load_model(content), scenario)
