"""One job at a time for each worker, within the time that the data covers."""

from dataclasses import dataclass

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.data import window
from sortscape.estimation.data.breaks import (
    Break,
    find_holes,
    find_lost_tracks,
    judge_hole,
    years_without_starts,
)
from sortscape.estimation.data.dropped_rows import DroppedRows
from sortscape.estimation.data.lost_jobs import UNSEEN, undated_doubts, what_follows
from sortscape.estimation.data.overlaps import resolve_overlaps
from sortscape.estimation.data.sorted_codes import same_as_next
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, Mask

_LONGEST_SPAN = 250 * 366
#: A last step with less than this share of the data's time counts as time at risk, as a day does.
_NOTABLE_STEP = 0.03
_OUTSIDE = "outside the years that the data covers"
_IN_HOLE = "in a time for which most rows are missing"


@dataclass(frozen=True)
class Timeline:
    """Times by record, in days since 1970. A record runs from `start` until just before `end`."""

    start: Integers
    end: Integers
    birth: Array | None
    #: What is known of the time after the record: a code from `lost_jobs`.
    after: Integers
    #: Where the data ends, and jobs are cut off.
    last_day: int
    #: For data that looks only once a year or less, the days between two looks; otherwise 0.
    wave: int
    #: The fewest days between two of the data's dates.
    step: int = 1
    #: Where the data misses time or loses track, in order.
    breaks: tuple[Break, ...] = ()
    #: In days. Where jobs share their periods, a shorter time without a job is not seen.
    shortest_gap: float = 0.0

    @property
    def break_days(self) -> Integers:
        """The day on which each break starts."""
        return np.array([one.start for one in self.breaks], np.int32)

    @property
    def last_wave(self) -> int:
        """The days of the last step, in which no job is seen to end, or 0 if they hardly matter."""
        span = self.last_day - int(self.start.min())
        return self.step if self.wave or self.step > _NOTABLE_STEP * span else 0

    @property
    def years(self) -> tuple[int, int]:
        """The first and the last calendar year."""
        first, last = year_of(np.array([self.start.min(), self.end.max() - 1.0]))
        return int(first), int(last)

    @property
    def stop_days(self) -> Integers:
        """The days after which no worker can be followed, besides the last."""
        return np.array([one.start for one in self.breaks if not one.keeps_workers], np.int32)

    def hire_days(self) -> Integers:
        """Return the starts, with the middle of a break for a job that is first seen after it."""
        days = self.start
        for one in self.breaks:
            if one.keeps_workers:
                days = np.where(days == one.end, (one.start + one.end) // 2, days)
        return days

    def contents(self) -> list[object]:
        """Return what tells one timeline from another."""
        usual = [self.start, self.end, self.birth, self.after, self.last_day, self.wave]
        rare = [value for value in (self.breaks, self.shortest_gap) if value]
        return [*usual, *rare]

    def check_flows_are_seen(self) -> None:
        """Refuse data in which jobs start only where it begins or resumes."""
        if len(self.breaks) < 2:
            return
        openings = [self.start.min(), *(one.end for one in self.breaks)]
        if np.isin(self.start, openings).mean() > 0.99:
            raise InputError(
                "The data holds only snapshots, with no rows for the time between them. Give it as "
                "a panel, with a year in place of the start and the end (--column year=NAME)."
            )

    def check_no_year_is_missing(self) -> None:
        """Refuse a panel whose waves are more than a year apart, other than at a break."""
        if not self.wave:
            return
        waves = window.distinct(self.start)
        after_gaps = waves[1:][np.diff(waves) > 366]
        if not np.isin(after_gaps, [one.end for one in self.breaks]).all():
            raise InputError(
                "This family needs data for every year, and some are missing. Use a run of years."
            )


def is_plausible_age(age: Array) -> Mask:
    return (age > 10) & (age < 100)


def build_timeline(
    rows: SpellRows, kept: Integers, dropped: DroppedRows, confine: bool
) -> tuple[Integers, Mask, Timeline]:
    """Return each record's row, whether it is the first part of that row, and the timeline.

    `kept` are the usable rows, in the order of worker and start. With `confine`, time outside the
    years that the data covers is left out.
    """
    assert rows.start is not None
    start = rows.start[kept].astype(np.int32)
    horizon = float(OPEN_END)
    if confine:
        rows.warnings += undated_doubts(rows, dropped.lost_jobs)
        # A week belongs to the year of its Thursday.
        to_thursday = 3 if window.period_of(window.distinct(start)) == "weeks" else 0
        day = start + to_thursday
        filled = window.is_filled(day)
        horizon = window.end_of_year(day[filled].max())
        stray = ~filled if rows.end is None else day >= horizon
        dropped.drop(_OUTSIDE, kept[stray], was_job=False)
        kept = kept[~stray]
        start = start[~stray]
    if rows.end is None:
        end = window.panel_ends(start, rows.warnings)
    else:
        kept, start, end = _settle_ends(rows, kept, start, dropped, horizon, confine)
    if end.max() - start.min() > _LONGEST_SPAN:
        raise InputError("The dates span more than 250 years. Look for mistyped or missing ones.")

    holes = find_holes(start, end, rows.warnings)
    rows.warnings += years_without_starts(start, end, holes)
    if holes and confine:
        kept, start, end = _leave_out(holes, kept, start, end, dropped)

    kept, start, end, is_first_part = _one_job_at_a_time(rows, kept, start, end, dropped)
    after = what_follows(rows, dropped.lost_jobs, kept, start, end)
    worker = rows.worker.codes[kept]
    lost = find_lost_tracks(worker, rows.firm.codes[kept], start, end, holes, rows.warnings)
    holes = [judge_hole(hole, worker, end) for hole in holes]
    # A hole at the end of the data only ends it sooner.
    last_start = start.max()
    breaks = sorted(one for one in (*holes, *lost) if one.end <= last_start)
    for one in breaks:
        after[end == one.start] = UNSEEN
    step = int(np.diff(window.distinct(np.r_[start, end])).min())
    timeline = Timeline(
        start=start,
        end=end,
        birth=None if rows.birth is None else rows.birth[kept],
        after=after,
        last_day=window.last_day(worker, end),
        wave=step if step >= 365 else 0,
        step=step,
        breaks=tuple(breaks),
        shortest_gap=rows.shortest_gap,
    )
    return kept, is_first_part, timeline


def _leave_out(
    holes: list[Break], kept: Integers, start: Integers, end: Integers, dropped: DroppedRows
) -> tuple[Integers, Integers, Integers]:
    """Return the rows, starts and ends, with none of these inside a hole."""
    for hole in holes:
        start[(start >= hole.start) & (start < hole.end)] = hole.end
        end[(end > hole.start) & (end <= hole.end)] = hole.start
    outside = start < end
    dropped.drop(_IN_HOLE, kept[~outside], was_job=False)
    return kept[outside], start[outside], end[outside]


def _settle_ends(
    rows: SpellRows,
    kept: Integers,
    start: Integers,
    dropped: DroppedRows,
    horizon: float,
    confine: bool,
) -> tuple[Integers, Integers, Integers]:
    """Return the rows whose ends make sense, with their starts and ends within the window."""
    assert rows.end is not None
    given_end = rows.end[kept]
    has_next = same_as_next(rows.worker.codes[kept])
    end = window.spell_ends(start, given_end, has_next, horizon, rows.notes)
    dropped.drop("no end date, though a later job follows", kept[np.isnan(given_end) & has_next])
    dropped.drop("ends when it starts", kept[end <= start], was_job=False)

    first_day = window.first_day(start, end) if confine else EARLIEST
    dropped.drop(_OUTSIDE, kept[end <= first_day], was_job=False)
    start_early = (start < first_day - 31).sum()
    end_late = (given_end > horizon).sum()
    if start_early or end_late:
        rows.notes.append(
            f"Jobs are cut off where the data begins ({start_early:,} start earlier) and where it "
            f"ends ({end_late:,} end later)."
        )
    del given_end

    sound = dropped.kept[kept]
    if not sound.all():
        kept = kept[sound]
        start = start[sound]
        end = end[sound]
    if start_early:
        start = np.maximum(start, np.int32(first_day))
    return kept, start, end


def _one_job_at_a_time(
    rows: SpellRows, kept: Integers, start: Integers, end: Integers, dropped: DroppedRows
) -> tuple[Integers, Integers, Integers, Mask]:
    """Return each record's row, start and end, and whether it is the first part of its row."""
    worker = rows.worker.codes[kept]
    overlaps = (worker[1:] == worker[:-1]) & (start[1:] < end[:-1])
    if not overlaps.any():
        return kept, start, end, np.ones(kept.size, bool)
    # Only the rows of workers who have an overlap need to be resolved.
    has_overlap = np.zeros(len(rows.worker.labels), bool)
    has_overlap[worker[1:][overlaps]] = True
    tangled = np.flatnonzero(has_overlap[worker])
    clear = np.flatnonzero(~has_overlap[worker])
    remains = resolve_overlaps(
        worker=worker[tangled],
        firm=rows.firm.codes[kept[tangled]],
        start=start[tangled],
        end=end[tangled],
        log_wage=rows.log_wage[kept[tangled]],
    )
    _, first_parts = np.unique(remains.row, return_index=True)
    is_first_part = np.zeros(remains.row.size, bool)
    is_first_part[first_parts] = True
    dropped.count("duplicate row", remains.duplicates)
    dropped.count("second job at once", tangled.size - first_parts.size - remains.duplicates)
    is_shorter = remains.end - remains.start < (end - start)[tangled[remains.row]]
    if shortened := np.unique(remains.row[is_shorter]).size:
        rows.notes.append(f"Rows cut short by a better-paid job at the same time: {shortened:,}.")

    origin = np.r_[clear, tangled[remains.row]]
    order = np.argsort(worker[origin], kind="stable")
    return (
        kept[origin[order]],
        np.r_[start[clear], remains.start][order].astype(np.int32),
        np.r_[end[clear], remains.end][order].astype(np.int32),
        np.r_[np.ones(clear.size, bool), is_first_part][order],
    )
