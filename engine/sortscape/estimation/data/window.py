"""When records end, and the stretch of time that the data covers. Days count from 1970."""

import numpy as np

from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers, Mask

#: An end after this day, in 2200, stands for a job that goes on. No start is before the other.
OPEN_END, EARLIEST = 84_006, -719_528
#: A year with less than this share of the typical year's events lies outside the data.
_STRAY = 0.02
#: So many jobs cannot fail to end by chance.
_MANY_ENDS = 50


def distinct(days: Integers) -> Integers:
    first = int(days.min())
    return np.flatnonzero(np.bincount(days - first)) + first


def is_filled(days: Integers) -> Mask:
    """Whether each day's year has many of the days, by the standard of the well-filled years."""
    first = int(days.min())
    per_day = np.bincount(days - first)
    years = year_of(first + np.arange(per_day.size, dtype=float))
    years = (years - years[0]).astype(int)
    per_year = np.bincount(years, per_day)
    usual = np.sort(per_year)[np.searchsorted(np.sort(per_year).cumsum(), days.size / 4)]
    filled: Mask = (per_year >= _STRAY * usual)[years][days - first]
    return filled


def panel_ends(start: Integers) -> Integers:
    """A row lasts until the next wave in which anyone is seen."""
    waves = distinct(start)
    months = waves[-2:].astype("M8[D]").astype("M8[M]")
    last = months[-1] + (months[-1] - months[0] or np.timedelta64(12, "M"))
    ends = np.append(waves[1:], last.astype("M8[D]").astype(int)).astype(np.int32)
    return ends[np.searchsorted(waves, start)]


def spell_ends(
    start: Integers, given: Array, follows: Mask, horizon: float, notes: list[str]
) -> Integers:
    """The first day after each spell. One that goes on past `horizon` ends with the data.

    Whether a given end is the job's last day (or month, or year) shows in how jobs join up.
    """
    closed = given <= horizon
    end = np.where(closed, given, start).astype(np.int32)
    days = distinct(np.r_[start, end]).astype("M8[D]")
    unit = next(unit for unit in "YMD" if (days.astype(f"M8[{unit}]") == days).all())
    later = (end.astype("M8[D]").astype(f"M8[{unit}]") + 1).astype("M8[D]").astype(np.int32)
    joins, following = (follows & closed)[:-1], start[1:]
    if (joins & (end[:-1] == following)).sum() > (joins & (later[:-1] == following)).sum():
        notes.append("Jobs mostly end on the date when the next starts, so ends are exclusive.")
    else:
        end = later
    end[~closed] = max(end.max(), start.max() + 1)
    return end


def end_of_year(day: int) -> float:
    return float(day_of(year_of(np.array(float(day))) + 1))


def first_day(start: Integers, end: Integers) -> int:
    """No job ends before the data begins, though many may start earlier."""
    days = distinct(end[is_filled(end)])
    first = int(2 * days[0] - days[1]) if days.size > 1 else EARLIEST
    before = float((np.minimum(end, first) - np.minimum(start, first)).sum())
    missing_ends = end.size * before / float((end - start).sum())
    return first if missing_ends > _MANY_ENDS else EARLIEST


def last_day(worker: Integers, end: Integers) -> int:
    """The latest day on which many workers are last seen. A stray later date does not move it."""
    final = end[np.append(worker[1:] != worker[:-1], True)]
    seen = np.bincount(final - final.min())
    return int(final.min() + np.flatnonzero(seen >= 0.2 * seen.max())[-1])
