"""Wage inequality among the employed, within and between regions."""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


class Inequality(NamedTuple):
    """Statistics of log wages. `mean` and `sd` are by region; the variances add up to the total."""

    mean: Array
    sd: Array
    variance_within: float
    variance_between: float

    @property
    def overall_sd(self) -> float:
        return float(np.sqrt(self.variance_within + self.variance_between))


def inequality(allocation: Allocation) -> Inequality:
    log_wage = np.log(allocation.wage)
    region_share = allocation.employment_share
    share_within_region = allocation.employed / allocation.employed.sum(axis=(0, 1))
    mean = (share_within_region * log_wage).sum(axis=(0, 1))
    variance = (share_within_region * (log_wage - mean) ** 2).sum(axis=(0, 1))
    return Inequality(
        mean=mean,
        sd=np.sqrt(variance),
        variance_within=float(region_share @ variance),
        variance_between=float(region_share @ (mean - region_share @ mean) ** 2),
    )
