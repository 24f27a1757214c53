"""From cleaned records to the careers that a family is estimated from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.data.career_types import NO_MOVE, NO_WAGE, Careers, Trait
from sortscape.estimation.data.columns import FIRM_TRAITS, WORKER_TRAITS
from sortscape.estimation.data.lost_jobs import SEEN
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.sorted_codes import same_as_previous
from sortscape.estimation.data.spell_segments import Segments, cut_into_segments
from sortscape.estimation.data.stints import NO_FIRM, Clock, clock_of, find_stints
from sortscape.estimation.data.timeline import Timeline, is_plausible_age
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, sums_by

#: The years of experience in each class but the last.
CLASS_YEARS = 5
_MOST_COMBINATIONS = 500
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


class _Segmented(NamedTuple):
    segments: Segments
    #: By segment, in years.
    experience: Integers
    #: By year of experience.
    job_share: Array
    records_used: int


def prepare_careers(records: Records, log_wage: Array, rules: CareerRules) -> Prepared:
    """Return the careers of records that have a timeline, with `log_wage` as their wages."""
    timeline = records.timeline
    assert timeline is not None
    clock = clock_of(timeline)
    entry_year = _entry_years(records.worker, timeline, rules.entry_age)
    ageless_share = np.isnan(entry_year).mean()
    notes = []
    warnings = []
    if ageless_share < 0.5:
        segmented = _segment_by_age(records, log_wage, clock, entry_year, rules)
        classes = rules.experience_classes
        years = segmented.job_share.size
        notes.append(f"Experience is the age less {rules.entry_age}, from 0 to {years} years.")
        if ageless_share > 0.1:
            warnings.append(
                f"{ageless_share:.0%} of the workers have no age, and are left out. Check that the "
                "rest are typical."
            )
    else:
        segmented = _segment_without_ages(records, log_wage, clock, rules)
        classes = 1
        warnings.append(_NO_AGES)

    careers, workers, firms = _assemble(records, segmented, clock, classes)
    if unused := records.log_wage.size - segmented.records_used:
        notes.append(
            "Records left out, as they last under half a period, lie outside a career or have no "
            f"age: {unused:,}."
        )
    notes.append(_how_spells_count(clock, rules.longest_gap))
    warnings += _coarse_time_doubts(timeline, clock)
    warnings += _hidden_event_doubts(timeline, segmented.segments)
    return Prepared(careers, workers, firms, notes, warnings)


def _entry_years(worker: Ids, timeline: Timeline, entry_age: int) -> Array:
    """Return the year in which each worker's career begins, or NaN if it is not known."""
    entry_year = np.full(len(worker.labels), np.nan)
    if timeline.birth is not None:
        known = is_plausible_age((timeline.start - timeline.birth) / DAYS_PER_YEAR)
        # Whole ages put a birth on the turn of the year, give or take a leap day.
        entry_year[worker.codes[known]] = year_of(timeline.birth[known] + 2) + entry_age
    return entry_year


def _segment_by_age(
    records: Records, log_wage: Array, clock: Clock, entry_year: Array, rules: CareerRules
) -> _Segmented:
    """Cut careers into segments, and shorten them until the data covers all their years.

    Otherwise those who grow too old for the sample would count as laid off.
    """
    years = rules.career_years
    while True:
        bounds = np.nan_to_num([entry_year, entry_year + years])
        stints = find_stints(records, log_wage, clock, rules.longest_gap, bounds)
        segments = cut_into_segments(stints, clock)
        experience = (segments.year - entry_year[segments.worker]).astype(np.int64)
        periods_at_work = segments.periods * (segments.firm != NO_FIRM)
        job_share = _job_share(experience, periods_at_work, rules.entry_age)
        if job_share.size == years:
            return _Segmented(segments, experience, job_share, stints.wages.stint.size)
        years = job_share.size


def _segment_without_ages(
    records: Records, log_wage: Array, clock: Clock, rules: CareerRules
) -> _Segmented:
    """Cut careers into segments, with no bounds and no experience."""
    bounds = np.full((len(records.worker.labels), 2), (0, 9999)).T
    stints = find_stints(records, log_wage, clock, rules.longest_gap, bounds)
    segments = cut_into_segments(stints, clock)
    return _Segmented(
        segments=segments,
        experience=np.zeros(segments.year.size, np.int64),
        job_share=np.full(rules.career_years, 1 / rules.career_years),
        records_used=stints.wages.stint.size,
    )


def _job_share(experience: Integers, periods_at_work: Integers, entry_age: int) -> Array:
    """Return the share of all work in each year of experience, up to the last that has much."""
    share = sums_by(experience, periods_at_work, 2) / periods_at_work.sum()
    if share[:CLASS_YEARS].sum() < 10 * _RARE:
        raise InputError(
            f"Hardly anyone works in the first {CLASS_YEARS} years after the age of {entry_age}. "
            "Name the age at which careers begin (--entry-age)."
        )
    last_year = np.flatnonzero(share >= _RARE)[-1]
    share = share[: max(2, last_year + 1)]
    scaled: Array = share / share.sum()
    return scaled


