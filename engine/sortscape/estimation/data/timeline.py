"""One job at a time for each worker, within the time that the data covers."""

from dataclasses import dataclass

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.data import window
from sortscape.estimation.data.dropped_rows import Account
from sortscape.estimation.data.overlaps import resolve_overlaps
from sortscape.estimation.data.spells import Rows, time_keys
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, Mask

#: What is known of the time after a record. A dropped job hides it, with or without this job's end.
SEEN, UNSEEN, ENDS_UNSEEN = range(3)
_LONGEST_SPAN, _OUTSIDE = 250 * 366, "outside the years that the data covers"


@dataclass(frozen=True)
class Timeline:
    """Days since 1970. A record runs from `start` up to, but not including, `end`."""

    start: Integers
    end: Integers
    birth: Array | None
    after: Integers
    #: Where the data ends, and jobs are cut off.
    last_day: int
    #: For data that looks only once a year or less, the days between two looks; otherwise 0.
    wave: int

    @property
    def years(self) -> tuple[int, int]:
        first, last = year_of(np.array([self.start.min(), self.end.max() - 1.0]))
        return int(first), int(last)


def build_timeline(
    rows: Rows, kept: Integers, account: Account, confine: bool
) -> tuple[Integers, Mask, Timeline]:
    """Each record's row, and whether it is the row's first piece. `kept` is in order."""
    assert rows.start is not None
    start, horizon = rows.start[kept].astype(np.int32), float(OPEN_END)
    if confine:
        filled = window.is_filled(start)
        horizon = window.end_of_year(start[filled].max())
        stray = ~filled if rows.end is None else start >= horizon
        account.drop(_OUTSIDE, kept[stray], was_job=False)
        kept, start = kept[~stray], start[~stray]
    if rows.end is None:
        end = window.panel_ends(start)
    else:
        given, follows = rows.end[kept], np.diff(rows.worker.codes[kept], append=-1) == 0
        end = window.spell_ends(start, given, follows, horizon, rows.notes)
        account.drop("no end date, though a later job follows", kept[np.isnan(given) & follows])
        account.drop("ends when it starts", kept[end <= start], was_job=False)
        first = window.first_day(start, end) if confine else EARLIEST
        account.drop(_OUTSIDE, kept[end <= first], was_job=False)
        late, early = (given > horizon).sum(), (start < first - 31).sum()
        if late or early:
            rows.notes.append(
                f"Jobs are cut off where the data begins ({early:,} start earlier) and where it "
                f"ends ({late:,} end later)."
            )
        if not (sound := account.kept[kept]).all():
            kept, start, end = kept[sound], start[sound], end[sound]
        if early:
            start = np.maximum(start, np.int32(first))
        del given
    if end.max() - start.min() > _LONGEST_SPAN:
        raise InputError("The dates span more than 250 years. Look for mistyped or missing ones.")

    kept, start, end, counts = _one_job_at_a_time(rows, kept, start, end, account)
    birth = None if rows.birth is None else rows.birth[kept]
    after = _what_follows(rows, account, kept, start, end)
    step = int(np.diff(window.distinct(np.r_[start, end])).min())
    last_day = window.last_day(rows.worker.codes[kept], end)
    return kept, counts, Timeline(start, end, birth, after, last_day, step * (step >= 365))


def _one_job_at_a_time(
    rows: Rows, kept: Integers, start: Integers, end: Integers, account: Account
) -> tuple[Integers, Integers, Integers, Mask]:
    worker = rows.worker.codes[kept]
    clash = (worker[1:] == worker[:-1]) & (start[1:] < end[:-1])
    if not clash.any():
        return kept, start, end, np.ones(kept.size, bool)
    clashing = np.zeros(len(rows.worker.labels), bool)
    clashing[worker[1:][clash]] = True
    some, others = np.flatnonzero(clashing[worker]), np.flatnonzero(~clashing[worker])
    piece, first, last, duplicates = resolve_overlaps(
        worker[some], rows.firm.codes[kept[some]], start[some], end[some], rows.log_wage[kept[some]]
    )
    is_first = np.zeros(piece.size, bool)
    is_first[np.unique(piece, return_index=True)[1]] = True
    account.count("duplicate row", duplicates)
    account.count("second job at once", some.size - int(is_first.sum()) - duplicates)
    if cut := np.unique(piece[last - first < (end - start)[some[piece]]]).size:
        rows.notes.append(f"Rows cut short by a better-paid job at the same time: {cut:,}.")
    places = np.r_[others, some[piece]]
    order = np.argsort(worker[places], kind="stable")
    return (
        kept[places[order]],
        np.r_[start[others], first][order].astype(np.int32),
        np.r_[end[others], last][order].astype(np.int32),
        np.r_[np.ones(others.size, bool), is_first][order],
    )


def _what_follows(
    rows: Rows, account: Account, kept: Integers, start: Integers, end: Integers
) -> Integers:
    """So that the time in a dropped job is not taken for non-employment."""
    assert rows.start is not None
    holes = np.flatnonzero(account.lost_jobs & (rows.worker.codes >= 0))
    if not holes.size:
        return np.full(kept.size, SEEN, np.int8)
    first = rows.start[holes]
    last = first if rows.end is None else rows.end[holes]
    # A date that is missing or makes no sense could be any.
    sensible = ~(last < first)
    first = np.where(sensible & (first >= EARLIEST) & (first < OPEN_END), first, EARLIEST)
    last = np.where(sensible & (last >= EARLIEST), np.minimum(last, OPEN_END), OPEN_END)
    worker, firm, owner = rows.worker.codes[kept], rows.firm.codes[kept], rows.worker.codes[holes]
    follows = np.diff(worker, append=-1) == 0
    gap_end = np.where(follows, np.roll(start, -1), OPEN_END)
    low = np.searchsorted(time_keys(worker, gap_end), time_keys(owner, first), "right")
    high = np.searchsorted(time_keys(worker, end), time_keys(owner, last), "right")
    low, high, holes = low[low < high], high[low < high], holes[low < high]
    marks = np.bincount(low, minlength=kept.size + 1) - np.bincount(high, minlength=kept.size + 1)
    unseen = (np.cumsum(marks)[:-1] > 0) & (gap_end > end)
    goes_on = follows & (np.roll(firm, -1) == firm)
    goes_on[low[rows.firm.codes[holes] == firm[low]]] = True
    return np.where(unseen, np.where(goes_on, UNSEEN, ENDS_UNSEEN), SEEN).astype(np.int8)
