"""People who live by a path's offers and prices earn the values that it claims."""

import numpy as np
import pytest

from sortscape import Scenario
from tests.support.path_census import sweep_of

PEOPLE = 20_000
#: In days. The policy ends after 12 years, and people are followed for 16.
HORIZON = 16 * 365
WORKER = 1
SUBSIDY = np.array([150.0, 0.0, 0.0])


def live(conditions, sweep, rng):
    """Return the first state and the discounted payoff of people alive today.

    Events come at one high rate, and most change nothing. The chance of leaving is part of the
    discounting, and what comes after the horizon counts at its claimed value.
    """
    setting = conditions.setting
    parameters = setting.parameters
    scale = parameters.worker_taste_scale
    dates = np.append(0, conditions.steps.cumsum())
    in_force = dates[1:] < 12 * 365 + 1
    tax = sweep.deficit / sweep.population.sum(axis=1)
    rent = parameters.rent * np.exp(sweep.improved.log_rent)
    regional = parameters.amenity - rent + np.outer(in_force, SUBSIDY) - tax[:, None]
    wage = np.vstack([np.zeros(3), parameters.worker_share * parameters.output[WORKER]])
    flow = wage + regional[:, None]
    value = scale * sweep.improved.value[:, WORKER]
    offers = sweep.entry.offers[:, WORKER].reshape(len(value), -1).cumsum(axis=1)
    separation = np.append(0, parameters.separation_rate[WORKER])
    viable = np.vstack([np.ones((1, 1)), np.full((4, 1), parameters.on_the_job_search)])
    viable = np.hstack([np.zeros((5, 1)), viable * parameters.qualification])
    best = viable.max()
    event_rate = best * offers.max() + separation.max()

    mass = setting.baseline.mass[WORKER].ravel()
    first = rng.choice(mass.size, PEOPLE, p=mass / mass.sum())
    job, region = np.divmod(first, 3)
    now = np.zeros(PEOPLE)
    payoff = np.zeros(PEOPLE)
    alive = np.arange(PEOPLE)
    while alive.size:
        since = now[alive]
        until = np.minimum(since + rng.exponential(1 / event_rate, alive.size), HORIZON)
        here = (job[alive], region[alive])
        # The flow at a random moment of the wait is an unbiased estimate of its mean.
        moment = rng.uniform(since, until)
        earned = flow[_step_at(dates, moment), *here] * (until - since)
        payoff[alive] += np.exp(-parameters.discount_rate * moment) * earned
        now[alive] = until
        alive = alive[until < HORIZON]

        t = _step_at(dates, now[alive])
        draw = rng.uniform(0, event_rate, alive.size)
        job[alive[draw > event_rate - separation[job[alive]]]] = 0
        meets = draw < best * offers[t, -1]
        people = alive[meets]
        t = t[meets]
        new_job, new_region = np.divmod((draw[meets, None] > best * offers[t]).sum(axis=1), 3)
        offered = best * rng.random(people.size) < viable[job[people], new_job]
        nearby = rng.random(people.size) * parameters.location_count[new_region] < 1
        stay, go = rng.gumbel(-np.euler_gamma, 1, (2, people.size)) * scale
        go -= parameters.moving_cost[WORKER] * ~(nearby & (new_region == region[people]))
        better = value[t, new_job, new_region] + go > value[t, job[people], region[people]] + stay
        discount = np.exp(-parameters.discount_rate * now[people])
        # Leaving out the taste for staying, whose mean is zero, removes most of the noise.
        payoff[people] += discount * offered * better * (go - stay)
        job[people[offered & better]] = new_job[offered & better]
        region[people[offered & better]] = new_region[offered & better]
    later = value[_step_at(dates, HORIZON), job, region]
    return first, payoff + np.exp(-parameters.discount_rate * HORIZON) * later


def _step_at(dates, moments):
    return np.searchsorted(dates[1:-1], moments)


@pytest.mark.slow
def test_simulated_careers_earn_the_values_claimed(three_regions):
    """Luck in jobs is large, so only a very large subsidy stands out from it."""
    scenario = Scenario(
        subsidy={"Rural": 150}, financing="everyone", lasts=12, housing_elasticity=50
    )
    conditions, sweep = sweep_of(three_regions, scenario, parts=4)
    first, payoff = live(conditions, sweep, np.random.default_rng(0))

    scale = conditions.setting.parameters.worker_taste_scale
    claimed = scale * sweep.improved.value[0, WORKER].ravel()
    without_policy = scale * conditions.setting.baseline.value[WORKER].ravel()
    for region in range(3):
        there = first % 3 == region
        error = 4 * (payoff - claimed[first])[there].std() / np.sqrt(there.sum())
        assert abs((payoff - claimed[first])[there].mean()) < error
        assert abs((payoff - without_policy[first])[there].mean()) > error
