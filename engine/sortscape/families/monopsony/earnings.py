"""The distribution of earnings within and between cities, by where people live (section 6.1)."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

PARTS = ("city", "worker", "firm", "interaction")
_BINS = 240


class Earnings:
    """Before taxes and with any wage subsidy. Every mean over cities weights them by population."""

    def __init__(self, a: Allocation) -> None:
        self._a, p = a, a.parameters
        self._people = a.population / a.population.sum()
        log_pay = np.log(a.pay[:, None] * (1 + a.subsidy))
        self.log = log_pay[:, :, None] + p.log_match
        self.mean_log = a.city_mean(self.log)
        self.mean_skill = float(p.skill_share @ p.log_skill)
        self._cluster = p.log_firm_productivity + p.skill_complementarity * self.mean_skill
        #: What a firm pays a worker of mean skill. As in (2.2), that includes its city's pay.
        self.firm_effect = (log_pay + self._cluster)[:, :, None]

    def covariance(self, first: Array, second: Array) -> float:
        """Across cities."""
        return float(self._people @ ((first - self._people @ first) * second))

    def gradient(self, by_city: Array) -> float:
        """The slope on log population. NaN if all cities are equally large."""
        size = np.log(self._people)
        spread = self.covariance(size, size)
        return self.covariance(size, by_city) / spread if spread > 1e-12 else np.nan

    @cached_property
    def skill(self) -> Array:
        """Each city's mean log skill, less the country's."""
        skill: Array = self._a.workers @ self._a.parameters.log_skill / self._a.population
        return skill - self.mean_skill

    @cached_property
    def firm(self) -> Array:
        """Each city's mean of log z + θ log ā."""
        return self._a.city_mean(self._cluster[:, None])

    @cached_property
    def mean_firm_effect(self) -> Array:
        return self._a.city_mean(self.firm_effect)

    @cached_property
    def parts(self) -> dict[str, Array]:
        """Of each city's mean log earnings (6.1), less their means over the country."""
        a, p = self._a, self._a.parameters
        usual = float(a.jobs.sum(axis=(0, 2)) @ p.skill_complementarity)
        interaction = a.city_mean(
            np.outer(p.skill_complementarity - usual, p.log_skill - self.mean_skill)
        )
        known = [usual * self.skill, self.firm, interaction]
        parts = self.mean_log - sum(known), *known
        return {name: part - self._people @ part for name, part in zip(PARTS, parts, strict=True)}

    @cached_property
    def within(self) -> dict[str, Array]:
        """By city, the variances of (2.4), without transient shocks."""
        a, mean = self._a, self.mean_firm_effect
        total = a.city_mean(self.log**2) - self.mean_log**2
        firm = a.city_mean(self.firm_effect**2) - mean**2
        with_total = a.city_mean(self.log * self.firm_effect) - self.mean_log * mean
        covariance = 2 * (with_total - firm)
        return {
            "total": total,
            "worker": total - firm - covariance,
            "firm": firm,
            "covariance": covariance,
        }

    @property
    def between(self) -> dict[str, float]:
        """The same for the variance of cities' means (2.3)."""
        firm = self.mean_firm_effect
        worker = self.mean_log - firm
        return {
            "total": self.covariance(self.mean_log, self.mean_log),
            "worker": self.covariance(worker, worker),
            "firm": self.covariance(firm, firm),
            "covariance": 2 * self.covariance(worker, firm),
        }

    @property
    def overall(self) -> dict[str, float]:
        return {
            name: float(self._people @ self.within[name]) + v for name, v in self.between.items()
        }

    @property
    def co_location(self) -> float:
        """The covariance of cities' mean skill and mean firm productivity."""
        return self.covariance(self.skill, self.firm)

    @property
    def matching(self) -> float:
        """The correlation of worker and firm effects. NaN if all firms pay alike."""
        overall = self.overall
        spread = overall["worker"] * overall["firm"]
        return overall["covariance"] / 2 / spread**0.5 if spread > 1e-14 else np.nan

    @property
    def gini(self) -> float:
        """Of cities' mean earnings."""
        mean = self._a.city_mean(self._a.earnings)
        gaps = np.abs(mean[:, None] - mean)
        return float(self._people @ gaps @ self._people / (2 * self._people @ mean))

    def quantiles(self, levels: tuple[float, ...]) -> Array:
        """Of log earnings with their transient shocks, by level and by the city of the job."""
        noise, jobs = self._a.parameters.earnings_noise, self._a.jobs
        grid = np.linspace(
            self.log.min() - 3 * noise - 0.1, self.log.max() + 3 * noise + 0.1, _BINS
        )
        step = grid[1] - grid[0]
        below, excess = np.divmod((self.log - grid[0]) / step, 1)
        bins = (below.astype(int) + _BINS * np.arange(len(jobs))[:, None, None]).ravel()
        # Each job is shared between two bins, so that the result is smooth in the parameters.
        masses = sum(
            np.bincount(bins + shift, (share * jobs).ravel(), _BINS * len(jobs))
            for shift, share in enumerate((1 - excess, excess))
        )
        lower = np.reshape(masses, (-1, _BINS)) @ ndtr(
            (grid - grid[:, None]) / max(noise, step / 2)
        )
        return np.array([np.interp(levels, city / city[-1], grid) for city in lower]).T
