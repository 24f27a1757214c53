"""The numbers that studies work with."""

from typing import Any

import numpy as np

from sortscape.core.header import Units
from sortscape.core.measures import Measure
from sortscape.core.positional import unbound
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.numerics.arrays import Array

MEANING = (
    "Wage sorting is the correlation of the baseline's worker and firm effects in wages. Type "
    "sorting is the mutual information of the types, from 0 to 1, and also sees sorting that is "
    "not by pay."
)
NO_MARKET = (
    "No market clears here: each job's wage and the other chances stay as they are when a channel "
    "fades. Layoff, offer and re-employment chances fade to an average that counts rare and common "
    "types alike, so their overall level moves too, and with it non-employment and the typical "
    "wage. The results account for sorting, and are no forecast of a policy."
)


def declare_measures(units: Units) -> tuple[Measure[Any], ...]:
    """In the order of `outcomes`."""
    notes = MEANING, NO_MARKET
    return (
        unbound("wage_sorting", "Wage sorting", "correlation", 3, level=True, notes=notes),
        unbound("type_sorting", "Type sorting", "index", 3, level=True),
        unbound("wage_variance", "Variance of log wages", "variance", 4, level=True),
        unbound("typical_wage", "Typical wage", units.flow, 2 + units.extra_decimals, level=True),
        unbound("nonemployment_rate", "Non-employment", "share", 2, level=True),
        unbound("job_to_job_rate", "Job-to-job moves a year, per job", "share", 2, level=True),
        unbound("layoff_rate", "Layoffs a year, per job", "share", 2, level=True),
    )


def outcomes(c: Cohort) -> Array:
    rates = c.nonemployment, c.job_to_job_rate, c.layoff_rate
    return np.hstack([c.career_sorting, c.wage_variance, c.typical_wage, *rates])
