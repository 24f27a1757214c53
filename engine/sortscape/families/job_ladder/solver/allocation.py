"""One stationary equilibrium in natural units: who works where, and what it is worth to them."""

from functools import cached_property

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.behaviour import Behaviour, DenseBehaviour
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.workers import fill_choices
from sortscape.families.job_ladder.solver.system import DenseState, State
from sortscape.numerics.arrays import Array, frozen
from sortscape.numerics.system import Point


def birth_value(parameters: Parameters, value: Array) -> Array:
    flow: Array = parameters.discount_rate * np.average(
        value[:, 0], axis=1, weights=parameters.birth_share
    )
    return flow


class Allocation:
    """Arrays run over worker type, then job (0 is non-employment where included), then region."""

    def __init__(self, economy: Economy, policy: Policy, point: Point[State]) -> None:
        self.economy, self.policy, self.point = economy, policy, point
        self.parameters = p = economy.parameters
        K, M, N = p.shape
        prices, careers = point.state.prices, point.state.careers
        self.prices = prices
        self.value = frozen(careers.value.reshape(K, M + 1, N))
        self.mass = frozen(careers.mass.reshape(K, M + 1, N))
        self.employed = self.mass[:, 1:]
        self.quits = frozen(careers.quits.reshape(K, M + 1, N))
        self.wage = frozen(prices.wage[:, N:].reshape(K, M, N))
        self.vacancy_share = frozen(prices.location.reshape(M, N))
        self.vacancy_value = frozen(p.firm_taste_scale * point.state.vacancy_value.reshape(M, N))
        self.contact_rate = float(np.exp(point.position[economy.contact]))
        self.rent = frozen(p.rent * np.exp(point.position[economy.rents]))
        # Adding zero turns a negative zero into a plain one.
        self.tax = float(economy.markets.flow_scale * np.sinh(point.position[economy.head_tax])) + 0
        self.job_tax = frozen(p.firm_taste_scale * point.position[economy.job_taxes] + 0)

    @cached_property
    def population(self) -> Array:
        return frozen(self.mass.sum(axis=(0, 1)))

    @cached_property
    def birth_value(self) -> Array:
        return frozen(birth_value(self.parameters, self.value))

    @cached_property
    def behaviour(self) -> Behaviour:
        state = self.point.state
        if isinstance(state, DenseState):
            return DenseBehaviour(self.economy, state, self.offers, self.choices)
        return state.careers

    @cached_property
    def offers(self) -> Array:
        """λ ψ φ η, by worker type and job."""
        return np.exp(self.prices.inputs[: self.economy.guessed]) * self.economy.markets.requirement

    @cached_property
    def choices(self) -> Array:
        """The layers of `worker_kernel.fill_choices`, by worker type: all pairs of states."""
        choices = np.empty((self.mass.shape[0], 5, *self.economy.workers.viable.shape))
        for k, value in enumerate(self.value):
            fill_choices(self.economy.workers, value.flatten(), self.prices.cost[k], choices[k])
        return choices

    @property
    def meeting_rate(self) -> float:
        """q of (2): how often a vacancy meets a worker."""
        alpha = self.parameters.match_elasticity
        return float(
            (self.parameters.match_efficiency * self.contact_rate ** (alpha - 1)) ** (1 / alpha)
        )

    def search_units(self, mass: Array) -> float:
        return float(mass.sum(axis=0).ravel() @ self.economy.markets.effort)

    @property
    def vacancies(self) -> Array:
        """The stock per resident of the country, by firm type and region."""
        total = self.contact_rate * self.search_units(self.mass) / self.meeting_rate
        return total * self.parameters.firm_type_share[:, None] * self.vacancy_share

    @property
    def nonemployment_rate(self) -> float:
        return float(self.mass[:, 0].sum())

    @property
    def employment_share(self) -> Array:
        return frozen(self.employed.sum(axis=(0, 1)) / self.employed.sum())

    @property
    def mean_wage(self) -> float:
        return float(np.average(self.wage, weights=self.employed))

    @property
    def regional_wage(self) -> Array:
        """The mean among each region's employed."""
        return frozen((self.wage * self.employed).sum(axis=(0, 1)) / self.employed.sum(axis=(0, 1)))

    @property
    def output(self) -> float:
        """Per resident."""
        return float((self.wage * self.employed).sum() / self.parameters.worker_share)

    @property
    def hires(self) -> float:
        return float((self.mass * self.quits).sum())

    @property
    def job_filling_rate(self) -> float:
        return self.hires / float(self.vacancies.sum())

    @property
    def job_to_job_rate(self) -> float:
        return float(np.average(self.quits[:, 1:], weights=self.employed))

    @property
    def job_loss_rate(self) -> float:
        return float(np.average(self.parameters.separation_rate, weights=self.employed.sum(axis=2)))

    @property
    def job_finding_rate(self) -> float:
        return float(np.average(self.quits[:, 0], weights=self.mass[:, 0]))

    @property
    def moves(self) -> Array:
        """The flow of hires with a change of location, by the state that they leave."""
        return frozen(self.mass * self.behaviour.moving_rates())

    @property
    def share_of_hires_that_move(self) -> float:
        return float(self.moves.sum() / self.hires)

    @property
    def share_of_job_changes_that_move(self) -> float:
        changes = float((self.employed * self.quits[:, 1:]).sum())
        return float(self.moves[:, 1:].sum()) / changes if changes else np.nan
