"""Whole careers, as an estimator gets them."""

from dataclasses import dataclass

import pandas as pd

from sortscape.numerics.arrays import Array, Integers

MOST_TYPES = 30
#: Of experience.
MOST_CLASSES = 8
#: In years.
LONGEST_CAREER = 60
#: The periods of a year, in data with dates.
WEEKS = 52
ENTRY_AGE = 20
#: After short and long: a job that began before the data, and may be either.
UNKNOWN_TENURE = 2
#: In place of the firm that follows.
NO_MOVE = -1
#: In place of the piece with an earlier wage.
FIRST_WAGE = -1
NO_WAGE = -2


@dataclass(frozen=True, eq=False)
class Trait:
    """By worker or by firm: a row of `members`, which has a column for each observed trait."""

    codes: Integers
    members: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Careers:
    """Spells, cut into pieces at each new year and where tenure turns long.

    Firms count from 1, and 0 is non-employment. Every worker's first piece is in a job.
    """

    #: Where each worker's pieces begin, and where the last one's end.
    bounds: Integers
    firm: Integers
    experience: Integers  # in years
    tenure: Integers
    periods: Integers
    #: The periods that are known to be followed by another in the same spell.
    stays: Integers
    #: The firm that follows directly, or `NO_MOVE`.
    to: Integers
    #: Less year effects; 0 in non-employment.
    log_wage: Array
    #: The piece with the job's wage of the year before; `NO_WAGE` where a wage only goes on.
    earlier: Integers
    worker_trait: Trait
    firm_trait: Trait
    #: By year of experience.
    job_share: Array
    class_start: Integers
    per_year: int
    long_tenure: int
    long_nonemployment: int
