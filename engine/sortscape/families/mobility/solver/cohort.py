"""One cohort over its career, and the cross-section of all cohorts."""

from functools import cached_property

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.mobility import wages
from sortscape.families.mobility.parameters import LONG, Parameters
from sortscape.families.mobility.solver.kernel import propagate
from sortscape.families.mobility.solver.moves import transitions
from sortscape.numerics.arrays import Array

#: Of leaving in one period. A year's survival then stays within the range of a float.
_HIGHEST_CHANCE = 1 - 1e-5


def by_state(values: Array) -> Array:
    """From the firm type on the second axis to the state on the last; 0 for non-employment."""
    last = np.moveaxis(values, 1, -1)
    return np.ascontiguousarray(np.concatenate([np.zeros_like(last[..., :1]), last], axis=-1))


class Cohort:
    """Wage sorting uses the worker and firm effects of the `baseline`, if there is one."""

    def __init__(self, p: Parameters, baseline: "Cohort | None" = None) -> None:
        self.parameters, self._baseline = p, baseline
        rates = p.job_value, p.offer_rate, p.layoff_rate, p.hiring_rate
        moves = transitions(*(np.moveaxis(each, 1, -1) for each in rates))
        leaving = moves.sum(axis=-1, keepdims=True)
        #: Fading can give a worker with many offers the mean layoff rate on top.
        self.capped = bool(leaving.max() > 1.001)
        #: By worker type, class, tenure, state and next state.
        self.moves: Array = moves / np.maximum(leaving / _HIGHEST_CHANCE, 1)
        self.stay: Array = 1 - self.moves.sum(axis=-1)
        shape = p.classes.size, p.worker_share.size
        people, residual = np.zeros((*shape, 2, p.short_periods.size)), np.zeros(shape)
        propagate(
            by_state(p.first_job), self.moves, self.stay, p.short_periods, p.classes, p.per_year,
            by_state(p.new_job_spread**2), by_state(p.stayer_spread**2), p.wage_persistence,
            people, residual,
        )  # fmt: skip
        #: By year, worker type, tenure and state, as a mean over the year.
        self.people: Array = people.clip(0) / p.per_year
        self.error = float(np.abs(self.people.sum(axis=(2, 3)) - p.worker_share).max())
        self.matches: Array = self.people[..., 1:].sum(axis=2)
        self.employed: Array = self.matches.sum(axis=(1, 2))
        if not self.employed.min() > 1e-9:
            raise SolveError(
                f"Nobody has a job in year {np.argmin(self.employed > 1e-9) + 1} of the career. "
                "Raise hiring_rate, or shorten job_share."
            )
        self.residual: Array = residual.sum(axis=1) / p.per_year / self.employed

    @cached_property
    def _weights(self) -> Array:
        """The size of each year's cohort, for one job in the cross-section."""
        weights: Array = self.parameters.job_share / self.employed
        return weights

    @cached_property
    def _everyone(self) -> Array:
        """The cross-section, by worker type, class, tenure and state."""
        p = self.parameters
        member = np.arange(p.class_start.size)[:, None] == p.classes
        everyone: Array = np.einsum("ey,ykts->kets", member * self._weights, self.people)
        return everyone

    @cached_property
    def jobs(self) -> Array:
        """(8): the cross-section, shaped like the parameters."""
        return np.moveaxis(self._everyone[..., 1:], -1, 1)

    @cached_property
    def effects(self) -> wages.Effects:
        if self._baseline:
            return self._baseline.effects
        return wages.project(self.parameters.mean_log_wage, self.jobs)

    @cached_property
    def hires(self) -> Array:
        """New matches, by year, worker type and firm type."""
        p, hires = self.parameters, np.empty_like(self.matches)
        for each in range(p.class_start.size):
            years = p.classes == each
            hires[years] = np.einsum("ykts,ktsl->ykl", self.people[years], self.moves[:, each])[
                ..., 1:
            ]
        return hires * p.per_year

    def _sorting_in(self, years: Array) -> Array:
        return np.array(
            [
                (wages.wage_sorting(each, self.effects), wages.type_sorting(each))
                if each.any()
                else (np.nan, np.nan)
                for each in years
            ]
        )

    @cached_property
    def sorting(self) -> Array:
        """By year: wage sorting, and type sorting."""
        return self._sorting_in(self.matches)

    @cached_property
    def new_sorting(self) -> Array:
        return self._sorting_in(self.hires)

    @property
    def career_sorting(self) -> Array:
        """S̄ of section 6.4, as a mean over the years."""
        mean: Array = self.sorting.mean(axis=0)
        return mean

    @cached_property
    def variance_parts(self) -> dict[str, float]:
        p = self.parameters
        return wages.variance_parts(p.mean_log_wage, self.jobs, float(p.job_share @ self.residual))

    @property
    def wage_variance(self) -> float:
        return sum(self.variance_parts.values())

    @cached_property
    def wages_by_year(self) -> tuple[Array, Array]:
        """The mean and the variance of log wages."""
        p = self.parameters
        log_wage = by_state(p.mean_log_wage)[:, p.classes].swapaxes(0, 1)[..., 1:]
        shares = self.people[..., 1:] / self.employed[:, None, None, None]
        mean = (shares * log_wage).sum(axis=(1, 2, 3), keepdims=True)
        return mean.ravel(), (shares * (log_wage - mean) ** 2).sum(axis=(1, 2, 3)) + self.residual

    @property
    def typical_wage(self) -> float:
        """The geometric mean."""
        return float(np.exp((self.jobs * self.parameters.mean_log_wage).sum()))

    @property
    def nonemployment(self) -> float:
        return float(1 - 1 / self._weights.sum())

    @property
    def long_tenure_share(self) -> float:
        return float(self.jobs[..., LONG].sum())

    def _yearly(self, to: slice) -> float:
        leaving = self.moves[..., 1:, to].sum(axis=-1)
        return float(self.parameters.per_year * (self._everyone[..., 1:] * leaving).sum())

    @property
    def layoff_rate(self) -> float:
        """For each job, in a year."""
        return self._yearly(slice(1))

    @property
    def job_to_job_rate(self) -> float:
        return self._yearly(slice(1, None))
