"""Careers drawn from an equilibrium's flow rates (4), location by location."""

import numpy as np

from sortscape.estimation.evidence import Jobs
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.few_places.workers import ACCEPT, ACCEPT_MOVE
from sortscape.numerics.arrays import Array, Integers


def simulate_jobs(a: Allocation, people: int, duration: float, rng: np.random.Generator) -> Jobs:
    """People are present at time 0 or born before `duration`, where all jobs are cut off."""
    p = a.parameters
    K, M, N = p.shape
    S, J = (M + 1) * N, M * N
    counts = p.location_count.astype(np.int64)
    first_location = np.cumsum(counts) - counts

    # The columns are each job without a move, each job with one, job loss and exit.
    moving = a.choices[:, ACCEPT_MOVE] * a.offers[:, None]
    local = np.maximum(a.choices[:, ACCEPT] * a.offers[:, None] - moving, 0)
    ending = np.stack([a.economy.workers.separation, np.full((K, S), p.exit_rate)], axis=2)
    rates = np.concatenate([local, moving, ending], axis=2).reshape(K * S, -1)
    total = rates.sum(axis=1)

    newborn = rng.random(people) > 1 / (1 + p.exit_rate * duration)
    origins = np.stack([a.mass.ravel(), a.economy.workers.births.ravel()])
    state = _draw(origins, newborn.astype(np.int64), rng)
    clock = np.where(newborn, duration * rng.random(people), 0.0)
    place = rng.integers(counts[state % N])  # within the region
    person = np.arange(people, dtype=np.int32)

    rounds = []
    while person.size:
        until = np.minimum(clock + rng.exponential(1 / total[state]), duration)
        working = state % S >= N
        rounds.append([each[working] for each in (person, state, place, clock, until)])
        event = _draw(rates, state, rng)
        goes_on = (until < duration) & (event <= 2 * J)
        person, state, place, clock, event = (
            each[goes_on] for each in (person, state, place, until, event)
        )
        region, moves = state % N, event // J == 1
        state = state - state % S + np.where(event < 2 * J, N + event % J, region)
        within, choices = (state % N == region)[moves], counts[state[moves] % N]
        drawn = rng.integers(choices - within)
        place[moves] = drawn + (within & (drawn >= place[moves]))

    columns = [np.concatenate(column) for column in zip(*rounds, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    person, state, place, start, end = (column[order] for column in columns)
    worker, firm, region = state // S, state % S // N - 1, state % N
    log_wage = np.log(a.wage)[worker, firm, region]
    return Jobs(person, worker, firm, region, first_location[region] + place, start, end, log_wage)


def _draw(weights: Array, rows: Integers, rng: np.random.Generator) -> Integers:
    """A column for each of `rows`, by one search in all the rows' distributions laid end to end."""
    cumulative = np.cumsum(weights, axis=1)
    edges = cumulative / cumulative[:, -1:] + np.arange(len(weights))[:, None]
    found = np.searchsorted(edges.ravel(), rows + rng.random(rows.size) * (1 - 1e-9), "right")
    columns: Integers = found - rows * weights.shape[1]
    return columns
