"""The equilibrium conditions as a system that `numerics` can solve."""

import time
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.markets import (
    Prices,
    clear_markets,
    read_prices,
)
from sortscape.families.job_ladder.solver.few_places.workers import Careers, solve_careers
from sortscape.numerics.arrays import Array
from sortscape.numerics.jacobian import Dense
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solver.many_places.markets import PlaceState


class DenseState(NamedTuple):
    prices: Prices
    careers: Careers
    vacancy_value: Array  # (J,) the implied Ω̄ / σᶠ

    def response(self, direction: Array) -> tuple[Array, Array, Array]:
        """The changes in the inputs, values and masses along a direction of the position."""
        inputs = self.prices.d_inputs @ direction
        return inputs, self.careers.value_slope @ inputs, self.careers.mass_slope @ inputs


State: TypeAlias = "DenseState | PlaceState"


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
            raise SolveError(OUT_OF_TIME)
        if self.economy.low_rank:
            from sortscape.families.job_ladder.solver.many_places import markets  # slow to import

            return markets.evaluate(self.economy, self.policy, position, near)
        prices = read_prices(self.economy.markets, self.policy, position)
        if near is None:
            guess = np.zeros_like(prices.wage)
        else:
            assert isinstance(near.state, DenseState)
            known = near.state.careers
            guess = known.value + known.value_slope @ (prices.inputs - near.state.prices.inputs)
        careers = solve_careers(
            self.economy.workers, prices.inputs, prices.wage, prices.wage_slope,
            prices.cost, prices.cost_slope, guess,
        )  # fmt: skip
        return self._clear(position, prices, careers)

    def at_baseline(self, baseline: Point[State]) -> Point[State]:
        """The baseline as this system's point at t = 0, without solving workers' problems again."""
        if not isinstance(baseline.state, DenseState):
            from sortscape.families.job_ladder.solver.many_places import markets

            return markets.under_policy(
                self.economy, self.policy, baseline.position, baseline.state
            )
        prices = read_prices(self.economy.markets, self.policy, baseline.position)
        if prices.cost_slope.any() or prices.wage_slope.any():  # their slopes in t have changed
            return self.evaluate(baseline.position, baseline)
        return self._clear(baseline.position, prices, baseline.state.careers)

    def _clear(self, position: Array, prices: Prices, careers: Careers) -> Point[State]:
        residual, jacobian, vacancy_value = clear_markets(
            self.economy.markets, self.policy, prices, position, *careers[2:]
        )
        return Point(
            position, residual, Dense(jacobian), DenseState(prices, careers, vacancy_value)
        )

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
