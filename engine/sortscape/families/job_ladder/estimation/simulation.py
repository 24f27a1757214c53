"""Careers drawn from an equilibrium's flow rates (4), location by location."""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.few_places.workers import ACCEPT, ACCEPT_MOVE
from sortscape.numerics.arrays import Array, Integers, Mask


class Jobs(NamedTuple):
    """Simulated jobs, each person's in their order. Times are in the model's unit."""

    person: Integers
    worker_type: Integers
    firm_type: Integers
    region: Integers
    location: Integers
    start: Array
    end: Array
    log_wage: Array

    def rows(self, kept: Mask | slice) -> "Jobs":
        return Jobs._make(column[kept] for column in self)


def simulate_jobs(
    baseline: Allocation, people: int, duration: float, rng: np.random.Generator
) -> Jobs:
    """Return the jobs of people who are present at time 0 or born before `duration`.

    All jobs are cut off at `duration`. A state counts worker types, then origins, then regions.
    """
    parameters = baseline.parameters
    _, M, N = parameters.shape
    states_per_type = (M + 1) * N
    job_kinds = M * N
    location_counts = parameters.location_count.astype(np.int64)
    rates = _event_rates(baseline)
    total_rate = rates.sum(axis=1)

    newborn = rng.random(people) > 1 / (1 + parameters.exit_rate * duration)
    first_states = np.stack([baseline.mass.ravel(), baseline.economy.workers.births.ravel()])
    state = _draw(first_states, newborn.astype(np.int64), rng)
    clock = np.where(newborn, duration * rng.random(people), 0.0)
    place = rng.integers(location_counts[state % N])  # within the region
    person = np.arange(people, dtype=np.int32)

    # In each round, everyone who is left goes to their next event.
    rounds = []
    while person.size:
        until = np.minimum(clock + rng.exponential(1 / total_rate[state]), duration)
        working = state % states_per_type >= N
        rounds.append([column[working] for column in (person, state, place, clock, until)])
        event = _draw(rates, state, rng)

        goes_on = (until < duration) & (event <= 2 * job_kinds)
        person = person[goes_on]
        state = state[goes_on]
        place = place[goes_on]
        clock = until[goes_on]
        event = event[goes_on]

        region = state % N
        hired = event < 2 * job_kinds
        state = state - state % states_per_type + np.where(hired, N + event % job_kinds, region)
        # A move within a region goes to any location but the one that is left.
        moves = event // job_kinds == 1
        within_region = (state % N == region)[moves]
        drawn = rng.integers(location_counts[state[moves] % N] - within_region)
        place[moves] = drawn + (within_region & (drawn >= place[moves]))

    columns = [np.concatenate(column) for column in zip(*rounds, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    person, state, place, start, end = (column[order] for column in columns)
    worker_type = state // states_per_type
    firm_type = state % states_per_type // N - 1
    region = state % N
    first_location = np.cumsum(location_counts) - location_counts
    return Jobs(
        person=person,
        worker_type=worker_type,
        firm_type=firm_type,
        region=region,
        location=first_location[region] + place,
        start=start,
        end=end,
        log_wage=np.log(baseline.wage)[worker_type, firm_type, region],
    )


def _event_rates(baseline: Allocation) -> Array:
    """Return, by state, the rates of each job without a move, each with one, job loss and exit."""
    offers = baseline.offers[:, None]
    moving = baseline.choices[:, ACCEPT_MOVE] * offers
    local = np.maximum(baseline.choices[:, ACCEPT] * offers - moving, 0)
    separation = baseline.economy.workers.separation
    exiting = np.full(separation.shape, baseline.parameters.exit_rate)
    ending = np.stack([separation, exiting], axis=2)
    return np.concatenate([local, moving, ending], axis=2).reshape(separation.size, -1)


def _draw(weights: Array, rows: Integers, rng: np.random.Generator) -> Integers:
    """Draw a column for each of `rows`, by one search in all distributions laid end to end."""
    cumulative = np.cumsum(weights, axis=1)
    edges = cumulative / cumulative[:, -1:] + np.arange(len(weights))[:, None]
    places = np.searchsorted(edges.ravel(), rows + rng.random(rows.size) * (1 - 1e-9), "right")
    columns: Integers = places - rows * weights.shape[1]
    return columns
