"""From cleaned records to stints: whole jobs, and the non-employment between them.

Time is counted in the periods of a `Clock`. Firms count from 1, and 0 is non-employment.
"""

from typing import NamedTuple

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.data.career_types import NO_MOVE, WEEKS
from sortscape.estimation.data.lost_jobs import SEEN, UNSEEN
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.sorted_codes import same_as_next
from sortscape.estimation.data.timeline import Timeline
from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers, Mask

NO_FIRM = 0


class Clock(NamedTuple):
    """Periods are weeks, or years for a yearly panel. They count from the year 0."""

    per_year: int
    #: After so many periods, a job or a time without one counts as long.
    long_tenure: int
    long_nonemployment: int

    def periods(self, days: Integers) -> Integers:
        """Return the period whose start is nearest to each day."""
        every_day = np.arange(days.min(), days.max() + 1.0)
        year = year_of(every_day)
        share_of_year = (every_day - day_of(year)) / (day_of(year + 1) - day_of(year))
        by_day = np.round(self.per_year * (year + share_of_year)).astype(np.int32)
        periods: Integers = by_day[days - days.min()]
        return periods


def clock_of(timeline: Timeline) -> Clock:
    timeline.check_flows_are_seen()
    if not timeline.wave:
        return Clock(per_year=WEEKS, long_tenure=100, long_nonemployment=26)
    timeline.check_no_year_is_missing()
    return Clock(per_year=1, long_tenure=2, long_nonemployment=1)


class Wages(NamedTuple):
    """The wage of each record that is part of a stint."""

    stint: Integers
    start: Integers
    periods: Integers
    log_wage: Array


class Stints(NamedTuple):
    """The stints, in the order of worker and time."""

    worker: Integers
    firm: Integers
    start: Integers
    end: Integers
    #: The firm that follows directly, or `NO_MOVE`.
    to: Integers
    #: The job began before the data did, or in a break.
    began_unseen: Mask
    wages: Wages


class _Spans(NamedTuple):
    """The records that last at least one period within a career."""

    record: Integers
    worker: Integers
    firm: Integers
    start: Integers
    #: It is before the start if the job began in a break.
    hired: Integers
    end: Integers
    #: Where the worker's career ends, or the data ends or breaks, whichever is first.
    stop: Integers


class _Sequels(NamedTuple):
    """What comes after each span."""

    #: The span's end, once it is stretched over a gap that does not count.
    end: Integers
    #: The worker's next span follows with no more than a short gap.
    direct: Mask
    #: The next span is part of the same job.
    same_job: Mask
    #: Non-employment follows.
    idle: Mask
    next_start: Integers
    next_firm: Integers


def find_stints(
    records: Records, log_wage: Array, clock: Clock, longest_gap: int, career_bounds: Array
) -> Stints:
    """Join the records of each job, and add the non-employment that follows it.

    `career_bounds` has two rows: each worker's first year, and the first that no longer counts.
    `longest_gap` is in days.
    """
    assert records.timeline is not None
    spans = _spans_within_careers(records, records.timeline, clock, career_bounds)
    sequels = _find_sequels(spans, records.timeline, longest_gap)

    # By job: its first and last span, and its position among the stints.
    first_span = np.flatnonzero(~np.roll(sequels.same_job, 1))
    last_span = np.flatnonzero(~sequels.same_job)
    stint_counts = 1 + sequels.idle[last_span]
    job_stint = stint_counts.cumsum() - stint_counts
    # By stint: the last span of the job that it is, or that it follows.
    span = np.repeat(last_span, stint_counts)
    is_job = np.zeros(stint_counts.sum(), bool)
    is_job[job_stint] = True

    after_job = np.where(
        sequels.direct, sequels.next_firm, np.where(sequels.idle, NO_FIRM, NO_MOVE)
    )
    job_start = spans.start[first_span]
    start = np.where(is_job, np.repeat(job_start, stint_counts), sequels.end[span])
    reopenings = [clock.periods(np.array([one.end]))[0] for one in records.timeline.breaks]
    return Stints(
        worker=spans.worker[span],
        firm=np.where(is_job, spans.firm[span], NO_FIRM),
        start=start,
        end=np.where(is_job, sequels.end[span], sequels.next_start[span]),
        to=np.where(is_job, after_job[span], sequels.next_firm[span]),
        began_unseen=is_job & ((start <= _opening_period(job_start)) | np.isin(start, reopenings)),
        wages=Wages(
            stint=np.repeat(job_stint, last_span - first_span + 1),
            start=spans.start,
            periods=spans.end - spans.start,
            log_wage=log_wage[spans.record],
        ),
    )


def _spans_within_careers(
    records: Records, timeline: Timeline, clock: Clock, career_bounds: Array
) -> _Spans:
    start = clock.periods(timeline.start)
    end = clock.periods(timeline.end)
    last_periods = clock.periods(np.append(timeline.stop_days, timeline.last_day))
    entry, stop = (career_bounds * clock.per_year).astype(np.int32)[:, records.worker.codes]
    start = np.maximum(start, entry)
    stop = np.minimum(stop, last_periods[np.searchsorted(timeline.stop_days, timeline.end)])
    kept = np.flatnonzero((end > start) & (start < stop))
    if not kept.size:
        raise InputError("No job falls within a career. Check the years of birth and the dates.")
    return _Spans(
        record=kept,
        worker=records.worker.codes[kept],
        firm=records.firm.codes[kept] + 1,
        start=start[kept],
        hired=np.maximum(clock.periods(timeline.hire_days()), entry)[kept],
        end=end[kept],
        stop=stop[kept],
    )


def _find_sequels(spans: _Spans, timeline: Timeline, longest_gap: int) -> _Sequels:
    has_next = same_as_next(spans.worker) & (np.roll(spans.start, -1) < spans.stop)
    has_next &= ~np.isin(timeline.end[spans.record], timeline.break_days)
    next_start = np.where(has_next, np.roll(spans.hired, -1), spans.stop)
    gap_in_days = np.roll(timeline.start[spans.record], -1) - timeline.end[spans.record]
    short_gap = (gap_in_days <= longest_gap) | (next_start <= spans.end)
    after = timeline.after[spans.record]

    direct = has_next & short_gap & (after == SEEN)
    same_job = same_as_next(spans.firm) & (direct | (has_next & (after == UNSEEN)))
    end = np.minimum(np.where(direct | same_job, next_start, spans.end), spans.stop)
    return _Sequels(
        end=end,
        direct=direct,
        same_job=same_job,
        idle=~direct & (after == SEEN) & (end < spans.stop),
        next_start=next_start,
        next_firm=np.where(has_next, np.roll(spans.firm, -1), NO_MOVE),
    )


def _opening_period(job_start: Integers) -> np.intp:
    """Return the period in which the data begins.

    A few stray dates may lie before the many jobs that are there from the beginning.
    """
    hires = np.bincount(job_start)
    return np.argmax(hires >= 0.2 * hires.max())
