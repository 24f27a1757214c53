"""Welfare and the head tax, against efficiency and against sums along the path."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from tests.oracles import directed_search as oracle
from tests.support.internals import inside
from tests.support.markets import markets


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), grant=st.floats(20, 200), subsidy=st.floats(-50, 60))
def test_no_subsidy_raises_welfare_in_an_efficient_economy(seed, grant, subsidy):
    scenario = Scenario(relocation_grant=grant, vacancy_subsidy={"A": subsidy})
    assert inside(sortscape.solve(markets(seed), scenario)).mean_gain <= 1e-8


def cost_of_moves(plan, last_mass, cost):
    """Return what a period's moves cost, with `cost` by origin, state and destination."""
    start = plan.segment.survivors(last_mass)
    _, market_count, state_count = start.shape
    here = np.arange(market_count)
    hires = start * plan.hired
    with_job = hires * cost[here[:, None], np.arange(state_count), plan.target]
    non_searchers = (start * plan.stop).sum(axis=2) + plan.segment.births
    without_job = non_searchers * cost[here, 0, plan.home]
    return with_job.sum() + without_job.sum()


def test_welfare_and_the_tax_are_present_values_along_the_path():
    beta = 0.9
    duration = 5
    model = markets(1, segments=1, discount_factor=beta)
    scenario = Scenario(
        relocation_grant=60, vacancy_subsidy={"B": 40}, shock={"A": -20}, shock_duration=duration
    )
    solution = inside(sortscape.solve(model, scenario))
    parameters = solution.model.parameters
    usual = oracle.primitives(model, 0)
    slump = oracle.primitives(
        model, 0, oracle.Policy(productivity_change=np.array([-0.2, 0, 0, 0]))
    )

    (schedule,) = solution.after.schedules
    last_mass = solution.before.plans[0].mass
    welfare = 0.0
    tax = 0.0
    for t, period in enumerate(solution.after.path(solution.before, 250)):
        (mass,) = period.masses
        flow = slump.flow if t < duration else usual.flow
        moves = cost_of_moves(schedule[min(t, duration)], last_mass, usual.cost)
        vacancy_costs = period.flows.vacancies[0] * parameters.vacancy_cost
        weight = parameters.wage_unit * (1 - beta) * beta**t
        welfare += weight * ((mass * flow).sum() - moves - vacancy_costs.sum())
        tax += weight * (0.6 * period.relocation_rate + 0.4 * vacancy_costs[1])
        last_mass = mass
    assert_allclose(solution.welfare_after.country, welfare, rtol=1e-8)
    assert_allclose(solution.tax, tax, rtol=1e-8)
