"""The mobility family's cohort and likelihood, in plain, slow loops."""

import numpy as np
from scipy.stats import norm


def _chances(parameters, experience):
    """Return the chances of moving, by worker type, tenure, state and next state."""
    worker_types, firm_types = parameters.first_job.shape
    moves = np.zeros((worker_types, 2, firm_types + 1, firm_types + 1))
    for tenure in range(2):
        value = parameters.job_value[:, :, experience, tenure]
        offer = parameters.offer_rate[:, :, experience, tenure]
        moves[:, tenure, 0, 1:] = parameters.hiring_rate[:, :, experience, tenure]
        moves[:, tenure, 1:, 0] = parameters.layoff_rate[:, :, experience, tenure]
        for firm in range(firm_types):
            moves[:, tenure, firm + 1, 1:] = offer * value / (value + value[:, [firm]])
    return moves


def _with_nonemployment(values):
    return np.concatenate([0 * values[:, :1], values], axis=1)


def _one_period_older(by_spell_length):
    older = np.roll(by_spell_length, 1, axis=2)
    older[..., -1] += by_spell_length[..., -1]
    return older


def _empty_cohort(parameters):
    worker_types, firm_types = parameters.first_job.shape
    longest = int(max(parameters.long_tenure, parameters.long_nonemployment))
    return np.zeros((worker_types, firm_types + 1, longest + 1))


def _follow(parameters, mass, first_year, years):
    """Yield each period's experience class, its people by tenure, and their residual variance.

    `mass` is by worker type, state and periods in the spell, of which the last stands for more.
    """
    long_after = np.full(mass.shape[1], parameters.long_tenure)
    long_after[0] = parameters.long_nonemployment
    long = np.arange(mass.shape[2]) >= long_after[:, None]
    chances_by_class = [_chances(parameters, place) for place in range(parameters.class_start.size)]
    variance = np.zeros_like(mass)
    for period in range(years * parameters.per_year):
        year = first_year + period // parameters.per_year
        experience = (year >= parameters.class_start).sum() - 1
        if period % parameters.per_year == 0:
            shock = _with_nonemployment(parameters.stayer_spread[:, :, experience] ** 2)
            shock = np.where(long, shock[..., 1:], shock[..., :1])
            variance = parameters.wage_persistence**2 * variance + shock * mass
        of_new_jobs = _with_nonemployment(parameters.new_job_spread[:, :, experience] ** 2)
        variance[..., 0] = mass[..., 0] * of_new_jobs
        by_tenure = np.stack([(mass * ~long).sum(axis=2), (mass * long).sum(axis=2)], axis=1)
        yield experience, by_tenure, variance.sum()

        chances = chances_by_class[experience]
        stay = 1 - chances.sum(axis=3)
        stay = np.where(long, stay[:, 1, :, None], stay[:, 0, :, None])
        mass = _one_period_older(mass * stay)
        variance = _one_period_older(variance * stay)
        mass[..., 0] = np.einsum("kts,ktsn->kn", by_tenure, chances)


def cohort(parameters):
    """Return the `people` and the `residual_variance` of a `Cohort`."""
    years = parameters.job_share.size
    mass = _empty_cohort(parameters)
    mass[:, 1:, 0] = parameters.first_job
    people = []
    variance = []
    for _, people_now, variance_now in _follow(parameters, mass, 0, years):
        people.append(people_now)
        variance.append(variance_now)
    people = np.reshape(people, (years, parameters.per_year, *people[0].shape)).mean(axis=1)
    variance = np.reshape(variance, (years, -1)).mean(axis=1)
    return people, variance / people[..., 1:].sum(axis=(1, 2, 3))


def present_value(parameters, worker, firm, experience, tenure):
    """Return the value of 20 years of wages as a constant flow, by following one job forwards."""
    mass = _empty_cohort(parameters)
    spell_length = 0 if tenure == 0 else -1
    mass[worker, firm + 1, spell_length] = 1
    flows = []
    for now, people, _ in _follow(parameters, mass, parameters.class_start[experience], years=20):
        wage = np.exp(parameters.mean_log_wage[worker, :, now]).T
        flows.append((people[worker, :, 1:] * wage).sum())
    years = np.arange(len(flows)) / parameters.per_year
    return np.average(flows, weights=1.05**-years)


def log_likelihood(search):
    """Return the paper's (1), worker by worker, at a search's parameters.

    The search's careers must have no traits.
    """
    careers = search.sample.careers
    state = search.state
    share_of_firms = np.bincount(state[1:]) / (state.size - 1)
    total = 0.0
    for first, end in zip(careers.bounds[:-1], careers.bounds[1:], strict=True):
        first_state = state[careers.firm[first]]
        first_class = search.sample.rows.kind[first]
        # This is the chance of the career so far, for each worker type.
        chance = np.exp(search.logs.first[first_class, first_state]) / share_of_firms[first_state]
        for segment in range(first, end):
            exits = _exits(search, segment)
            chance = chance * (1 - exits.sum(axis=1)) ** careers.stays[segment]
            if careers.to[segment] >= 0:
                next_state = state[careers.to[segment]]
                chance = chance * exits[:, next_state]
                if next_state > 0:
                    chance = chance / share_of_firms[next_state]
            if careers.earlier[segment] >= -1:
                chance = chance * _wage_density(search, segment)
        total += np.log(chance.sum())
    return total


def _cell(search, segment):
    """Return a segment's class and its firm type, which is −1 in non-employment."""
    firm = search.sample.careers.firm[segment]
    return search.sample.rows.kind[segment], search.state[firm] - 1


def _exits(search, segment):
    """Return the chances of leaving a segment, by worker type and next state."""
    kind, firm_type = _cell(search, segment)
    moves = search.moves
    if firm_type < 0:
        return _with_nonemployment(moves.hiring[kind])
    value = moves.value[kind]
    taken = moves.offer[kind] * value / (value + value[:, [firm_type]])
    return np.column_stack([moves.layoff[kind, :, firm_type], taken])


def _wage_density(search, segment):
    """Return the density of a segment's wage, by worker type."""
    kind, firm_type = _cell(search, segment)
    sample = search.sample
    wages = search.wages
    earlier = sample.careers.earlier[segment]
    mean = wages.mean[kind, firm_type]
    variance = wages.variance[0, kind, firm_type]
    if earlier >= 0:
        earlier_wage = sample.careers.log_wage[earlier] - sample.centre
        earlier_mean = wages.mean[sample.rows.kind[earlier], firm_type]
        mean = mean + wages.persistence * (earlier_wage - earlier_mean)
        variance = wages.variance[1, kind, firm_type]
    return norm.pdf(sample.careers.log_wage[segment] - sample.centre, mean, np.sqrt(variance))
