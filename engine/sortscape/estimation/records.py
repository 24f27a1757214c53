"""From the rows of a file to one timeline for each worker, with an account of every row."""

import hashlib
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from sortscape.errors import InputError
from sortscape.estimation.overlaps import resolve_overlaps
from sortscape.estimation.spells import Rows, time_keys
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import day_of, year_of
from sortscape.models.fields import quoted
from sortscape.numerics.arrays import Array, Integers, Mask

#: An end after this day, in 2200, stands for a job that goes on. No start is before the other.
_OPEN_END, _EARLIEST = 84_006, -719_528
_LONGEST_SPAN = 250 * 366
_DROPPED_WITH_WARNING = 0.1


@dataclass(frozen=True)
class Timeline:
    """Days since 1970. A record runs from `start` up to, but not including, `end`."""

    start: Integers
    end: Integers
    birth: Array | None
    #: Whether a dropped job lies between the record and the next, so that nothing is known there.
    unseen_after: Mask
    #: Where the data ends, and jobs are cut off.
    last_day: int
    yearly: bool

    @property
    def years(self) -> tuple[int, int]:
        first, last = year_of(np.array([self.start.min(), self.end.max() - 1.0]))
        return int(first), int(last)


@dataclass
class Records:
    """Sorted by worker, then by time. Every id occurs."""

    worker: Ids
    firm: Ids
    location: Ids | None
    log_wage: Array
    timeline: Timeline | None
    #: False for the later pieces of a row that was cut in two.
    counts: Mask
    rows_read: int
    dropped: dict[str, int]
    has_iab_names: bool
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fingerprint(self) -> str:
        location = () if self.location is None else (self.location.codes,)
        timeline = () if self.timeline is None else vars(self.timeline).values()
        digest = hashlib.sha256()
        for part in (self.worker.codes, self.firm.codes, self.log_wage, *location, *timeline):
            digest.update(part.data if isinstance(part, np.ndarray) else repr(part).encode())
        return digest.hexdigest()


def clean(rows: Rows, need_location: bool) -> Records:
    dropped: dict[str, int] = {}
    keep = np.ones(rows.log_wage.size, bool)

    def drop(reason: str, faulty: Mask) -> None:
        if count := int(np.count_nonzero(faulty & keep)):
            dropped[reason] = count
            keep[faulty] = False

    paid, no_firm = np.isfinite(rows.log_wage), rows.firm.codes < 0
    drop("missing worker id", rows.worker.codes < 0)
    drop("no firm and no wage (non-employment)", no_firm & ~paid)
    drop("missing firm id", no_firm)
    drop("missing wage", np.isnan(rows.log_wage))
    drop("zero or negative wage", ~paid)
    if need_location and rows.location is not None:
        drop("missing location", rows.location.codes < 0)
    if rows.start is not None:
        drop("missing or invalid date", ~((rows.start >= _EARLIEST) & (rows.start < _OPEN_END)))
    if rows.start is not None and rows.end is not None:
        drop("missing or invalid end date", np.isinf(rows.end))
        drop("ends before it starts", rows.end < rows.start)
    _check_any_left(keep.any(), dropped)

    kept = np.flatnonzero(keep)
    second = rows.firm.codes[kept] if rows.start is None else rows.start[kept]
    keys = time_keys(rows.worker.codes[kept], second)
    if (np.diff(keys) < 0).any():
        kept = kept[np.argsort(keys)]
    del keys, second
    timeline, counts = None, np.ones(kept.size, bool)
    if rows.start is not None:
        kept, counts, timeline = _timeline(rows, rows.start, kept, keep, dropped)

    location = None if rows.location is None else _compact(rows.location, kept)
    records = Records(
        _compact(rows.worker, kept), _compact(rows.firm, kept), location, rows.log_wage[kept],
        timeline, counts, keep.size, dropped, rows.has_iab_names, rows.notes, rows.warnings,
    )  # fmt: skip
    if (lost := sum(dropped.values())) > _DROPPED_WITH_WARNING * keep.size:
        records.warnings.append(
            f"{lost / keep.size:.0%} of the rows were dropped, most for the reason "
            f"{quoted(max(dropped, key=dropped.__getitem__))}. Check that the rest are typical."
        )
    return records


def _check_any_left(any_left: object, dropped: dict[str, int]) -> None:
    if not any_left:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in dropped.items())
        raise InputError(f"No row can be used ({reasons}). Check which column is which.")


def _compact(ids: Ids, kept: Integers) -> Ids:
    codes, used = ids.codes[kept], np.zeros(len(ids.labels) + 1, bool)
    used[codes] = True
    if used[:-1].all():
        return Ids(codes, ids.labels)
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    renumbered[-1] = -1
    return Ids(renumbered[codes], ids.labels.filter(pa.array(used[:-1])))


