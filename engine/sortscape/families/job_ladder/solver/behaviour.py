"""Questions about workers' choices in one equilibrium, which each solver answers its own way."""

from typing import Protocol

import numpy as np

from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.workers import (
    ACCEPT,
    ACCEPT_MOVE,
    residence,
    solve_values,
)
from sortscape.families.job_ladder.solver.system import DenseState
from sortscape.numerics.arrays import Array


class Behaviour(Protocol):
    """Arrays are by worker type, state or job, and region."""

    def moving_rates(self) -> Array:
        """Of hires with a change of location, by the state that they leave."""

    def reach_of(self, mass: Array) -> Array:
        """The search units among `mass` that would take each job."""

    def masses_with(self, offers: Array) -> Array:
        """With other offer rates, and the same chances of accepting."""

    def values_with_refund(self, flow: Array, guess: Array) -> Array:
        """If every move were paid back (appendix A.7). NaN after a failure."""

    def rent_exposure(self) -> Array:
        """By region, what a rent rise of 1 costs the average newborn along these flows.

        That is the slope of the birth value in the region's flow utility, by the envelope theorem.
        """


class DenseBehaviour:
    def __init__(self, economy: Economy, state: DenseState, offers: Array, choices: Array) -> None:
        self._economy, self._prices, self._careers = economy, state.prices, state.careers
        self._offers, self._choices = offers, choices
        K, M, N = economy.parameters.shape
        self._shape = K, M + 1, N

    def moving_rates(self) -> Array:
        rates: Array = np.einsum("kij,kj->ki", self._choices[:, ACCEPT_MOVE], self._offers)
        return rates.reshape(self._shape)

    def reach_of(self, mass: Array) -> Array:
        K, _, N = self._shape
        reach: Array = np.einsum("ki,kij->kj", mass.reshape(K, -1), self._choices[:, ACCEPT])
        return reach.reshape(K, -1, N)

    def masses_with(self, offers: Array) -> Array:
        workers = self._economy.workers
        masses = [
            residence(workers, k, own.ravel(), self._choices[k, ACCEPT]) @ workers.births[k]
            for k, own in enumerate(offers)
        ]
        return np.reshape(masses, self._shape)

    def values_with_refund(self, flow: Array, guess: Array) -> Array:
        workers, value = self._economy.workers, guess.reshape(len(guess), -1).copy()
        choices = np.empty((5, *workers.viable.shape))
        for k, cost in enumerate(self._prices.cost):
            solve_values(
                workers, k, self._offers[k], flow[k].ravel(), cost, cost, value[k], choices
            )
        return value.reshape(self._shape)

    def rent_exposure(self) -> Array:
        p = self._economy.parameters
        _, M, N = p.shape
        slope = self._careers.value_slope[:, :N, M * N : M * N + N]
        exposure: Array = p.discount_rate * np.einsum("kb,kbn->n", p.birth_share, slope)
        return exposure
