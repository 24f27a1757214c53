"""The distribution of wages, with one skill or with those of appendix F.3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.wage_posting.parameters import Parameters
from sortscape.families.wage_posting.solver.ladder import Ladder, ladders, profits_in_place
from sortscape.numerics.arrays import Array, shares_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True, eq=False)
class Wages:
    """By city and job, in money. `jobs` are per resident of the country."""

    wage: Array
    product: Array
    jobs: Array

    @cached_property
    def employed(self) -> Array:
        employed: Array = self.jobs.sum(axis=1)
        return employed

    def mean(self, values: Array) -> Array:
        mean: Array = (self.jobs * values).sum(axis=1) / self.employed
        return mean

    @cached_property
    def mean_log(self) -> Array:
        return self.mean(np.log(self.wage))

    @cached_property
    def variance(self) -> Array:
        return self.mean((np.log(self.wage) - self.mean_log[:, None]) ** 2)

    @property
    def within(self) -> float:
        return float(np.average(self.variance, weights=self.employed))

    @property
    def between(self) -> float:
        return float(np.cov(self.mean_log, aweights=self.employed, ddof=0))

    def at_ranks(self, values: Array, ranks: Array) -> Array:
        """By city, the values of the jobs at these ranks of its wages."""
        order = np.argsort(self.wage, axis=1)
        shares, values = (np.take_along_axis(x, order, 1) for x in (shares_of(self.jobs), values))
        middles = np.cumsum(shares, axis=1) - shares / 2
        return np.array([np.interp(ranks, *city) for city in zip(middles, values, strict=True)])


def one_market(p: Parameters, firms: Array, ladder: Ladder, tfp: Array) -> Wages:
    """1 / D rises in step with employment, so each productivity's jobs are nodes in that."""
    vacancies = firms * ladder.profit ** (1 / p.vacancy_curvature)
    k, theta = ladder.contact_rate[:, None] / p.turnover, ladder.tightness[:, None]
    edges = 1 / (1 + k * (1 - np.cumsum(np.insert(shares_of(vacancies), 0, 0, axis=1), axis=1)))
    width = np.diff(edges)[..., None]
    nodes = edges[:, :-1, None] + width * (1 + _NODES) / 2
    product = np.outer(tfp, p.firm_productivity)[..., None] + 0 * nodes
    wage = product - (ladder.profit * theta / k)[..., None] / nodes**2
    jobs = (vacancies.sum(axis=1) / ladder.tightness)[:, None, None] * width * _WEIGHTS / 2
    parts = p.wage_unit * wage, p.wage_unit * product, jobs
    return Wages(*(part.reshape(len(tfp), -1) for part in parts))


def by_skill(
    p: Parameters, firms: Array, people: Array, tfp: Array, benefit: Array, contact_rate: Array,
    power: float,
) -> list[Wages]:  # fmt: skip
    """Each skill has its own market, at a contact rate that is skill^power times the city's."""
    markets = []
    for skill, share in zip(p.skill, p.skill_share.T, strict=True):
        given = people * share, skill * tfp, skill * benefit, skill**power * contact_rate
        profit = profits_in_place(p, firms, *given)
        if profit is None:
            raise SolveError(
                "The skill types' markets have no equilibrium. Make their search more alike."
            )
        markets.append(one_market(p, firms, ladders(p, firms, profit, *given), skill * tfp))
    return markets


def pooled(markets: list[Wages]) -> Wages:
    return Wages(
        *(np.hstack([getattr(m, name) for m in markets]) for name in ("wage", "product", "jobs"))
    )
