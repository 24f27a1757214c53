"""Homes that the state builds and lets: closed forms, the plain equations, and dead ends."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import sortscape
from sortscape import Scenario, solve
from sortscape.core.equilibrium import outcome_values
from sortscape.core.model import settings_of
from sortscape.families.job_ladder.measures import welfare
from tests.support import census
from tests.support.economies import random_economy, with_solver
from tests.support.internals import inside
from tests.support.tidy_columns import column

ELASTICITIES = (1.25, 0.05, {"Rural": 0, "Towns": np.inf, "Capital": 20})
HOMES = {"Rural": 8, "Towns": 3}


@pytest.fixture(scope="module", params=["few places", "many places"])
def model(request, three_regions):
    return with_solver(three_regions, low_rank=request.param == "many places")


@pytest.mark.parametrize("elasticity", ELASTICITIES)
def test_the_jacobian_equals_finite_differences(model, elasticity):
    homes = HOMES | {"Capital": 5}
    scenario = Scenario(new_homes=homes, subsidy={"Rural": 1}, housing_elasticity=elasticity)
    system = inside(model).system(settings_of(model, scenario))
    near = inside(model).baseline.point
    position = near.position + np.random.default_rng(0).uniform(-0.1, 0.1, near.position.size)
    position[-1] = 0.6
    point = system.evaluate(position, near)
    for unit in np.eye(position.size):
        up = system.evaluate(position + 1e-5 * unit, point).residual
        down = system.evaluate(position - 1e-5 * unit, point).residual
        slope = point.jacobian(unit) if system.economy.low_rank else point.jacobian.matrix @ unit
        assert_allclose(slope, (up - down) / 2e-5, atol=1e-6, rtol=1e-5)


@pytest.mark.parametrize("elasticity", ELASTICITIES)
@pytest.mark.parametrize("financing", ["others", "everyone", "none"])
def test_the_plain_equations_hold_and_the_budget_balances(model, elasticity, financing):
    scenario = Scenario(new_homes=HOMES, housing_elasticity=elasticity, financing=financing)
    assert census.classify(model, settings_of(model, scenario)) == "stable"
    lines = solve(model, scenario).to_dict()["scenario"]["budget"]
    assert lines["state_homes"] > 0
    assert lines["head_tax"] + lines["outside_money"] == pytest.approx(lines["state_homes"])


def test_one_region_has_a_closed_form():
    """Nobody can move, so the rent falls until a tenth of the private homes have gone."""
    model = random_economy(2, 2, 1, seed=0)
    solution = inside(solve(model, Scenario(new_homes=10, housing_elasticity=2, home_cost=120)))
    old_rent = solution.before.rent[0]
    rent = old_rent * 0.9**0.5
    tax = 0.1 * (1.2 * old_rent - rent)
    assert solution.after.rent[0] == pytest.approx(rent)
    assert solution.after.tax == pytest.approx(tax)
    assert_allclose(solution.birth_value_change, old_rent - rent - tax, rtol=1e-7)

    # In all, the loss is what the new homes cost beyond the private ones that they replace.
    cost_saved, _error = quad(lambda homes: old_rent * homes**0.5, 0.9, 1)
    landlords = welfare.landlord_gain(*solution.both)[0]
    total = solution.birth_value_change[0] + landlords
    assert total == pytest.approx(cost_saved - 0.1 * 1.2 * old_rent)


def test_at_fixed_rents_and_at_cost_they_only_replace_private_homes(three_regions):
    scenario = Scenario(new_homes=HOMES, home_cost=100, housing_elasticity=np.inf)
    before, after = inside(solve(three_regions, scenario)).both
    assert_allclose(after.mass, before.mass, rtol=1e-8)
    assert welfare.spending(after) == pytest.approx(0, abs=1e-10)


def test_regions_with_new_homes_are_treated_and_the_others_pay(three_regions):
    solution = inside(solve(three_regions, Scenario(new_homes={"Rural": 5}, subsidy={"Towns": 1})))
    assert solution.treated.tolist() == [True, True, False]
    assert solution.after.policy.head_payer.tolist() == [0, 0, 1]


def test_a_profit_on_homes_in_one_region_does_not_lower_spending_in_another(three_regions):
    scenario = Scenario(new_homes=HOMES, subsidy={"Towns": 5}, home_cost=100, financing="none")
    before, after = inside(solve(three_regions, scenario)).both
    rural, towns, _ = after.rent - before.rent
    assert rural < 0 < towns
    expected = 5 * after.population[1] - 0.08 * before.population[0] * rural
    assert welfare.spending(after) == pytest.approx(expected)


def test_a_yearly_budget_scales_the_homes(three_regions):
    scenario = Scenario(new_homes=HOMES, yearly_budget=2e7, workforce=1e6)
    after = inside(solve(three_regions, scenario)).after
    a_year = after.tax * after.population[2] * 1e6 * three_regions.units.per_year
    assert a_year == pytest.approx(2e7)


def test_marginal_effects_are_the_slopes_of_the_full_solution(model):
    effects = sortscape.marginal_effects(model, Scenario(new_homes={"Rural": 1}))
    small = inside(solve(model, Scenario(new_homes={"Rural": 1e-3})))
    changes = {
        "rent": small.after.rent - small.before.rent,
        "birth_value": small.birth_value_change,
        "tax": small.after.tax,
    }
    for name, change in changes.items():
        assert_allclose(effects[effects["measure"] == name]["total"], 1e3 * change, rtol=1e-3)


def test_a_sweep_traces_the_direct_solutions(three_regions):
    points = sortscape.sweep(three_regions, {"new_homes.Rural": (0, 12)}, points=13).table("points")
    traced = points[points["new_homes.Rural"] == 8]
    assert not traced["solved_directly"].any()
    direct = solve(three_regions, Scenario(new_homes={"Rural": 8}))
    assert_allclose(traced["scenario"], outcome_values(direct), rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("ask", [solve, sortscape.marginal_effects])
def test_a_fixed_stock_everywhere_leaves_them_empty(three_regions, ask):
    with pytest.raises(sortscape.NoEquilibriumError, match="cannot be filled") as refusal:
        ask(three_regions, Scenario(new_homes=HOMES, housing_elasticity=0))
    assert refusal.value.feasible_share == 0


def test_a_sweep_finds_no_way_to_add_to_a_fixed_stock(three_regions):
    fixed = Scenario(housing_elasticity=0)
    study = sortscape.sweep(three_regions, {"new_homes.Rural": (0, 12)}, fixed, points=3)
    points = study.table("points").dropna(subset="scenario")
    assert set(points["new_homes.Rural"]) == {0}


@pytest.mark.parametrize("elasticity", [5, np.inf])
def test_they_cannot_outnumber_the_people(model, elasticity):
    scenario = Scenario(new_homes=100, housing_elasticity=elasticity, financing="none")
    with pytest.raises(sortscape.NoEquilibriumError, match="no private home would") as refusal:
        solve(model, scenario)
    assert 0.5 < refusal.value.feasible_share < 1


def test_with_little_supply_to_give_way_rents_reach_zero(three_regions):
    scenario = Scenario(new_homes=20, housing_elasticity=0.01)
    with pytest.raises(sortscape.NoEquilibriumError, match="build fewer homes"):
        solve(three_regions, scenario)


def test_the_preset_lowers_rents_and_draws_people(west_germany):
    assert west_germany.presets[-1].name == "Build homes"
    regions = solve(west_germany, west_germany.presets[-1]).table("regions")
    baseline = solve(west_germany).table("regions")
    assert (column(regions, "rent") < column(baseline, "rent")).all()
    growth = column(regions, "population_share")[0] / column(baseline, "population_share")[0]
    assert 1 < growth < 1.05
