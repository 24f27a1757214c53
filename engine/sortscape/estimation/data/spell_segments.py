"""From cleaned records to spells in and out of work, cut into the pieces of `Careers`."""

from typing import NamedTuple

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.career_types import FIRST_WAGE, NO_MOVE, NO_WAGE, UNKNOWN_TENURE, WEEKS
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import SEEN, UNSEEN, Timeline
from sortscape.estimation.data.window import distinct
from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by


class Clock(NamedTuple):
    """Weeks, or years for a yearly panel. Periods count from the year 0."""

    per_year: int
    long_tenure: int
    long_nonemployment: int

    def periods(self, days: Integers) -> Integers:
        every = np.arange(days.min(), days.max() + 1.0)
        year = year_of(every)
        share = (every - day_of(year)) / (day_of(year + 1) - day_of(year))
        periods: Integers = np.round(self.per_year * (year + share)).astype("i4")[days - days.min()]
        return periods


def clock_of(timeline: Timeline) -> Clock:
    if not timeline.wave:
        return Clock(WEEKS, 100, 26)
    if np.diff(distinct(timeline.start)).max(initial=0) > 366:
        raise InputError(
            "This family needs data for every year, and some are missing. Use a run of years."
        )
    return Clock(1, 2, 1)


class Stints(NamedTuple):
    """Jobs and the time between them, in order. Firms are as in `Careers`."""

    worker: Integers
    firm: Integers
    start: Integers
    end: Integers
    to: Integers
    #: The job began before the data did.
    stock: Mask
    #: Each wage's stint, first period, length and log.
    wages: tuple[Integers, Integers, Integers, Array]


class Pieces(NamedTuple):
    worker: Integers
    year: Integers
    firm: Integers
    tenure: Integers
    periods: Integers
    stays: Integers
    to: Integers
    log_wage: Array
    earlier: Integers


def find_stints(
    records: Records, log_wage: Array, clock: Clock, longest_gap: int, career: Array
) -> Stints:
    """`career` has two rows: each worker's first year, and the first that no longer counts."""
    line = records.timeline
    assert line is not None
    start, end = clock.periods(line.start), clock.periods(line.end)
    last = int(clock.periods(np.array([line.last_day]))[0])
    entry, stop = (career * clock.per_year).astype(np.int32)[:, records.worker.codes]
    start, stop = np.maximum(start, entry), np.minimum(stop, last)
    if not (kept := np.flatnonzero((end > start) & (start < stop))).size:
        raise InputError("No job falls within a career. Check the years of birth and the dates.")
    worker, firm = records.worker.codes[kept], records.firm.codes[kept] + 1
    start, end, stop, after = start[kept], end[kept], stop[kept], line.after[kept]
    length = end - start

    follows, same_firm = np.diff(worker, append=-1) == 0, np.diff(firm, append=-1) == 0
    next_start = np.where(follows, np.roll(start, -1), stop)
    short_gap = (np.roll(line.start[kept], -1) - line.end[kept] <= longest_gap) | (
        next_start <= end
    )
    direct = follows & short_gap & (after == SEEN)
    goes_on = same_firm & (direct | (follows & (after == UNSEEN)))
    end = np.minimum(np.where(direct | goes_on, next_start, end), stop)
    idle = ~direct & (after == SEEN) & (end < stop)
    next_firm = np.where(follows, np.roll(firm, -1), NO_MOVE)

    ends, begins = np.flatnonzero(~goes_on), np.flatnonzero(~np.roll(goes_on, 1))
    counts = 1 + idle[ends]
    job = counts.cumsum() - counts  # its place among the stints
    last_record, is_job = np.repeat(ends, counts), np.zeros(counts.sum(), bool)
    is_job[job] = True
    to = np.where(direct, next_firm, np.where(idle, 0, NO_MOVE))
    first = np.where(is_job, np.repeat(start[begins], counts), end[last_record])
    # A few stray dates may lie before the many jobs that are there when the data begins.
    hires = np.bincount(start[begins])
    opening = np.argmax(hires >= 0.2 * hires.max())
    return Stints(
        worker[last_record],
        np.where(is_job, firm[last_record], 0),
        first,
        np.where(is_job, end[last_record], next_start[last_record]),
        np.where(is_job, to[last_record], next_firm[last_record]),
        is_job & (first <= opening),
        (np.repeat(job, ends - begins + 1), start, length, log_wage[kept]),
    )


def cut(stints: Stints, clock: Clock) -> Pieces:
    """A job has one wage in each year in which one of its records begins."""
    first_year = stints.start // clock.per_year
    counts = (stints.end - 1) // clock.per_year - first_year + 1
    offset, stint = counts.cumsum() - counts, np.repeat(np.arange(counts.size), counts)
    year = first_year[stint] + np.arange(stint.size) - offset[stint]
    low = np.maximum(stints.start[stint], year * clock.per_year)
    high = np.minimum(stints.end[stint], (year + 1) * clock.per_year)

    owner, begins, length, log_wage = stints.wages
    place = offset[owner] + begins // clock.per_year - first_year[owner]
    weight = sums_by(place, length, stint.size)
    fresh = weight > 0
    latest = np.maximum.accumulate(np.where(fresh, np.arange(stint.size), 0))
    wage = sums_by(place, length * log_wage, stint.size)[latest] / weight[latest]

    at_work = stints.firm > 0
    turns = (stints.start + np.where(at_work, clock.long_tenure, clock.long_nonemployment))[stint]
    halves = 1 + ((low < turns) & (turns < high))
    head, whole = halves.cumsum() - halves, np.repeat(np.arange(stint.size), halves)
    second, of = np.diff(whole, prepend=-1) == 0, stint[whole]
    start = np.where(second, turns[whole], low[whole])
    end = np.where(np.roll(second, -1), turns[whole], high[whole])
    continued = np.roll(fresh, 1) & (np.diff(stint, prepend=-1) == 0)
    earlier = np.where(fresh, np.where(continued, np.roll(head, 1), FIRST_WAGE), NO_WAGE)
    final = end == stints.end[of]
    return Pieces(
        stints.worker[of],
        year[whole],
        stints.firm[of],
        np.where(start >= turns[whole], 1, UNKNOWN_TENURE * stints.stock[of]),
        end - start,
        end - start - final,
        np.where(final, stints.to[of], NO_MOVE),
        np.where(at_work[of], wage[whole], 0.0),
        np.where(second, NO_WAGE, earlier[whole]),
    )
