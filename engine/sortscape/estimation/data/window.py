"""When records end, and the stretch of time that the data covers. Days count from 1970."""

import numpy as np

from sortscape.files.tables.dates import PERIODS_PER_YEAR, day_of, year_of
from sortscape.numerics.arrays import Array, Integers, Mask

DAYS_PER_YEAR = 365.25
#: An end after this day, in 2200, stands for a job that goes on.
OPEN_END = 84_006
#: No start is before this day, in the year 0.
EARLIEST = -719_528
#: A year with less than this share of the typical year's events lies outside the data.
_STRAY = 0.02
#: So many jobs cannot fail to end by chance.
_MANY_ENDS = 50
_FEWEST_PERIODS = 4


def distinct(days: Integers) -> Integers:
    """Return the days that occur, in order. Counting them is faster than sorting."""
    first = int(days.min())
    return np.flatnonzero(np.bincount(days - first)) + first


def is_filled(days: Integers) -> Mask:
    """Return whether each day's year has many of the days, by the standard of the fuller years."""
    first = int(days.min())
    count_by_day = np.bincount(days - first)
    calendar_year = year_of(first + np.arange(count_by_day.size, dtype=float))
    year_by_day = (calendar_year - calendar_year[0]).astype(int)
    count_by_year = np.bincount(year_by_day, count_by_day)
    # Three quarters of the days lie in years that are at least as full as the typical one.
    ascending = np.sort(count_by_year)
    typical = ascending[np.searchsorted(ascending.cumsum(), days.size / 4)]
    filled_by_day: Mask = (count_by_year >= _STRAY * typical)[year_by_day]
    return filled_by_day[days - first]


def panel_ends(start: Integers, warnings: list[str]) -> Integers:
    """Return each row's end, which is one step of the panel after its start.

    If the waves have no usual step, each lasts until the next, and the last as the one before it.
    """
    waves = distinct(start)
    in_weeks = period_of(waves) == "weeks"
    dates = waves.astype("M8[D]").astype("M8[D]" if in_weeks else "M8[M]")
    steps = np.diff(dates) if dates.size > 1 else np.array([12], "m8[M]")
    if (steps == steps.min()).mean() > 0.5:
        ends = dates + steps.min()
    else:
        ends = np.append(dates[1:], dates[-1] + steps[-1])
        if steps.max() >= 2 * steps.min():
            longest = int(steps.argmax())
            warnings.append(
                f"The panel's waves are unevenly spaced, with none between {dates[longest]} and "
                f"{dates[longest + 1]}. Each row is taken to last until the next wave, which "
                "understates how often jobs change."
            )
    wave_ends: Integers = ends.astype("M8[D]").astype(np.int32)
    return wave_ends[np.searchsorted(waves, start)]


def spell_ends(
    start: Integers, given_end: Array, has_next: Mask, horizon: float, notes: list[str]
) -> Integers:
    """Return the first day after each spell. One that goes on past `horizon` ends with the data.

    Whether a given end is the job's last day (or month, or year) shows in how jobs join up.
    `has_next` says where the next spell is the same worker's.
    """
    closed = given_end <= horizon
    end = np.where(closed, given_end, start).astype(np.int32)
    one_later = periods_later(end, period_of(distinct(np.r_[start, end])))

    could_join = (has_next & closed)[:-1]
    next_start = start[1:]
    joins_if_exclusive = (could_join & (end[:-1] == next_start)).sum()
    joins_if_inclusive = (could_join & (one_later[:-1] == next_start)).sum()
    if joins_if_exclusive > joins_if_inclusive:
        notes.append("Jobs mostly end on the date when the next starts, so ends are exclusive.")
    else:
        end = one_later
    end[~closed] = max(end.max(), start.max() + 1)
    return end


def period_of(days: Integers) -> str:
    """Return the longest kind of period that all these distinct days begin, or else "days"."""
    dates = days.astype("M8[D]")
    months = dates.astype("M8[M]")
    # A few days can begin quarters, or be Mondays, by chance.
    are_enough = days.size >= _FEWEST_PERIODS
    if not (months == dates).all():
        return "weeks" if are_enough and not np.ptp(days % 7) else "days"
    for period in ("years", "half-years", "quarters"):
        fits = not (months.astype(int) % (12 // PERIODS_PER_YEAR[period])).any()
        if fits and (are_enough or period == "years"):
            return period
    return "months"


def periods_later(days: Integers, period: str, count: int = 1) -> Integers:
    """Return the first day of the period that comes `count` after the one that each day begins."""
    if period in ("days", "weeks"):
        return days + count * (7 if period == "weeks" else 1)
    # There are far fewer days in the calendar than rows.
    first = int(days.min())
    months = np.arange(first, days.max() + 1).astype("M8[D]").astype("M8[M]")
    later = months + count * (12 // PERIODS_PER_YEAR[period])
    by_day: Integers = later.astype("M8[D]").astype(np.int32)
    return by_day[days - first]


def end_of_year(day: int) -> float:
    """Return the first day of the next year."""
    return float(day_of(year_of(np.array(float(day))) + 1))


def first_day(start: Integers, end: Integers) -> int:
    """Return the day on which the data begins, or `EARLIEST` if it seems to miss nothing.

    No job ends before the data begins, though many may start earlier.
    """
    end_days = distinct(end[is_filled(end)])
    # This is one step before the first end.
    candidate = int(2 * end_days[0] - end_days[1]) if end_days.size > 1 else EARLIEST
    time_before = float((np.minimum(end, candidate) - np.minimum(start, candidate)).sum())
    missing_ends = end.size * time_before / float((end - start).sum())
    return candidate if missing_ends > _MANY_ENDS else EARLIEST


def last_day(worker: Integers, end: Integers) -> int:
    """Return the latest day on which many workers are last seen. Stray dates do not move it."""
    last_seen = end[np.append(worker[1:] != worker[:-1], True)]
    count_by_day = np.bincount(last_seen - last_seen.min())
    return int(last_seen.min() + np.flatnonzero(count_by_day >= 0.2 * count_by_day.max())[-1])
