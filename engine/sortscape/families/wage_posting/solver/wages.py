"""The distribution of wages in each city."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.families.wage_posting.parameters import Parameters
from sortscape.families.wage_posting.solver.ladder import Ladder, vacancies_of
from sortscape.numerics.arrays import Array, shares_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True, eq=False)
class Wages:
    """Arrays run over cities and jobs. Amounts are money, and `jobs` are shares of all people."""

    wage: Array
    product: Array
    jobs: Array

    @cached_property
    def employed(self) -> Array:
        employed: Array = self.jobs.sum(axis=1)
        return employed

    @property
    def mean_wage(self) -> Array:
        return self._mean_by_city(self.wage)

    @property
    def mean_product(self) -> Array:
        return self._mean_by_city(self.product)

    @cached_property
    def mean_log(self) -> Array:
        return self._mean_by_city(np.log(self.wage))

    @cached_property
    def variance(self) -> Array:
        """The variance of log wages in each city."""
        return self._mean_by_city((np.log(self.wage) - self.mean_log[:, None]) ** 2)

    @property
    def national_mean(self) -> float:
        return float((self.jobs * self.wage).sum() / self.jobs.sum())

    @property
    def within(self) -> float:
        """The part of the country's variance of log wages that lies within cities."""
        return float(np.average(self.variance, weights=self.employed))

    @property
    def between(self) -> float:
        """The part of the country's variance of log wages that lies between cities."""
        return float(np.cov(self.mean_log, aweights=self.employed, ddof=0))

    def quantiles(self, ranks: Array) -> Array:
        return self.at_ranks(self.wage, ranks)

    def markdowns(self, ranks: Array) -> Array:
        """Return the wage as a share of the product, at these ranks of each city's wages."""
        return self.at_ranks(self.wage / self.product, ranks)

    def at_ranks(self, values: Array, ranks: Array) -> Array:
        """Return the values of the jobs at these ranks of each city's wages."""
        order = np.argsort(self.wage, axis=1)
        shares = np.take_along_axis(shares_of(self.jobs), order, axis=1)
        sorted_values = np.take_along_axis(values, order, axis=1)
        job_ranks = np.cumsum(shares, axis=1) - shares / 2
        return np.array(
            [np.interp(ranks, job_ranks[city], sorted_values[city]) for city in range(len(order))]
        )

    def _mean_by_city(self, values: Array) -> Array:
        mean: Array = (self.jobs * values).sum(axis=1) / self.employed
        return mean


def wage_distribution(parameters: Parameters, firms: Array, ladder: Ladder, tfp: Array) -> Wages:
    """Return the wages that (WP2) implies, in one market for each city.

    With D = 1 + k (1 − F), employment rises in step with 1 / D. So the jobs at each productivity
    are quadrature nodes in 1 / D.
    """
    vacancies = vacancies_of(parameters, firms, ladder.profit)
    k = ladder.contact_rate[:, None] / parameters.turnover
    theta = ladder.tightness[:, None]
    offers_below = np.cumsum(np.insert(shares_of(vacancies), 0, 0, axis=1), axis=1)
    edges = 1 / (1 + k * (1 - offers_below))
    widths = np.diff(edges)[..., None]
    nodes = edges[:, :-1, None] + widths * (1 + _NODES) / 2  # (cities, productivities, nodes)

    product = np.broadcast_to(np.outer(tfp, parameters.firm_productivity)[..., None], nodes.shape)
    wage = product - (ladder.profit * theta / k)[..., None] / nodes**2
    searchers = vacancies.sum(axis=1) / ladder.tightness
    jobs = searchers[:, None, None] * widths * _WEIGHTS / 2
    cities = len(tfp)
    return Wages(
        wage=(parameters.wage_unit * wage).reshape(cities, -1),
        product=(parameters.wage_unit * product).reshape(cities, -1),
        jobs=jobs.reshape(cities, -1),
    )


def pooled(markets: list[Wages]) -> Wages:
    """Return the jobs of several skill types as one distribution."""
    return Wages(
        wage=np.hstack([market.wage for market in markets]),
        product=np.hstack([market.product for market in markets]),
        jobs=np.hstack([market.jobs for market in markets]),
    )
