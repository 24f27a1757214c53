"""Homes that the state builds, against closed forms. `experiments` draws them for other tests."""

import numpy as np
import pytest

import sortscape
from sortscape import InputError, NoEquilibriumError, Scenario
from sortscape.analysis.appraisal import appraise_long_run
from tests.support.cities import city_model, subsidies, twin_cities
from tests.support.internals import inside


def solved(model, **levers):
    return sortscape.solve(model, Scenario(**levers))


def baseline_rents(result):
    before = inside(result).before
    return before.rents_paid(before.policy.housing_share)


@pytest.mark.parametrize("elasticity", [0, 1.5, 50])
def test_floor_space_is_private_supply_and_the_new_homes(elasticity):
    result = solved(city_model(), new_homes={"City 2": 30}, housing_elasticity=elasticity)
    regions = result.table("regions").set_index("measure")
    rent = regions.loc["rent"]
    private = (rent["scenario"] / rent["baseline"]).to_numpy() ** elasticity
    expected = private + np.array([0, 0.3, 0, 0])
    np.testing.assert_allclose(regions.loc["floor_space", "scenario"], expected, rtol=1e-7)
    assert inside(result).treated.tolist() == [False, True, False, False]


def test_at_fixed_rents_homes_at_cost_only_replace_private_ones():
    result = solved(city_model(), new_homes=20, home_cost=100, housing_elasticity=np.inf)
    before, after = inside(result).both
    np.testing.assert_allclose(after.jobs, before.jobs, rtol=1e-9)
    np.testing.assert_allclose(inside(result).gains, 0, atol=1e-9)


def test_at_fixed_rents_society_loses_what_homes_cost_beyond_their_rent():
    result = solved(twin_cities(), new_homes=10, home_cost=150, housing_elasticity=np.inf)
    excess_cost = 0.1 * 0.5 * baseline_rents(result).sum()
    appraisal = appraise_long_run(result)
    assert appraisal.yearly_cost == pytest.approx(excess_cost * 365 * appraisal.workforce)
    assert appraisal.net_benefit_per_unit == pytest.approx(-1)


def test_a_few_homes_at_the_old_rent_waste_half_of_their_net_cost():
    """This is Harberger's triangle: the first home breaks even, and the last loses the most."""
    appraisal = appraise_long_run(solved(twin_cities(), new_homes=0.1, home_cost=100))
    assert appraisal.net_benefit_per_unit == pytest.approx(-0.5, abs=0.01)


def test_a_surplus_on_homes_is_refunded_and_is_no_spending():
    result = solved(city_model(), new_homes=5, home_cost=50)
    assert result.to_dict()["scenario"]["income_tax"] < 0
    assert appraise_long_run(result).yearly_cost == 0


def test_homes_beyond_all_demand_at_a_fixed_rent_have_no_equilibrium():
    model = city_model()
    tax = subsidies(model, np.outer([-20, 0, 0, 0], np.ones(3)))
    with pytest.raises(NoEquilibriumError, match="replace all private ones"):
        solved(model, new_homes={"City 1": 90}, wage_subsidy=tax, housing_elasticity=np.inf)


def test_the_planner_refuses_new_homes():
    with pytest.raises(InputError, match="new homes"):
        solved(city_model(), new_homes=5, optimal_policy="negishi")
