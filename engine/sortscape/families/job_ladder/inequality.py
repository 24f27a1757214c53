"""Wage inequality among the employed, within and between regions."""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


class Inequality(NamedTuple):
    """Of log wages. `mean` and `sd` are by region; the variances add up to the total."""

    mean: Array
    sd: Array
    variance_within: float
    variance_between: float

    @property
    def overall_sd(self) -> float:
        return float(np.sqrt(self.variance_within + self.variance_between))


def inequality(a: Allocation) -> Inequality:
    log_wage, share = np.log(a.wage), a.employment_share
    weights = a.employed / a.employed.sum(axis=(0, 1))
    mean = (weights * log_wage).sum(axis=(0, 1))
    variance = (weights * (log_wage - mean) ** 2).sum(axis=(0, 1))
    between = share @ (mean - share @ mean) ** 2
    return Inequality(mean, np.sqrt(variance), float(share @ variance), float(between))
