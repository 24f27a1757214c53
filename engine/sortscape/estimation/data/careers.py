"""From cleaned records to the careers that a family is estimated from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.career_types import NO_MOVE, NO_WAGE, Careers, Trait
from sortscape.estimation.data import spell_segments as pieces
from sortscape.estimation.data.columns import FIRM_TRAITS, WORKER_TRAITS
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import SEEN
from sortscape.estimation.data.window import distinct
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, sums_by

CLASS_YEARS, _MOST_COMBINATIONS = 5, 500
#: A year of experience with less than this share of all jobs lies beyond the data.
_RARE = 0.002
_NO_AGES = (
    "Most workers have no year of birth or age, so there is one class of experience. Retirements "
    "then count as layoffs, which can double non-employment, and curves over a career show only "
    "how a cohort settles. Map a column to birth_year."
)


class CareerRules(Protocol):
    """The choices that turn records into careers."""

    @property
    def entry_age(self) -> int:
        """The age at which experience is zero."""

    @property
    def career_years(self) -> int:
        """The longest career. It is shortened if the data holds no older workers."""

    @property
    def experience_classes(self) -> int:
        """The most classes of experience."""

    @property
    def longest_gap(self) -> int:
        """The most days between two jobs that still count as a job-to-job move."""


class Prepared(NamedTuple):
    careers: Careers
    #: Those who are in the careers, in their order.
    workers: Ids
    firms: Ids
    notes: list[str]
    warnings: list[str]


def _entry_years(records: Records, entry_age: int) -> Array:
    """By worker; NaN where unknown."""
    assert records.timeline is not None
    entry, birth = np.full(len(records.worker.labels), np.nan), records.timeline.birth
    if birth is not None:
        age = (records.timeline.start - birth) / 365.25
        known = (age > 10) & (age < 100)
        # Whole ages put a birth on the turn of the year, give or take a leap day.
        entry[records.worker.codes[known]] = year_of(birth[known] + 2) + entry_age
    return entry


def prepare_careers(records: Records, log_wage: Array, options: CareerRules) -> Prepared:
    assert records.timeline is not None
    clock, entry = pieces.clock_of(records.timeline), _entry_years(records, options.entry_age)
    notes, warnings, ageless = list[str](), list[str](), np.isnan(entry).mean()
    aged, years = ageless < 0.5, options.career_years
    while True:
        career = (
            np.nan_to_num([entry, entry + years]) if aged else np.full((entry.size, 2), (0, 9999)).T
        )
        stints = pieces.find_stints(records, log_wage, clock, options.longest_gap, career)
        cut = pieces.cut(stints, clock)
        experience = (cut.year - entry[cut.worker] if aged else 0 * cut.year).astype(np.int64)
        job_share = np.full(years, 1 / years)
        if aged:
            job_share = _job_share(experience, cut.periods * (cut.firm > 0), options.entry_age)
        if job_share.size == years:
            break
        years = job_share.size  # or those who grow too old for the sample would count as laid off
    if aged:
        notes.append(f"Experience is the age less {options.entry_age}, from 0 to {years} years.")
    if ageless > 0.1:
        left_out = (
            f"{ageless:.0%} of the workers have no age, and are left out. Check that the rest are "
            "typical."
        )
        warnings.append(left_out if aged else _NO_AGES)
    classes = options.experience_classes if aged else 1
    # The last class needs years of its own.
    class_start = np.arange(0, min(CLASS_YEARS * classes, max(job_share.size - 1, 1)), CLASS_YEARS)

    begins = np.flatnonzero(np.diff(cut.worker, prepend=-1))
    workers = cut.worker[begins]
    used = np.bincount(cut.firm, minlength=len(records.firm.labels) + 1)[1:] > 0
    code, firms = np.r_[0, used.cumsum(), NO_MOVE], np.flatnonzero(used)
    careers = Careers(
        np.append(begins, cut.worker.size), code[cut.firm], experience, cut.tenure, cut.periods,
        cut.stays, code[cut.to], cut.log_wage, cut.earlier,
        _trait(records, WORKER_TRAITS, records.worker, workers),
        _trait(records, FIRM_TRAITS, records.firm, firms), job_share, class_start, *clock,
    )  # fmt: skip
    if unused := records.log_wage.size - stints.wages[0].size:
        notes.append(
            f"Records left out, as they last under half a period, lie outside a career or have no "
            f"age: {unused:,}."
        )
    notes.append(_how_spells_count(clock, options.longest_gap))
    warnings += _doubts(records, cut, clock)
    kept = (
        Ids(places, ids.labels.take(places))
        for ids, places in ((records.worker, workers), (records.firm, firms))
    )
    return Prepared(careers, next(kept), next(kept), notes, warnings)


def _job_share(experience: Integers, periods: Integers, entry_age: int) -> Array:
    share = sums_by(experience, periods, 2) / periods.sum()
    if share[:CLASS_YEARS].sum() < 10 * _RARE:
        raise InputError(
            f"Hardly anyone works in the first {CLASS_YEARS} years after the age of {entry_age}. "
            "Name the age at which careers begin (--entry-age)."
        )
    share = share[: max(2, np.flatnonzero(share >= _RARE)[-1] + 1)]
    scaled: Array = share / share.sum()
    return scaled


def _trait(records: Records, roles: Sequence[str], owner: Ids, kept: Integers) -> Trait:
    """Each owner's last known value of each trait."""
    roles = [role for role in roles if role in records.traits]
    values = np.full((len(owner.labels), len(roles) + 1), -1)
    for place, role in enumerate(roles):
        known = records.traits[role].codes >= 0
        values[owner.codes[known], place] = records.traits[role].codes[known]
    if not roles:
        return Trait(np.zeros(kept.size, np.int64), pd.DataFrame(index=[0]))
    combinations, codes = np.unique(values[kept], axis=0, return_inverse=True)
    if len(combinations) > _MOST_COMBINATIONS:
        raise InputError(
            f"There are {len(combinations):,} groups by {' and '.join(roles)}, and the limit is "
            f"{_MOST_COMBINATIONS}. Use coarser groups, or leave the trait out."
        )
    members = {
        role: np.array([*map(str, records.traits[role].labels.to_pylist()), "(missing)"])[column]
        for role, column in zip(roles, combinations.T, strict=False)
    }
    return Trait(codes.ravel(), pd.DataFrame(members))


