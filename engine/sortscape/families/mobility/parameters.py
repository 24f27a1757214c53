"""The parameters: their names, shapes and admissible values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from sortscape.core.fields import Bounds, Fields
from sortscape.core.parameter_table import SHARE_TOLERANCE, about, as_shares, axes_of, read_values
from sortscape.errors import InputError
from sortscape.estimation.data.career_types import LONGEST_CAREER, MOST_CLASSES, MOST_TYPES, WEEKS
from sortscape.numerics.arrays import Array, Integers

TENURES = ("short", "long")
SHORT = TENURES.index("short")
LONG = TENURES.index("long")

_CHANCE = Bounds(0, 1)
_SPREAD = Bounds(0, 5)
_PERIODS = Bounds(1, 10 * WEEKS)


@dataclass(frozen=True, eq=False)
class Parameters:
    """The numbers of a model file. All chances are for one period.

    The axes are K worker types, L firm types, E experience classes, T tenures and the Y years of a
    career.
    """

    mean_log_wage: Array = about("μ", "KLET", Bounds(-25, 25), "Mean log wage")
    new_job_spread: Array = about("ω", "KLE", _SPREAD, "Spread of a job's first log wage")
    stayer_spread: Array = about("σ", "KLET", _SPREAD, "Spread of the yearly shock to it")
    wage_persistence: float = about("ρ", "", Bounds(-0.99, 0.99), "Its yearly autocorrelation")
    job_value: Array = about("γ", "KLET", Bounds(1e-100, 1e15), "Value of a job, in any unit")
    offer_rate: Array = about("λ", "KLET", _CHANCE, "Chance of an offer while employed")
    layoff_rate: Array = about("δ", "KLET", _CHANCE, "Chance of leaving for non-employment")
    hiring_rate: Array = about("ψ", "KLET", _CHANCE, "Chance of a hire from non-employment")
    first_job: Array = about("m₀", "KL", _CHANCE, "Share of all first jobs")
    firm_share: Array = about("q", "L", Bounds(0, 1, open_low=True), "Share of all firms")
    job_share: Array = about("share", "Y", _CHANCE, "Share of all jobs, by year of experience")
    class_start: Array = about(
        "x", "E", Bounds(0, LONGEST_CAREER), "Years of experience at which a class begins"
    )
    periods_per_year: float = about("periods", "", Bounds(1, WEEKS), "Periods in a year")
    long_tenure: float = about("long", "", _PERIODS, "Periods until a job counts as long")
    long_nonemployment: float = about("long₀", "", _PERIODS, "The same for non-employment")

    @property
    def per_year(self) -> int:
        return int(self.periods_per_year)

    def class_of(self, years: Integers) -> Integers:
        """Return the experience class of workers with so many years of experience."""
        return np.searchsorted(self.class_start, years, "right") - 1

    @cached_property
    def class_by_year(self) -> Integers:
        """The experience class in each year of the career."""
        return self.class_of(np.arange(self.job_share.size))

    @cached_property
    def short_periods(self) -> Integers:
        """How long a spell counts as short in each state: non-employment, then each firm type."""
        periods = np.full(1 + self.firm_share.size, self.long_tenure, np.int64)
        periods[0] = self.long_nonemployment
        return periods

    @property
    def worker_share(self) -> Array:
        share: Array = self.first_job.sum(axis=1)
        return share

    @property
    def class_labels(self) -> tuple[str, ...]:
        edges = [*self.class_start, self.job_share.size]
        return tuple(f"{start:g}–{end:g} years" for start, end in pairwise(edges))


PARAMETER_NAMES = tuple(Parameters.__dataclass_fields__)
AXES = axes_of(
    Parameters,
    {"K": "worker_type", "L": "firm_type", "E": "experience", "T": "tenure", "Y": "year"},
)


def within_one_period(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the rates of a file, scaled down wherever their chances sum to more than 1."""
    offer = np.array(values["offer_rate"])
    layoff = np.array(values["layoff_rate"])
    hiring = np.array(values["hiring_rate"])
    at_work = (offer.sum(axis=1, keepdims=True) + layoff.max(axis=1, keepdims=True)).clip(min=1)
    out_of_work = hiring.sum(axis=1, keepdims=True).clip(min=1)
    return {
        "offer_rate": (offer / at_work).tolist(),
        "layoff_rate": (layoff / at_work).tolist(),
        "hiring_rate": (hiring / out_of_work).tolist(),
    }


def read_parameters(table: Fields) -> Parameters:
    """Check a file's table of parameters, and raise `InputError` at its first fault."""
    table.allow(PARAMETER_NAMES)
    values = read_values(Parameters, table, _read_axes(table))
    for name in ("first_job", "firm_share", "job_share"):
        values[name] = as_shares(values[name], None, table.where(name))
    for name in ("class_start", "periods_per_year", "long_tenure", "long_nonemployment"):
        if np.any(values[name] % 1):
            raise InputError(f"{table.where(name)} must hold whole numbers. Round them.")
    parameters = Parameters(**values)
    _check_classes(parameters, table)
    _check_first_jobs(parameters, table)
    at_work = parameters.layoff_rate.max(axis=1) + parameters.offer_rate.sum(axis=1)
    _check_total_chance(at_work, "layoff_rate and all of offer_rate")
    _check_total_chance(parameters.hiring_rate.sum(axis=1), "hiring_rate")
    return parameters


def _read_axes(table: Fields) -> dict[str, tuple[int, str]]:
    """Return the length of each axis, and the words that name it in an error."""

    def axis(meaning: str, key: str, fewest: int, most: int) -> tuple[int, str]:
        length = len(table.entries(key, most))
        if length < fewest:
            raise InputError(f"{table.where(key)} has too few {meaning}. Give at least {fewest}.")
        return length, f"{meaning}, as in {key}"

    return {
        "K": axis("worker types", "first_job", fewest=2, most=MOST_TYPES),
        "L": axis("firm types", "firm_share", fewest=2, most=MOST_TYPES),
        "E": axis("experience classes", "class_start", fewest=1, most=MOST_CLASSES),
        "T": (len(TENURES), "short and long tenure"),
        "Y": axis("years", "job_share", fewest=2, most=LONGEST_CAREER),
    }


def _check_classes(parameters: Parameters, table: Fields) -> None:
    years = parameters.job_share.size
    lengths = np.diff(parameters.class_start, append=years)
    if parameters.class_start[0] != 0 or lengths.min() <= 0:
        raise InputError(
            f"{table.where('class_start')} must begin at 0, rise, and stay below the "
            f"{years} years of job_share. Correct it."
        )


def _check_first_jobs(parameters: Parameters, table: Fields) -> None:
    hiring_firm_types = np.count_nonzero(parameters.first_job.sum(axis=0))
    if not parameters.worker_share.all() or hiring_firm_types < 2:
        raise InputError(
            f"{table.where('first_job')} needs a share for every worker type, and at least two "
            "firm types. Remove the empty types."
        )


def _check_total_chance(total: Array, fields: str) -> None:
    """Refuse a `total` above 1. It is by worker type, experience class and tenure."""
    if total.max() > 1 + SHARE_TOLERANCE:
        worker_type = total.max(axis=(1, 2)).argmax() + 1
        raise InputError(
            f"For worker type {worker_type}, the chances in {fields} sum "
            f"to {total.max():.4g}. They are for one period, so keep the sum at most 1."
        )
