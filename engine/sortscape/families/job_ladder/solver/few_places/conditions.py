"""From a position to the residuals and their dense Jacobian: prices, workers, markets."""

from typing import Any, NamedTuple

import numpy as np

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.behaviour import DenseBehaviour
from sortscape.families.job_ladder.solver.few_places.markets import (
    Prices,
    clear_markets,
    read_prices,
)
from sortscape.families.job_ladder.solver.few_places.workers import Workforce, solve_workforce
from sortscape.numerics.arrays import Array
from sortscape.numerics.compiling import compile_together, is_ready
from sortscape.numerics.jacobian import Dense
from sortscape.numerics.system import Point


class DenseState(NamedTuple):
    """This solver's `system.State`."""

    prices: Prices
    workforce: Workforce
    vacancy_value: Array

    def response(self, direction: Array) -> tuple[Array, Array, Array]:
        d_inputs = self.prices.d_inputs @ direction
        d_value = self.workforce.value_slope @ d_inputs
        d_mass = self.workforce.mass_slope @ d_inputs
        return d_inputs, d_value, d_mass

    def behaviour(self, economy: Economy) -> DenseBehaviour:
        return DenseBehaviour(economy, self.prices, self.workforce)


def evaluate(
    economy: Economy, policy: Policy, position: Array, near: Point[Any] | None
) -> Point[Any]:
    """Return the point at `position`. Its residuals are NaN if workers' values are not found."""
    if not is_ready(clear_markets):
        _compile(economy, policy)
    prices = read_prices(economy.markets, policy, position)
    guess = np.zeros_like(prices.wage) if near is None else _extrapolate_values(near.state, prices)
    workforce = solve_workforce(
        economy.workers,
        prices.inputs,
        economy.parameters.with_type_amenity(prices.wage),
        prices.wage_slope,
        prices.cost,
        prices.cost_slope,
        guess,
    )
    return _clear(economy, policy, position, prices, workforce)


def at_baseline(economy: Economy, policy: Policy, baseline: Point[Any]) -> Point[Any] | None:
    """Return the baseline as the point at t = 0, without solving workers' problem again.

    The result is None if the policy changes wages or moving costs, and so workers' slopes in t.
    """
    prices = read_prices(economy.markets, policy, baseline.position)
    if prices.cost_slope.any() or prices.wage_slope.any():
        return None
    return _clear(economy, policy, baseline.position, prices, baseline.state.workforce)


def _compile(economy: Economy, policy: Policy) -> None:
    """Compile the markets' kernels and the workers' side by side, which halves a first start."""
    vector = np.empty(2)
    table = np.empty((2, 2))
    slopes = np.empty((2, 2, 2))
    prices = Prices(vector, table, vector, vector, table, table, table, vector, vector)
    workforce = (table, slopes) * 3
    compile_together(
        here=[
            (read_prices, (economy.markets, policy, vector)),
            (clear_markets, (economy.markets, policy, prices, vector, *workforce)),
        ],
        elsewhere=(solve_workforce, (economy.workers, vector, table, table, vector, vector, table)),
    )


def _extrapolate_values(known: DenseState, prices: Prices) -> Array:
    change = prices.inputs - known.prices.inputs
    return known.workforce.value + known.workforce.value_slope @ change


def _clear(
    economy: Economy, policy: Policy, position: Array, prices: Prices, workforce: Workforce
) -> Point[DenseState]:
    residual, jacobian, vacancy_value = clear_markets(
        economy.markets,
        policy,
        prices,
        position,
        workforce.mass,
        workforce.mass_slope,
        workforce.quits,
        workforce.quits_slope,
        workforce.reach,
        workforce.reach_slope,
    )
    return Point(position, residual, Dense(jacobian), DenseState(prices, workforce, vacancy_value))
