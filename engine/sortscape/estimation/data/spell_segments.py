"""Cuts stints into the segments of `Careers`: at each new year, and where tenure turns long."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.career_types import FIRST_WAGE, NO_MOVE, NO_WAGE, UNKNOWN_TENURE
from sortscape.estimation.data.sorted_codes import same_as_previous
from sortscape.estimation.data.stints import NO_FIRM, Clock, Stints
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

_SHORT_TENURE = 0
_LONG_TENURE = 1


class Segments(NamedTuple):
    """The segments in order. Besides the worker and the calendar year, all is as in `Careers`."""

    worker: Integers
    year: Integers
    firm: Integers
    tenure: Integers
    periods: Integers
    stays: Integers
    to: Integers
    log_wage: Array
    earlier: Integers


class _StintYears(NamedTuple):
    """The part of each stint in each calendar year."""

    stint: Integers
    year: Integers
    start: Integers
    end: Integers
    #: A record begins in this year. Otherwise the wage is that of an earlier one.
    has_new_wage: Mask
    log_wage: Array


def cut_into_segments(stints: Stints, clock: Clock) -> Segments:
    years = _cut_at_new_year(stints, clock)
    at_work = stints.firm != NO_FIRM
    periods_until_long = np.where(at_work, clock.long_tenure, clock.long_nonemployment)

    # By stint-year. One in which tenure turns long has two segments.
    turns_long = (stints.start + periods_until_long)[years.stint]
    segment_counts = 1 + ((years.start < turns_long) & (turns_long < years.end))
    first_segment = segment_counts.cumsum() - segment_counts
    had_wage_last_year = np.roll(years.has_new_wage, 1) & same_as_previous(years.stint)
    earlier = np.where(had_wage_last_year, np.roll(first_segment, 1), FIRST_WAGE)
    earlier[~years.has_new_wage] = NO_WAGE

    # By segment.
    stint_year = np.repeat(np.arange(years.stint.size), segment_counts)
    stint = years.stint[stint_year]
    is_second = same_as_previous(stint_year)
    start = np.where(is_second, turns_long[stint_year], years.start[stint_year])
    end = np.where(np.roll(is_second, -1), turns_long[stint_year], years.end[stint_year])
    is_last = end == stints.end[stint]
    tenure = np.where(stints.began_unseen[stint], UNKNOWN_TENURE, _SHORT_TENURE)
    tenure[start >= turns_long[stint_year]] = _LONG_TENURE
    return Segments(
        worker=stints.worker[stint],
        year=years.year[stint_year],
        firm=stints.firm[stint],
        tenure=tenure,
        periods=end - start,
        stays=end - start - is_last,
        to=np.where(is_last, stints.to[stint], NO_MOVE),
        log_wage=np.where(at_work[stint], years.log_wage[stint_year], 0.0),
        earlier=np.where(is_second, NO_WAGE, earlier[stint_year]),
    )


def _cut_at_new_year(stints: Stints, clock: Clock) -> _StintYears:
    """Cut stints by year. A job has one wage in each year in which one of its records begins."""
    first_year = stints.start // clock.per_year
    year_counts = (stints.end - 1) // clock.per_year - first_year + 1
    offset = year_counts.cumsum() - year_counts
    stint = np.repeat(np.arange(year_counts.size), year_counts)
    year = first_year[stint] + np.arange(stint.size) - offset[stint]

    wages = stints.wages
    year_of_wage = offset[wages.stint] + wages.start // clock.per_year - first_year[wages.stint]
    weight = sums_by(year_of_wage, wages.periods, stint.size)
    weighted_sum = sums_by(year_of_wage, wages.periods * wages.log_wage, stint.size)
    has_new_wage = weight > 0
    latest = np.maximum.accumulate(np.where(has_new_wage, np.arange(stint.size), 0))
    return _StintYears(
        stint=stint,
        year=year,
        start=np.maximum(stints.start[stint], year * clock.per_year),
        end=np.minimum(stints.end[stint], (year + 1) * clock.per_year),
        has_new_wage=has_new_wage,
        log_wage=weighted_sum[latest] / weight[latest],
    )
