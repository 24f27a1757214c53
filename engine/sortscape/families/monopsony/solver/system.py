"""The equilibrium conditions of Definition 1, as a system that `numerics` can solve."""

import time
from functools import partial

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.policy import Policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.budget import income_tax, shared_out
from sortscape.families.monopsony.solver.derivatives import derivatives
from sortscape.families.monopsony.solver.economy import Economy
from sortscape.numerics.arrays import Array, logit
from sortscape.numerics.jacobian import Dense, Jacobian
from sortscape.numerics.structured import Structured
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

_MOST_DENSE = 120  # unknowns
_STEP = 1e-7


def residuals(a: Allocation) -> Array:
    economy, policy, p = a.economy, a.policy, a.parameters
    rows, K = economy.rows(a.position), p.shape[1]
    wanted = p.firm_location_elasticity * np.log(a.entrepreneur_income)  # (3.12)
    wanted += np.log(p.firms_per_worker / economy.reference.firms) - logit(wanted)[1]
    residents = np.log(a.workers @ p.classes.T / a.guessed_residents)

    # (B.15), weighted so that the elasticity may be zero or infinite.
    weight, log_rent = 1 / (1 + policy.elasticity), np.log(a.rent)
    demand = np.log(a.rents_paid(policy.housing_share)) - log_rent - economy.reference.log_stock
    supply = a.log_rent_change + a.deregulation * (log_rent - policy.log_pivot)
    local = (
        policy.firms_move * wanted - rows[:, :K],
        residents,
        weight * demand - (1 - weight) * supply,
    )
    budget = np.log(shared_out(a) / (a.total_income.sum() - a.basic_income))
    return np.append(np.column_stack(local).T, budget)


class CitySystem:
    """The conditions when a share t of `policy` is in place."""

    def __init__(self, economy: Economy, policy: Policy, deadline: float = np.inf) -> None:
        self.economy, self.policy, self._deadline = economy, policy, deadline
        self.guessed = economy.guessed

    def evaluate(self, position: Array, near: Point[Allocation] | None = None) -> Point[Allocation]:
        if time.monotonic() > self._deadline:
            raise SolveError(OUT_OF_TIME)
        state = Allocation(self.economy, self.policy, position)
        residual = residuals(state)

        def by_share() -> Array:
            later = np.append(position[:-1], position[-1] + _STEP)
            return (residuals(Allocation(self.economy, self.policy, later)) - residual) / _STEP

        jacobian: Jacobian = Structured(partial(derivatives, state), by_share)
        if position.size <= _MOST_DENSE:
            jacobian = Dense(np.column_stack([derivatives(state).dense(), by_share()]))
        return Point(position, residual, jacobian, state)

    def obstacle(self, point: Point[Allocation]) -> str | None:
        if point.share and income_tax(point.state) > 0.95:
            return (
                "With more, the income tax would take nearly all earnings. Lower the subsidies or "
                "the basic income."
            )
        return None
