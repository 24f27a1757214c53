"""From cleaned records to the careers that a family is estimated from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation import pieces
from sortscape.estimation.columns import FIRM_TRAITS, WORKER_TRAITS
from sortscape.estimation.options import CareerOptions
from sortscape.estimation.records import Records
from sortscape.estimation.timeline import SEEN
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.models.careers import NO_MOVE, NO_WAGE, Careers, Trait
from sortscape.numerics.arrays import Array, Integers, sums_by

CLASS_YEARS, _MOST_COMBINATIONS = 5, 500
#: A year of experience with less than this share of all jobs lies beyond the data.
_RARE = 0.002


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


def prepare_careers(records: Records, log_wage: Array, options: CareerOptions) -> Prepared:
    assert records.timeline is not None
    clock, entry = pieces.clock_of(records.timeline), _entry_years(records, options.entry_age)
    notes, warnings, aged = list[str](), list[str](), np.isnan(entry).mean() < 0.1
    career_end = np.nan_to_num(entry + options.career_years) if aged else np.full(entry.size, 9999)
    stints = pieces.find_stints(records, log_wage, clock, options.longest_gap, career_end)
    cut = pieces.cut(stints, clock)
    if aged:
        experience = (cut.year - entry[cut.worker]).clip(0).astype(np.int64)
        job_share = _job_share(experience, cut.periods * (cut.firm > 0), options.entry_age)
        notes.append(
            f"Experience is the age less {options.entry_age}, and counts up to {job_share.size} "
            "years."
        )
    else:
        experience = np.zeros(cut.year.size, np.int64)
        job_share = np.full(options.career_years, 1 / options.career_years)
        warnings.append(
            "Many workers have no year of birth or age, so there is one class of experience. "
            "Curves over a career then show only how a cohort settles. Map a column to birth_year."
        )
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
            f"Records left out, as they last under half a period, lie beyond a career or have no "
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
