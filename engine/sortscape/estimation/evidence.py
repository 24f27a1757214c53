"""What passes between a family and the code that simulates or estimates from spells."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

from sortscape.numerics.arrays import Array, Integers, Mask

#: In years, where the data does not show it.
USUAL_CAREER = 30


class Jobs(NamedTuple):
    """Simulated jobs, each person's in their order. Times are in the model's unit."""

    person: Integers
    worker_type: Integers
    firm_type: Integers
    region: Integers
    location: Integers
    start: Array
    end: Array
    log_wage: Array

    def rows(self, kept: Mask | slice) -> "Jobs":
        return Jobs._make(column[kept] for column in self)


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


class Fitted(TypedDict):
    """A family's estimate, in types that JSON holds."""

    #: For each period, the fields of a model file that do not describe the data.
    models: list[dict[str, Any]]
    #: For each period, the parameters in which a bootstrap draw can differ.
    drawn: list[dict[str, Any]]
    origins: dict[str, dict[str, str]]
    notes: list[str]
    #: What the data leaves weakly identified.
    warnings: list[str]
    #: By name, and then by column.
    tables: dict[str, dict[str, list[Any]]]
    #: Whatever helps to start a draw.
    state: dict[str, Any]
