"""Spells in whole periods, where one job often ends in the period in which the next begins.

Such jobs did not last from the first day of one period to the last day of another. Each start and
end is put where it is expected within its period.
"""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data import window
from sortscape.estimation.data.sorted_codes import (
    days_of_keys,
    of_some_workers,
    same_as_next,
    same_as_previous,
    time_keys,
)
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import DAYS_PER_YEAR, OPEN_END
from sortscape.files.tables.dates import PERIODS_PER_YEAR
from sortscape.numerics.arrays import Array, Integers, Mask

#: Below this share of the changes of job, a shared period is two jobs at once.
_OFTEN_SHARED = 0.2
#: Jobs with exclusive ends do not end when they start, beyond this share of slips.
_SLIPS = 0.002
#: If a larger share of the rows last one period, two in the same period are two jobs at once.
_LIKE_A_PANEL = 0.9


class _Jobs(NamedTuple):
    """Some rows, in the order of worker, start and end. Each time is a period's first day."""

    row: Integers
    worker: Integers
    start: Integers
    #: It is the start for a job that goes on.
    end: Integers
    closed: Mask
    period: str


def divide_shared_periods(rows: SpellRows, kept: Integers) -> bool:
    """Turn the kept rows' periods into days if jobs share them, and return whether they do."""
    assert rows.start is not None and rows.end is not None
    sample = kept[of_some_workers(rows.worker.codes[kept])]
    if not _are_shared(_jobs(rows, sample), rows.firm.codes):
        return False
    jobs = _jobs(rows, kept)
    if jobs.period == "days":
        return False
    after = window.periods_later(jobs.end, jobs.period)
    closed_rows = jobs.row[jobs.closed]
    if jobs.period == "years":  # As in a yearly panel, the better-paid job will hold a shared year.
        rows.end[closed_rows] = after[jobs.closed] - 1
        return True
    new_start, new_after = _expected_days(jobs)
    rows.start[jobs.row] = new_start
    rows.end[closed_rows] = np.maximum(new_after - 1, new_start)[jobs.closed]
    # A gap shows only if it holds a whole period, which takes one and a half on average.
    rows.shortest_gap = 1.5 * DAYS_PER_YEAR / PERIODS_PER_YEAR[jobs.period]
    rows.notes.append(
        f"Times are whole {jobs.period}. Jobs that share one divide it, and those in consecutive "
        f"{jobs.period} follow each other directly. Other jobs start and end in the middle."
    )
    return True


def _jobs(rows: SpellRows, kept: Integers) -> _Jobs:
    assert rows.start is not None and rows.end is not None
    kept = kept[np.lexsort((rows.end[kept], rows.start[kept], rows.worker.codes[kept]))]
    start = rows.start[kept].astype(np.int32)
    closed = rows.end[kept] < OPEN_END
    end = np.where(closed, rows.end[kept], start).astype(np.int32)
    period = window.period_of(window.distinct(np.r_[start, end]))
    return _Jobs(kept, rows.worker.codes[kept], start, end, closed, period)


def _are_shared(jobs: _Jobs, firm_by_row: Integers) -> bool:
    """Return whether many jobs share a period, and not just because ends are exclusive."""
    single_share = (jobs.closed & (jobs.start == jobs.end)).mean()
    if jobs.period == "days" or single_share > _LIKE_A_PANEL:
        return False
    could_join = same_as_next(jobs.worker) & jobs.closed
    next_start = np.roll(jobs.start, -1)
    shares, follows, skips_one = (
        could_join & (next_start == window.periods_later(jobs.end, jobs.period, count))
        for count in range(3)
    )
    # With exclusive ends, a job in the next period comes after a gap, and is about as rare as one
    # in the period after that.
    follow_by_chance = follows.sum() <= 2 * skips_one.sum() + 2 * np.sqrt(follows.sum())
    if shares.sum() > follows.sum() and follow_by_chance and single_share <= _SLIPS:
        return False
    changes = (shares | follows) & ~same_as_next(firm_by_row[jobs.row])
    return bool((shares & changes).sum() > _OFTEN_SHARED * changes.sum())


def _expected_days(jobs: _Jobs) -> tuple[Array, Array]:
    """Return each job's first day, and the first day after it."""
    _, worker, start, end, closed, period = jobs
    after = window.periods_later(end, period)
    has_next = same_as_next(worker)
    next_start = np.roll(start, -1)
    shares = has_next & closed & (next_start == end)
    covered_until = np.roll(days_of_keys(np.maximum.accumulate(time_keys(worker, after))), 1)
    starts_freely = np.where(same_as_previous(worker), start > covered_until, start > start.min())
    ends_freely = closed & np.where(has_next, next_start > after, end < end.max())

    # By job, its start and then its end. A worker's events within one period divide it evenly.
    is_event = np.column_stack([starts_freely, shares | ends_freely]).ravel()
    first_day = np.column_stack([start, end]).ravel()[is_event]
    keys = time_keys(worker.repeat(2)[is_event], first_day)
    is_new = np.append(True, np.diff(keys) != 0)
    group = is_new.cumsum() - 1
    rank = np.arange(group.size) - np.flatnonzero(is_new)[group] + 1
    length = window.periods_later(first_day, period) - first_day

    days = np.column_stack([start, after]).ravel().astype(float)
    days[is_event] = first_day + length * rank // (np.bincount(group)[group] + 1)
    new_start = days[::2]
    new_after = days[1::2]
    new_start[1:][shares[:-1]] = new_after[:-1][shares[:-1]]
    return new_start, new_after
