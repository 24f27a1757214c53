"""What a family gets, and returns, when it is estimated from whole careers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sortscape.core.views import Chart, Headline
from sortscape.numerics.arrays import Array, Integers

MOST_TYPES, MOST_CLASSES, LONGEST_CAREER, WEEKS, ENTRY_AGE = 30, 8, 60, 52, 20
#: After short and long: a job that began before the data, and may be either.
UNKNOWN_TENURE = 2
#: In place of a firm, or of a piece with an earlier wage.
NO_MOVE, FIRST_WAGE, NO_WAGE = -1, -1, -2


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


@dataclass(frozen=True)
class CareerRequest:
    worker_types: int
    firm_types: int | None  # None to choose
    starts: int
    seed: int
    #: Calls a function with the shared data, each task and a way to report progress, in parallel.
    map: Callable[
        [Callable[[Any, Any, Callable[[float], None]], Any], Any, Sequence[Any]], list[Any]
    ]


@dataclass(frozen=True, eq=False)
class CareerFit:
    #: Of the model's file.
    fields: Mapping[str, Any]
    origins: Mapping[str, Mapping[str, str]]
    notes: Sequence[str]
    warnings: Sequence[str]
    headlines: tuple[Headline, ...]
    charts: tuple[Chart, ...]
    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    #: Columns by worker and by firm.
    workers: Mapping[str, Any]
    firms: Mapping[str, Any]
