"""A policy's path, year by year, and what it is worth to those alive today and to later cohorts."""

import time
from collections.abc import Iterator
from itertools import islice

import numpy as np

from sortscape.core.accounts import Gains, Transition, winners_and_losers
from sortscape.errors import SolveError
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.families.directed_search.solver.welfare import gain_of_later_cohorts, gains_by_state
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.diagnosis import OUT_OF_TIME

_YEARS = 50
_LARGEST_RESIDUAL = 1e-8
#: Smaller gains, as multiples of the wage unit, and smaller shares of workers count as none.
_NOISE = 1e-6
#: The long run is far off if the last year misses it by this share of the long-run change.
_FAR_OFF = 0.25
_NOTES = (
    "The policy comes as a surprise, and choices adapt at once. Each year is a mean over booms and "
    "slumps.",
    "A job's value is that of its worker and its firm together, since the model leaves wages open. "
    "So the gains of people include those of their employers. The model has no landlords.",
    "The yearly cost is the constant head tax that has the present value of all subsidies. What is "
    "paid out in any one year differs from it, even in the long run. People pay the tax for as "
    "long as they stay in the workforce.",
    "The baseline is efficient, so no subsidy can raise the total.",
)


def find_path(solution: DirectedSearchSolution, deadline: float) -> Transition:
    """Return the path, which is exact since no choice depends on where others are."""
    parameters = solution.model.parameters
    per_year = solution.model.units.per_year
    baseline = solution.before.long_run
    population = [baseline.population]
    jobs = [baseline.jobs]
    spending = [0.0]
    for year_end, paid_out in _years(solution, deadline):
        population.append(year_end.population)
        jobs.append(year_end.jobs)
        spending.append(paid_out)

    discounted = solution.after.discounted_path(solution.before)
    job_periods = sum(weight * (period.jobs - baseline.jobs) for weight, period in discounted)
    return Transition(
        population_change=np.array(population) - baseline.population,
        employment_change=np.array(jobs) - baseline.jobs,
        rent_change=None,
        spending=np.array(spending),
        gains=_gains(solution),
        present_spending=sum(weight * period.paid_out for weight, period in discounted),
        present_job_years=np.asarray(job_periods) / per_year,
        discount_rate=parameters.discount_factor**-per_year - 1,
        residual=_checked_residual(solution, discounted, np.array(population)),
        warnings=tuple(_warnings(solution, jobs[-1])),
    )


def _years(solution: DirectedSearchSolution, deadline: float) -> Iterator[tuple[Period, float]]:
    """Yield each year's last period, and the mean of what its periods pay out."""
    year_ends = np.round(solution.model.units.per_year * np.arange(_YEARS + 1)).astype(int)
    periods = solution.after.path(solution.before, year_ends[-1])
    for length in np.diff(year_ends):
        paid_out = 0.0
        for period in islice(periods, length):
            if time.monotonic() > deadline:
                raise SolveError(OUT_OF_TIME)
            paid_out += period.paid_out / length
        yield period, paid_out


def _checked_residual(
    solution: DirectedSearchSolution, discounted: list[tuple[float, Period]], population: Array
) -> float:
    """Return the largest error in the values, in the count of people, and in the budget.

    The tax was found backwards from values, so what the path pays going forwards checks it.
    """
    parameters = solution.model.parameters
    owed = sum(weight * period.subsidies.sum() for weight, period in discounted)
    deficit = (1 - parameters.discount_factor) * owed - solution.tax
    errors = [
        solution.diagnostics.residual,
        np.abs(population.sum(axis=1) - population[0].sum()).max(),
        abs(deficit) / (parameters.wage_unit + abs(solution.tax)),
    ]
    residual = float(np.max(errors))
    if not residual < _LARGEST_RESIDUAL:
        raise SolveError(
            f"The path misses its conditions by {residual:.1e}. Try a smaller policy, or a model "
            "with a lower discount factor."
        )
    return residual


def _gains(solution: DirectedSearchSolution) -> Gains:
    parameters = solution.model.parameters
    baseline = solution.before.long_run
    gain = gains_by_state(solution.after, solution.before, solution.tax)
    mass = parameters.segment_share[:, None, None, None] * baseline.masses
    total = (mass * gain).sum(axis=(1, 3))
    people = baseline.people.sum(axis=2)
    gaining, losing = winners_and_losers(gain, mass, _NOISE * parameters.wage_unit)
    return Gains(
        accounts={
            "living": float(total.sum()),
            "later_cohorts": gain_of_later_cohorts(solution.after, solution.before, solution.tax),
        },
        types=solution.model.segments,
        per_person=ratio(total, people),
        people=people,
        gaining=gaining,
        losing=losing,
        landlords_by_place=None,
        notes=_NOTES,
    )


def _warnings(solution: DirectedSearchSolution, last_jobs: Array) -> Iterator[str]:
    before, after = solution.long_runs
    long_run_change = np.abs(after.jobs - before.jobs).sum()
    to_come = np.abs(after.jobs - last_jobs).sum()
    if long_run_change > _NOISE and to_come > _FAR_OFF * long_run_change:
        share = wording.percent(min(to_come / long_run_change, 1.0), 0)
        yield (
            f"The long run is generations away: after {_YEARS} years, {share} of the change in "
            "the markets' jobs is still to come. Do not plan on long-run jobs, nor on their cost."
        )
    if solution.tax < 0:
        yield (
            "The tax on vacancies raises more than the policy pays out. What is shown as its "
            "yearly cost is that net revenue, which everyone gets back."
        )
