"""The distribution of earnings within and between cities, by where people live (section 6.1)."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

#: The keys of `Earnings.parts`.
PARTS = ("city", "worker", "firm", "interaction")
_BINS = 240


class Earnings:
    """Earnings are before taxes and with any wage subsidy. Cities count by their populations."""

    def __init__(self, allocation: Allocation) -> None:
        parameters = allocation.parameters
        self._allocation = allocation
        self._weights = allocation.population / allocation.population.sum()
        log_pay = np.log(allocation.pay[:, None] * (1 + allocation.subsidy))
        #: Log earnings by city, cluster and skill.
        self.log = log_pay[:, :, None] + parameters.log_match
        self.mean_log = allocation.city_mean(self.log)
        self.mean_skill = float(parameters.skill_share @ parameters.log_skill)
        self._cluster_effect = (
            parameters.log_firm_productivity + parameters.skill_complementarity * self.mean_skill
        )
        #: What a firm pays a worker of mean skill. As in (2.2), that includes its city's pay.
        self.firm_effect = (log_pay + self._cluster_effect)[:, :, None]

    def covariance(self, first: Array, second: Array) -> float:
        """Return the covariance of two values across cities."""
        return float(self._weights @ ((first - self._weights @ first) * second))

    def gradient(self, by_city: Array) -> float:
        """Return the slope on log population, or NaN if all cities are equally large."""
        size = np.log(self._weights)
        variance = self.covariance(size, size)
        return self.covariance(size, by_city) / variance if variance > 1e-12 else np.nan

    @cached_property
    def skill(self) -> Array:
        """Each city's mean log skill, less the country's."""
        allocation = self._allocation
        skill: Array = allocation.workers @ allocation.parameters.log_skill / allocation.population
        return skill - self.mean_skill

    @cached_property
    def firm(self) -> Array:
        """Each city's mean of log z + θ log ā."""
        return self._allocation.city_mean(self._cluster_effect[:, None])

    @cached_property
    def mean_firm_effect(self) -> Array:
        return self._allocation.city_mean(self.firm_effect)

    @cached_property
    def parts(self) -> dict[str, Array]:
        """The parts of each city's mean log earnings (6.1), less their means over the country."""
        allocation = self._allocation
        theta = allocation.parameters.skill_complementarity
        mean_theta = float(allocation.jobs.sum(axis=(0, 2)) @ theta)
        worker = mean_theta * self.skill
        interaction = allocation.city_mean(
            np.outer(theta - mean_theta, allocation.parameters.log_skill - self.mean_skill)
        )
        parts = {
            "city": self.mean_log - (worker + self.firm + interaction),
            "worker": worker,
            "firm": self.firm,
            "interaction": interaction,
        }
        return {name: part - self._weights @ part for name, part in parts.items()}

    @property
    def premium_parts(self) -> dict[str, float]:
        """The slopes of `parts` on log population, which add up to the urban premium."""
        return {name: self.gradient(part) for name, part in self.parts.items()}

    @cached_property
    def within(self) -> dict[str, Array]:
        """The variances of (2.4) in each city, without transient shocks."""
        city_mean = self._allocation.city_mean
        total = city_mean(self.log**2) - self.mean_log**2
        firm = city_mean(self.firm_effect**2) - self.mean_firm_effect**2
        firm_with_total = (
            city_mean(self.log * self.firm_effect) - self.mean_log * self.mean_firm_effect
        )
        covariance = 2 * (firm_with_total - firm)
        return {
            "total": total,
            "worker": total - firm - covariance,
            "firm": firm,
            "covariance": covariance,
        }

    @property
    def between(self) -> dict[str, float]:
        """The variance of cities' means (2.3), in the same parts as `within`."""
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
        """The variance among all workers, in the same parts as `within`."""
        return {
            name: float(self._weights @ self.within[name]) + between
            for name, between in self.between.items()
        }

    @property
    def co_location(self) -> float:
        """The covariance of cities' mean skill and mean firm productivity."""
        return self.covariance(self.skill, self.firm)

    @property
    def matching(self) -> float:
        """The correlation of worker and firm effects, or NaN if all firms pay alike."""
        overall = self.overall
        variances = overall["worker"] * overall["firm"]
        return overall["covariance"] / 2 / variances**0.5 if variances > 1e-14 else np.nan

    @property
    def gini(self) -> float:
        """The Gini index of cities' mean earnings."""
        mean = self._allocation.city_mean(self._allocation.earnings)
        gaps = np.abs(mean[:, None] - mean)
        return float(self._weights @ gaps @ self._weights / (2 * self._weights @ mean))

    def quantiles(self, levels: tuple[float, ...]) -> Array:
        """Return quantiles of log earnings with transient shocks, by level and the job's city."""
        noise = self._allocation.parameters.earnings_noise
        lowest = self.log.min() - 3 * noise - 0.1
        highest = self.log.max() + 3 * noise + 0.1
        grid = np.linspace(lowest, highest, _BINS)
        step = grid[1] - grid[0]
        chance_below = ndtr((grid - grid[:, None]) / max(noise, step / 2))
        jobs_below = self._jobs_on_grid(grid[0], step) @ chance_below
        return np.array([np.interp(levels, city / city[-1], grid) for city in jobs_below]).T

    def _jobs_on_grid(self, lowest: float, step: float) -> Array:
        """Return each city's jobs by bin of log earnings.

        Each job is shared between two bins, so that the result is smooth in the parameters.
        """
        jobs = self._allocation.jobs
        cities = len(jobs)
        bin_below, excess = np.divmod((self.log - lowest) / step, 1)
        cell = (bin_below.astype(int) + _BINS * np.arange(cities)[:, None, None]).ravel()
        to_lower = np.bincount(cell, ((1 - excess) * jobs).ravel(), _BINS * cities)
        to_upper = np.bincount(cell + 1, (excess * jobs).ravel(), _BINS * cities)
        masses: Array = np.reshape(to_lower + to_upper, (cities, _BINS))
        return masses
