"""The equilibrium conditions as a system that `numerics` can solve."""

import time
from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.models.job_ladder.market_kernel import (
    Markets,
    Policy,
    Prices,
    clear_markets,
    read_prices,
)
from sortscape.models.job_ladder.parameters import Parameters
from sortscape.models.job_ladder.worker_kernel import Careers, Workers, solve_careers
from sortscape.numerics.arrays import Array
from sortscape.numerics.system import Point


class State(NamedTuple):
    prices: Prices
    careers: Careers
    vacancy_value: Array  # (J,) the implied Ω̄ / σᶠ


class Economy:
    """Parameters laid out for the kernels, and the place of each unknown in a position."""

    def __init__(self, p: Parameters) -> None:
        self.parameters = p
        K, M, N = p.shape
        self.guessed = self.contact = M * N
        self.rents = slice(M * N + 1, M * N + 1 + N)
        self.head_tax = M * N + 1 + N
        self.job_taxes = slice(self.head_tax + 1, self.head_tax + 1 + M)
        self.size = self.head_tax + M + 2
        self.highest_wage = p.worker_share * float(p.output.max())

        # Every array is a fresh writable one: numba would compile again for a read-only one.
        effort = np.repeat(np.r_[1.0, np.full(M, p.on_the_job_search)], N)
        separation = np.hstack([np.zeros((K, N)), np.repeat(p.separation_rate, N, axis=1)])
        requirement = np.repeat(p.skill_requirement, N, axis=1)
        self.workers = Workers(
            viable=effort[:, None] * np.kron(p.qualification, np.ones((N, N))),
            requirement=requirement,
            separation=separation,
            births=np.hstack([p.exit_rate * p.birth_share, np.zeros((K, M * N))]),
            local=1 / p.location_count,
            interest_rate=p.interest_rate,
            exit_rate=p.exit_rate,
            taste_scale=p.worker_taste_scale,
        )
        self.markets = Markets(
            output=np.hstack([np.zeros((K, N)), p.output.reshape(K, M * N)]),
            moving_cost=p.moving_cost.copy(),
            separation=separation,
            requirement=requirement,
            effort=effort,
            firm_share=p.firm_type_share.copy(),
            log_locations=np.log(p.location_count),
            amenity=p.amenity.copy(),
            rent=p.rent.copy(),
            worker_share=p.worker_share,
            interest_rate=p.interest_rate,
            vacancy_exit_rate=p.vacancy_exit_rate,
            taste_scale=p.firm_taste_scale,
            match_efficiency=p.match_efficiency,
            match_elasticity=p.match_elasticity,
            entry_cost=p.entry_cost,
            flow_scale=p.discount_rate * p.worker_taste_scale,
        )

    def no_policy(self) -> Policy:
        """With rents held at their parameter values."""
        K, M, N = self.parameters.shape
        return Policy(
            subsidy=np.zeros(N),
            job_subsidy=np.zeros(M * N),
            head_payer=np.zeros(N),
            job_payer=np.zeros(M * N),
            moving_cost_change=np.zeros(K),
            worker_gain=np.zeros(K),
            firm_gain=np.zeros(M),
            elasticity=np.full(N, np.inf),
            population=np.ones(N),
        )


class PolicySystem:
    """The conditions when a share t of `policy` is in place."""

    def __init__(
        self,
        economy: Economy,
        policy: Policy,
        regions: tuple[str, ...] = (),
        deadline: float = np.inf,
    ) -> None:
        self.economy, self.policy = economy, policy
        self.guessed = economy.guessed
        self._regions, self._deadline = regions, deadline

    def evaluate(self, position: Array, near: Point[State] | None) -> Point[State]:
        if time.monotonic() > self._deadline:
            raise SolveError(
                "The solve ran out of time. Try a smaller policy, or use the command line or "
                "Python, which have no time limit by default."
            )
        prices = read_prices(self.economy.markets, self.policy, position)
        if near is None:
            guess = np.zeros_like(prices.wage)
        else:
            known = near.state.careers
            guess = known.value + known.value_slope @ (prices.inputs - near.state.prices.inputs)
        careers = solve_careers(
            self.economy.workers, prices.inputs, prices.wage, prices.wage_slope,
            prices.cost, prices.cost_slope, guess,
        )  # fmt: skip
        return self._clear(position, prices, careers)

    def at_baseline(self, baseline: Point[State]) -> Point[State]:
        """The baseline as this system's point at t = 0, without solving workers' problems again."""
        prices = read_prices(self.economy.markets, self.policy, baseline.position)
        if prices.cost_slope.any() or prices.wage_slope.any():  # their slopes in t have changed
            return self.evaluate(baseline.position, baseline)
        return self._clear(baseline.position, prices, baseline.state.careers)

    def _clear(self, position: Array, prices: Prices, careers: Careers) -> Point[State]:
        residual, jacobian, vacancy_value = clear_markets(
            self.economy.markets, self.policy, prices, position, *careers[2:]
        )
        return Point(position, residual, jacobian, State(prices, careers, vacancy_value))

    def obstacle(self, point: Point[State]) -> str | None:
        economy, position = self.economy, point.position
        job_taxes, log_rents = position[economy.job_taxes], position[economy.rents]
        if job_taxes.max() > 3:
            location = point.state.prices.location * self.policy.job_payer
            taxed = location.reshape(job_taxes.size, -1).sum(axis=1)
            if taxed[job_taxes.argmax()] < 1e-5:
                return (
                    f"With more, jobs of firm type {job_taxes.argmax() + 1} flee the tax that "
                    "pays for their subsidy faster than it can be raised. Lower that subsidy, "
                    "or let everyone pay for it."
                )
        if log_rents.min() < -12:
            return (
                f"With more, the rent in {self._regions[log_rents.argmin()]} would have to fall "
                "below zero to keep its homes filled. Shrink the policy, or raise the housing "
                "elasticity there."
            )
        # Newborns cannot flee at once, so a tax of hundreds of wages on them would balance any
        # budget. We count a tax that nobody could pay as no equilibrium.
        tax = economy.markets.flow_scale * np.sinh(position[economy.head_tax])
        if (
            tax > economy.highest_wage
            and ((tax - point.share * self.policy.subsidy) * self.policy.head_payer).max()
            > economy.highest_wage
        ):
            cause = "its cost grows" if self.policy.head_payer.all() else "people flee the tax"
            return (
                f"With more, {cause} until the head tax would have to exceed the highest wage in "
                "the economy. Shrink the policy, or change who pays."
            )
        if (
            point.share
            and point.state.vacancy_value.max()
            < 1e-6 * economy.markets.entry_cost / economy.markets.taste_scale
        ):
            return (
                "With more, subsidies alone repay the cost of a vacancy, so firms create "
                "vacancies without limit. Lower the job subsidies."
            )
        if position[economy.contact] < np.log(economy.parameters.exit_rate) - 8:
            return (
                "With more, no vacancy repays its cost, and firms stop creating jobs. Lower the "
                "job taxes, or the loss of productivity."
            )
        return None
