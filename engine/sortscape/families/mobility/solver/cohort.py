"""One cohort over its career, and the cross-section of all cohorts."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.mobility.parameters import LONG, TENURES, Parameters
from sortscape.families.mobility.solver.effects import Effects, project, variance_parts
from sortscape.families.mobility.solver.kernel import propagate
from sortscape.families.mobility.solver.moves import by_state, transitions
from sortscape.families.mobility.solver.sorting import sorting_by_year
from sortscape.numerics.arrays import Array

#: The highest chance of leaving in one period. A year's survival then stays within a float's range.
_HIGHEST_CHANCE = 1 - 1e-5
#: Scaling down chances that sum to less than this needs no warning.
_NOTICEABLE_CHANCE = 1.001
_LEAST_EMPLOYED = 1e-9


class LogWages(NamedTuple):
    mean: Array
    variance: Array


class Cohort:
    """Where a cohort is in each year of its career, and what follows for wages and sorting.

    State 0 is non-employment, and the others are the firm types. Wage sorting uses the worker and
    firm effects of the `baseline`, if there is one.
    """

    def __init__(self, parameters: Parameters, baseline: "Cohort | None" = None) -> None:
        self.parameters = parameters
        self._baseline = baseline

        moves = transitions(
            value=np.moveaxis(parameters.job_value, 1, -1),
            offer=np.moveaxis(parameters.offer_rate, 1, -1),
            layoff=np.moveaxis(parameters.layoff_rate, 1, -1),
            hiring=np.moveaxis(parameters.hiring_rate, 1, -1),
        )
        leaving = moves.sum(axis=-1, keepdims=True)
        #: Fading can give a worker with many offers the mean layoff rate on top.
        self.capped = bool(leaving.max() > _NOTICEABLE_CHANCE)
        #: By worker type, class, tenure, state and next state.
        self.moves: Array = moves / np.maximum(leaving / _HIGHEST_CHANCE, 1)
        self.stay: Array = 1 - self.moves.sum(axis=-1)

        people, residual = self._sum_over_periods()
        #: By year, worker type, tenure and state, as a mean over the year.
        self.people: Array = people.clip(min=0) / parameters.per_year
        #: How far rounding has taken any worker type from its share.
        self.error = float(np.abs(self.people.sum(axis=(2, 3)) - parameters.worker_share).max())
        #: By year, worker type and firm type.
        self.matches: Array = self.people[..., 1:].sum(axis=2)
        #: By year.
        self.employed: Array = self.matches.sum(axis=(1, 2))
        self._check_employed()
        #: By year, the variance of log wages around the means of their jobs.
        self.residual_variance: Array = residual.sum(axis=1) / parameters.per_year / self.employed

    def _sum_over_periods(self) -> tuple[Array, Array]:
        """Return the `people` and the `residual` of `propagate`."""
        parameters = self.parameters
        years = parameters.job_share.size
        worker_types = parameters.worker_share.size
        states = parameters.short_periods.size
        people = np.zeros((years, worker_types, len(TENURES), states))
        residual = np.zeros((years, worker_types))
        propagate(
            first=by_state(parameters.first_job),
            moves=self.moves,
            stay=self.stay,
            short_periods=parameters.short_periods,
            class_by_year=parameters.class_by_year,
            per_year=parameters.per_year,
            new_variance=by_state(parameters.new_job_spread**2),
            shock_variance=by_state(parameters.stayer_spread**2),
            persistence=parameters.wage_persistence,
            people=people,
            residual=residual,
        )
        return people, residual

    def _check_employed(self) -> None:
        has_jobs = self.employed > _LEAST_EMPLOYED
        if not has_jobs.all():
            raise SolveError(
                f"Nobody has a job in year {np.argmin(has_jobs) + 1} of the career. "
                "Raise hiring_rate, or shorten job_share."
            )

    # Over the career

    @cached_property
    def hires(self) -> Array:
        """New matches, by year, worker type and firm type."""
        hires = np.empty_like(self.matches)
        for experience in range(self.parameters.class_start.size):
            years = self.parameters.class_by_year == experience
            arrivals = np.einsum("ykts,ktsl->ykl", self.people[years], self.moves[:, experience])
            hires[years] = arrivals[..., 1:]
        return hires * self.parameters.per_year

    @cached_property
    def sorting(self) -> Array:
        """The sorting of all matches, by year and kind."""
        return sorting_by_year(self.matches, self.effects)

    @cached_property
    def new_sorting(self) -> Array:
        """The sorting of new matches, by year and kind."""
        return sorting_by_year(self.hires, self.effects)

    @cached_property
    def career_sorting(self) -> Array:
        """Each kind of sorting as a mean over the years, which is S̄ of section 6.4."""
        mean: Array = self.sorting.mean(axis=0)
        return mean

    @cached_property
    def log_wages_by_year(self) -> LogWages:
        by_class = by_state(self.parameters.mean_log_wage)
        log_wage = by_class[:, self.parameters.class_by_year].swapaxes(0, 1)[..., 1:]
        shares = self.people[..., 1:] / self.employed[:, None, None, None]
        mean = (shares * log_wage).sum(axis=(1, 2, 3), keepdims=True)
        between_jobs = (shares * (log_wage - mean) ** 2).sum(axis=(1, 2, 3))
        return LogWages(mean=mean.ravel(), variance=between_jobs + self.residual_variance)

    # In the cross-section

    @cached_property
    def _cohort_sizes(self) -> Array:
        """The size of each year's cohort, for one job in the cross-section."""
        sizes: Array = self.parameters.job_share / self.employed
        return sizes

    @cached_property
    def _everyone(self) -> Array:
        """The cross-section, by worker type, class, tenure and state."""
        classes = np.arange(self.parameters.class_start.size)
        in_class = classes[:, None] == self.parameters.class_by_year
        everyone: Array = np.einsum("ey,ykts->kets", in_class * self._cohort_sizes, self.people)
        return everyone

    @cached_property
    def jobs(self) -> Array:
        """The shares of all jobs (the paper's 8), shaped like the parameters."""
        return np.moveaxis(self._everyone[..., 1:], -1, 1)

    @property
    def pooled_matches(self) -> Array:
        """The shares of all jobs, by worker type and firm type."""
        shares: Array = self.jobs.sum(axis=(2, 3))
        return shares

    @cached_property
    def effects(self) -> Effects:
        if self._baseline is not None:
            return self._baseline.effects
        return project(self.parameters.mean_log_wage, self.jobs)

    @cached_property
    def variance_parts(self) -> dict[str, float]:
        residual = float(self.parameters.job_share @ self.residual_variance)
        return variance_parts(self.parameters.mean_log_wage, self.jobs, residual)

    @property
    def wage_variance(self) -> float:
        return sum(self.variance_parts.values())

    @property
    def typical_wage(self) -> float:
        """The geometric mean of wages."""
        return float(np.exp((self.jobs * self.parameters.mean_log_wage).sum()))

    @property
    def nonemployment(self) -> float:
        return float(1 - 1 / self._cohort_sizes.sum())

    @property
    def long_tenure_share(self) -> float:
        return float(self.jobs[..., LONG].sum())

    @property
    def layoff_rate(self) -> float:
        return self._yearly_exits(to_states=slice(1))

    @property
    def job_to_job_rate(self) -> float:
        return self._yearly_exits(to_states=slice(1, None))

    def _yearly_exits(self, to_states: slice) -> float:
        """Return the number of moves in a year from jobs into these states, for each job."""
        leaving = self.moves[..., 1:, to_states].sum(axis=-1)
        return float(self.parameters.per_year * (self._everyone[..., 1:] * leaving).sum())
