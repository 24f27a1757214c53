"""One segment's block-recursive equilibrium: values and choices need no distribution.

Arrays by state are as in `segment`. A period starts with search, moves and separations, and ends
with its production stage.
"""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sortscape.errors import SolveError
from sortscape.families.directed_search.solver.kernels import choose, evaluate
from sortscape.families.directed_search.solver.segment import Segment
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.presentation.diagnosis import OUT_OF_TIME

#: The largest error in the Bellman equation, against the largest value.
TOLERANCE = 1e-12
_MOST_ITERATIONS = 200

ByState = TypeVar("ByState", Array, Integers)


@dataclass(frozen=True, eq=False)
class Flows:
    """The flows of one period by market. Hires, arrivals and vacancies count where they end up."""

    #: The employed and the unemployed at the period's start.
    staff: Array
    jobless: Array
    #: With those who leave the labour force, as in (B2).
    separations: Array
    switches: Array
    #: By the market in which they were unemployed.
    job_finders: Array
    arrivals: Array
    staying_entrants: Array
    vacancies: Array


class Plan:
    """The choices that are best against some values at the production stage.

    `kernels.choose` describes `home`, `target`, `stop`, `vacancies` and `hire`.
    """

    def __init__(self, segment: Segment, values: Array) -> None:
        self.segment = segment
        self.values = values
        parameters = segment.parameters
        self.home, self.target, self.stop, self.vacancies, self.hire = choose(
            values,
            parameters.match_share,
            segment.moving_cost,
            segment.precision,
            segment.vacancy_cost,
            segment.search_chance,
            parameters.matching_elasticity,
            float(parameters.separation_rate[segment.index]),
        )
        #: By state, the chance of any new match, and that of no change at all.
        self.hired = self.hire.sum(axis=3)
        self.stay = 1 - self.stop - self.hired

        here = segment.markets
        self._aggregate_states = np.arange(len(values))[:, None]
        self._home_is_away = self.home != here
        self._target_is_away = self.target != here[:, None]

        employed = np.arange(values.shape[2]).clip(max=1)
        #: What a non-searcher pays for her move.
        self.fare = segment.moving_cost[0, here, self.home]
        #: By state, the expected cost of all moves and vacancies.
        self.paid = (
            self.stop * self.fare[..., None]
            + self.vacancies * segment.vacancy_cost[self.target]
            + self.hired * segment.moving_cost[employed, here[:, None], self.target]
        )

    def at_home(self, by_state: ByState) -> ByState:
        """Return the entry of each market's non-searcher, once she has moved."""
        entries: ByState = by_state[self._aggregate_states, self.home, 0]
        return entries

    def _at_target(self, by_state: ByState) -> ByState:
        """Return, for each state, the entries of all the jobs in the market where it searches."""
        return by_state[self._aggregate_states[..., None], self.target, 1:]

    def expected(self, values: Array) -> Array:
        """Return the expectation of values at the production stage, from the period's start."""
        if_hired = np.einsum("yljz,yljz->ylj", self.hire, self._at_target(values))
        total: Array = self.stay * values + self.stop * self.at_home(values)[..., None] + if_hired
        return total

    @cached_property
    def opening_values(self) -> Array:
        """The value of each state at the start of the period."""
        values: Array = self.expected(self.values) - self.paid
        return values

    @cached_property
    def error(self) -> float:
        """The largest error in the Bellman equation, against the largest value."""
        implied = self.segment.flow() + self.segment.next_period(self.opening_values)
        return float(np.abs(implied - self.values).max() / np.abs(self.values).max())

    def present_value(self, flow: Array, paid: Array, guess: Array, tolerance: float) -> Array:
        """Return the value of `flow` less `paid`, if these choices are kept for ever."""
        parameters = self.segment.parameters
        step = parameters.survival * parameters.aggregate_transition
        stay = self.stay.transpose(1, 2, 0)[:, :, None]
        # The discounted time in each aggregate state, for as long as a worker's own state lasts.
        duration = np.linalg.inv(np.eye(len(step)) - step * stay)
        values = guess.copy()
        evaluate(
            values,
            np.einsum("ljyn,nlj->ylj", duration, flow).copy(),
            paid,
            self.home,
            self.target,
            self.stop,
            self.hire,
            duration @ step,
            tolerance * max(float(np.abs(guess).max()), 1.0),
        )
        return values

    @property
    def subsidies(self) -> Array:
        """What the government expects to pay in this period for a worker in each state."""
        moves = self.stop * self._home_is_away[..., None] + self.hired * self._target_is_away
        grants = self.segment.policy.grant * moves
        subsidies: Array = grants + self.vacancies * self.segment.vacancy_subsidy[self.target]
        return subsidies

    @property
    def entrant_grants(self) -> Array:
        """What the government pays for the first move of each market's entrant."""
        grants: Array = self.segment.policy.grant * self._home_is_away
        return grants

    @property
    def _state_numbers(self) -> Integers:
        return np.arange(self.values.size).reshape(self.values.shape)

    @cached_property
    def _transition(self) -> sparse.csr_array:
        """The chances of each change of state from a period's start to its production stage."""
        size = self.values.size
        states = self._state_numbers
        unemployed = np.broadcast_to(self.at_home(states)[..., None], states.shape)
        # A worker keeps her state, stops, or is hired at one of the match qualities.
        chances = np.concatenate([self.stay[..., None], self.stop[..., None], self.hire], axis=3)
        next_states = np.concatenate(
            [states[..., None], unemployed[..., None], self._at_target(states)], axis=3
        )
        row_starts = chances.shape[3] * np.arange(size + 1)
        matrix = sparse.csr_array((chances.ravel(), next_states.ravel(), row_starts), (size, size))
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _arrivals(self) -> sparse.csc_array:
        """The transpose of `_transition`, which takes longer to set up than to apply."""
        return self._transition.T

    def _entrants(self) -> Array:
        """Return a period's entrants by their state at its production stage."""
        first_states = self.at_home(self._state_numbers)
        mass = sums_by(first_states.ravel(), self.segment.births.ravel(), self.values.size)
        return mass.reshape(self.values.shape)

    def advance(self, mass: Array) -> Array:
        """Carry the workers of the last production stage to this one, by (1) to (3)."""
        moved: Array = self._arrivals @ self.segment.survivors(mass).ravel()
        return moved.reshape(mass.shape) + self._entrants()

    @cached_property
    def mass(self) -> Array:
        """The long-run mean of the distribution, jointly with the aggregate state."""
        return self._built_up(self._entrants(), 1.0)

    def _built_up(self, inflow: Array, beta: float) -> Array:
        """Return what a constant `inflow` builds up, if each period also shrinks it by `beta`."""
        parameters = self.segment.parameters
        survive = beta * (1 - parameters.exit_rate) * parameters.aggregate_transition
        between_periods = sparse.kron(survive, sparse.eye_array(self.values[0].size), "csr")
        outflow = sparse.eye_array(self.values.size) - between_periods @ self._transition
        mass: Array = splu(outflow.T.tocsc()).solve(inflow.ravel())
        return mass.reshape(self.values.shape).clip(0)

    def mean_last_mass(self, start: Array) -> Array:
        """Return the discounted mean of the masses that periods begin from, the first from `start`.

        Masses and flows are linear in it, so the period that follows it is the mean of them all.
        """
        beta = self.segment.parameters.discount_factor
        return self._built_up((1 - beta) * start + beta * self._entrants(), beta)

    def flows(self, mass: Array) -> Flows:
        """Return the flows of the period that follows the production stage of `mass`."""
        segment = self.segment
        start = segment.survivors(mass)
        staff = mass[..., 1:].sum(axis=(0, 2))
        hired = start * self.hired
        stopped = start * self.stop
        non_searchers = stopped.sum(axis=2) + segment.births

        def by_market(destinations: Integers, amounts: Array) -> Array:
            return sums_by(destinations.ravel(), amounts.ravel(), segment.markets.size)

        arrivals_with_job = by_market(self.target, hired * self._target_is_away)
        arrivals_without = by_market(self.home, non_searchers * self._home_is_away)
        return Flows(
            staff=staff,
            jobless=mass[..., 0].sum(axis=0),
            separations=segment.parameters.exit_rate * staff + stopped[..., 1:].sum(axis=(0, 2)),
            switches=by_market(self.target[..., 1:], hired[..., 1:]),
            job_finders=hired[..., 0].sum(axis=0),
            arrivals=arrivals_with_job + arrivals_without,
            staying_entrants=(segment.births * ~self._home_is_away).sum(axis=0),
            vacancies=by_market(self.target, start * self.vacancies),
        )


def solve_segment(segment: Segment, guess: Array | None, deadline: float) -> Plan:
    """Return the plan whose values solve (DS5) and (DS6), by policy iteration."""
    flow = segment.flow()
    values = flow / (1 - segment.parameters.survival) if guess is None else guess
    for _ in range(_MOST_ITERATIONS):
        plan = Plan(segment, values)
        if plan.error < TOLERANCE:
            return plan
        if time.monotonic() > deadline:
            raise SolveError(OUT_OF_TIME)
        # A plan that is still far off needs no exact values.
        tolerance = max(plan.error**2, TOLERANCE / 1000)
        values = plan.present_value(flow, plan.paid, values, tolerance)
    raise SolveError("The values did not converge. Try a smaller policy.")
