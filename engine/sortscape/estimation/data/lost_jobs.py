"""The gaps in careers that dropped rows leave, which must not pass for non-employment."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.estimation.data.sorted_codes import same_as_next, time_keys
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.numerics.arrays import Array, Integers, Mask

#: No dropped job hides the time after a record.
SEEN = 0
#: A dropped job or a break hides it, and the record's own job may go on.
UNSEEN = 1
#: A dropped job hides it, and also how the record's own job ends.
ENDS_UNSEEN = 2

#: With a larger share of rows whose place in a career is guessed, a model gets a warning.
_MANY_UNDATED = 0.02


class _Gaps(NamedTuple):
    """The time after each record, up to the worker's next record or the end of the data."""

    worker: Integers
    firm: Integers
    #: It is −2 after a worker's last record, since −1 is a missing firm.
    next_firm: Integers
    start: Integers
    end: Integers


def what_follows(
    rows: SpellRows, is_lost: Mask, kept: Integers, start: Integers, end: Integers
) -> Integers:
    """Return `Timeline.after`. `is_lost` marks the dropped rows that were jobs."""
    after = np.full(kept.size, SEEN, np.int8)
    lost = np.flatnonzero(is_lost & (rows.worker.codes >= 0))
    if not lost.size:
        return after
    worker = rows.worker.codes[kept]
    firm = rows.firm.codes[kept]
    has_next = same_as_next(worker)
    gaps = _Gaps(
        worker=worker,
        firm=firm,
        next_firm=np.where(has_next, np.roll(firm, -1), -2),
        start=end,
        end=np.where(has_next, np.roll(start, -1), end.max()),
    )
    lost_worker, lost_firm, lost_start, lost_end = _lost_jobs(rows, lost, gaps, end - start)

    # Each lost job touches the gaps from `low` until just before `high`.
    low = np.searchsorted(time_keys(worker, gaps.end), time_keys(lost_worker, lost_start), "right")
    high = np.searchsorted(time_keys(worker, end), time_keys(lost_worker, lost_end), "right")
    touches_a_gap = low < high
    low = low[touches_a_gap]
    high = high[touches_a_gap]
    steps = np.bincount(low, minlength=kept.size + 1) - np.bincount(high, minlength=kept.size + 1)
    is_hidden = (np.cumsum(steps)[:-1] > 0) & (gaps.end > end)

    may_go_on = gaps.next_firm == firm
    may_go_on[low[lost_firm[touches_a_gap] == firm[low]]] = True
    after[is_hidden & may_go_on] = UNSEEN
    after[is_hidden & ~may_go_on] = ENDS_UNSEEN
    return after


def undated_doubts(rows: SpellRows, is_lost: Mask) -> list[str]:
    """Return a warning if the place of many dropped rows in their careers had to be guessed."""
    start, _ = _known_times(rows, np.flatnonzero(is_lost))
    share = np.isnan(start).sum() / is_lost.size
    if share <= _MANY_UNDATED:
        return []
    return [
        f"{share:.0%} of the rows have no usable date. Each is taken to fill one gap in its "
        "worker's career, which may be the wrong one, so the rates of changing and losing a job "
        "may be off by about that share. Fill in the dates if you can."
    ]


def _lost_jobs(
    rows: SpellRows, lost: Integers, gaps: _Gaps, record_days: Integers
) -> tuple[Integers, Integers, Array, Array]:
    """Return the workers, firms, starts and ends of dropped rows, with a guess for undated ones."""
    worker = rows.worker.codes[lost]
    firm = rows.firm.codes[lost]
    start, end = _known_times(rows, lost)
    dated = ~np.isnan(start)
    if dated.all():
        return worker, firm, start, end
    gap, guessed_firm = _likeliest_gaps(worker[~dated], firm[~dated], gaps, np.median(record_days))
    return (
        np.r_[worker[dated], gaps.worker[gap]],
        np.r_[firm[dated], guessed_firm],
        np.r_[start[dated], gaps.start[gap]],
        np.r_[end[dated], gaps.start[gap]],
    )


def _known_times(rows: SpellRows, lost: Integers) -> tuple[Array, Array]:
    """Return the starts and ends of some rows. One stands for both if the other is not known."""
    assert rows.start is not None
    start = rows.start[lost]
    end = start if rows.end is None else rows.end[lost]
    start = np.where((start >= EARLIEST) & (start < OPEN_END), start, np.nan)
    end = np.where(end >= EARLIEST, np.minimum(end, OPEN_END), np.nan)
    in_order = ~(end < start)
    return (
        np.where(in_order, np.fmin(start, end), np.nan),
        np.where(in_order, np.fmax(start, end), np.nan),
    )


def _likeliest_gaps(
    worker: Integers, firm: Integers, gaps: _Gaps, usual_days: float
) -> tuple[Integers, Integers]:
    """Return a gap for each undated row that can have left one, and the row's firm.

    Rows from one of the worker's known jobs fill the shortest gaps within that job, and then those
    beside it, each for the `usual_days`. The rows from any other job take the longest gap.
    """
    own = pd.DataFrame(gaps._asdict())[np.isin(gaps.worker, worker)]
    jobs = pd.DataFrame({"worker": worker, "lost_firm": firm}).value_counts().reset_index()
    pairs = own.reset_index(names="gap").merge(jobs.reset_index(names="job"), on="worker")
    follows = pairs["firm"] == pairs["lost_firm"]
    is_known = follows.groupby(pairs["job"]).transform("any")
    length = pairs["end"] - pairs["start"]
    pairs["sides"] = follows.astype(int) + (pairs["next_firm"] == pairs["lost_firm"])
    pairs["fit"] = np.where(is_known, -length, length)
    pairs["rows"] = np.where(is_known, np.maximum(np.round(length / usual_days), 1), pairs["count"])
    pairs = pairs[(length > 0) & (~is_known | (pairs["sides"] > 0))]
    pairs = pairs.sort_values(["sides", "fit"], ascending=False)
    rows_before = pairs.groupby("job")["rows"].cumsum() - pairs["rows"]
    chosen = pairs[rows_before < pairs["count"]]
    return chosen["gap"].to_numpy(), chosen["lost_firm"].to_numpy()
