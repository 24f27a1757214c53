"""Welfare and the head tax, against efficiency and against sums along the path."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from tests.support.internals import inside
from tests.support.markets import markets, period_by_period


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), grant=st.floats(20, 200), subsidy=st.floats(-50, 60))
def test_no_subsidy_raises_welfare_in_an_efficient_economy(seed, grant, subsidy):
    scenario = Scenario(relocation_grant=grant, vacancy_subsidy={"A": subsidy})
    assert inside(sortscape.solve(markets(seed), scenario)).mean_gain <= 1e-8


def test_welfare_and_the_tax_are_present_values_along_the_path():
    beta = 0.9
    model = markets(1, segments=1, discount_factor=beta)
    scenario = Scenario(
        relocation_grant=60, vacancy_subsidy={"B": 40}, shock={"A": -20}, shock_duration=5
    )
    solution = inside(sortscape.solve(model, scenario))
    periods = period_by_period(model, scenario, 250)
    weights = (1 - beta) * beta ** np.arange(250)
    assert_allclose(solution.welfare_after.country, weights @ periods.welfare, rtol=1e-8)
    assert_allclose(solution.tax, weights @ periods.received, rtol=1e-8)
