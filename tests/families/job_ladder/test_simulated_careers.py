"""People who live by the model's rules, location by location, reproduce its masses and values."""

import numpy as np

from sortscape import Scenario, solve
from tests.support.internals import inside

CAREERS = 40_000


def live(a, k, flow, rng):
    """Each career's discounted payoff, and its time in each state. Taste shocks are drawn."""
    p = a.parameters
    _, M, N = p.shape
    region_of = np.repeat(np.arange(N), p.location_count.astype(int))
    births = (p.birth_share[k] / p.location_count)[region_of]
    vacancies = (p.firm_type_share * p.skill_requirement[k])[:, None] * a.vacancy_share
    vacancies = (vacancies / p.location_count)[:, region_of]

    place = rng.choice(region_of.size, CAREERS, p=births / births.sum())
    birthplace, job = region_of[place], np.zeros(CAREERS, int)
    lifespan, age = rng.exponential(1 / p.exit_rate, CAREERS), np.zeros(CAREERS)
    payoff, time = np.zeros(CAREERS), np.zeros((CAREERS, M + 1, N))
    # Offers are thinned by the best chance of qualifying, which saves drawing hopeless ones.
    best = p.qualification.max()
    alive = np.arange(CAREERS)
    while alive.size:
        m, n = job[alive], region_of[place[alive]]
        losing = np.r_[0, p.separation_rate[k]][m]
        meeting = a.contact_rate * vacancies.sum() * best * np.where(m > 0, p.on_the_job_search, 1)
        until = np.minimum(age[alive] + rng.exponential(1 / (losing + meeting)), lifespan[alive])
        discount = np.exp(-p.interest_rate * until)
        payoff[alive] += (
            flow[m, n] * (np.exp(-p.interest_rate * age[alive]) - discount) / p.interest_rate
        )
        time[alive, m, n] += until - age[alive]
        age[alive] = until

        living = until < lifespan[alive]
        lost = rng.random(alive.size) < losing / (losing + meeting)
        drawn = rng.choice(vacancies.size, alive.size, p=vacancies.ravel() / vacancies.sum())
        firm, where = np.divmod(drawn, region_of.size)
        offered = living & ~lost & (best * rng.random(alive.size) < p.qualification[m, firm])
        stay, go = rng.gumbel(-np.euler_gamma, 1, (2, alive.size)) * p.worker_taste_scale
        go -= p.moving_cost[k] * (where != place[alive])
        takes = offered & (a.value[k, firm + 1, region_of[where]] + go > a.value[k, m, n] + stay)
        payoff[alive] += discount * offered * np.where(takes, go, stay)
        job[alive] = np.where(takes, firm + 1, np.where(lost, 0, m))
        place[alive] = np.where(takes, where, place[alive])
        alive = alive[living]
    return birthplace, payoff, time


def within_sampling_error(draws, expected):
    error = draws.std(axis=0) / np.sqrt(len(draws))
    return (np.abs(draws.mean(axis=0) - expected) < 4 * error).all()


def test_simulated_careers_reproduce_masses_and_values(three_regions):
    a = inside(solve(three_regions, Scenario(subsidy={"Rural": 4.0}))).after
    p, k = inside(three_regions).parameters, 1
    wage = np.vstack([np.zeros(3), p.worker_share * p.output[k]])
    flow = wage + p.amenity - a.rent + [4.0, -a.tax, -a.tax]
    birthplace, payoff, time = live(a, k, flow, np.random.default_rng(1))

    masses = time * p.exit_rate * p.birth_share[k].sum()
    assert within_sampling_error(masses, a.mass[k])
    assert not within_sampling_error(masses, 1.05 * a.mass[k])
    for n in range(3):
        assert within_sampling_error(payoff[birthplace == n], a.value[k, 0, n])
    assert not within_sampling_error(payoff[birthplace == 0], 1.04 * a.value[k, 0, 0])
