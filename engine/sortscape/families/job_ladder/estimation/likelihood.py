"""Maximum likelihood for the flows: the MM updates of appendix A.3, and a step that speeds them.

No update lowers the likelihood of the completed data, and so none lowers that of the seen data.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sortscape.families.job_ladder.estimation.flows import Completed, Flows, Rates
from sortscape.families.job_ladder.estimation.scoring import Scoring, stepped
from sortscape.numerics.arrays import Array

#: In log likelihood, where 2 is about the edge of a 95% confidence interval.
TOLERANCE = 0.01
MOST_ITERATIONS = 500
#: The first iterations take the MM updates alone.
_WARM_UP = 5


def first_guess(flows: Flows) -> Rates:
    T, K, origins, N = flows.shape
    M = origins - 1
    evidence = flows.evidence
    hiring_rate = evidence.hires.sum() / evidence.time.sum()
    return Rates(
        requirement=np.zeros(K * M),
        qualification=np.zeros(origins * M),
        offers=np.full(T * M * N, np.log(hiring_rate / M)),
        willingness=np.full(T * K, -np.log(evidence.locations.sum())),
        value=np.zeros(T * K * origins * N),
        separation=np.full(K * M, hiring_rate / 2),
        exit_rate=evidence.exit_rate or hiring_rate / 5,
    )


def maximise(
    flows: Flows, rates: Rates, advance: Callable[[float], None]
) -> tuple[Rates, list[float]]:
    """Return the likeliest rates with the values W̃ free, and each iteration's log likelihood."""
    scoring = Scoring(flows)
    history: list[float] = []

    def move(step: Array) -> Rates:
        moved, value_step = stepped(rates, step)
        return replace(moved, value=rates.value + value_step)

    for iteration in range(MOST_ITERATIONS):
        advance(iteration / (iteration + 30))
        data, likelihood = flows.complete(rates)
        history.append(likelihood)
        if iteration > _WARM_UP and likelihood - history[-2] < TOLERANCE:
            break
        rates = update_values(flows, data, update_rates(flows, data, rates))
        if iteration >= _WARM_UP:
            # Alone, the MM updates creep where nearly all offers are rejected.
            rates = scoring.step(data, rates, move)
    return rates, history


def update_rates(flows: Flows, data: Completed, rates: Rates) -> Rates:
    """Update everything but the values. The rates have closed forms; c̃ maximises a minoriser."""
    time = data.time[flows.origin]
    for name, place in flows.levels.items():
        ratio = np.bincount(place, data.hires) / np.bincount(place, time * flows.hiring(rates))
        rates = replace(rates, **{name: getattr(rates, name) + np.log(ratio)})

    chance = flows.accepted(rates)
    decisions = data.hires + time * flows.offered(rates) * (1 - chance)
    moves = np.bincount(flows.mover, flows.moved * data.hires)
    expected_moves = np.bincount(flows.mover, flows.moved * (decisions * chance))

    def by_pair_of_types(by_state: Array) -> Array:
        totals: Array = by_state.reshape(flows.shape).sum(axis=(0, 3))[:, 1:].ravel()
        return totals

    return replace(
        rates,
        willingness=np.minimum(rates.willingness + np.log(moves / expected_moves), 0.0),
        separation=by_pair_of_types(data.losses) / by_pair_of_types(data.time),
        exit_rate=flows.evidence.exit_rate or max(data.exits, 1e-6) / float(data.time.sum()),
    )


def update_values(flows: Flows, data: Completed, rates: Rates) -> Rates:
    """Take Hunter's update for paired comparisons, with the expected number of rejected offers."""
    states = rates.value.size
    chance = flows.accepted(rates)
    rejected = data.time[flows.origin] * flows.offered(rates) * (1 - chance)
    decisions = rejected + data.hires
    wins = flows.by_origin(rejected) + np.bincount(flows.destination, data.hires, states)
    expected_wins = flows.by_origin(decisions * (1 - chance))
    expected_wins += np.bincount(flows.destination, decisions * chance, states)
    return replace(rates, value=rates.value + np.log(wins / expected_wins))
