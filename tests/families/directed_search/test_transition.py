"""The path and its accounts, against plain sums over its periods."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, SolveError
from sortscape.analysis.appraisal import appraise_settings
from sortscape.core.model import settings_of
from sortscape.families.directed_search.transition import find_path
from tests.oracles import directed_search as oracle
from tests.support.internals import inside
from tests.support.markets import markets, period_by_period

BETA = 0.9
EXIT_RATE = 0.02
#: The tax on vacancies in C is not set against what is paid out.
MIXED = Scenario(
    relocation_grant=60,
    vacancy_subsidy={"B": 40, "C": -10},
    shock={"A": -20},
    shock_duration=5,
)
PERIODS = 300


def appraised(model, scenario):
    return appraise_settings(model, settings_of(model, scenario), math.inf)


@pytest.fixture(scope="module")
def model():
    return markets(1, discount_factor=BETA, segment_share=[0.3, 0.7])


@pytest.fixture(scope="module")
def transition(model):
    return appraised(model, MIXED).transition


@pytest.fixture(scope="module")
def with_policy(model):
    return period_by_period(model, MIXED, PERIODS)


@pytest.fixture(scope="module")
def without_policy(model):
    return period_by_period(model, Scenario(), PERIODS)


def present_value(by_period):
    return BETA ** np.arange(PERIODS) @ by_period


def test_the_total_is_the_discounted_change_in_output_and_amenities_less_costs(
    transition, with_policy, without_policy
):
    expected = present_value(with_policy.welfare - without_policy.welfare)
    assert_allclose(transition.gains.total, expected, rtol=1e-7)


def test_the_living_gain_what_they_make_and_receive_less_their_tax(model, transition, with_policy):
    before = period_by_period(model, Scenario(), PERIODS, entrants=False)
    after = period_by_period(model, MIXED, PERIODS, entrants=False)
    tax = (1 - BETA) * present_value(with_policy.received)
    still_there = (1 - EXIT_RATE) ** np.arange(1, PERIODS + 1)
    expected = present_value(after.welfare + after.received - tax * still_there - before.welfare)
    gains = transition.gains
    assert_allclose(gains.accounts["living"], expected, rtol=1e-7)
    assert_allclose((gains.per_person * gains.people).sum(), expected, rtol=1e-7)
    assert_allclose(gains.people.sum(axis=1), [0.3, 0.7])


def test_years_and_present_values_follow_the_periods(transition, with_policy, without_policy):
    job_change = with_policy.jobs - without_policy.jobs
    assert transition.years == range(51)
    assert not transition.employment_change[0].any()
    assert_allclose(transition.employment_change[1:], job_change[3:200:4], atol=1e-12)
    assert_allclose(transition.spending[1:], with_policy.paid_out[:200].reshape(50, 4).mean(axis=1))
    assert_allclose(transition.present_spending, present_value(with_policy.paid_out))
    assert_allclose(transition.present_job_years, present_value(job_change) / 4)
    assert transition.discount_rate == pytest.approx(0.524, abs=1e-3)
    assert transition.rent_change is None


def test_a_lasting_policy_changes_each_value_as_in_the_oracle():
    model = markets(2, segments=1, discount_factor=BETA)
    scenario = Scenario(productivity_change={"A": 5, "B": 1, "C": 3, "D": 2})
    gains = appraised(model, scenario).transition.gains
    (plan,) = inside(model).baseline.plans
    usual = oracle.primitives(model, 0)
    raised = oracle.primitives(
        model, 0, oracle.Policy(productivity_change=np.array([0.05, 0.01, 0.03, 0.02]))
    )
    # A value less this period's flow is what the periods to come are worth.
    before, after = (oracle.solve(side, plan.values) - side.flow for side in (usual, raised))
    by_market = (plan.mass * 100 * (after - before) / BETA).sum(axis=(0, 2))
    assert_allclose((gains.per_person * gains.people)[0], by_market, rtol=1e-6)
    assert gains.losing == 0


def test_without_a_policy_the_path_is_flat(model):
    transition = appraised(model, Scenario()).transition
    assert np.abs(transition.population_change).max() < 1e-12
    assert np.abs(transition.employment_change).max() < 1e-12
    assert not transition.spending.any()
    assert not transition.gains.per_person.any()
    assert transition.gains.total == transition.gains.gaining == transition.gains.losing == 0
    assert not transition.warnings


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), grant=st.floats(20, 200), subsidy=st.floats(-50, 60))
def test_no_subsidy_raises_the_total(seed, grant, subsidy):
    scenario = Scenario(relocation_grant=grant, vacancy_subsidy={"A": subsidy})
    assert appraised(markets(seed), scenario).transition.gains.total <= 1e-6


def test_a_lasting_policy_ends_in_its_long_run_and_a_shock_in_the_baseline():
    model = markets(exit_rate=0.1)
    lasting = appraised(model, Scenario(vacancy_subsidy={"A": 40}))
    assert lasting.local_jobs > 1000
    last_year = lasting.transition.employment_change[-1] * lasting.workforce
    assert_allclose(last_year, lasting.job_change, atol=0.01)
    assert not lasting.warnings
    slump = appraised(model, Scenario(shock={"A": -30})).transition.employment_change
    assert slump[2, 0] < -1e-3
    assert np.abs(slump[-1]).max() < 1e-8


@pytest.mark.parametrize(("time", "per_year"), [("week", 365 / 7), ("year", 1)])
def test_years_are_whole_in_any_unit_of_time(time, per_year):
    content = markets(segments=1).to_dict() | {"units": {"time": time, "currency": "EUR"}}
    result = appraised(sortscape.load_model(content), Scenario(vacancy_subsidy={"A": 40}))
    solution = inside(result.equilibrium)
    expected = solution.path[round(per_year)].jobs - solution.path[0].jobs
    assert result.transition.years == range(51)
    assert_allclose(result.transition.employment_change[1], expected)


def test_a_tax_that_does_not_pay_for_the_path_is_refused(model):
    solution = inside(sortscape.solve(model, MIXED))
    wrong = replace(solution)
    vars(wrong)["tax"] = 1.001 * solution.tax
    with pytest.raises(SolveError, match="misses its conditions"):
        find_path(wrong, math.inf)


def test_the_path_keeps_to_its_deadline(model):
    with pytest.raises(SolveError, match="time"):
        find_path(inside(sortscape.solve(model, MIXED)), -math.inf)


def test_a_distant_long_run_and_a_net_revenue_get_warnings(germany):
    result = sortscape.path(germany, Scenario(vacancy_subsidy={"Hamburg": -30}))
    assert any("generations away" in warning for warning in result.warnings)
    assert any("net revenue" in warning for warning in result.warnings)


def test_a_budget_is_the_constant_tax_that_pays_for_the_path(germany):
    result = appraised(germany, Scenario(vacancy_subsidy={"Kiel": 10}, yearly_budget=2e7))
    assert result.present_cost == pytest.approx(2e7 / 4 / (1 - 0.984), rel=1e-6)


def test_a_budget_within_a_jump_of_spending_is_missed_with_a_warning(germany):
    result = appraised(germany, Scenario(relocation_grant=1000, yearly_budget=1e8))
    assert 0.98e8 < result.yearly_cost < 0.999e8
    assert any("misses the budget by" in warning for warning in result.warnings)


def test_a_budget_within_a_large_jump_is_refused(germany):
    with pytest.raises(SolveError, match="jumps past"):
        sortscape.solve(germany, Scenario(relocation_grant=2000, yearly_budget=7e8))
