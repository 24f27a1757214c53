"""The optimal spatial policy of Proposition 3.

Averaging (4.7) over a city's jobs and over the country removes the opportunity costs. With
b = βʷ / (1 + βʷ), a skill group's mean spending in a city is φ + b (W̃ there − W̃ everywhere), and
within the city spending follows the wage one for one. A firm's social value (4.3) then equals its
workers' spending over βʷ/ρʷ. Where these rules ask for less than nothing, the job stays empty.
"""

import time
from dataclasses import dataclass

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.policy import Policy
from sortscape.families.monopsony.solver import welfare
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.budget import shared_out
from sortscape.families.monopsony.solver.economy import Economy
from sortscape.families.monopsony.solver.system import CitySystem, residuals
from sortscape.numerics.anderson import fixed_point
from sortscape.numerics.arrays import Array, logit
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

#: Of a type's mean spending. What is that close to nothing draws nobody, and logs stay finite.
_FLOOR = 1e-4


@dataclass(frozen=True)
class _Plan:
    """One round of the planner's conditions, as a step towards their fixed point."""

    economy: Economy
    policy: Policy
    before: Allocation
    weights: str

    def unpack(self, x: Array) -> tuple[Array, Array, Array, Array]:
        """Transfers (C, A) and entrepreneurs' spending (C, K), both over φ; log φ of all types;
        and the log changes in residents by class and in rents (C, 3).
        """
        C, K, A = self.economy.parameters.shape
        transfer, own, log_weight, local = np.split(x, np.cumsum([C * A, C * K, A + K]))
        return transfer.reshape(C, A), own.reshape(C, K), log_weight, local.reshape(C, 3)

    def allocation(self, x: Array) -> Allocation:
        """In which everyone has the spending of `x`, through proportional taxes."""
        economy, p, (transfer, own, log_weight, local) = (
            self.economy,
            self.economy.parameters,
            self.unpack(x),
        )
        phi, reference = np.exp(log_weight[: p.shape[2]]), economy.reference
        shares, _ = logit(p.firm_location_elasticity * np.log(own.clip(_FLOOR)))
        rows = np.column_stack([np.log(shares * p.firms_per_worker / reference.firms), local])
        population = (economy.residents * np.exp(local[:, :2])).sum(axis=1)
        pay = np.exp(p.log_pay(np.log(population), economy.log_rent + local[:, 2]))
        wage = pay[:, None, None] * economy.match
        kept = np.maximum(wage + (phi * transfer)[:, None], _FLOOR * phi) / wage / self.before.net
        return Allocation(
            economy, self.policy._replace(kept_wage=kept), economy.position(rows, 0, 1)
        )

    def step(self, x: Array) -> tuple[Array, Array]:
        """The damped change that the conditions ask for, and how much each entry matters."""
        a, p, (transfer, own, log_weight, local) = (
            self.allocation(x),
            self.economy.parameters,
            self.unpack(x),
        )
        phi, phi_firm = np.split(np.exp(log_weight), [p.shape[2]])
        across, locating = p.city_labour_elasticity, p.firm_location_elasticity

        wage = np.einsum("cka,cka->ca", a.job_share, a.earnings)
        spillover = p.agglomeration * a.wage_bill.sum(axis=1) / a.population
        product = (wage + spillover[:, None]) / p.markdown  # (4.2)
        product -= (a.chosen * product).sum(axis=0)
        d_transfer = 1 + (across / (1 + across) * product - wage) / phi - transfer

        value = (
            np.einsum("cka,cka->ck", a.jobs, a.income)
            / a.firms
            / p.firm_labour_elasticity
            / phi_firm
        )
        shares, response = a.firms / p.firms_per_worker, locating / (1 + locating)
        d_own = 1 + response * (value - (shares * value).sum(axis=0)) - own  # (4.8)
        d_own /= 1 + response * locating * value / own.clip(0.1)

        masses = np.r_[p.skill_share, p.firms_per_worker]
        resources = shared_out(a) + a.wage_bill.sum() / p.firm_labour_elasticity
        d_weight = np.full(masses.size, np.log(resources / (masses @ np.exp(log_weight))))
        if self.weights == "equal-gain":
            gains = (
                welfare.worker_gains(self.before, a),
                welfare.entrepreneur_gains(self.before, a, own.clip(_FLOOR) * phi_firm),
            )
            spent = masses * np.exp(log_weight)
            d_weight += 0.5 * (spent @ np.hstack(gains) / spent.sum() - np.hstack(gains))

        markets = self.economy.rows(np.append(residuals(a), 0))[:, -3:]
        steps = 0.7 * d_transfer, d_own, 0.7 * d_weight, markets * [0.8, 0.8, 0.6]
        sizes = (
            np.sqrt(a.chosen),
            np.sqrt(shares),
            1 + 0 * d_weight,
            np.sqrt(a.population)[:, None] + 0 * local,
        )
        return np.hstack([each.ravel() for each in steps]), np.hstack(
            [each.ravel() for each in sizes]
        )

    def start(self) -> Array:
        """Everyone keeps the baseline's spending, but for the weights."""
        p, before = self.economy.parameters, self.before
        profits = (before.firms * before.entrepreneur_income).sum(axis=0) / p.firms_per_worker
        phi = np.r_[before.total_income.sum(axis=0) / p.skill_share, profits]
        if self.weights == "utilitarian":
            phi[:] = np.average(phi, weights=np.r_[p.skill_share, p.firms_per_worker])
        wage = np.einsum("cka,cka->ca", before.job_share, before.earnings)
        parts = 1 - wage / phi[: p.shape[2]], before.entrepreneur_income / profits, np.log(phi)
        return np.hstack([*(part.ravel() for part in parts), np.zeros(3 * p.shape[0])])


def optimal_policy(
    system: CitySystem, before: Allocation, weights: str, deadline: float
) -> Point[Allocation]:
    """The market equilibrium under the planner's taxes, which is solved again as a check."""
    plan = _Plan(system.economy, system.policy, before, weights)

    def step(x: Array) -> tuple[Array, Array]:
        if time.monotonic() > deadline:
            raise SolveError(OUT_OF_TIME)
        return plan.step(x)

    x = fixed_point(step, plan.start())
    if x is not None:
        a, (_, own, log_weight, _) = plan.allocation(x), plan.unpack(x)
        spending = own.clip(_FLOOR) * np.exp(log_weight[a.parameters.shape[2] :])
        policy = a.policy._replace(kept_profit=spending / a.entrepreneur_income)
        taxed = CitySystem(system.economy, policy, deadline)
        found = damped_newton(taxed, taxed.evaluate(a.position), 5)
        if found is not None and np.abs(found.state.jobs - a.jobs).sum() < 1e-6:
            return found
    raise SolveError(
        "The planner's conditions did not converge. Try other weights, or a lower housing "
        "elasticity."
    )