def _timeline(
    rows: Rows, starts: Array, kept: Integers, keep: Mask, dropped: dict[str, int]
) -> tuple[Integers, Mask, Timeline]:
    """`kept` is in order. It loses the rows that get no day, which `dropped` then counts."""
    worker, start = rows.worker.codes[kept], starts[kept].astype(np.int32)
    follows = np.append(worker[1:] == worker[:-1], False)
    if rows.end is None:
        end = _panel_ends(start)
    else:
        given = rows.end[kept]
        end = _exclusive_ends(start, given, follows, rows.notes)
        unknown = np.isnan(given) & follows
        for reason, faulty in (
            ("no end date, though a later job follows", unknown),
            ("lasts less than a day", (end <= start) & ~unknown),
        ):
            if faulty.any():
                dropped[reason] = int(faulty.sum())
        keep[kept[unknown]] = False
        if not (sound := (end > start) & ~unknown).all():
            _check_any_left(sound.any(), dropped)
            kept, worker, start, end = (each[sound] for each in (kept, worker, start, end))
    if end.max() - start.min() > _LONGEST_SPAN:
        raise InputError("The dates span more than 250 years. Look for mistyped or missing ones.")

    counts = np.ones(kept.size, bool)
    if (clash := (worker[1:] == worker[:-1]) & (start[1:] < end[:-1])).any():
        clashing = np.zeros(len(rows.worker.labels), bool)
        clashing[worker[1:][clash]] = True
        some, others = np.flatnonzero(clashing[worker]), np.flatnonzero(~clashing[worker])
        piece, first, last, duplicates = resolve_overlaps(
            worker[some], rows.firm.codes[kept[some]], start[some], end[some],
            rows.log_wage[kept[some]],
        )  # fmt: skip
        is_first = np.zeros(piece.size, bool)
        is_first[np.unique(piece, return_index=True)[1]] = True
        covered = some.size - int(is_first.sum()) - duplicates
        for reason, count in (("duplicate row", duplicates), ("second job at once", covered)):
            if count:
                dropped[reason] = count
        if cut := np.unique(piece[last - first < (end - start)[some[piece]]]).size:
            rows.notes.append(f"Rows cut short by a better-paid job at the same time: {cut:,}.")
        order = np.argsort(np.r_[worker[others], worker[some[piece]]], kind="stable")
        kept, counts = (
            np.r_[kept[others], kept[some[piece]]][order],
            np.r_[counts[others], is_first],
        )
        start = np.r_[start[others], first][order].astype(np.int32)
        end = np.r_[end[others], last][order].astype(np.int32)
        worker, counts = rows.worker.codes[kept], counts[order]

    birth = None if rows.birth is None else rows.birth[kept]
    unseen = _unseen_after(rows, starts, ~keep, worker, start, end)
    yearly = rows.end is None or all(map(_on_new_year, (start, end)))
    return kept, counts, Timeline(start, end, birth, unseen, _last_day(worker, end), yearly)


def _distinct(days: Integers) -> Integers:
    first = int(days.min())
    return np.flatnonzero(np.bincount(days - first)) + first


def _on_new_year(days: Integers) -> bool:
    distinct = _distinct(days).astype(float)
    return bool((day_of(year_of(distinct)) == distinct).all())


def _panel_ends(start: Integers) -> Integers:
    """A row lasts until the next year in which anyone is seen."""
    waves = _distinct(start)
    years = year_of(waves.astype(float))
    last_step = years[-1] - years[-2] if years.size > 1 else 1
    ends = np.append(waves[1:], day_of(years[-1:] + last_step)).astype(np.int32)
    return ends[np.searchsorted(waves, start)]


def _exclusive_ends(start: Integers, given: Array, follows: Mask, notes: list[str]) -> Integers:
    """Whether an end is the job's last day (or month, or year) shows in how jobs join up."""
    closed = given < _OPEN_END
    end = np.where(closed, given, start).astype(np.int32)
    days = _distinct(np.r_[start, end]).astype("M8[D]")
    unit = next(unit for unit in "YMD" if (days.astype(f"M8[{unit}]") == days).all())
    later = (end.astype("M8[D]").astype(f"M8[{unit}]") + 1).astype("M8[D]").astype(np.int32)
    joins, following = (follows & closed)[:-1], start[1:]
    if (joins & (end[:-1] == following)).sum() > (joins & (later[:-1] == following)).sum():
        notes.append("Jobs mostly end on the date when the next starts, so ends are exclusive.")
    else:
        end = later
    end[~closed] = max(end.max(), start.max() + 1)
    return end


def _last_day(worker: Integers, end: Integers) -> int:
    """The latest day on which many workers are last seen. A stray later date does not move it."""
    final = end[np.append(worker[1:] != worker[:-1], True)]
    seen = np.bincount(final - final.min())
    return int(final.min() + np.flatnonzero(seen >= 0.2 * seen.max())[-1])


def _unseen_after(
    rows: Rows, starts: Array, lost: Mask, worker: Integers, start: Integers, end: Integers
) -> Mask:
    """A dropped row shows a job if it has a wage, or a firm that pays someone."""
    paid = np.isfinite(rows.log_wage)
    pays = np.zeros(len(rows.firm.labels) + 1, bool)
    pays[rows.firm.codes[paid]], pays[-1] = True, False
    holes = np.flatnonzero(lost & (rows.worker.codes >= 0) & (paid | pays[rows.firm.codes]))
    if not holes.size:
        return np.zeros(worker.size, bool)
    first = starts[holes]
    last = first if rows.end is None else rows.end[holes]
    # A date that is missing or makes no sense could be any.
    sensible = ~(last < first)
    first = np.where(sensible & (first >= _EARLIEST) & (first < _OPEN_END), first, _EARLIEST)
    last = np.where(sensible & (last >= _EARLIEST), np.minimum(last, _OPEN_END), _OPEN_END)
    follows = np.append(worker[1:] == worker[:-1], False)
    gap_end = np.where(follows, np.roll(start, -1), _OPEN_END)
    owner = rows.worker.codes[holes]
    low = np.searchsorted(time_keys(worker, gap_end), time_keys(owner, first), "right")
    high = np.searchsorted(time_keys(worker, end), time_keys(owner, last), "right")
    marks = np.bincount(low, low < high, worker.size + 1)
    marks -= np.bincount(high, low < high, worker.size + 1)
    unseen: Mask = (np.cumsum(marks)[:-1] > 0) & (gap_end > end)
    return unseen
