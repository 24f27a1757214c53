"""Workers' values, flows (4) and masses (6), and how they respond to their inputs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.solver.many_places.choices import Choices, Workers
from sortscape.numerics.arrays import Array
from sortscape.numerics.coupled import Inverse


class Changes(NamedTuple):
    value: Array
    mass: Array
    quits: Array
    reach: Array


def by_state(by_job: Array) -> Array:
    """(…, M, N) to (…, M + 1, N), with zero for non-employment."""
    *stack, M, N = by_job.shape
    padded = np.zeros((*stack, M + 1, N))
    padded[..., 1:, :] = by_job
    return padded


class LowRankCareers:
    """Arrays are (K, M + 1, N). It also serves as the `behaviour.Behaviour` of many places."""

    def __init__(
        self, workers: Workers, offers: Array, flow: Array, scaled_value: Array, choices: Choices
    ) -> None:
        self.workers, self.offers, self.flow, self.choices = workers, offers, flow, choices
        self._p = p = workers.p
        self.scaled_value, self.value = scaled_value, p.worker_taste_scale * scaled_value
        self._births = np.zeros(offers.shape)
        self._births[:, 0] = p.exit_rate * p.birth_share
        self._staying = workers.discounting(p.exit_rate, choices.accept, offers)
        self.mass = self._staying.T(self._births)
        self.quits, self.reach = choices.accept(offers), choices.accept.T(self.mass)
        self.population: Array = self.mass.sum(axis=(0, 1))
        self.search_units = float(self.mass.sum(axis=(0, 2)) @ workers.effort)

    @cached_property
    def discounting(self) -> Inverse:
        return self.workers.discounting(self._p.discount_rate, self.choices.accept, self.offers)

    @cached_property
    def _at_the_margin(self) -> tuple[Array, Array]:
        """The density of offers that each state weighs, and of people who weigh each job."""
        return self.choices.density(self.offers), self.choices.density.T(self.mass)

    def changes(
        self, offers: Array, flow: Array, cost: Array | None = None, across: bool = True
    ) -> Changes:
        """To first order, from changes in offer rates, and in flows and moving costs over σʷ.

        Unless it is `across` places, each place's own response is given.
        """
        c, (offered, weighing) = self.choices, self._at_the_margin
        gain, quits = c.gain(offers, across) + flow, c.accept(offers, across)
        reach = np.zeros(offers.shape)
        if cost is not None:
            gain -= cost[:, None, None] * c.accept_move(self.offers)
            quits -= cost[:, None, None] * c.density_move(self.offers)
            reach -= cost[:, None, None] * c.density_move.T(self.mass)
        value = self.discounting(gain, across)
        quits += c.density(self.offers * value, across) - offered * value
        reach += weighing * value - c.density.T(self.mass * value, across)
        inflow = self.offers * reach + self.reach * offers - self.mass * quits
        mass = self._staying.T(inflow, across)
        return Changes(value, mass, quits, reach + c.accept.T(mass, across))

    def causes(self, mass: Array, quits: Array, reach: Array) -> tuple[Array, Array]:
        """The transpose of `changes`: from weights on these, to weights on offers and flows."""
        c, (offered, weighing) = self.choices, self._at_the_margin
        inflow = self._staying(mass + c.accept(reach))
        quits, reach = quits - self.mass * inflow, reach + self.offers * inflow
        value = self.offers * c.density.T(quits) - offered * quits
        gain = self.discounting.T(value + weighing * reach - self.mass * c.density(reach))
        return self.reach * inflow + c.accept.T(quits) + c.gain.T(gain), gain

    def moving_rates(self) -> Array:
        return self.choices.accept_move(self.offers)

    def reach_of(self, mass: Array) -> Array:
        return self.choices.accept.T(mass)[:, 1:]

    def masses_with(self, offers: Array) -> Array:
        staying = self.workers.discounting(self._p.exit_rate, self.choices.accept, by_state(offers))
        return staying.T(self._births)

    def values_with_refund(self, flow: Array, guess: Array) -> Array:
        scale = self._p.worker_taste_scale
        found = self.workers.solve_values(self.offers, flow / scale, guess / scale, refund=True)
        return guess * np.nan if found is None else scale * found[0]

    def rent_exposure(self) -> Array:
        time: Array = self.discounting.T(self._births).sum(axis=(0, 1))
        return time * self._p.discount_rate / self._p.exit_rate


def solve_careers(
    workers: Workers, log_offers: Array, flow: Array, near: LowRankCareers | None
) -> LowRankCareers | None:
    """From log λ ψ φ (M, N) and flows over σʷ. A failure gives None, or an error without `near`."""
    offers = by_state(workers.p.skill_requirement[:, :, None] * np.exp(log_offers))
    if near is None:
        found = workers.solve_values(offers, flow, np.zeros(flow.shape))
    else:
        push = flow - near.flow + near.choices.gain(offers - near.offers)
        guess = near.scaled_value + near.discounting(push)
        found = workers.solve_values(offers, flow, guess, near.discounting)
    if found is None and near is None:
        raise SolveError(
            "Workers' values differ too much between places and jobs for the solver of many "
            "places. Check that worker_taste_scale, amenity and rent are in the same units as "
            "wages, or group the places with location_count."
        )
    return found and LowRankCareers(workers, offers, flow, *found)
