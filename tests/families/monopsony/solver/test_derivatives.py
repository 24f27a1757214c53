"""The Jacobian, and the shortcuts that rest on it, against the slow and exact ways."""

import numpy as np
import pytest
from hypothesis import given, settings

import sortscape
from sortscape import Scenario
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.derivatives import derivatives
from sortscape.families.monopsony.solver.system import CitySystem, residuals
from sortscape.numerics.branch import follow_branch
from tests.support.cities import city_model
from tests.support.city_experiments import experiments
from tests.support.internals import inside


def residuals_near(allocation, shift):
    return residuals(Allocation(allocation.economy, allocation.policy, allocation.position + shift))


def steps_in_each_unknown(allocation, size):
    """Leave out the last entry of a position, which is the policy's share."""
    return size * np.eye(allocation.position.size)[:-1]


@settings(max_examples=15)
@given(experiments())
def test_the_jacobian_matches_finite_differences(experiment):
    # The pivot lies below every rent, so that no difference straddles its kink.
    scenario = Scenario(**experiment.scenario.levers, unregulated_rent=90)
    allocation = inside(sortscape.solve(experiment.model, scenario)).after
    columns = [
        (residuals_near(allocation, step) - residuals_near(allocation, -step)) / 2e-6
        for step in steps_in_each_unknown(allocation, 1e-6)
    ]
    np.testing.assert_allclose(derivatives(allocation).dense(), np.column_stack(columns), atol=1e-7)


def test_the_shortcut_ends_where_the_whole_curve_does(canada):
    for preset in canada.presets[:2]:
        result = sortscape.solve(canada, preset)
        allocation = inside(result).after
        system = CitySystem(allocation.economy, allocation.policy)
        end = follow_branch(system, system.evaluate_reference())
        np.testing.assert_allclose(allocation.position, end.point.position, atol=1e-8)
        assert result.diagnostics.largest_eigenvalue == pytest.approx(end.eigenvalue, abs=5e-3)


def test_the_eigenvalue_of_pooled_skills_is_that_of_the_exact_map():
    model = city_model(seed=1, cities=20, clusters=3, skills=60)
    result = sortscape.solve(model, Scenario(amenities="endogenous", amenity_strength=60))
    allocation = inside(result).after
    columns = [
        (residuals_near(allocation, step) - residuals(allocation)) / 1e-7
        for step in steps_in_each_unknown(allocation, 1e-7)
    ]
    jacobian = np.column_stack(columns)

    # Firms and residents adjust slowly, while rents and the budget clear at once.
    slow = slice(None, allocation.economy.guessed)
    fast = slice(allocation.economy.guessed, None)
    clearing = np.linalg.solve(jacobian[fast, fast], jacobian[fast, slow])
    adjustment = jacobian[slow, slow] - jacobian[slow, fast] @ clearing
    exact = 1 + np.linalg.eigvals(adjustment).real.max()
    assert exact > 0.3
    assert result.diagnostics.largest_eigenvalue == pytest.approx(exact, abs=5e-3)