def _how_spells_count(clock: pieces.Clock, longest_gap: int) -> str:
    gap = f"A gap of more than {longest_gap} days" if clock.per_year > 1 else "A year without a job"
    return (
        f"{gap} is non-employment, and so is the time after a last job. Each such end counts as a "
        "layoff, also if the worker quit or left for good."
    )


def _doubts(records: Records, cut: pieces.Pieces, clock: pieces.Clock) -> Iterator[str]:
    assert records.timeline is not None
    if clock.per_year == 1:
        yield (
            "The data is a yearly panel, so a period is a year. Short jobs and short gaps go "
            "unseen, and many job-to-job moves in it are layoffs followed by a hire."
        )
    elif (
        step := np.diff(distinct(np.r_[records.timeline.start, records.timeline.end])).min()
    ) > 27:
        yield (
            f"Dates come in steps of {step} days or more, so shorter jobs and gaps go unseen. "
            "Layoffs are understated, and some count as job-to-job moves."
        )
    hidden, ends = (records.timeline.after != SEEN).sum(), ((cut.firm > 0) & (cut.to >= 0)).sum()
    if hidden > 0.03 * ends:
        yield (
            f"After {hidden:,} records a dropped row hides what follows, against {ends:,} jobs "
            "whose end is seen. The rates of leaving a job are understated by up to that ratio."
        )
    at_work = np.flatnonzero(cut.firm > 0)
    years = np.count_nonzero(np.diff(cut.year[at_work]) | np.diff(cut.worker[at_work])) + 1
    if np.count_nonzero(cut.earlier != NO_WAGE) < 0.75 * years:
        yield (
            "Many jobs have one wage for several years, which counts for the first. So the growth "
            "and persistence of wages within a job are poorly estimated. Give a wage for each year."
        )
