"""Homes that the state builds, against closed forms and the supply curve."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import sortscape
from sortscape import NoEquilibriumError, Scenario
from sortscape.analysis.appraisal import appraise_long_run
from tests.support.internals import inside
from tests.support.views import assert_readable


def homes_of(allocation):
    """Tenants spend a fifth of their income on rent."""
    return 0.2 * allocation.mean_income * allocation.population / allocation.rent


def test_at_fixed_rents_they_only_replace_private_homes_and_their_extra_cost_is_lost(three_towns):
    scenario = Scenario(new_homes={"A": 10}, housing_elasticity=math.inf, mobility="nobody")
    result = sortscape.solve(three_towns, scenario)
    before, after = inside(result).both
    extra_cost = 0.1 * homes_of(before)[0] * 0.5 * before.rent[0]
    assert_allclose(after.rent, before.rent)
    assert after.tax == pytest.approx(extra_cost)
    assert after.spending == pytest.approx(extra_cost)
    appraisal = appraise_long_run(result)
    assert appraisal.net_benefit_per_unit == pytest.approx(-1)
    assert appraisal.treated.tolist() == [True, False, False]


def test_a_few_homes_that_cost_their_rent_break_even(three_towns):
    """Tenants gain what landlords lose."""
    scenario = Scenario(new_homes=0.1, home_cost=100, housing_elasticity=1, mobility="nobody")
    gains = appraise_long_run(sortscape.solve(three_towns, scenario)).gains
    assert gains.accounts["workers"] > 0
    assert gains.total == pytest.approx(0, abs=2e-3 * gains.accounts["workers"])


@pytest.mark.parametrize("elasticity", [0, 2])
def test_landlords_supply_the_rest_and_lose_the_area_beside_their_curve(three_towns, elasticity):
    scenario = Scenario(
        new_homes={"A": 20}, housing_elasticity=elasticity, commercial_elasticity=math.inf
    )
    result = sortscape.solve(three_towns, scenario)
    before, after = inside(result).both
    built = np.array([0.2, 0, 0]) * homes_of(before)
    rent_growth = after.rent / before.rent
    assert_allclose(homes_of(after) - built, homes_of(before) * rent_growth**elasticity, rtol=1e-8)
    areas = [quad(lambda rent: rent**elasticity, 1, growth)[0] for growth in rent_growth]
    landlords = appraise_long_run(result).gains.landlords_by_place
    assert_allclose(landlords, homes_of(before) * before.rent * areas, rtol=1e-6)
    regions = result.table("regions").pivot_table("scenario", "region", "measure")
    assert_allclose(regions["state_home_share"], built / homes_of(after))
    assert after.population[0] > before.population[0]


def test_homes_that_make_a_profit_lower_the_tax_and_are_no_spending(three_towns):
    result = sortscape.solve(three_towns, Scenario(new_homes={"A": 5}, home_cost=50))
    assert inside(result).after.tax < 0
    assert inside(result).after.spending == 0
    assert_readable(result)


def test_homes_that_cannot_be_filled_are_refused(three_towns):
    """At a fixed rent, the tax lowers the demand for homes to the share that can be built."""
    scenario = Scenario(new_homes=100, housing_elasticity=math.inf, mobility="nobody")
    with pytest.raises(NoEquilibriumError, match="crowd out all private") as refusal:
        sortscape.solve(three_towns, scenario)
    income = inside(three_towns).baseline.mean_income
    national_income = inside(three_towns).baseline.population @ income
    most = 1 / (1 + 0.2 * 0.5 * national_income / income.min())
    assert refusal.value.feasible_share == pytest.approx(most, rel=2e-3)
