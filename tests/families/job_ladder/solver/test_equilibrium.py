"""Identities that the solver does not impose, and agreement with the plain equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import sortscape
from sortscape import Scenario, solve
from sortscape.core.model import settings_of
from sortscape.families.job_ladder.measures import welfare
from tests.support import census
from tests.support.documents import document
from tests.support.economies import random_economy, split_regions
from tests.support.internals import inside

SEEDS = st.integers(0, 10**6)


@given(workers=st.integers(1, 4), firms=st.integers(1, 5), regions=st.integers(1, 8), seed=SEEDS)
def test_economies_of_any_shape_satisfy_the_plain_equations(workers, firms, regions, seed):
    model = random_economy(workers, firms, regions, seed)
    assert census.classify(model, settings_of(model, Scenario())) == "stable"
    assert census.classify(model, census.census_settings(model, seed)) != "solver gave up"


@given(seed=SEEDS)
def test_the_jacobian_equals_finite_differences(three_regions, seed):
    system = inside(three_regions).system(census.random_settings(three_regions, seed))
    near = inside(three_regions).baseline.point
    position = near.position + np.random.default_rng(seed).uniform(-0.2, 0.2, near.position.size)
    point = system.evaluate(position, near)
    differences = [
        system.evaluate(position + step, point).residual
        - system.evaluate(position - step, point).residual
        for step in 1e-5 * np.eye(position.size)
    ]
    assert_allclose(point.jacobian.matrix, np.array(differences).T / 2e-5, atol=1e-5, rtol=1e-5)


def test_one_type_in_one_place_has_a_closed_form():
    """All jobs are alike, so half of all offers to the employed are taken."""
    content = random_economy(1, 1, 1, seed=0).to_dict()
    content["parameters"] |= {"location_count": [1], "entry_cost": 50_000, "match_elasticity": 0.5}
    model = sortscape.load_model(content)
    parameters = inside(model).parameters
    output = parameters.output.item()
    r = parameters.interest_rate
    rho = parameters.exit_rate
    delta = parameters.separation_rate.item()
    sigma = parameters.worker_taste_scale
    beta = parameters.worker_share
    s = parameters.on_the_job_search
    first_job, later_job = parameters.qualification[:, 0]

    def vacancy_value_and_nonemployment(rate):
        def bellman(gap):  # W(employed) − W(non-employed)
            options = s * later_job * np.log(2) - first_job * np.logaddexp(0, gap / sigma)
            return beta * output + rate * sigma * options - (r + rho + delta) * gap

        hiring = rate * first_job / (1 + np.exp(-brentq(bellman, -1e8, 1e8) / sigma))
        idle = (delta + rho) / (delta + rho + hiring)
        quits = rate * s * later_job / 2
        vacancies = (rate / parameters.match_efficiency) ** 2 * (idle + s * (1 - idle))
        filling = (idle * hiring + (1 - idle) * quits) / vacancies
        waiting = (r + parameters.vacancy_exit_rate) * (r + delta + quits)
        return filling * (1 - beta) * output / (waiting + filling * r), idle

    def profit_of_entry(rate):
        value, _ = vacancy_value_and_nonemployment(rate)
        return value - 50_000

    rate = brentq(profit_of_entry, 1e-5, 10, xtol=1e-15)
    _, nonemployment = vacancy_value_and_nonemployment(rate)
    result = solve(model).to_dict()["baseline"]
    assert result["contact_rate"] == pytest.approx(rate, rel=1e-8)
    assert result["nonemployment_rate"] == pytest.approx(nonemployment, rel=1e-8)
    assert result["firm_sorting_share"] is None


def test_a_region_of_n_locations_equals_n_separate_regions(three_regions):
    separate, owner = split_regions(document("three_regions"), [[1] * 5, [1] * 3, [1]])

    def solve_with_policy(model, owners):
        owner_of = dict(zip(inside(model).regions.keys, owners, strict=True))
        scenario = Scenario(
            subsidy={name: 2.0 for name in owner_of if owner_of[name] == 0},
            job_subsidy=[
                {"firm_type": 4, "region": name, "amount": 9000}
                for name in owner_of
                if owner_of[name] == 1
            ],
            moving_cost_change=-10,
        )
        return solve(model, scenario)

    whole = solve_with_policy(three_regions, range(3))
    split = solve_with_policy(separate, owner)
    locations = inside(three_regions).parameters.location_count
    mass_per_location = inside(whole).after.mass / locations
    assert_allclose(inside(split).after.mass, mass_per_location[:, :, owner], rtol=1e-8)
    assert_allclose(inside(split).after.value, inside(whole).after.value[:, :, owner], rtol=1e-9)
    for name in ("economy", "welfare", "budget"):
        assert_allclose(
            split.table(name)["scenario"], whole.table(name)["scenario"], rtol=1e-7, atol=1e-12
        )
    for name in ("worker_drivers", "firm_drivers"):
        shares = whole.table(name)["scenario"].to_numpy().reshape(-1, 3) / locations
        assert_allclose(split.table(name)["scenario"], shares[:, owner].ravel(), rtol=1e-7)


@given(rise=st.floats(-15, 200))
def test_a_uniform_rent_change_moves_no_one(two_regions, rise):
    content = document("two_regions")
    content["parameters"]["rent"] = np.add(content["parameters"]["rent"], rise)
    dearer = inside(sortscape.load_model(content)).baseline
    usual = inside(two_regions).baseline
    assert_allclose(dearer.mass, usual.mass, rtol=1e-8)
    loss = (usual.value - dearer.value) * usual.parameters.discount_rate
    assert_allclose(loss, rise, atol=1e-6)


def test_a_subsidy_to_all_paid_by_all_changes_nothing(two_regions):
    result = solve(two_regions, Scenario(subsidy=7.0))
    assert inside(result).after.tax == pytest.approx(7.0)
    assert_allclose(inside(result).birth_value_change, 0, atol=1e-8)


def test_productivity_and_moving_cost_levers_equal_edited_parameters(three_regions):
    content = document("three_regions")
    parameters = content["parameters"]
    parameters["log_match_productivity"] += np.log(np.outer([1, 0.95, 1], [1, 1, 1, 1.1]))
    parameters["moving_cost"] = np.multiply(parameters["moving_cost"], [0.8, 1, 1])
    scenario = Scenario(
        worker_productivity_change={2: -5},
        firm_productivity_change={4: 10},
        moving_cost_change={1: -20},
        housing_elasticity=np.inf,
    )
    edited = solve(sortscape.load_model(content)).to_dict()
    moved = solve(three_regions, scenario).to_dict()
    for name, expected in edited["baseline"].items():
        assert_allclose(moved["scenario"][name], expected, rtol=1e-7, err_msg=name)


@pytest.mark.parametrize("elasticity", [1e-300, 1e-12, 1e-8])
def test_a_fixed_stock_is_the_limit_of_small_elasticities(three_regions, elasticity):
    def after_subsidy(housing_elasticity):
        scenario = Scenario(subsidy={"Rural": 3}, housing_elasticity=housing_elasticity)
        return inside(solve(three_regions, scenario)).after

    fixed_stock = after_subsidy(0)
    assert_allclose(after_subsidy(elasticity).rent, fixed_stock.rent, rtol=1e-6)
    log_rent_change = np.log(fixed_stock.rent / fixed_stock.parameters.rent)
    assert fixed_stock.population @ log_rent_change == pytest.approx(0, abs=1e-10)


def test_tiny_taste_shocks_do_not_overflow():
    content = document("three_regions")
    content["parameters"] |= {"worker_taste_scale": 300.0, "moving_cost": [9e4, 8e4, 7e4]}
    model = sortscape.load_model(content)
    settings = settings_of(model, Scenario(subsidy={"Rural": 0.1}))
    assert census.classify(model, settings) == "stable"


@given(seed=SEEDS)
def test_the_budget_balances(three_regions, seed):
    settings = census.random_settings(three_regions, seed)
    result = census.solve_settings(
        three_regions, settings | {"housing_elasticity": np.ones(3)}, 0.02
    )
    lines = welfare.budget(inside(result).after)
    raised = lines["head_tax"] + lines["job_taxes"] + lines["outside_money"]
    assert lines["regional_subsidies"] + lines["job_subsidies"] == pytest.approx(raised, abs=1e-7)
    if settings["financing"] != "none":
        assert lines["outside_money"] == 0


def test_a_job_subsidy_with_no_unsubsidised_region_falls_on_the_head_tax(two_regions):
    entries = [{"firm_type": 7, "region": region, "amount": 5000} for region in ("Poor", "Rich")]
    after = inside(solve(two_regions, Scenario(job_subsidy=entries, subsidy={"Poor": 1}))).after
    top_jobs_created = after.vacancies[6].sum() * after.parameters.vacancy_exit_rate
    cost = after.population[0] + 5000 * top_jobs_created
    assert not after.job_tax.any()
    assert after.tax * after.population[1] == pytest.approx(cost)


def test_results_cannot_be_changed_in_place(two_regions):
    result = solve(two_regions)
    for array in (
        inside(result).before.mass,
        inside(result).after.rent,
        inside(two_regions).parameters.rent,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
