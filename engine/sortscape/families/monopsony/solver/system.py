"""The equilibrium conditions of Definition 1, as a system that `numerics` can solve."""

import time
from functools import partial

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.policy import Policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.budget import income_tax, shared_out
from sortscape.families.monopsony.solver.derivatives import derivatives
from sortscape.families.monopsony.solver.economy import FIRMS, POLICY_SHARE, Economy
from sortscape.numerics.arrays import Array, logit
from sortscape.numerics.jacobian import Dense, Jacobian
from sortscape.numerics.structured import Structured
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

_MOST_DENSE = 120  # unknowns, beyond which the Jacobian keeps its structure
_STEP = 1e-7  # of the finite difference in the policy's share
_HIGHEST_TAX = 0.95


def firm_gaps(allocation: Allocation) -> Array:
    """Return the log of the firms that would choose a city (MO5), (3.12), over those there.

    Firms that cannot move choose the city of the reference.
    """
    economy = allocation.economy
    parameters = allocation.parameters
    log_weight = parameters.firm_location_elasticity * np.log(allocation.entrepreneur_income)
    _, log_sum = logit(log_weight)
    wanted = log_weight + (np.log(parameters.firms_per_worker / economy.reference.firms) - log_sum)
    gaps: Array = (
        allocation.policy.firms_move * wanted - economy.rows(allocation.position)[:, FIRMS]
    )
    return gaps


def resident_gaps(allocation: Allocation) -> Array:
    """Return the log of those who choose a city over those who were guessed to, by class."""
    residents = allocation.workers @ allocation.parameters.classes.T
    gaps: Array = np.log(residents / allocation.guessed_residents)
    return gaps


def housing_gaps(allocation: Allocation) -> Array:
    """Return each city's excess demand for floor space (MO6), (MO9), (B.15), in logs.

    Its two sides are weighted so that the elasticity may be zero or infinite.
    """
    policy = allocation.policy
    log_rent = np.log(allocation.rent)
    log_paid = np.log(allocation.rents_paid(policy.housing_share))
    demand = log_paid - log_rent - allocation.economy.reference.log_stock
    if allocation.has_state_homes:
        demand -= np.log1p(allocation.state_to_private)  # only the private part is left
    weight = 1 / (1 + policy.elasticity)
    gaps: Array = weight * demand - (1 - weight) * allocation.supply_incentive
    return gaps


def budget_gap(allocation: Allocation) -> float:
    """Return the log of what there is to share out, over the labour income of (MO2)."""
    labour_income = allocation.total_income.sum() - allocation.basic_income
    return float(np.log(shared_out(allocation) / labour_income))


def residuals(allocation: Allocation) -> Array:
    """Return all the gaps, each in the place that its unknown has in a position."""
    by_city = [firm_gaps(allocation), resident_gaps(allocation), housing_gaps(allocation)]
    return np.append(np.column_stack(by_city).T, budget_gap(allocation))


def _has_empty_homes(allocation: Allocation) -> bool:
    """Return whether the state's homes exceed demand somewhere. A free rent would fill them."""
    fixed_rent = np.isinf(allocation.policy.elasticity)
    return bool((allocation.new_homes > allocation.floor_space)[fixed_rent].any())


class CitySystem:
    """The conditions when a share t of `policy` is in place."""

    def __init__(self, economy: Economy, policy: Policy, deadline: float = np.inf) -> None:
        self.economy = economy
        self.policy = policy
        self.guessed = economy.guessed
        self._deadline = deadline

    def evaluate(self, position: Array, near: Point[Allocation] | None = None) -> Point[Allocation]:
        if time.monotonic() > self._deadline:
            raise SolveError(OUT_OF_TIME)
        allocation = Allocation(self.economy, self.policy, position)
        residual = residuals(allocation)

        def by_share() -> Array:
            later = np.append(position[:POLICY_SHARE], position[POLICY_SHARE] + _STEP)
            return (residuals(Allocation(self.economy, self.policy, later)) - residual) / _STEP

        jacobian: Jacobian
        if position.size <= _MOST_DENSE:
            jacobian = Dense(np.column_stack([derivatives(allocation).dense(), by_share()]))
        else:
            jacobian = Structured(partial(derivatives, allocation), by_share)
        return Point(position, residual, jacobian, allocation)

    def evaluate_reference(self) -> Point[Allocation]:
        """Evaluate the conditions at the economy's reference, with none of the policy in place."""
        return self.evaluate(np.zeros(self.economy.size))

    def obstacle(self, point: Point[Allocation]) -> str | None:
        allocation = point.state
        if point.share and income_tax(allocation) > _HIGHEST_TAX:
            return (
                "With more, the income tax would take nearly all earnings. Lower the subsidies, "
                "the basic income or the new homes."
            )
        if allocation.has_state_homes and _has_empty_homes(allocation):
            return (
                "With more, the state's homes would replace all private ones in a city, and stand "
                "empty at its fixed rent. Build fewer homes, or choose a finite housing elasticity."
            )
        return None
