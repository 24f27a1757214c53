"""People who live by the model's rules, location by location, reproduce its masses and values."""

import numpy as np

from sortscape import Scenario, solve
from tests.support.internals import inside

CAREERS = 40_000


class Cohort:
    """People of one worker type, who draw their taste shocks and live until all have left.

    `flow` is their utility by job and region. Each has a `birthplace`, a discounted `payoff`, and
    a `time` spent in each job and region.
    """

    def __init__(self, allocation, worker, flow, rng):
        parameters = allocation.parameters
        _, M, N = parameters.shape
        self.allocation = allocation
        self.parameters = parameters
        self.worker = worker
        self.flow = flow
        self.rng = rng
        locations = parameters.location_count
        self.region_of = np.repeat(np.arange(N), locations.astype(int))
        births = (parameters.birth_share[worker] / locations)[self.region_of]
        suitable = parameters.firm_type_share * parameters.skill_requirement[worker]
        vacancies = suitable[:, None] * allocation.vacancy_share
        self.vacancies = (vacancies / locations)[:, self.region_of]
        # Offers are thinned by the best chance of qualifying, which saves drawing hopeless ones.
        self.best_chance = parameters.qualification.max()

        self.location = rng.choice(self.region_of.size, CAREERS, p=births / births.sum())
        self.birthplace = self.region_of[self.location]
        self.job = np.zeros(CAREERS, int)
        self.lifespan = rng.exponential(1 / parameters.exit_rate, CAREERS)
        self.age = np.zeros(CAREERS)
        self.payoff = np.zeros(CAREERS)
        self.time = np.zeros((CAREERS, M + 1, N))

    def live(self):
        alive = np.arange(CAREERS)
        while alive.size:
            job = self.job[alive]
            loss_rate = np.r_[0, self.parameters.separation_rate[self.worker]][job]
            effort = np.where(job > 0, self.parameters.on_the_job_search, 1)
            contact_rate = self.allocation.contact_rate
            meeting_rate = contact_rate * self.vacancies.sum() * self.best_chance * effort
            self._wait(alive, loss_rate + meeting_rate)
            living = self.age[alive] < self.lifespan[alive]
            lost = self.rng.random(alive.size) < loss_rate / (loss_rate + meeting_rate)
            self._meet_firms(alive, meets=living & ~lost)
            self.job[alive[lost]] = 0
            alive = alive[living]

    def _wait(self, people, event_rate):
        """Let everyone earn their flow until their next event, or until their career ends."""
        r = self.parameters.interest_rate
        job = self.job[people]
        region = self.region_of[self.location[people]]
        since = self.age[people]
        until = np.minimum(since + self.rng.exponential(1 / event_rate), self.lifespan[people])
        discounted_time = (np.exp(-r * since) - np.exp(-r * until)) / r
        self.payoff[people] += self.flow[job, region] * discounted_time
        self.time[people, job, region] += until - since
        self.age[people] = until

    def _meet_firms(self, people, meets):
        """Draw a vacancy for everyone. Those who meet it and qualify take it if it is better."""
        parameters = self.parameters
        rng = self.rng
        value = self.allocation.value[self.worker]
        job = self.job[people]
        home = self.location[people]
        chances = self.vacancies.ravel() / self.vacancies.sum()
        drawn = rng.choice(chances.size, people.size, p=chances)
        firm, where = np.divmod(drawn, self.region_of.size)
        qualifies = self.best_chance * rng.random(people.size) < parameters.qualification[job, firm]
        offered = meets & qualifies

        stay, go = rng.gumbel(-np.euler_gamma, 1, (2, people.size)) * parameters.worker_taste_scale
        go -= parameters.moving_cost[self.worker] * (where != home)
        value_of_going = value[firm + 1, self.region_of[where]] + go
        value_of_staying = value[job, self.region_of[home]] + stay
        takes = offered & (value_of_going > value_of_staying)
        discount = np.exp(-parameters.interest_rate * self.age[people])
        self.payoff[people] += discount * offered * np.where(takes, go, stay)
        self.job[people] = np.where(takes, firm + 1, job)
        self.location[people] = np.where(takes, where, home)


def within_sampling_error(draws, expected):
    error = draws.std(axis=0) / np.sqrt(len(draws))
    return (np.abs(draws.mean(axis=0) - expected) < 4 * error).all()


def test_simulated_careers_reproduce_masses_and_values(three_regions):
    after = inside(solve(three_regions, Scenario(subsidy={"Rural": 4.0}))).after
    parameters = after.parameters
    worker = 1
    wage = np.vstack([np.zeros(3), parameters.worker_share * parameters.output[worker]])
    flow = wage + parameters.amenity - after.rent + [4.0, -after.tax, -after.tax]
    cohort = Cohort(after, worker, flow, np.random.default_rng(1))
    cohort.live()

    masses = cohort.time * parameters.exit_rate * parameters.birth_share[worker].sum()
    assert within_sampling_error(masses, after.mass[worker])
    assert not within_sampling_error(masses, 1.05 * after.mass[worker])
    value_at_birth = after.value[worker, 0]
    for region in range(3):
        payoffs = cohort.payoff[cohort.birthplace == region]
        assert within_sampling_error(payoffs, value_at_birth[region])
    payoffs = cohort.payoff[cohort.birthplace == 0]
    assert not within_sampling_error(payoffs, 1.04 * value_at_birth[0])