def _assemble(
    records: Records, segmented: _Segmented, clock: Clock, classes: int
) -> tuple[Careers, Ids, Ids]:
    """Return the careers, and the workers and firms that occur in them."""
    segments = segmented.segments
    career_starts = np.flatnonzero(~same_as_previous(segments.worker))
    workers = segments.worker[career_starts]
    firm_occurs = np.bincount(segments.firm, minlength=len(records.firm.labels) + 1)[1:] > 0
    firms = np.flatnonzero(firm_occurs)
    # As an index, `NO_MOVE` is the last entry, so it stays as it is.
    renumbered = np.r_[NO_FIRM, firm_occurs.cumsum(), NO_MOVE]
    # The last class needs years of its own.
    class_limit = min(CLASS_YEARS * classes, max(segmented.job_share.size - 1, 1))
    careers = Careers(
        bounds=np.append(career_starts, segments.worker.size),
        firm=renumbered[segments.firm],
        experience=segmented.experience,
        tenure=segments.tenure,
        periods=segments.periods,
        stays=segments.stays,
        to=renumbered[segments.to],
        log_wage=segments.log_wage,
        earlier=segments.earlier,
        worker_trait=_trait(records, WORKER_TRAITS, records.worker, workers),
        firm_trait=_trait(records, FIRM_TRAITS, records.firm, firms),
        job_share=segmented.job_share,
        class_start=np.arange(0, class_limit, CLASS_YEARS),
        per_year=clock.per_year,
        long_tenure=clock.long_tenure,
        long_nonemployment=clock.long_nonemployment,
    )
    worker_ids = Ids(workers, records.worker.labels.take(workers))
    firm_ids = Ids(firms, records.firm.labels.take(firms))
    return careers, worker_ids, firm_ids


def _trait(records: Records, possible_roles: Sequence[str], owner: Ids, kept: Integers) -> Trait:
    """Group the kept workers or firms by the last known value of each of their traits."""
    roles = [role for role in possible_roles if role in records.traits]
    if not roles:
        return Trait(np.zeros(kept.size, np.int64), pd.DataFrame(index=[0]))
    values = np.full((len(owner.labels), len(roles)), -1)
    for column, role in enumerate(roles):
        known = records.traits[role].codes >= 0
        values[owner.codes[known], column] = records.traits[role].codes[known]
    combinations, codes = np.unique(values[kept], axis=0, return_inverse=True)
    if len(combinations) > _MOST_COMBINATIONS:
        raise InputError(
            f"There are {len(combinations):,} groups by {' and '.join(roles)}, and the limit is "
            f"{_MOST_COMBINATIONS}. Use coarser groups, or leave the trait out."
        )
    members = {}
    for column, role in enumerate(roles):
        labels = [str(label) for label in records.traits[role].labels.to_pylist()]
        members[role] = np.array([*labels, "(missing)"])[combinations[:, column]]
    return Trait(codes.ravel(), pd.DataFrame(members))


def _how_spells_count(clock: Clock, longest_gap: int) -> str:
    gap = f"A gap of more than {longest_gap} days" if clock.per_year > 1 else "A year without a job"
    return (
        f"{gap} is non-employment, and so is the time after a last job. Each such end counts as a "
        "layoff, also if the worker quit or left for good."
    )


def _coarse_time_doubts(timeline: Timeline, clock: Clock) -> Iterator[str]:
    if clock.per_year == 1:
        yield (
            "The data is a yearly panel, so a period is a year. Short jobs and short gaps go "
            "unseen, and many job-to-job moves in it are layoffs followed by a hire."
        )
        return
    step = max(timeline.step, round(timeline.shortest_gap / 1.5))
    if step > 27:
        yield (
            f"Dates come in steps of {step} days or more, so shorter jobs and gaps go unseen. "
            "Layoffs are understated, and some count as job-to-job moves."
        )


def _hidden_event_doubts(timeline: Timeline, segments: Segments) -> Iterator[str]:
    """Yield warnings if many ends of jobs, or many changes of wages, cannot be seen."""
    at_work = segments.firm != NO_FIRM
    hidden_ends = (timeline.after != SEEN).sum()
    seen_ends = (at_work & (segments.to != NO_MOVE)).sum()
    if hidden_ends > 0.03 * seen_ends:
        yield (
            f"After {hidden_ends:,} records a dropped row hides what follows, against "
            f"{seen_ends:,} jobs whose end is seen. The rates of leaving a job are understated by "
            "up to that ratio."
        )
    other_worker_year = np.diff(segments.year[at_work]) | np.diff(segments.worker[at_work])
    worker_years = np.count_nonzero(other_worker_year) + 1
    if np.count_nonzero(segments.earlier != NO_WAGE) < 0.75 * worker_years:
        yield (
            "Many jobs have one wage for several years, which counts for the first. So the growth "
            "and persistence of wages within a job are poorly estimated. Give a wage for each year."
        )
