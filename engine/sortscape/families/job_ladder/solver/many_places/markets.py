"""The conditions of `market_kernel`, row for row, with a Jacobian that is never formed."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.many_places.choices import Workers
from sortscape.families.job_ladder.solver.many_places.demand import Demand
from sortscape.families.job_ladder.solver.many_places.prices import PlacePrices, read_prices
from sortscape.families.job_ladder.solver.many_places.vacancies import Vacancies
from sortscape.families.job_ladder.solver.many_places.workers import LowRankCareers, solve_careers
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank
from sortscape.numerics.matrix_free import MatrixFree
from sortscape.numerics.system import Point


class PlaceState(NamedTuple):
    prices: PlacePrices
    careers: LowRankCareers
    vacancy_value: Array  # (J,) the implied Ω̄ / σᶠ
    demand: Demand

    def response(self, direction: Array) -> tuple[Array, Array, Array]:
        """The changes in the inputs, values and masses along a direction of the position."""
        prices, inputs = self.prices, self.prices.d_inputs(direction)
        changes = self.demand.changes(inputs)
        direct, _ = self.demand.direct_changes(prices.wage_slope, prices.cost_slope)
        value = changes.value + direction[-1] * direct.value
        scale = self.careers.workers.p.worker_taste_scale
        return inputs, scale * value, changes.mass + direction[-1] * direct.mass


def evaluate(
    economy: Economy, policy: Policy, position: Array, near: Point[Any] | None
) -> Point[Any]:
    """The residuals are NaN if workers' values cannot be found."""
    p, prices = economy.parameters, read_prices(economy, policy, position)
    K, M, N = p.shape
    log_offers, wage = prices.inputs[: M * N].reshape(M, N), prices.wage.reshape(K, M + 1, N)
    flow = (wage + prices.inputs[M * N :]) / p.worker_taste_scale
    careers = solve_careers(
        Workers(p, prices.cost), log_offers, flow, near.state.careers if near else None
    )
    if careers is None:
        assert near is not None
        return near.failed_at(position)
    alpha = p.match_elasticity
    q = np.exp(
        (np.log(p.match_efficiency) + (alpha - 1) * position[economy.contact]) / alpha
    )  # (2)
    vacancies = Vacancies(careers, wage, q / careers.search_units)
    state = PlaceState(
        prices, careers, vacancies.value.ravel(), Demand(economy, careers, vacancies)
    )
    return clear_markets(economy, policy, position, state)


def clear_markets(
    economy: Economy, policy: Policy, position: Array, state: PlaceState
) -> Point[Any]:
    rows = _Rows(economy, policy, position, state)
    rows.clear_entry()
    rows.clear_housing()
    rows.balance_budget()
    return Point(position, rows.residual[:-1], rows.jacobian(), state)


def under_policy(
    economy: Economy, policy: Policy, position: Array, state: PlaceState
) -> Point[Any]:
    """At t = 0, where the policy changes only the slopes of prices."""
    prices = read_prices(economy, policy, position)
    return clear_markets(economy, policy, position, state._replace(prices=prices))


