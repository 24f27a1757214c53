"""Breaks in the data: time that it misses, and days on which it loses track of workers.

How a job ends at a break is not known. If the workers cannot be followed either, the data ends
there for the flows, and begins again.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.sorted_codes import same_as_next
from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers

#: A fall in fewer jobs than these could be chance.
_FEWEST_JOBS = 30
_FEWEST_JOBS_IF_ALL_END = 10
#: Time with less than this share of the usual jobs counts as missed.
_MISSED = 0.5
#: Time with less than this share gives a warning.
_THIN = 0.8
#: Time with less than this share holds only stray rows.
_STRAY = 0.02
#: In days. A shorter gap may be a holiday, and thin data for longer is a smaller sample.
_SHORTEST_HOLE = 28
_LONGEST_THIN_HOLE = 3 * 366
#: In days. After a longer gap, a worker does not count as staying or as changing jobs.
_SHORT_GAP = 31
#: A day is a break if less than this share of the usual stayers stay.
_FEW_STAY = 0.7
_FEW_STAY_BETWEEN_UNEVEN_WAVES = 0.2
_MOST_WARNINGS = 4

_NO_FLOWS = "Jobs that end there count as neither job losses nor changes of job."


class Break(NamedTuple):
    """The data misses the days from `start` until just before `end`, which may be none."""

    start: int
    end: int
    #: Whether someone who has no job before it can be followed to the next one.
    keeps_workers: bool = False


def find_holes(start: Integers, end: Integers, all_warnings: list[str]) -> list[Break]:
    """Return the breaks at which most jobs end on one day, and few others take their place."""
    first = int(start.min())
    jobs = _jobs_by_day(start, end)
    holes: list[Break] = []
    warnings: list[str] = []
    searched = 0
    falls = np.flatnonzero(jobs[1:-1] < _THIN * jobs[:-2]) + 1
    seasonal = _seasonal_falls(jobs, falls)
    warnings += _season_doubts(jobs, seasonal, first)
    for day in np.setdiff1d(falls, seasonal).tolist():
        usual = jobs[day - 1]
        fewest = _FEWEST_JOBS if jobs[day] else _FEWEST_JOBS_IF_ALL_END
        if day < searched or usual < fewest:
            continue
        if jobs[day] >= _MISSED * usual:
            warnings += _thin_time_doubts(jobs, day, first)
            continue
        recovered = np.flatnonzero(jobs[day:] >= _MISSED * usual)
        searched = day + recovered[0] if recovered.size else jobs.size - 1
        share = jobs[day:searched].mean() / usual
        hole = Break(first + int(day), first + int(searched))
        if not recovered.size and jobs[day:].max() < max(_STRAY * usual, _FEWEST_JOBS_IF_ALL_END):
            break
        if recovered.size and hole.end - hole.start < _SHORTEST_HOLE:
            continue
        longest = _LONGEST_THIN_HOLE if recovered.size else 366
        if hole.end - hole.start > longest and (share > _STRAY or not recovered.size):
            warnings.append(
                f"On {_date(hole.start)} the number of jobs falls by {1 - jobs[day] / usual:.0%} "
                f"and stays low, which looks like a change of sample. {_NO_FLOWS}"
            )
            holes.append(Break(hole.start, hole.start))
            searched = day
            continue
        holes.append(hole)
        amount = f"only {share:.0%} of its usual rows" if share >= 0.005 else "no rows"
        if 0 < share < 0.005:
            amount = "almost no rows"
        warnings.append(
            f"The data has {amount} for {name_of_time(hole)}. A model leaves that time out. "
            f"{_NO_FLOWS} Add the missing rows if you have them."
        )
    all_warnings += warnings[:_MOST_WARNINGS]
    if len(warnings) > _MOST_WARNINGS:
        all_warnings.append(f"Rows are missing at {len(warnings) - _MOST_WARNINGS} more times.")
    return holes


def find_lost_tracks(
    worker: Integers,
    firm: Integers,
    start: Integers,
    end: Integers,
    holes: list[Break],
    warnings: list[str],
) -> list[Break]:
    """Return the days on which far fewer workers keep their job than on any like day.

    The arrays are by record, in the order of worker and time.
    """
    first = int(start.min())
    jobs = _jobs_by_day(start, end)
    goes_on = same_as_next(worker)
    goes_on[:-1] &= start[1:] - end[:-1] <= _SHORT_GAP
    stays = goes_on & same_as_next(firm)
    leaving = np.bincount(end[~stays] - first, minlength=jobs.size)[1:]
    before = jobs[:-1]
    # Where the data ends or has a hole, everyone leaves.
    is_tested = (before >= _FEWEST_JOBS) & (jobs[1:] >= _MISSED * before)
    for hole in holes:
        is_tested[hole.start - first - 1 : hole.end - first] = False
    days = np.flatnonzero(is_tested & (leaving > 0))
    shares = leaving[days] / before[days]
    if shares.max(initial=0) <= 1 - _FEW_STAY:
        return []

    breaks = []
    steps = _steps(start, end)
    has_uneven_waves = steps.min() >= 365 and steps.max() > 1.5 * steps.min()
    few_stay = _FEW_STAY_BETWEEN_UNEVEN_WAVES if has_uneven_waves else _FEW_STAY
    # Each year has a day on which many jobs end, and the largest shares are those of such days.
    largest = np.argsort(-shares)[: max(jobs.size // 365, 3)]
    for index in np.sort(largest[shares[largest] > 1 - few_stay]):
        day = first + int(days[index]) + 1
        share = shares[index]
        movers = np.flatnonzero((end == day) & goes_on & ~stays)
        others = shares[largest[largest != index]]
        if others.size:
            usual = np.median(others)
            is_clear = share - usual > 2.5 / np.sqrt(before[days[index]])
            is_break = is_clear and 1 - share < few_stay * (1 - usual)
        else:
            # A sample may hold only movers, but they would go to firms that are known.
            is_break = share > 0.98 and np.isin(firm[movers + 1], firm[start < day]).sum() == 0
        if is_break:
            change_firms = bool(2 * movers.size > leaving[days[index]])
            breaks.append(Break(day, day, keeps_workers=change_firms))
            warnings.append(_lost_track(day, share, change_firms))
    return breaks


def judge_hole(hole: Break, worker: Integers, end: Integers) -> Break:
    """Return the hole, which keeps its workers if it is short and most are seen after it."""
    is_seen_again = same_as_next(worker)[end == hole.start]
    is_short = 0 < hole.end - hole.start <= 366
    most_are_seen = bool(2 * is_seen_again.sum() > is_seen_again.size)
    return hole._replace(keeps_workers=is_short and most_are_seen)


def years_without_starts(start: Integers, end: Integers, holes: list[Break]) -> Iterator[str]:
    """Yield a warning for each year in which jobs go on, but hardly any row starts."""
    first = int(start.min())
    starts_by_day = np.bincount(start - first)
    year_by_day = year_of(first + np.arange(starts_by_day.size, dtype=float))
    starts = np.bincount((year_by_day - year_by_day[0]).astype(int), starts_by_day)
    neighbours = np.minimum(starts[:-2], starts[2:])
    usual = np.median(starts)
    is_empty = (neighbours >= _FEWEST_JOBS) & (starts[1:-1] < 0.1 * np.minimum(neighbours, usual))
    if not is_empty.any() or usual < _FEWEST_JOBS or _steps(start, end).min() >= 365:
        return
    for year in year_by_day[0] + 1 + np.flatnonzero(is_empty):
        midyear = int(day_of(np.array(year), 7))
        if not any(hole.start <= midyear < hole.end for hole in holes):
            yield (
                f"Hardly any job starts in {year:.0f}. If that year's hires are missing from the "
                "data, job losses are overstated and changes of job understated. Add them."
            )


def name_of_time(time: Break) -> str:
    """Return whole years as such, and other times as their first and last day."""
    first = _date(time.start)
    last = _date(time.end - 1)
    if not (first.endswith("-01-01") and last.endswith("-12-31")):
        return f"{first} to {last}"
    first_year = int(first[:-6])
    last_year = int(last[:-6])
    return str(first_year) if first_year == last_year else f"{first_year} to {last_year}"


def _date(day: int) -> str:
    return str(np.datetime64(day, "D"))


def _jobs_by_day(start: Integers, end: Integers) -> Array:
    """Return the number of jobs on each day from the first start to the last end."""
    first = start.min()
    ends = np.bincount(end - first)
    return np.cumsum(np.bincount(start - first, minlength=ends.size) - ends, dtype=float)


def _seasonal_falls(jobs: Array, falls: Integers) -> Integers:
    """Return the falls that come again a year earlier or later, with a recovery in between."""
    falls = falls[jobs[falls] > _STRAY * jobs[falls - 1]]
    seasonal = []
    for day in falls:
        for next_day in falls[np.abs(falls - day - 365) <= _SHORT_GAP]:
            has_recovered = jobs[next_day - 1] > (jobs[day - 1] + jobs[day]) / 2
            shares = jobs[[day, next_day]] / jobs[[day - 1, next_day - 1]]
            if has_recovered and shares.min() > shares.max() / 2:
                seasonal += [day, next_day]
    return np.unique(np.array(seasonal, np.int64))


def _season_doubts(jobs: Array, falls: Integers, first: int) -> Iterator[str]:
    """Yield a warning if most jobs end with a season, since missing rows would look the same."""
    usual = jobs[falls - 1]
    deep = falls[(jobs[falls] < _MISSED * usual) & (usual >= _FEWEST_JOBS)]
    if deep.size:
        day = int(deep[0])
        yield (
            f"On {_date(first + day)} the number of jobs falls by "
            f"{1 - jobs[day] / jobs[day - 1]:.0%}, as it does in other years. That is taken to be "
            "seasonal work, so a model counts it as job losses. If rows are missing, add them, or "
            "remove all rows of that time."
        )


def _thin_time_doubts(jobs: Array, day: int, first: int) -> Iterator[str]:
    """Yield a warning if the jobs that end on a day come back all at once."""
    usual = jobs[day - 1]
    fall = usual - jobs[day]
    jumps = np.flatnonzero(np.diff(jobs[day : day + 367]) > 0.7 * fall) + 1
    if jumps.size and jumps[0] >= _SHORTEST_HOLE and fall > 4 * np.sqrt(usual):
        time = Break(first + int(day), first + int(day + jumps[0]))
        yield (
            f"The data has only {jobs[day] / usual:.0%} of its usual rows for "
            f"{name_of_time(time)}. The others count as job losses. If rows are missing, add "
            "them, or remove all rows of that time."
        )


def _steps(start: Integers, end: Integers) -> Integers:
    """Return the days from each of the data's dates to the next."""
    first = start.min()
    ends = np.bincount(end - first)
    return np.diff(np.flatnonzero(np.bincount(start - first, minlength=ends.size) + ends))


def _lost_track(day: int, share: float, change_firms: bool) -> str:
    if change_firms:
        event = "leave their firm, most for another"
        cause = "The firms' ids were probably renumbered, and each firm then counts as two."
    else:
        event = "leave their firm, and most have no next job"
        cause = (
            "Probably rows are missing, or the workers' ids were renumbered and each worker "
            "counts as two."
        )
    return (
        f"On {_date(day)}, {share:.0%} of all workers {event}. {cause} That day is taken as a "
        f"break in the data. {_NO_FLOWS} Give the same ids throughout if you can."
    )
