"""Wage inequality, and its change from one model to another."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import solve
from tests.support.documents import document
from tests.support.internals import inside
from tests.support.tidy_columns import column


def test_the_variances_add_up_to_that_of_all_wages(three_regions):
    table = solve(three_regions).table("economy")
    baseline = inside(three_regions).baseline
    total = np.cov(np.log(baseline.wage).ravel(), aweights=baseline.employed.ravel(), ddof=0)
    parts = column(table, "variance_within_regions") + column(table, "variance_between_regions")
    assert_allclose(parts, total)


def test_each_step_between_two_models_is_the_baseline_of_a_hybrid(three_regions):
    content = document("three_regions")
    parameters = content["parameters"]
    steps = {
        "birth_share": np.array(parameters["birth_share"])[::-1],
        "firm_type_share": [0.2, 0.3, 0.3, 0.2],
        "moving_cost": np.multiply(parameters["moving_cost"], 0.9),
        "rent": [21, 25, 28],
        "log_match_productivity": np.add(parameters["log_match_productivity"], [0, 0, 0, 0.1]),
        "on_the_job_search": 0.35,
    }
    hybrids = []
    for name, values in steps.items():
        parameters[name] = values
        hybrids.append(sortscape.load_model(content))
    table = sortscape.decompose_change(three_regions, hybrids[-1], housing_elasticity=np.inf)
    baselines = [solve(hybrid).to_dict()["baseline"] for hybrid in hybrids]
    means = np.array([baseline["mean_log_wage"] for baseline in baselines])
    gaps = means - means[:, :1]
    dispersion = np.array([baseline["sd_log_wage"] for baseline in baselines])
    assert_allclose(column(table, "wage_gap", "after"), gaps.ravel(), atol=1e-8)
    assert_allclose(column(table, "sd_log_wage", "after"), dispersion.ravel(), atol=1e-8)

    elastic = sortscape.decompose_change(three_regions, hybrids[-1])
    assert list(elastic["cause"].unique()) == list(table["cause"].unique())
    assert_allclose(column(elastic, "wage_gap", "after")[-3:], gaps[-1], atol=1e-8)


def test_unlike_models_and_policies_are_not_decomposed(two_regions, three_regions):
    with pytest.raises(sortscape.InputError, match="cannot be compared"):
        sortscape.decompose_change(two_regions, three_regions)
    with pytest.raises(sortscape.InputError, match="without a policy"):
        sortscape.decompose_change(two_regions, two_regions, subsidy=1)
