"""Landlords' gains, and what it is worth to workers to live in one region or another."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.integrate import quad

from sortscape import Scenario, solve
from tests.support.internals import inside
from tests.support.tidy_columns import column


def test_landlords_gain_the_area_left_of_the_supply_curve(three_regions):
    elasticities = {"Rural": 0.0, "Towns": 2.0, "Capital": np.inf}
    scenario = Scenario(subsidy={"Rural": 3, "Towns": 5}, housing_elasticity=elasticities)
    result = solve(three_regions, scenario)
    before, after = inside(result).both

    def area(region, elasticity):
        def supply(rent):
            return before.population[region] * (rent / before.rent[region]) ** elasticity

        integral, _error = quad(supply, before.rent[region], after.rent[region])
        return integral

    expected = [area(0, elasticities["Rural"]), area(1, elasticities["Towns"])]
    assert min(expected) > 0
    assert_allclose(column(result.table("regions"), "landlord_gain"), [*expected, 0], rtol=1e-7)


def test_differentials_split_into_their_three_sources(three_regions):
    result = solve(three_regions, Scenario(subsidy={"Rural": 3}))
    table = result.table("differentials")
    summary = result.to_dict()["scenario"]
    capital = table[table["region"] == "Capital"]
    assert_allclose(column(capital, "job_ladder"), summary["compensating_differential_job_ladder"])
    parts = sum(column(capital, part) for part in ("job_ladder", "amenities", "moving_costs"))
    assert_allclose(parts, summary["compensating_differential"])


def test_without_moving_costs_no_differential_is_due_to_them(three_regions):
    table = solve(three_regions, Scenario(moving_cost_change=-100)).table("differentials")
    assert_allclose(column(table, "moving_costs"), 0, atol=1e-9)