class _Rows:
    """A gradient is a pair of vectors: in the position directly, and in the totals of `Demand`."""

    def __init__(
        self, economy: Economy, policy: Policy, position: Array, state: PlaceState
    ) -> None:
        self._economy, self._policy, self._position = economy, policy, position
        self._prices, self._demand, self._p = state.prices, state.demand, economy.parameters
        self._vacancies, self._population = state.demand.vacancies, state.careers.population
        self._jobs = slice(economy.guessed)
        self.residual, self._diagonal = np.zeros(economy.size), np.zeros((2, economy.size))
        self._diagonal[0] = -1.0
        #: Rows, weighted, with a gradient that they share.
        self._terms: list[tuple[Array, Array]] = []
        alpha = self._p.match_elasticity
        self._d_log_meeting = np.outer([(alpha - 1) / alpha, -1], economy.unit(economy.contact))

    def _set_row(self, row: int, residual: float, gradient: Array) -> None:
        unit = self._economy.unit(row)
        self.residual[row], self._diagonal[:, row] = residual, (-1.0, 0.0)
        self._terms.append((unit, gradient + np.outer([1, 0], unit)))

    def _of_implied(self, weights: Array) -> Array:
        """The gradient of the implied values' sum, with these weights (M, N)."""
        gradient: Array = (weights * self._vacancies.by_log_meeting).sum() * self._d_log_meeting
        gradient[1, self._jobs] += weights.ravel()
        return gradient

    def _of_population(self, weights: Array) -> Array:
        gradient = np.zeros((2, self._economy.size))
        gradient[1, self._economy.rents] = weights * self._population
        return gradient

    def clear_entry(self) -> None:
        p, economy, implied = self._p, self._economy, self._vacancies.value
        M, N = implied.shape
        centred = implied - implied.mean(axis=1, keepdims=True)
        self.residual[self._jobs] = centred.ravel() - self._position[self._jobs]
        self._diagonal[1, self._jobs] = 1.0
        self._terms.append((economy.on_jobs(self._vacancies.by_log_meeting), self._d_log_meeting))
        for own in economy.by_firm_type:
            self._terms.append((own, self._of_implied(own[self._jobs].reshape(M, N) / -N)))

        index = economy.markets.log_locations + implied + self._prices.transfer.reshape(M, N)
        weights = p.firm_type_share[:, None] * softmax(index, axis=1)
        gradient = self._of_implied(weights)
        gradient[0] += economy.on_jobs(weights) @ self._prices.d_transfer
        value = p.firm_type_share @ np.logaddexp.reduce(index, axis=1)
        self._set_row(economy.contact, value - p.entry_cost / p.firm_taste_scale, gradient)

    def clear_housing(self) -> None:
        rents, elasticity, people = (
            self._economy.rents,
            self._policy.elasticity,
            self._policy.population,
        )
        weight, log_rent, most = 1 / (1 + elasticity), self._position[rents], elasticity.max()
        growth = np.where(weight > 0, np.log(self._population / people), 0.0)
        self.residual[rents] = (weight - 1) * log_rent + weight * growth
        self._diagonal[:, rents] = weight - 1, weight
        if most < 0.1:  # the stocks sum to 1, as in `market_kernel`
            building = np.expm1(elasticity * log_rent)
            relative = elasticity / most if most > 0 else 1.0
            change = building / most if most > 1e-100 else relative * log_rent
            gradient = np.zeros((2, self._economy.size))
            gradient[0, rents] = -people * relative * (1 + building)
            self._set_row(rents.start + int(people.argmax()), float(-people @ change), gradient)

    def balance_budget(self) -> None:
        p, economy, policy, prices = self._p, self._economy, self._policy, self._prices
        share, population = self._position[-1], self._population
        spending = share * policy.subsidy @ population
        d_spending = self._of_population(share * policy.subsidy)
        d_spending[0, -1] += policy.subsidy @ population
        created = (
            p.vacancy_exit_rate * np.exp(self._position[economy.contact]) / self._vacancies.meeting
        )
        d_log_created = np.outer([1, 0], economy.unit(economy.contact)) - self._d_log_meeting

        for m, own in enumerate(economy.by_firm_type):
            row, location = economy.job_taxes.start + m, own * economy.on_jobs(prices.location)
            paid = location * economy.on_jobs(prices.transfer)
            net, d_net = paid.sum(), np.zeros((2, economy.size))
            if policy.job_subsidy.any() or policy.job_payer.any():
                d_net[0] = location @ prices.d_transfer + paid @ prices.d_inputs
                d_net[0, economy.contact] -= net  # offers include λ, but φ does not
            if own[self._jobs] @ policy.job_payer:
                self._set_row(row, net, d_net)
            else:
                self.residual[row] = -self._position[row]
                weight = created * p.firm_type_share[m] * p.firm_taste_scale
                spending += weight * net
                d_spending += weight * (d_net + net * d_log_created)

        row, scale = economy.head_tax, economy.markets.flow_scale
        self.residual[row] = -self._position[row]
        if policy.head_payer.any():
            payers = policy.head_payer @ population
            needed = spending / payers / scale
            self.residual[row] += np.arcsinh(needed)
            d_needed = (
                d_spending / scale - needed * self._of_population(policy.head_payer)
            ) / payers
            self._terms.append((economy.unit(row), d_needed / np.sqrt(1 + needed**2)))

    def jacobian(self) -> MatrixFree:
        prices, demand = self._prices, self._demand
        direct, outer = (
            LowRank.diagonal(self._diagonal[side], *((rows, g[side]) for rows, g in self._terms))
            for side in (0, 1)
        )
        shift = np.zeros(self._economy.size)
        if prices.wage_slope.any() or prices.cost_slope.any():
            _, shift = demand.direct_changes(prices.wage_slope, prices.cost_slope)
        return MatrixFree(direct, outer, demand, prices.d_inputs, shift)
