"""A small mobility model, and its cohort and likelihood in plain, slow loops."""

import numpy as np
from scipy.stats import norm

import sortscape


def small_document(seed=0, workers=3, firms=3, years=6, per_year=12, rate=0.03, **changes):
    """Its types are well apart, and its rates are per period."""
    rng, shape = np.random.default_rng(seed), (workers, firms, 2, 2)
    k, firm, experience, tenure = np.indices(shape)

    def varied(level, spread=0.4):
        return level * rng.lognormal(0, spread, (workers, firms, 1, 1)) * (1 - 0.3 * tenure)

    offer, hiring = varied(rate / firms), varied(3 * rate / firms)
    parameters = {
        "mean_log_wage": 4
        + 0.5 * k
        + 0.3 * firm
        + 0.03 * k * firm
        + 0.1 * experience
        + 0.05 * tenure,
        "new_job_spread": varied(0.15, 0.1)[..., 0],
        "stayer_spread": varied(0.12, 0.1),
        "wage_persistence": 0.5,
        "job_value": varied(1.0, 0.6) * np.exp(0.5 * firm * (k - 0.5)),
        "offer_rate": offer,
        "layoff_rate": varied(rate / 3),
        "hiring_rate": hiring,
        "first_job": hiring[..., 0, 0] / hiring[..., 0, 0].sum(axis=1, keepdims=True) / workers,
        "firm_share": np.full(firms, 1 / firms),
        "job_share": np.full(years, 1 / years),
        "class_start": [0, min(5, years // 2)],
        "periods_per_year": per_year,
        "long_tenure": 100 if per_year == 52 else 2 if per_year == 1 else 17,
        "long_nonemployment": 26 if per_year == 52 else 1 if per_year == 1 else 5,
    }
    return {
        "format": 1,
        "family": "mobility",
        "name": "Small",
        "provenance": {"kind": "illustrative", "source": "A test."},
        "units": {"time": "day", "currency": "EUR"},
        "parameters": {name: np.array(v).tolist() for name, v in (parameters | changes).items()},
    }


def small_model(*arguments, **changes):
    return sortscape.load_model(small_document(*arguments, **changes))


def _chances(p, experience):
    """By worker type, tenure, state and next state."""
    K, L = p.first_job.shape
    moves = np.zeros((K, 2, L + 1, L + 1))
    for tenure in range(2):
        value, offer, layoff, hiring = (
            each[:, :, experience, tenure]
            for each in (p.job_value, p.offer_rate, p.layoff_rate, p.hiring_rate)
        )
        moves[:, tenure, 0, 1:], moves[:, tenure, 1:, 0] = hiring, layoff
        for firm in range(L):
            moves[:, tenure, firm + 1, 1:] = offer * value / (value + value[:, [firm]])
    return moves


def _padded(values):
    return np.concatenate([0 * values[:, :1], values], axis=1)


def follow(p, mass, first_year, years):
    """Yields each period's class, and the people and their residual variance.

    `mass` is by worker type, state and periods in the spell, of which the last stands for more.
    """
    lengths = np.array([p.long_nonemployment, *[p.long_tenure] * p.firm_share.size])
    long = np.arange(mass.shape[2]) >= lengths[:, None]
    chances = [_chances(p, e) for e in range(p.class_start.size)]
    variance = 0 * mass
    for period in range(years * p.per_year):
        e = (first_year + period // p.per_year >= p.class_start).sum() - 1
        if period % p.per_year == 0:
            shock = _padded(p.stayer_spread[:, :, e] ** 2)
            shock = np.where(long, shock[..., 1:], shock[..., :1])
            variance = p.wage_persistence**2 * variance + shock * mass
        variance[..., 0] = mass[..., 0] * _padded(p.new_job_spread[:, :, e] ** 2)
        by_tenure = np.stack([(mass * ~long).sum(2), (mass * long).sum(2)], axis=1)
        yield e, by_tenure, variance.sum()
        stay = 1 - chances[e].sum(axis=3)
        stay = np.where(long, stay[:, 1, :, None], stay[:, 0, :, None])
        older = []
        for each in (mass * stay, variance * stay):
            older.append(np.roll(each, 1, axis=2))
            older[-1][..., -1] += each[..., -1]
        mass, variance = older
        mass[..., 0] = np.einsum("kts,ktsn->kn", by_tenure, chances[e])


def empty_cohort(p):
    return np.zeros(
        (*_padded(p.first_job).shape, int(max(p.long_tenure, p.long_nonemployment)) + 1)
    )


def cohort(p):
    """The `people` and the `residual` of a `Cohort`."""
    mass, years = empty_cohort(p), p.job_share.size
    mass[:, 1:, 0] = p.first_job
    _, people, variance = zip(*follow(p, mass, 0, years), strict=True)
    people = np.reshape(people, (years, p.per_year, *people[0].shape)).mean(axis=1)
    variance = np.reshape(variance, (years, -1)).mean(axis=1)
    return people, variance / people[..., 1:].sum(axis=(1, 2, 3))


def present_value(p, worker, firm, experience, tenure):
    """Forwards, from one job."""
    mass = empty_cohort(p)
    mass[worker, firm + 1, -tenure] = 1
    flows = [
        (people[worker, :, 1:] * np.exp(p.mean_log_wage[worker, :, e]).T).sum()
        for e, people, _ in follow(p, mass, p.class_start[experience], 20)
    ]
    return np.average(flows, weights=1.05 ** -(np.arange(len(flows)) / p.per_year))


def log_likelihood(search):
    """(1), worker by worker, at a search's parameters. Its careers have no traits."""
    careers, wages, moves, state = search.sample.careers, search.wages, search.moves, search.state
    kind, wage = search.sample.rows.kind, careers.log_wage - search.sample.centre
    share, total = np.bincount(state[1:]) / (state.size - 1), 0.0
    for first, last in zip(careers.bounds, careers.bounds[1:], strict=False):
        s = state[careers.firm[first]]
        chance = np.exp(search.logs.first[kind[first], s]) / share[s]
        for n in range(first, last):
            x, s, earlier = kind[n], state[careers.firm[n]], careers.earlier[n]
            exits = np.column_stack([0 * chance, moves.hiring[x]])
            if s:
                value = moves.value[x]
                taken = moves.offer[x] * value / (value + value[:, [s - 1]])
                exits = np.column_stack([moves.layoff[x, :, s - 1], taken])
            chance = chance * (1 - exits.sum(axis=1)) ** careers.stays[n]
            if careers.to[n] >= 0:
                later = state[careers.to[n]]
                chance = chance * exits[:, later] / (share[later] if later else 1)
            if earlier >= -1:
                mean = wages.mean[x, s - 1]
                if earlier >= 0:
                    mean = mean + wages.persistence * (
                        wage[earlier] - wages.mean[kind[earlier], s - 1]
                    )
                spread = np.sqrt(wages.variance[int(earlier >= 0), x, s - 1])
                chance = chance * norm.pdf(wage[n], mean, spread)
        total += np.log(chance.sum())
    return total
