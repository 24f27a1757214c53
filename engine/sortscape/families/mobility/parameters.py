"""The parameters: their names, shapes and admissible values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sortscape.core.fields import Bounds, Fields
from sortscape.core.parameter_table import SHARE_TOLERANCE, about, as_shares, axes_of, read_values
from sortscape.errors import InputError
from sortscape.estimation.career_types import LONGEST_CAREER, MOST_CLASSES, MOST_TYPES, WEEKS
from sortscape.numerics.arrays import Array, Integers

SHORT, LONG = 0, 1
TENURES = "short", "long"
_CHANCE, _SPREAD, _PERIODS = Bounds(0, 1), Bounds(0, 5), Bounds(1, 10 * WEEKS)


@dataclass(frozen=True, eq=False)
class Parameters:
    """Axes: K worker types, L firm types, E experience classes, T tenures, Y years of a career.

    Chances are for one period.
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
        return np.searchsorted(self.class_start, years, "right") - 1

    @cached_property
    def classes(self) -> Integers:
        """By year of the career."""
        return self.class_of(np.arange(self.job_share.size))

    @cached_property
    def short_periods(self) -> Integers:
        """By state: non-employment, and then each firm type."""
        lengths = self.long_nonemployment, *[self.long_tenure] * self.firm_share.size
        return np.array(lengths, np.int64)

    @property
    def worker_share(self) -> Array:
        share: Array = self.first_job.sum(axis=1)
        return share

    @property
    def class_labels(self) -> tuple[str, ...]:
        ends = [*self.class_start[1:], self.job_share.size]
        return tuple(f"{a:g}–{b:g} years" for a, b in zip(self.class_start, ends, strict=True))


PARAMETER_NAMES = tuple(Parameters.__dataclass_fields__)
AXES = axes_of(
    Parameters,
    {"K": "worker_type", "L": "firm_type", "E": "experience", "T": "tenure", "Y": "year"},
)


def within_one_period(values: Mapping[str, Any]) -> dict[str, Any]:
    """The rates of a file, scaled down wherever their chances sum to more than 1."""
    names = "offer_rate", "layoff_rate", "hiring_rate"
    offer, layoff, hiring = (np.array(values[name]) for name in names)
    at_work = (offer.sum(axis=1, keepdims=True) + layoff.max(axis=1, keepdims=True)).clip(1)
    scaled = offer / at_work, layoff / at_work, hiring / hiring.sum(axis=1, keepdims=True).clip(1)
    return {name: rates.tolist() for name, rates in zip(names, scaled, strict=True)}


def read_parameters(table: Fields) -> Parameters:
    table.allow(PARAMETER_NAMES)

    def axis(meaning: str, key: str, fewest: int, most: int) -> tuple[int, str]:
        if (length := len(table.entries(key, most))) < fewest:
            raise InputError(f"{table.where(key)} has too few {meaning}. Give at least {fewest}.")
        return length, f"{meaning}, as in {key}"

    axes = {
        "K": axis("worker types", "first_job", 2, MOST_TYPES),
        "L": axis("firm types", "firm_share", 2, MOST_TYPES),
        "E": axis("experience classes", "class_start", 1, MOST_CLASSES),
        "T": (len(TENURES), "short and long tenure"),
        "Y": axis("years", "job_share", 2, LONGEST_CAREER),
    }
    values = read_values(Parameters, table, axes)
    for name in "first_job", "firm_share", "job_share":
        values[name] = as_shares(values[name], None, table.where(name))
    for name in "class_start", "periods_per_year", "long_tenure", "long_nonemployment":
        if np.any(values[name] % 1):
            raise InputError(f"{table.where(name)} must hold whole numbers. Round them.")
    p = Parameters(**values)
    if p.class_start[0] or np.diff(p.class_start, append=p.job_share.size).min() <= 0:
        raise InputError(
            f"{table.where('class_start')} must begin at 0, rise, and stay below the "
            f"{p.job_share.size} years of job_share. Correct it."
        )
    if not p.worker_share.all() or np.count_nonzero(p.first_job.sum(axis=0)) < 2:
        raise InputError(
            f"{table.where('first_job')} needs a share for every worker type, and at least two "
            "firm types. Remove the empty types."
        )
    for what, total in (
        ("layoff_rate and all of offer_rate", p.layoff_rate.max(axis=1) + p.offer_rate.sum(axis=1)),
        ("hiring_rate", p.hiring_rate.sum(axis=1)),
    ):
        if total.max() > 1 + SHARE_TOLERANCE:
            raise InputError(
                f"For worker type {total.max(axis=(1, 2)).argmax() + 1}, the chances in {what} sum "
                f"to {total.max():.4g}. They are for one period, so keep the sum at most 1."
            )
    return p
