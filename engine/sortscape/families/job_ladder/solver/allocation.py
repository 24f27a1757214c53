"""One stationary equilibrium in natural units: who works where, and what it is worth to them."""

from functools import cached_property

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.behaviour import Behaviour
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.behaviour import all_choices
from sortscape.families.job_ladder.solver.system import State
from sortscape.numerics.arrays import Array, frozen
from sortscape.numerics.system import Point


def birth_value(parameters: Parameters, value: Array) -> Array:
    """Return (r + ρ) times the mean of `value` (K, M + 1, N) over each type's birthplaces."""
    at_birth: Array = np.average(value[:, 0], axis=1, weights=parameters.birth_share)
    return parameters.discount_rate * at_birth


class Allocation:
    """Arrays run over worker type, then job (0 is non-employment where included), then region."""

    def __init__(self, economy: Economy, policy: Policy, point: Point[State]) -> None:
        parameters = economy.parameters
        position = point.position
        state = point.state
        K, M, N = parameters.shape
        self.economy = economy
        self.parameters = parameters
        self.policy = policy
        self.point = point
        self.prices = state.prices

        self.value = frozen(state.workforce.value.reshape(K, M + 1, N))
        self.mass = frozen(state.workforce.mass.reshape(K, M + 1, N))
        self.employed = self.mass[:, 1:]
        #: The rate at which people leave each state for a new job.
        self.quits = frozen(state.workforce.quits.reshape(K, M + 1, N))
        self.wage = frozen(state.prices.wage[:, N:].reshape(K, M, N))
        self.vacancy_share = frozen(state.prices.location.reshape(M, N))
        self.vacancy_value = frozen(parameters.firm_taste_scale * state.vacancy_value.reshape(M, N))
        self.contact_rate = float(np.exp(position[economy.contact]))
        self.rent = frozen(parameters.rent * np.exp(position[economy.rents]))
        # Adding zero turns a negative zero into a plain one.
        self.tax = economy.head_tax_at(position) + 0
        self.job_tax = frozen(parameters.firm_taste_scale * position[economy.job_taxes] + 0)

    @cached_property
    def population(self) -> Array:
        return frozen(self.mass.sum(axis=(0, 1)))

    @property
    def state_homes(self) -> Array:
        """The state's homes in each region, per resident of the country."""
        return self.policy.new_homes * self.policy.population

    @property
    def private_homes(self) -> Array:
        return self.population - self.state_homes

    @cached_property
    def birth_value(self) -> Array:
        """The value of each worker type's career at its start, as a flow."""
        return frozen(birth_value(self.parameters, self.value))

    @cached_property
    def behaviour(self) -> Behaviour:
        return self.point.state.behaviour(self.economy)

    @cached_property
    def offers(self) -> Array:
        """The offer rates λ ψ φ η, by worker type and job."""
        return self.economy.offer_rates(self.prices.inputs)

    @cached_property
    def choices(self) -> Array:
        """The layers of `few_places.workers.fill_choices`, for all pairs of states."""
        return all_choices(self.economy, self.value, self.prices.cost)

    @property
    def meeting_rate(self) -> float:
        """How often a vacancy meets a worker: q of (2)."""
        efficiency = self.parameters.match_efficiency
        alpha = self.parameters.match_elasticity
        return float((efficiency * self.contact_rate ** (alpha - 1)) ** (1 / alpha))

    def search_units(self, mass: Array) -> float:
        """Return the number of people in `mass`, each weighted by their search effort."""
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
        return float(np.vdot(self.wage, self.employed) / self.employed.sum())

    @property
    def regional_wage(self) -> Array:
        """The mean wage among each region's employed."""
        return frozen((self.wage * self.employed).sum(axis=(0, 1)) / self.employed.sum(axis=(0, 1)))

    @property
    def output(self) -> float:
        """What all filled jobs produce, per resident."""
        return float((self.wage * self.employed).sum() / self.parameters.worker_share)

    @cached_property
    def hires(self) -> float:
        return float(np.vdot(self.mass, self.quits))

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
