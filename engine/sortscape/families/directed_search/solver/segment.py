"""One segment's block-recursive equilibrium: values and choices need no distribution."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sortscape.errors import SolveError
from sortscape.families.directed_search.parameters import Parameters
from sortscape.families.directed_search.solver.kernels import choose, evaluate
from sortscape.numerics.arrays import Array, sums_by
from sortscape.presentation.diagnosis import OUT_OF_TIME

#: Of the Bellman equation, against the largest value.
TOLERANCE = 1e-12


class Policy(NamedTuple):
    """Amounts are multiples of the wage unit, and changes are proportions."""

    moving_cost: float = 0.0
    grant: float = 0.0
    productivity: Array | float = 0.0
    vacancy_subsidy: Array | float = 0.0
    information: float = 0.0
    #: A further change in productivity, for so many periods.
    shock: Array | float = 0.0
    duration: int = 0

    @property
    def changes_productivity(self) -> bool:
        return bool(np.any(self.productivity) or np.any(self.shock))


class Segment:
    """What its workers and firms take as given."""

    def __init__(self, p: Parameters, distance: Array, policy: Policy, index: int) -> None:
        self.parameters, self.policy, self.index = p, policy, index
        away, self.cities = 1 - np.eye(len(distance)), np.arange(len(distance))
        costs = (1 + policy.moving_cost) * p.moving_costs(distance)[index]
        self.cost = (
            np.array([1 + p.unemployed_cost, 1])[:, None, None] * costs - policy.grant * away
        )
        self.precision = np.where(away, p.distant_precision + policy.information, p.local_precision)
        self.vacancy_subsidy = p.vacancy_cost[index] * policy.vacancy_subsidy + 0 * self.cities
        self.vacancy_cost = p.vacancy_cost[index] - self.vacancy_subsidy
        self.search = np.array([p.unemployed_search[index], p.employed_search[index]])
        #: Each period's entrants, by aggregate state and birthplace.
        self.births = p.exit_rate * np.outer(p.aggregate_share, p.birth_share)

    def output(self, shocked: bool = False) -> Array:
        """Of each state, with what the unemployed make at home."""
        p, policy = self.parameters, self.policy
        local = p.product(p.aggregate_productivity)[self.index] * (1 + policy.productivity)
        matches = (local * (1 + shocked * policy.shock))[..., None] + p.match_quality[self.index]
        output: Array = np.insert(matches, 0, p.home_product, axis=2)
        return output

    def flow(self, shocked: bool = False) -> Array:
        p = self.parameters
        enjoyed = np.append(p.replacement_rate, np.ones(int(p.match_points)))
        flow: Array = self.output(shocked) + np.outer(p.all_amenities, enjoyed)
        return flow

    def next_period(self, values: Array) -> Array:
        """The discounted expectation of values at the start of the next one."""
        p = self.parameters
        return np.tensordot(p.survival * p.aggregate_transition, values, 1)

    def survivors(self, mass: Array) -> Array:
        """From one production stage to the start of the next period."""
        p = self.parameters
        return np.tensordot((1 - p.exit_rate) * p.aggregate_transition.T, mass, 1)

    def solve(self, guess: Array | None = None, deadline: float = np.inf) -> "Plan":
        """By policy iteration."""
        flow = self.flow()
        values = flow / (1 - self.parameters.survival) if guess is None else guess
        for _ in range(200):
            plan = Plan(self, values)
            if plan.error < TOLERANCE:
                return plan
            if time.monotonic() > deadline:
                raise SolveError(OUT_OF_TIME)
            values = plan.lasting(flow, plan.paid, values, max(plan.error**2, TOLERANCE / 1000))
        raise SolveError("The values did not converge. Try a smaller policy.")


@dataclass(frozen=True, eq=False)
class Flows:
    """In one period, by market. Hires, arrivals and vacancies count where they end up."""

    staff: Array  # at its start
    jobless: Array
    separations: Array  # with those who leave the labour force, as in (B2)
    switches: Array
    job_finders: Array  # by where they were unemployed
    arrivals: Array
    staying_entrants: Array
    vacancies: Array


class Plan:
    """The choices that are best against some values."""

    def __init__(self, segment: Segment, values: Array) -> None:
        self.segment, self.values, p = segment, values, segment.parameters
        self.home, self.target, self.stop, self.vacancies, self.hire = choose(
            values, p.match_share, segment.cost, segment.precision, segment.vacancy_cost,
            segment.search, p.matching_elasticity, float(p.separation_rate[segment.index]),
        )  # fmt: skip
        self.hired = self.hire.sum(axis=3)
        self.stay, here = 1 - self.stop - self.hired, segment.cities
        self._y, kind = np.arange(len(values))[:, None], np.arange(values.shape[2]).clip(max=1)
        self._leaves, self._goes = self.home != here, self.target != here[:, None]
        #: For a non-searcher's move; and, by state, all that is expected for moves and vacancies.
        self.fare = segment.cost[0, here, self.home]
        self.paid = (
            self.stop * self.fare[..., None] + self.vacancies * segment.vacancy_cost[self.target]
        )
        self.paid += self.hired * segment.cost[kind, here[:, None], self.target]

    def idle(self, values: Any) -> Any:
        """Of a non-searcher, once she has moved."""
        return values[self._y, self.home, 0]

    def expected(self, values: Array) -> Array:
        """Of values at this period's production stage, from each state at its start."""
        new = np.einsum("yljz,yljz->ylj", self.hire, values[self._y[..., None], self.target, 1:])
        total: Array = self.stay * values + self.stop * self.idle(values)[..., None] + new
        return total

    @cached_property
    def opening(self) -> Array:
        """The value at the start of the period."""
        value: Array = self.expected(self.values) - self.paid
        return value

    @cached_property
    def error(self) -> float:
        implied = self.segment.flow() + self.segment.next_period(self.opening)
        return float(np.abs(implied - self.values).max() / np.abs(self.values).max())

    def lasting(self, flow: Array, paid: Array, guess: Array, tolerance: float) -> Array:
        """The value of `flow` less `paid`, if these choices are kept for ever."""
        p, values = self.segment.parameters, guess.copy()
        step = p.survival * p.aggregate_transition
        staying = np.linalg.inv(np.eye(len(step)) - step * self.stay.transpose(1, 2, 0)[:, :, None])
        evaluate(
            values, np.einsum("ljyn,nlj->ylj", staying, flow).copy(), paid, self.home, self.target,
            self.stop, self.hire, staying @ step, tolerance * max(float(np.abs(guess).max()), 1.0),
        )  # fmt: skip
        return values

    @property
    def subsidies(self) -> tuple[Array, Array]:
        """What the government expects to pay for each state, and for an entrant."""
        segment, grant = self.segment, self.segment.policy.grant
        moves = self.stop * self._leaves[..., None] + self.hired * self._goes
        return grant * moves + self.vacancies * segment.vacancy_subsidy[
            self.target
        ], grant * self._leaves

    @cached_property
    def _moves(self) -> sparse.csr_array:
        """From the start of a period to its production stage."""
        (Y, L, J), own = self.values.shape, np.arange(self.values.size).reshape(self.values.shape)
        idle = np.broadcast_to(self.idle(own)[..., None], own.shape)
        new = own[self._y[..., None], self.target, 1:]
        chances, columns = (
            np.concatenate([first[..., None], second[..., None], rest], axis=3).ravel()
            for first, second, rest in ((self.stay, self.stop, self.hire), (own, idle, new))
        )
        moves = sparse.csr_array(
            (chances, columns, (J + 1) * np.arange(Y * L * J + 1)), (own.size,) * 2
        )
        moves.eliminate_zeros()
        return moves

    def _entrants(self) -> Array:
        own = np.arange(self.values.size).reshape(self.values.shape)
        return sums_by(self.idle(own).ravel(), self.segment.births.ravel(), own.size).reshape(
            own.shape
        )

    def advance(self, mass: Array) -> Array:
        """(1) to (3): from the last production stage to this one."""
        moved: Array = self.segment.survivors(mass).ravel() @ self._moves
        return moved.reshape(mass.shape) + self._entrants()

    @cached_property
    def mass(self) -> Array:
        """The long-run mean of the distribution, jointly with the aggregate state."""
        p, size = self.segment.parameters, self.values.size
        shocks = sparse.kron(
            (1 - p.exit_rate) * p.aggregate_transition, sparse.eye_array(self.values[0].size), "csr"
        )
        mass: Array = splu((sparse.eye_array(size) - shocks @ self._moves).T.tocsc()).solve(
            self._entrants().ravel()
        )
        return mass.reshape(self.values.shape).clip(0)

    def flows(self, mass: Array) -> Flows:
        """In the period that follows `mass`."""
        start, size = self.segment.survivors(mass), self.segment.cities.size
        hired, staff = start * self.hired, mass[..., 1:].sum(axis=(0, 2))
        idle = (start * self.stop).sum(axis=2) + self.segment.births

        def at(places: np.ndarray, amounts: Array) -> Array:
            return sums_by(places.ravel(), amounts.ravel(), size)

        return Flows(
            staff,
            mass[..., 0].sum(axis=0),
            self.segment.parameters.exit_rate * staff
            + (start * self.stop)[..., 1:].sum(axis=(0, 2)),
            at(self.target[..., 1:], hired[..., 1:]),
            hired[..., 0].sum(axis=0),
            at(self.target, hired * self._goes) + at(self.home, idle * self._leaves),
            (self.segment.births * ~self._leaves).sum(axis=0),
            at(self.target, start * self.vacancies),
        )
