"""Homes over time, and the change in rents that should fill them.

Private homes H follow log(H / P₀) + τ Ḣ / H = ε log(p / p₀). The state's come with the same lag.
"""

import numpy as np

from sortscape.families.job_ladder.path.setting import Setting
from sortscape.numerics.arrays import Array, Mask

#: A fixed stock is the limit of small elasticities, which also settles the common level of rents.
_SMALLEST_ELASTICITY = 1e-6
_FIXED_RENT = 1e9
#: Below this, only the sum of all stocks tells the common level of rents.
_NEARLY_FIXED = 0.1
#: People respond less than the simple model below says, since jobs near home are scarce.
_RESPONSE = 0.4
#: Above this elasticity, building steadies the search, which is then quicker with bolder steps.
_ELASTIC = 0.2
_RESPONSE_IF_ELASTIC = 0.15


class Housing:
    """Arrays are (T, N). Rents are logs over the baseline's, and stocks are multiples of it."""

    def __init__(self, setting: Setting, steps: Array, in_force: Mask, lag: float) -> None:
        self._population = setting.population
        self._rent = setting.parameters.rent
        self._elasticity = np.clip(setting.policy.elasticity, _SMALLEST_ELASTICITY, _FIXED_RENT)
        self._rent_moves = self._elasticity < _FIXED_RENT
        identity = np.eye(steps.size)
        growth = (identity - np.eye(steps.size, k=-1)) / steps[:, None]
        self._lagged = np.linalg.inv(identity + lag * growth)
        self.state_homes: Array = self._lagged @ np.outer(in_force, setting.policy.new_homes)

        # A rough model of each region steers the search, and has no effect on the result. One value
        # looks ahead to rents, and one population follows it. Matrices are (N, T, T).
        parameters = setting.parameters
        leaving = setting.moving_rate[:, None, None]
        births = setting.workers.births.sum(axis=0) / setting.population
        arriving = leaving + parameters.exit_rate - births[:, None, None]
        decline = (identity - np.eye(steps.size, k=1)) / steps[:, None]
        looking_ahead = (parameters.discount_rate + leaving) * identity + decline
        following = (parameters.exit_rate + leaving) * identity + growth
        response = _RESPONSE_IF_ELASTIC if self._elasticity.min() > _ELASTIC else _RESPONSE
        strength = response * (leaving + np.abs(arriving)) / parameters.worker_taste_scale
        demand = strength * np.linalg.inv(looking_ahead @ following)
        supply = self._elasticity[:, None, None] * self._lagged
        self._own_rent = np.linalg.inv(supply + self._rent[:, None, None] * demand)
        # People move only between regions, so what all rents share is found apart.
        self._shared_rent = self._own_rent @ demand
        self._building = self._population * self._elasticity
        all_built = self._lagged @ np.tensordot(self._building, self._shared_rent, axes=1)
        self._shared_change = np.linalg.inv(all_built)

    def _private_homes(self, population: Array) -> Array:
        homes: Array = population / self._population - self.state_homes
        return homes

    def rent_step(self, log_rent: Array, population: Array) -> Array:
        """Return the change in `log_rent` at which the rough model would fill all homes."""
        log_supply = self._lagged @ (log_rent * self._elasticity)
        wanted = self._private_homes(population)
        if self._elasticity.max() < _NEARLY_FIXED:
            shortage = wanted - np.exp(log_supply)
        else:
            shortage = np.log(np.maximum(wanted, 1e-3)) - log_supply
        shortage *= self._rent_moves
        own = (self._own_rent @ shortage.T[:, :, None])[:, :, 0].T
        unfilled = shortage @ self._population - self._lagged @ (own @ self._building)
        shared = self._shared_rent @ (self._shared_change @ unfilled)
        step: Array = (own + shared.T) * self._rent_moves
        return step

    def crowded_out(self, population: Array) -> bool:
        """Return whether the state's homes alone would outnumber the people of some region."""
        return bool((self._private_homes(population) < 1e-3).any())

    def landlords_gain(self, log_rent: Array, population: Array) -> Array:
        """Return the change in private rents, less the area under the long-run supply curve."""
        elasticity = self._elasticity * self._rent_moves
        revenue = np.exp(log_rent) * self._private_homes(population) - 1
        marginal_cost = self._lagged @ log_rent
        cost = elasticity / (1 + elasticity) * np.expm1((1 + elasticity) * marginal_cost)
        gain: Array = self._rent * self._population * (revenue - cost) * self._rent_moves
        return gain
