"""The monopsony equilibrium, against plain NumPy and against what must hold in theory."""

import numpy as np
import pytest
from hypothesis import given

import sortscape
from sortscape import InputError, NoEquilibriumError, Scenario
from tests.oracles import monopsony as oracle
from tests.support.cities import city_model, subsidies, twin_cities
from tests.support.city_experiments import assert_the_accounts_close, experiments
from tests.support.internals import inside


def assert_agrees_with_the_oracle(model, scenario, policy):
    parameters = oracle.parameters(model)
    expected = oracle.solve(parameters, oracle.solve(parameters), policy)
    solution = inside(sortscape.solve(model, scenario))
    np.testing.assert_allclose(solution.after.workers, expected.L, rtol=1e-8)
    np.testing.assert_allclose(solution.firms.after, expected.J, rtol=1e-8)
    np.testing.assert_allclose(solution.after.rent, expected.r, rtol=1e-8)
    np.testing.assert_allclose(solution.after.jobs, expected.jobs, rtol=1e-8)
    np.testing.assert_allclose(solution.gains, expected.gains, atol=1e-8)
    np.testing.assert_allclose(solution.entrepreneur_gains, expected.owner_gains, atol=1e-8)


@given(experiments())
def test_every_lever_and_switch_agrees_with_plain_numpy(experiment):
    assert_agrees_with_the_oracle(experiment.model, experiment.scenario, experiment.policy)


def test_canada_agrees_with_plain_numpy(canada):
    subsidy = np.zeros((66, 10))
    subsidy[0, 9] = 5
    subsidy[40:] = 10
    scenario = Scenario(
        wage_subsidy=subsidies(canada, subsidy), basic_income=1000, remote_work={"high": 15}
    )
    policy = oracle.Policy(subsidy=subsidy / 100, basic_income=1000, remote=(0, 0.15))
    assert_agrees_with_the_oracle(canada, scenario, policy)


@given(experiments())
def test_the_goods_market_clears_and_the_budget_balances(experiment):
    result = sortscape.solve(experiment.model, experiment.scenario)
    assert_the_accounts_close(result)
    # What workers are told they pay is what the equilibrium takes from them.
    figures = result.to_dict()["scenario"]
    reported_net = figures["rebate"] * (1 - figures["income_tax"])
    assert reported_net == pytest.approx(inside(result).after.net, rel=1e-9)


def test_the_accounts_close_in_every_preset_of_canada(canada):
    for preset in (*canada.presets, Scenario(optimal_policy="utilitarian")):
        result = sortscape.solve(canada, preset)
        assert result.diagnostics.stable
        assert result.diagnostics.tipping_point is None
        assert_the_accounts_close(result)


def test_a_transfer_that_moves_nobody_is_all_redistribution():
    split = inside(sortscape.solve(twin_cities(), Scenario(basic_income=0.2))).split
    assert split.total > 0.01
    assert abs(split.efficiency) < 1e-10


def test_deregulation_adds_homes_only_above_the_pivot_and_makes_the_country_richer():
    model = city_model()
    cheapest = inside(model).regions.keys[inside(model).baseline.rent.argmin()]
    unchanged = sortscape.solve(model, Scenario(housing_deregulation={cheapest: 100}))
    np.testing.assert_allclose(inside(unchanged).gains, 0, atol=1e-9)
    for change in (25, -25):
        result = sortscape.solve(model, Scenario(housing_deregulation=change, mobility="nobody"))
        assert change * inside(result).split.efficiency > 0
    with pytest.raises(InputError, match="nothing to deregulate"):
        sortscape.solve(model, Scenario(housing_deregulation=5, housing_elasticity=np.inf))


def test_a_basic_income_beyond_all_earnings_has_no_equilibrium():
    with pytest.raises(NoEquilibriumError, match="income tax would take"):
        sortscape.solve(city_model(), Scenario(basic_income=2))


def test_a_uniform_subsidy_that_its_tax_takes_back_changes_nothing():
    result = sortscape.solve(city_model(), Scenario(wage_subsidy=10))
    before, after = inside(result).both
    np.testing.assert_allclose(after.jobs, before.jobs, rtol=1e-9)
    assert result.to_dict()["scenario"]["income_tax"] == pytest.approx(1 / 11)
