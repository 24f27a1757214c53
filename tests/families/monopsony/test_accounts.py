"""Gains in money, against simulated people and against transfers whose sum is known."""

import numpy as np
import pytest
from hypothesis import given, settings

import sortscape
from sortscape import Scenario
from sortscape.analysis.appraisal import appraise_long_run
from sortscape.families.monopsony.solver import origins
from sortscape.report.exhibits.lead import lead_exhibit
from tests.oracles import monopsony as oracle
from tests.support.cities import city_model, subsidies, twin_cities
from tests.support.city_experiments import experiments
from tests.support.internals import inside


def appraised(model, **levers):
    return appraise_long_run(sortscape.solve(model, Scenario(**levers)))


def test_gains_by_first_choice_are_those_of_simulated_people_who_keep_their_tastes():
    shares = np.array([0.4, 0.1, 0.3, 0.2])
    changes = np.array([0.3, -0.5, 0.0, 0.3])
    tastes = np.random.default_rng(0).gumbel(size=(400_000, 4))
    utility = (np.log(shares) + tastes) / 2.5
    gains = (utility + changes).max(axis=1) - utility.max(axis=1)
    simulated = [gains[utility.argmax(axis=1) == option].mean() for option in range(4)]
    found = origins.gains_by_first_choice(shares, changes, 2.5)
    np.testing.assert_allclose(found, simulated, atol=4e-3)


@settings(max_examples=10)
@given(experiments())
def test_gains_by_origin_average_to_the_welfare_of_plain_numpy(experiment):
    parameters = oracle.parameters(experiment.model)
    expected = oracle.solve(parameters, oracle.solve(parameters), experiment.policy)
    before, after = inside(sortscape.solve(experiment.model, experiment.scenario)).both

    on_site, remote = origins.worker_gains_by_job(before, after)
    by_job = on_site + after.remote_share * (remote - on_site)
    by_skill = np.average(by_job, axis=(0, 1), weights=before.jobs)
    np.testing.assert_allclose(by_skill, expected.gains, atol=1e-8)
    by_firm = origins.entrepreneur_gains_by_city(before, after)
    by_cluster = np.average(by_firm, axis=0, weights=before.firms)
    np.testing.assert_allclose(by_cluster, expected.owner_gains, atol=1e-8)


def test_a_basic_income_that_moves_nobody_is_worth_its_amount_less_its_tax():
    appraisal = appraised(twin_cities(), basic_income=0.2)
    gains = appraisal.gains
    before = inside(appraisal.equilibrium).before
    income = (before.total_income / before.workers).T
    np.testing.assert_allclose(gains.per_person, 0.2 * (1 - income / before.total_income.sum()))
    assert gains.accounts == pytest.approx({"workers": 0, "firms": 0}, abs=1e-10)
    assert gains.losing == pytest.approx(gains.people[income > before.total_income.sum()].sum())


def test_a_transfer_between_cities_that_moves_nobody_sums_to_zero():
    model = city_model()
    amounts = np.outer([20, 0, 0, 0], np.ones(3))
    appraisal = appraised(
        model, wage_subsidy=subsidies(model, amounts), mobility="nobody", housing_elasticity=np.inf
    )
    gains = appraisal.gains
    assert gains.total == pytest.approx(0, abs=1e-10)
    assert gains.gaining == pytest.approx(gains.people[:, 0].sum())
    assert gains.gaining + gains.losing == pytest.approx(1)


def test_a_small_subsidy_is_worth_the_change_in_incomes_less_that_in_rents():
    """By the envelope theorem, those who switch gain nothing from it to the first order."""
    model = city_model()
    amounts = np.zeros((4, 3))
    amounts[1, 2] = 0.001
    appraisal = appraised(model, wage_subsidy=subsidies(model, amounts), mobility="workers")
    before, after = inside(appraisal.equilibrium).both
    in_incomes = (before.jobs * (after.income - before.income)).sum(axis=1)
    on_housing = before.total_income * before.parameters.housing_share
    in_rents = on_housing * (after.rent / before.rent - 1)[:, None]
    gains = appraisal.gains
    expected = (in_incomes - in_rents).T
    np.testing.assert_allclose(gains.per_person * gains.people, expected, rtol=2e-3)
    in_profits = (after.wage_bill - before.wage_bill).sum() / 6.1
    assert gains.accounts["firms"] == pytest.approx(in_profits, rel=1e-6)


def test_the_lead_of_a_local_subsidy_says_that_its_people_gain_and_that_jobs_only_move(canada):
    appraisal = appraise_long_run(sortscape.solve(canada, canada.presets[0]))
    finding = lead_exhibit(appraisal).finding
    assert "The people of the 25 treated places gain" in finding
    assert "jobs only move" in finding
    assert appraisal.net_jobs == pytest.approx(0, abs=1e-3)
    assert any("by assumption" in note for note in appraisal.gains.notes)


@pytest.mark.parametrize("lever", ["wage_subsidy", "basic_income", "new_homes"])
def test_a_yearly_budget_is_what_the_income_tax_raises_in_a_year(lever):
    levers = {lever: 0.01, "yearly_budget": 1e7, "workforce": 2e6}
    result = sortscape.solve(city_model(), Scenario(**levers))
    daily_tax = result.to_dict()["scenario"]["budget"]["income_tax"]
    assert daily_tax * 365 * 2e6 == pytest.approx(1e7, rel=1e-6)
