"""What the spells show once workers, firms and locations have their types."""

from dataclasses import dataclass
from typing import NamedTuple

from sortscape.numerics.arrays import Array

#: The length of a career in years, where the data does not show it.
USUAL_CAREER = 30


class FirstJobs(NamedTuple):
    """The jobs with which workers enter the data. Times count from the data's first day."""

    jobs: Array  # (T, K, N)
    #: Where each period begins, and where the last one ends.
    edges: Array
    #: Jobs that begin before this time are not counted.
    skipped: float
    #: Whether their ages show these workers to be beginners.
    are_young: bool


@dataclass(frozen=True)
class Evidence:
    """Totals by period T, worker type K, firm type M and region N; no individual is left in them.

    An origin O is non-employment, then each firm type. Times are in the wage's unit of time.
    """

    log_wage: Array  # (T, K, M)
    region_wage: Array  # (N,) added to the log wage
    locations: Array  # (N,)
    time: Array  # (T, K, O, N) spent in each state
    #: (T, K, O, N, M, N, 2) from a state to a job, without and with a change of location.
    hires: Array
    losses: Array  # (T, K, M, N) of a job, where the worker is seen again
    #: (T, K, M, N, B) last jobs that end before the data does, by the time that is left.
    vanishings: Array
    time_left: Array  # (B,)
    #: Non-employment up to this long is not seen, and looks like a change of job.
    shortest_gap: float
    per_year: float
    #: The rate at which careers end; None to estimate it.
    exit_rate: float | None
    #: (N, N) the relative rate of offers from other locations; None if distance is not known.
    reach: Array | None = None
    #: None if too few are seen.
    first_jobs: FirstJobs | None = None
    #: (N,) what the wage function misses of each region's mean log wage.
    missed_wage: Array | float = 0.0
