"""The long-run accounts, against identities that they do not impose, and against simulation."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from sortscape.analysis.appraisal import appraise_long_run
from tests.oracles import wage_posting as oracle
from tests.support.internals import inside
from tests.support.towns import WAGE_UNIT


def appraised(model, **levers):
    return appraise_long_run(sortscape.solve(model, Scenario(**levers)))


def oracle_pair(model, policy):
    parameters = oracle.parameters(model)
    baseline = oracle.solve(parameters, oracle.start_near(inside(model).baseline))
    return baseline, oracle.solve(parameters, baseline.state, baseline, policy)


def test_a_subsidy_for_everyone_is_taxed_back(three_towns):
    appraisal = appraised(three_towns, subsidy=2)
    assert appraisal.yearly_cost == pytest.approx(4 * 2 * appraisal.workforce)
    assert_allclose(list(appraisal.gains.accounts.values()), 0, atol=1e-7)
    assert appraisal.gains.gaining == appraisal.gains.losing == 0


def test_a_transfer_to_people_who_stay_sums_to_zero(three_towns):
    """With a fixed stock, landlords take housing's share of the transfer."""
    appraisal = appraised(three_towns, subsidy={"A": 0.1}, mobility="nobody", housing_elasticity=0)
    people = inside(three_towns).baseline.population
    transfers = people * 0.1 * (np.array([1, 0, 0]) - people[0])
    gains = appraisal.gains
    assert_allclose(gains.landlords_by_place, 0.2 * transfers, rtol=1e-6)
    assert gains.total == pytest.approx(0, abs=1e-3 * transfers[0])
    assert gains.gaining == pytest.approx(people[0])
    assert gains.losing == pytest.approx(1 - people[0])


def test_firms_keep_a_subsidy_only_if_none_can_enter(three_towns):
    fixed = appraised(three_towns, firm_subsidy={"A": 3}, mobility="nobody").gains
    paid = 3 * inside(three_towns).baseline.firm_count[0]
    assert fixed.accounts["firms"] == pytest.approx(paid)
    assert fixed.total == pytest.approx(0, abs=1e-3 * paid)
    free = appraised(three_towns, firm_subsidy={"A": 3}, mobility="firms").gains
    assert free.accounts["firms"] == 0


def test_where_nobody_moves_the_total_is_the_change_in_net_output(three_towns):
    """Wages, benefits, taxes and rents must all cancel."""
    policy = oracle.Policy(benefit_change=0.02, housing_elasticity=1.0, mobility="nobody")
    before, after = oracle_pair(three_towns, policy)
    net_output = after.output - after.vacancy_costs - before.output + before.vacancy_costs
    appraisal = appraised(three_towns, benefit_change=2, housing_elasticity=1, mobility="nobody")
    total = WAGE_UNIT * net_output
    assert appraisal.gains.total == pytest.approx(total, rel=2e-3)
    assert min(abs(gain) for gain in appraisal.gains.accounts.values()) > 0.01 * abs(total)
    new_jobs = appraisal.workforce * (after.employed - before.employed)
    assert_allclose(appraisal.job_change, new_jobs, rtol=1e-5)


def test_workers_gains_are_the_mean_of_simulated_people_s_equivalent_variations(three_towns):
    policy = oracle.Policy(subsidy=np.array([0.05, 0, 0]), migration_cost_change=-0.1)
    before, after = oracle_pair(three_towns, policy)
    rng = np.random.default_rng(0)
    tastes = rng.exponential(size=(400_000, 1, 3)) ** (-1 / before.p.worker_mobility)

    def best_city_and_its_flow_of_utility(economy):
        city = (tastes * economy.utility).argmax(axis=-1)
        flows = tastes * economy.utility / economy.value * economy.income / economy.state.people
        return city, np.take_along_axis(flows, city[..., None], axis=-1)[..., 0]

    old_city, old_flow = best_city_and_its_flow_of_utility(before)
    _, new_flow = best_city_and_its_flow_of_utility(after)
    old_income = WAGE_UNIT * (before.income / before.state.people)[old_city]
    simulated = (old_income * (new_flow / old_flow - 1)).mean(axis=0)
    gains = appraised(three_towns, subsidy={"A": 5}, migration_cost_change=-10).gains
    assert_allclose(gains.per_person[0], simulated, atol=0.02 * simulated.max())
    assert gains.accounts["workers"] == pytest.approx((gains.per_person * gains.people).sum())


def test_fixed_rents_leave_landlords_nothing(three_towns):
    fixed_rents = {"housing_elasticity": math.inf, "commercial_elasticity": math.inf}
    gains = appraised(three_towns, subsidy={"A": 2}, **fixed_rents).gains
    assert_allclose(gains.landlords_by_place, 0, atol=1e-8)
