"""Spells in whole periods, where one job often ends in the period in which the next begins.

Such jobs did not last from the first day of one period to the last day of another. Each start and
end is put where it is expected within its period.
"""

import numpy as np

from sortscape.estimation.data import window
from sortscape.estimation.data.sorted_codes import (
    days_of_keys,
    same_as_next,
    same_as_previous,
    time_keys,
)
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import OPEN_END
from sortscape.numerics.arrays import Array, Integers, Mask

#: Below this share of the changes of job, a shared period is two jobs at once.
_OFTEN_SHARED = 0.2
#: Jobs with exclusive ends do not end when they start, beyond this share of slips.
_SLIPS = 0.002
_SAMPLED_ROWS = 1000


def divide_shared_periods(rows: SpellRows, kept: Integers) -> bool:
    """Turn the kept rows' periods into days if jobs share them, and return whether they do."""
    assert rows.start is not None and rows.end is not None
    some_starts = rows.start[kept[:: 1 + kept.size // _SAMPLED_ROWS]].astype(np.int32)
    if window.period_of(np.r_[some_starts, some_starts[:1].repeat(3)]) == "days":
        return False
    kept = kept[np.lexsort((rows.end[kept], rows.start[kept], rows.worker.codes[kept]))]
    worker = rows.worker.codes[kept]
    start = rows.start[kept].astype(np.int32)
    closed = rows.end[kept] < OPEN_END
    end = np.where(closed, rows.end[kept], start).astype(np.int32)
    period = window.period_of(window.distinct(np.r_[start, end]))
    other_firm = ~same_as_next(rows.firm.codes[kept])
    if period == "days" or not _are_shared(worker, other_firm, start, end, closed, period):
        return False

    after = window.periods_later(end, period)
    if period == "years":  # As in a yearly panel, the better-paid job will hold a shared year.
        rows.end[kept[closed]] = after[closed] - 1
        return True
    new_start, new_after = _expected_days(worker, start, end, closed, period)
    rows.start[kept] = new_start
    rows.end[kept[closed]] = np.maximum(new_after - 1, new_start)[closed]
    # A gap shows only if it holds a whole period, which takes one and a half on average.
    rows.shortest_gap = 1.5 * float((after - end).mean())
    rows.notes.append(
        f"Times are whole {period}. Jobs that share one divide it, and those in consecutive "
        f"{period} follow each other directly. Other jobs start and end halfway through theirs."
    )
    return True


def _are_shared(
    worker: Integers, other_firm: Mask, start: Integers, end: Integers, closed: Mask, period: str
) -> bool:
    """Return whether many jobs share a period, and not just because ends are exclusive."""
    single_share = (closed & (start == end)).mean()
    if single_share > 0.9:  # a row for each period, as in a panel
        return False
    could_join = same_as_next(worker) & closed
    next_start = np.roll(start, -1)
    joins = [could_join & (next_start == window.periods_later(end, period, n)) for n in range(3)]
    sharing, following, one_apart = (int(join.sum()) for join in joins)
    # With exclusive ends, a job in the next period comes after a gap, and is about as rare as one
    # in the period after that.
    follow_by_chance = following <= 2 * one_apart + 2 * np.sqrt(following)
    if sharing > following and follow_by_chance and single_share <= _SLIPS:
        return False
    shared_changes = (joins[0] & other_firm).sum()
    return bool(shared_changes > _OFTEN_SHARED * ((joins[0] | joins[1]) & other_firm).sum())


def _expected_days(
    worker: Integers, start: Integers, end: Integers, closed: Mask, period: str
) -> tuple[Array, Array]:
    """Return each job's first day, and the first day after it."""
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
