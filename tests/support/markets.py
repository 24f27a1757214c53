"""Small made-up economies of the directed-search family, and plain sums along their paths."""

from types import SimpleNamespace

import numpy as np

import sortscape
from tests.oracles import directed_search as oracle
from tests.support.internals import inside

NAMES = "ABCD"


def markets(seed=0, segments=2, **changes):
    """Return a model of four random markets. `changes` replace some of its parameters."""
    rng = np.random.default_rng(seed)
    parameters = {
        "discount_factor": 0.97,
        "exit_rate": 0.02,
        "matching_elasticity": 0.4,
        "wage_unit": 100,
        "segment_share": np.full(segments, 1 / segments),
        "vacancy_cost": rng.uniform(1, 3, segments),
        "separation_rate": np.full(segments, 0.03),
        "employed_search": np.full(segments, 0.7),
        "unemployed_search": np.full(segments, 0.9),
        "match_scale": np.ones(segments),
        "match_shape": 3,
        "match_points": 5,
        "local_precision": 0.9,
        "distant_precision": 0.6,
        "replacement_rate": 0.5,
        "local_productivity": rng.uniform(0.88, 1.12, (segments, 4)),
        "aggregate_productivity": [0.9, 1.1],
        "aggregate_transition": [[0.8, 0.2], [0.1, 0.9]],
        "amenity": rng.normal(0, 0.01, 4),
        "amenity_by_size": 0.002,
        "birth_share": rng.dirichlet([20] * 4),
        "house_price": rng.uniform(0.6, 1, 4),
        "big_city": [0, 0, 0, 1],
        "moving_cost": 0.5,
        "segment_moving_cost": np.arange(segments) / 2,
        "big_city_cost": 0.3,
        "house_price_cost": 1.0,
        "distance_cost": 0.002,
        "unemployed_cost": 1.9,
    }
    return sortscape.load_model(
        {
            "format": 1,
            "family": "directed-search",
            "name": "Made-up markets",
            "provenance": {"kind": "illustrative", "source": "Tests."},
            "units": {"time": "quarter", "currency": "EUR"},
            "regions": list(NAMES),
            "segments": ["First", "Second"][:segments],
            "places": {"lat": rng.uniform(48, 53, 4), "lon": rng.uniform(7, 11, 4)},
            "parameters": parameters | changes,
        }
    )


def period_by_period(model, scenario, periods, entrants=True):
    """Return each period's welfare, subsidies and jobs, from the solver's choices alone.

    No value enters, and outputs and costs are the oracle's. The scenario may have a grant, vacancy
    subsidies and a shock. Without `entrants`, it follows only those who are there at the start.
    """
    solution = inside(sortscape.solve(model, scenario))
    policy = solution.after.policy
    totals = SimpleNamespace(
        welfare=np.zeros(periods),
        received=np.zeros(periods),
        paid_out=np.zeros(periods),
        jobs=np.zeros((periods, len(NAMES))),
    )
    for segment, schedule in enumerate(solution.after.schedules):
        usual = oracle.primitives(model, segment)
        shocked = oracle.primitives(model, segment, oracle.Policy(productivity_change=policy.shock))
        share = usual.segment_share[segment]
        money = share * usual.wage_unit
        mass = solution.before.plans[segment].mass
        for t in range(periods):
            plan = schedule[min(t, len(schedule) - 1)]
            births = plan.segment.births * entrants
            mass, moves, moving_costs, vacancies = _one_period(usual, plan, mass, births)
            flow = shocked.flow if t < len(schedule) - 1 else usual.flow
            vacancy_costs = vacancies * usual.xi
            subsidies = np.append(policy.vacancy_subsidy * vacancy_costs, policy.grant * moves)
            totals.welfare[t] += money * ((mass * flow).sum() - moving_costs - vacancy_costs.sum())
            totals.received[t] += money * subsidies.sum()
            totals.paid_out[t] += money * subsidies.clip(0).sum()
            totals.jobs[t] += share * mass[..., 1:].sum(axis=(0, 2))
    return totals


def _one_period(given, plan, last_mass, births):
    """Return the new mass, the count and the cost of moves, and the vacancies by market."""
    start = (1 - given.exit_rate) * np.einsum("yn,ylj->nlj", given.aggregate_transition, last_mass)
    y, here, state = np.indices(start.shape)
    hires = start * plan.hired
    non_searchers = (start * plan.stop).sum(axis=2) + births
    origin = here[..., 0]

    mass = start * plan.stay
    np.add.at(mass[..., 0], (y[..., 0], plan.home), non_searchers)
    np.add.at(mass[..., 1:], (y, plan.target), start[..., None] * plan.hire)
    moves = hires[plan.target != here].sum() + non_searchers[plan.home != origin].sum()
    with_job = hires * given.cost[here, state, plan.target]
    without_job = non_searchers * given.cost[origin, 0, plan.home]
    vacancies = np.bincount(plan.target.ravel(), (start * plan.vacancies).ravel(), len(NAMES))
    return mass, moves, with_job.sum() + without_job.sum(), vacancies
