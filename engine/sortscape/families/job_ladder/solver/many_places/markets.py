"""Entry (JL4), housing (JL5) and the budget: the residuals of `few_places.markets`, row for row.

A gradient here is an array (2, size). Its first row is the slope in the position directly, and its
second the slope in the totals of `Demand`.
"""

import numpy as np
from scipy.special import softmax

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.markets import (
    NEARLY_FIXED_STOCK,
    TINY_ELASTICITY,
)
from sortscape.families.job_ladder.solver.many_places.demand import Demand
from sortscape.families.job_ladder.solver.many_places.prices import LowRankPrices
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank
from sortscape.numerics.matrix_free import MatrixFree

#: The two rows of a gradient.
_DIRECT = 0
_TOTALS = 1


def clear_markets(
    economy: Economy, policy: Policy, prices: LowRankPrices, position: Array, demand: Demand
) -> tuple[Array, MatrixFree]:
    """Return the residuals of entry (JL4), housing (JL5) and the budget, and their Jacobian."""
    rows = _Rows(economy, policy, prices, position, demand)
    rows.clear_entry()
    rows.clear_housing()
    rows.balance_budget()
    return rows.residual[:-1], rows.jacobian()


class _Rows:
    """The residuals as they are filled in. Their Jacobian is a diagonal plus a few terms."""

    def __init__(
        self,
        economy: Economy,
        policy: Policy,
        prices: LowRankPrices,
        position: Array,
        demand: Demand,
    ) -> None:
        self._economy = economy
        self._parameters = economy.parameters
        self._policy = policy
        self._prices = prices
        self._position = position
        self._demand = demand
        self._vacancies = demand.vacancies
        self._population = demand.workforce.population

        self.residual = np.zeros(economy.size)
        self._diagonal = self._zero_gradient()
        self._diagonal[_DIRECT] = -1.0
        #: Each term is a weight for every row, and a gradient that those rows share.
        self._terms: list[tuple[Array, Array]] = []
        # q per search unit falls with log λ by (2), and one for one with log search units.
        alpha = self._parameters.match_elasticity
        self._d_log_meeting = np.outer([(alpha - 1) / alpha, -1], economy.unit(economy.contact))

    def clear_entry(self) -> None:
        """Fill the rows that equate guessed and implied vacancy values, and that of entry (JL4)."""
        economy = self._economy
        parameters = self._parameters
        implied = self._vacancies.value
        M, N = implied.shape
        centred = implied - implied.mean(axis=1, keepdims=True)
        self.residual[economy.jobs] = centred.ravel() - self._position[economy.jobs]
        self._diagonal[_TOTALS, economy.jobs] = 1.0
        self._terms.append((economy.on_jobs(self._vacancies.by_log_meeting), self._d_log_meeting))
        for of_type in economy.by_firm_type:
            d_minus_mean = self._d_implied(of_type[economy.jobs].reshape(M, N) / -N)
            self._terms.append((of_type, d_minus_mean))

        index = economy.markets.log_locations + implied + self._prices.transfer.reshape(M, N)
        entry_value = parameters.firm_type_share @ np.logaddexp.reduce(index, axis=1)
        entry_cost = parameters.entry_cost / parameters.firm_taste_scale
        entrants = parameters.firm_type_share[:, None] * softmax(index, axis=1)
        gradient = self._d_implied(entrants)
        gradient[_DIRECT] += economy.on_jobs(entrants) @ self._prices.d_transfer
        self._set_row(economy.contact, entry_value - entry_cost, gradient)

    def clear_housing(self) -> None:
        """Fill the rows of (JL5), weighted so that an elasticity ε may be 0 or ∞."""
        rents = self._economy.rents
        elasticity = self._policy.elasticity
        weight = 1 / (1 + elasticity)
        growth = np.where(weight > 0, np.log(self._population / self._policy.population), 0.0)
        self.residual[rents] = (weight - 1) * self._position[rents] + weight * growth
        self._diagonal[_DIRECT, rents] = weight - 1
        self._diagonal[_TOTALS, rents] = weight
        if self._policy.builds_homes:
            self._add_state_homes(weight)
        if elasticity.max() < NEARLY_FIXED_STOCK:
            self._fix_level_of_rents()

    def _add_state_homes(self, weight: Array) -> None:
        """Turn the log of private homes into that of all, by adding log(1 + t × their ratio)."""
        rents = self._economy.rents
        policy = self._policy
        t = self._position[-1]
        elasticity = np.where((weight > 0) & (policy.new_homes != 0), policy.elasticity, 0.0)
        ratio = policy.new_homes * np.exp(-elasticity * self._position[rents]) * (weight > 0)
        self.residual[rents] -= weight * np.log1p(t * ratio)
        self._diagonal[_DIRECT, rents] += (1 - weight) * t * ratio / (1 + t * ratio)
        by_share = np.zeros(self._economy.size)
        by_share[rents] = -weight * ratio / (1 + t * ratio)
        if policy.elasticity.max() < NEARLY_FIXED_STOCK:
            by_share[self._row_of_rent_level] = 0.0
        self._terms.append((by_share, self._d_unknown(-1)))

    @property
    def _row_of_rent_level(self) -> int:
        return int(self._economy.rents.start + self._policy.population.argmax())

    def _fix_level_of_rents(self) -> None:
        """Let the largest region's row say that the stocks sum to 1, as `few_places` explains."""
        rents = self._economy.rents
        stock = self._policy.population
        elasticity = self._policy.elasticity
        top_elasticity = elasticity.max()
        log_rent = self._position[rents]
        growth = np.expm1(elasticity * log_rent)
        relative = elasticity / top_elasticity if top_elasticity > 0 else 1.0
        if top_elasticity > TINY_ELASTICITY:
            change = growth / top_elasticity
        else:
            change = relative * log_rent
        gradient = self._zero_gradient()
        gradient[_DIRECT, rents] = -stock * relative * (1 + growth)
        built = stock @ self._policy.new_homes / max(top_elasticity, TINY_ELASTICITY)
        gradient[_DIRECT, -1] = -built
        excess = stock @ change + self._position[-1] * built
        self._set_row(self._row_of_rent_level, float(-excess), gradient)

    def balance_budget(self) -> None:
        """Fill the rows of the taxes.

        Each job tax pays for its firm type's subsidy, and the head tax for everything else. A tax
        that has no payers is held at zero.
        """
        economy = self._economy
        parameters = self._parameters
        policy = self._policy
        t = self._position[-1]
        spending = t * policy.subsidy @ self._population
        d_spending = self._d_population(t * policy.subsidy)
        d_spending[_DIRECT, -1] += policy.subsidy @ self._population
        for_homes, d_for_homes = self._net_cost_of_homes()
        spending += for_homes
        d_spending += d_for_homes
        contact_rate = np.exp(self._position[economy.contact])
        created = parameters.vacancy_exit_rate * contact_rate / self._vacancies.meeting
        d_log_created = self._d_unknown(economy.contact) - self._d_log_meeting

        for m, of_type in enumerate(economy.by_firm_type):
            row = economy.job_taxes.start + m
            net, d_net = self._net_transfer(of_type)
            if of_type[economy.jobs] @ policy.job_payer:
                self._set_row(row, net, d_net)
            else:
                self.residual[row] = -self._position[row]
                weight = created * parameters.firm_type_share[m] * parameters.firm_taste_scale
                spending += weight * net
                d_spending += weight * (d_net + net * d_log_created)
        self._raise_by_head_tax(spending, d_spending)

    def _net_cost_of_homes(self) -> tuple[float, Array]:
        """Return the cost of the state's homes less their rent, with its gradient."""
        rents = self._economy.rents
        policy = self._policy
        t = self._position[-1]
        at_baseline_rent = policy.new_homes * policy.population * self._parameters.rent
        collected = at_baseline_rent * np.exp(self._position[rents])
        net_cost = at_baseline_rent @ policy.home_cost - collected.sum()
        gradient = self._zero_gradient()
        gradient[_DIRECT, rents] = -t * collected
        gradient[_DIRECT, -1] = net_cost
        return t * net_cost, gradient

    def _net_transfer(self, of_type: Array) -> tuple[float, Array]:
        """Return a firm type's subsidy less its tax, per vacancy and over σᶠ, with its gradient."""
        economy = self._economy
        prices = self._prices
        location = of_type * economy.on_jobs(prices.location)
        paid = location * economy.on_jobs(prices.transfer)
        net = paid.sum()
        d_net = self._zero_gradient()
        if self._policy.job_subsidy.any() or self._policy.job_payer.any():
            d_net[_DIRECT] = location @ prices.d_transfer + paid @ prices.d_inputs
            d_net[_DIRECT, economy.contact] -= net  # offers include λ, but φ does not
        return net, d_net

    def _raise_by_head_tax(self, spending: Array | float, d_spending: Array) -> None:
        row = self._economy.head_tax
        scale = self._economy.markets.flow_scale
        head_payer = self._policy.head_payer
        self.residual[row] = -self._position[row]
        if head_payer.any():
            payers = head_payer @ self._population
            needed = spending / payers / scale
            d_needed = (d_spending / scale - needed * self._d_population(head_payer)) / payers
            self.residual[row] += np.arcsinh(needed)
            self._terms.append((self._economy.unit(row), d_needed / np.sqrt(1 + needed**2)))

    def jacobian(self) -> MatrixFree:
        prices = self._prices
        by_share = np.zeros(self._economy.size)
        if prices.wage_slope.any() or prices.cost_slope.any():
            _, by_share = self._demand.direct_changes(prices.wage_slope, prices.cost_slope)
        return MatrixFree(
            direct=self._slopes(_DIRECT),
            outer=self._slopes(_TOTALS),
            core=self._demand,
            inner=prices.d_inputs,
            shift=by_share,
        )

    def _slopes(self, side: int) -> LowRank:
        """Return the slopes of all residuals in the position or in the totals."""
        terms = [(rows, gradient[side]) for rows, gradient in self._terms]
        return LowRank.diagonal(self._diagonal[side], *terms)

    def _set_row(self, row: int, residual: float, gradient: Array) -> None:
        """Set one row. Its diagonal stays −1, so that it can be inverted; the term undoes that."""
        self.residual[row] = residual
        self._diagonal[_DIRECT, row] = -1.0
        self._diagonal[_TOTALS, row] = 0.0
        self._terms.append((self._economy.unit(row), gradient + self._d_unknown(row)))

    def _zero_gradient(self) -> Array:
        return np.zeros((2, self._economy.size))

    def _d_unknown(self, slot: int) -> Array:
        """Return the gradient of one unknown."""
        gradient = self._zero_gradient()
        gradient[_DIRECT, slot] = 1.0
        return gradient

    def _d_implied(self, weights: Array) -> Array:
        """Return the gradient of the implied vacancy values' sum, with these weights (M, N)."""
        gradient: Array = (weights * self._vacancies.by_log_meeting).sum() * self._d_log_meeting
        gradient[_TOTALS, self._economy.jobs] += weights.ravel()
        return gradient

    def _d_population(self, weights: Array) -> Array:
        """Return the gradient of the populations' sum, with these weights (N,)."""
        gradient = self._zero_gradient()
        gradient[_TOTALS, self._economy.rents] = weights * self._population
        return gradient
