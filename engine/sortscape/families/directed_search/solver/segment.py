"""What the workers and firms of one segment take as given.

Arrays by state run over the aggregate states, the markets, and the states of a worker: unemployed,
then employed at each match quality.
"""

import numpy as np

from sortscape.families.directed_search.parameters import Parameters
from sortscape.families.directed_search.policy import Policy
from sortscape.numerics.arrays import Array


class Segment:
    def __init__(self, parameters: Parameters, distance: Array, policy: Policy, index: int) -> None:
        self.parameters = parameters
        self.policy = policy
        self.index = index
        self.markets = np.arange(len(distance))
        away = 1 - np.eye(len(distance))

        if_employed = (1 + policy.moving_cost_change) * parameters.moving_costs(distance)[index]
        if_unemployed = (1 + parameters.unemployed_cost) * if_employed
        #: By origin and destination, after the grant: for the unemployed, then for the employed.
        self.moving_cost = np.array([if_unemployed, if_employed]) - policy.grant * away
        #: For the unemployed, then for the employed.
        self.search_chance = np.array(
            [parameters.unemployed_search[index], parameters.employed_search[index]]
        )
        distant_precision = parameters.distant_precision + policy.information_change
        self.precision = np.where(away, distant_precision, parameters.local_precision)

        full_cost = np.full(len(distance), parameters.vacancy_cost[index])
        self.vacancy_subsidy = full_cost * policy.vacancy_subsidy
        self.vacancy_cost = full_cost - self.vacancy_subsidy
        birth_shares = np.outer(parameters.aggregate_share, parameters.birth_share)
        #: Each period's entrants, by aggregate state and birthplace.
        self.births = parameters.exit_rate * birth_shares

    @property
    def round_trips_pay(self) -> bool:
        """Whether the grant exceeds the cost of moving to some market and back."""
        return bool((self.moving_cost + self.moving_cost.swapaxes(1, 2)).min() < 0)

    def output(self, shocked: bool = False) -> Array:
        """Return the output (DS1) of each state, with what the unemployed make at home."""
        parameters = self.parameters
        product = parameters.product(parameters.aggregate_productivity)[self.index]
        product = product * (1 + self.policy.productivity_change)
        if shocked:
            product = product * (1 + self.policy.shock)
        matches = product[..., None] + parameters.match_quality[self.index]
        output: Array = np.insert(matches, 0, parameters.home_product, axis=2)
        return output

    def flow(self, shocked: bool = False) -> Array:
        """Return the output and the amenities with which (DS5) and (DS6) begin."""
        parameters = self.parameters
        enjoyed = np.append(parameters.replacement_rate, np.ones(int(parameters.match_points)))
        flow: Array = self.output(shocked) + np.outer(parameters.all_amenities, enjoyed)
        return flow

    def next_period(self, values: Array) -> Array:
        """Return the discounted expectation of values at the start of the next period."""
        discounted_chances = self.parameters.survival * self.parameters.aggregate_transition
        return np.tensordot(discounted_chances, values, 1)

    def survivors(self, mass: Array) -> Array:
        """Carry the workers of one production stage to the start of the next period."""
        chances = (1 - self.parameters.exit_rate) * self.parameters.aggregate_transition.T
        return np.tensordot(chances, mass, 1)
