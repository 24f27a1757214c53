"""The statistics of earnings, their causes, and the compensating differentials."""

from itertools import permutations

import numpy as np
import pytest

import sortscape
from sortscape import Scenario
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.measures import shapley
from sortscape.numerics.shapley import shapley_values
from tests.support.cities import city_model
from tests.support.internals import inside


def test_the_earnings_statistics_are_those_of_simulated_workers():
    baseline = inside(city_model(seed=2, cities=6)).baseline
    parameters = baseline.parameters
    rng = np.random.default_rng(0)
    jobs = rng.choice(baseline.jobs.size, 1_000_000, p=baseline.jobs.ravel())
    city, cluster, skill = np.unravel_index(jobs, baseline.jobs.shape)
    log_wage = np.log(baseline.earnings[city, cluster, skill])
    relative_skill = parameters.log_skill[skill] - parameters.skill_share @ parameters.log_skill
    worker_effect = parameters.skill_complementarity[cluster] * relative_skill
    firm_effect = log_wage - worker_effect

    earnings = Earnings(baseline)
    assert earnings.overall["total"] == pytest.approx(log_wage.var(), rel=5e-3)
    assert earnings.overall["firm"] == pytest.approx(firm_effect.var(), rel=1e-2)
    correlation = np.corrcoef(firm_effect, worker_effect)[0, 1]
    assert earnings.matching == pytest.approx(correlation, abs=3e-3)

    (slope, _), covariance = np.polyfit(np.log(baseline.population[city]), log_wage, 1, cov=True)
    standard_error = covariance[0, 0] ** 0.5
    assert earnings.gradient(earnings.mean_log) == pytest.approx(slope, abs=3 * standard_error)

    noisy = log_wage + parameters.earnings_noise * rng.standard_normal(log_wage.size)
    in_first_city = np.quantile(noisy[city == 0], [0.1, 0.9])
    np.testing.assert_allclose(earnings.quantiles((0.1, 0.9))[:, 0], in_first_city, atol=0.01)
    # The city's part of (6.1) is found as a remainder, and must be its pay.
    assert np.ptp(earnings.parts["city"] - np.log(baseline.pay)) < 1e-12


def test_shapley_values_are_the_mean_over_all_orders_of_removal():
    effects = shapley.economies(inside(city_model(seed=4, cities=6)).baseline, np.inf)
    orders = list(permutations(range(6)))
    added = np.zeros((6, effects.shape[1]))
    for order in orders:
        economies_on_the_way = np.cumsum([0, *(1 << cause for cause in order)])
        added[list(order)] -= np.diff(effects[economies_on_the_way], axis=0) / len(orders)
    np.testing.assert_allclose(shapley_values(effects), added, atol=1e-12)
    # Without any cause, cities differ only in size and rent, so nothing is left to explain.
    assert np.abs(effects[-1]).max() < 1e-8 < np.abs(effects[0]).min()


def test_differentials_add_up_to_what_keeps_people_in_place():
    result = sortscape.solve(city_model(), Scenario(basic_income=0.1))
    parts = result.table("differentials").groupby(["region", "skill_band"], observed=True)
    value = parts["scenario"].sum().unstack().to_numpy()
    after = inside(result).after
    log_odds = np.log(after.workers / after.workers[0])
    np.testing.assert_allclose(value * after.parameters.city_labour_elasticity, log_odds, atol=1e-9)
