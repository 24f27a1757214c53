"""The numbers that studies work with."""

from sortscape.core.header import Units
from sortscape.core.measures import Measure
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.solver.sorting import TYPE_SORTING, WAGE_SORTING

SORTING_NOTE = (
    "Wage sorting is the correlation of the baseline's worker and firm effects in wages. Type "
    "sorting is the mutual information of the types, from 0 to 1, and also sees sorting that is "
    "not by pay."
)
NO_MARKET_NOTE = (
    "No market clears here: each job's wage and the other chances stay as they are when a channel "
    "fades. Layoff, offer and re-employment chances fade to an average that counts rare and common "
    "types alike, so their overall level moves too, and with it non-employment and the typical "
    "wage. The results account for sorting, and are no forecast of a policy."
)


def declare_measures(units: Units) -> tuple[Measure[MobilitySolution], ...]:
    return (
        Measure(
            name=WAGE_SORTING.name,
            label=WAGE_SORTING.label,
            unit=WAGE_SORTING.unit,
            formula=lambda solution: solution.after.career_sorting[WAGE_SORTING.column],
            decimals=3,
            level=True,
            notes=(SORTING_NOTE, NO_MARKET_NOTE),
        ),
        Measure(
            name=TYPE_SORTING.name,
            label=TYPE_SORTING.label,
            unit=TYPE_SORTING.unit,
            formula=lambda solution: solution.after.career_sorting[TYPE_SORTING.column],
            decimals=3,
            level=True,
        ),
        Measure(
            name="wage_variance",
            label="Variance of log wages",
            unit="variance",
            formula=lambda solution: solution.after.wage_variance,
            decimals=4,
            level=True,
        ),
        Measure(
            name="typical_wage",
            label="Typical wage",
            unit=units.flow,
            formula=lambda solution: solution.after.typical_wage,
            decimals=2 + units.extra_decimals,
            level=True,
        ),
        Measure(
            name="nonemployment_rate",
            label="Non-employment",
            unit="share",
            formula=lambda solution: solution.after.nonemployment,
            decimals=2,
            level=True,
        ),
        Measure(
            name="job_to_job_rate",
            label="Job-to-job moves a year, per job",
            unit="share",
            formula=lambda solution: solution.after.job_to_job_rate,
            decimals=2,
            level=True,
        ),
        Measure(
            name="layoff_rate",
            label="Layoffs a year, per job",
            unit="share",
            formula=lambda solution: solution.after.layoff_rate,
            decimals=2,
            level=True,
        ),
    )
