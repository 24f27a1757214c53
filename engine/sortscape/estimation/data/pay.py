"""From what a row pays to a rate of pay: totals by their days, and wages by their hours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.data import window
from sortscape.estimation.data.dropped_rows import DroppedRows
from sortscape.estimation.data.sorted_codes import of_some_workers, same_as_next
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import OPEN_END
from sortscape.numerics.arrays import Array, Integers, Mask

#: A slope needs so many pairs of rows that differ by so much in logs.
_FEWEST_PAIRS = 5
_SMALLEST_DIFFERENCE = 0.05
#: A total has a slope of 1 in its length, and a rate has one of 0.
_HALFWAY = 0.5
_SUSPICIOUS_SLOPE = 0.25
#: In logs, the fall in a job's last year that shows a part of a year.
_PART_YEAR_FALL = 0.2


class _Slope(NamedTuple):
    value: float
    error: float

    def exceeds(self, bound: float) -> bool:
        return self.value - 2.5 * self.error > bound


def turn_totals_into_rates(rows: SpellRows, kept: Integers, dropped: DroppedRows) -> Integers:
    """Divide wages and hours by their days if they are totals. Return the rows still kept.

    `kept` are the usable rows, in the order of worker and time.
    """
    sample = kept[of_some_workers(rows.worker.codes[kept])]
    if rows.days is None and rows.end is None and rows.wage_kind != "total":
        if rows.wage_kind is None and rows.start is not None:
            rows.warnings += _part_year_doubts(rows, rows.start, sample)
        return kept
    log_days = _log_days(rows, sample)
    divide_hours = False
    if rows.hours is not None:
        log_hours = _logs(rows.hours[sample])
        divide_hours = _slope(rows, sample, log_hours, log_days).exceeds(_HALFWAY)
    slope = _slope(rows, sample, rows.log_wage[sample], log_days)
    has_two_lengths = rows.days is not None and rows.end is not None
    if has_two_lengths and not (rows.wage_kind or divide_hours or slope.exceeds(0)):
        rows.days = None  # That column says nothing, but the dates may.
        return turn_totals_into_rates(rows, kept, dropped)
    rows.is_daily = _are_totals(rows, slope)
    if not (rows.is_daily or divide_hours):
        return kept

    log_days = _log_days(rows, kept)
    if rows.is_daily:
        rows.log_wage[kept] -= log_days
    if rows.hours is not None and divide_hours:
        rows.hours[kept] /= np.exp(log_days)
        rows.notes.append("The hours rise with a row's days, so they were divided by those.")
    dropped.drop("missing, zero or negative days worked", kept[np.isnan(log_days)])
    return kept[~np.isnan(log_days)]


def put_on_usual_hours(rows: SpellRows, kept: Integers) -> None:
    """Turn wages into those of the median hours, if they depend on hours. No hours are left."""
    assert rows.hours is not None
    log_hours = _logs(rows.hours)
    rows.hours = None
    sample = kept[of_some_workers(rows.worker.codes[kept])]
    slope = _slope(rows, sample, rows.log_wage[sample], log_hours[sample])
    if not slope.exceeds(_HALFWAY):
        rows.warnings.append(
            "The hours are not used, since a worker's wage does not clearly rise with them. That "
            "is right for hourly wages. Otherwise part-time work passes for low pay: divide the "
            "wages by the hours, or keep only full-time jobs."
        )
        return
    excess = log_hours[kept] - np.nanmedian(log_hours[kept])
    rows.log_wage[kept] -= np.nan_to_num(excess)
    rows.notes.append(
        "Wages rise with hours, so each was divided by its hours and multiplied by the median "
        "hours. Everyone then counts as working those."
    )
    if (unknown := np.isnan(excess).mean()) > 0.01:
        rows.warnings.append(
            f"{unknown:.0%} of the rows have no hours, and were taken to have the median hours."
        )


def _are_totals(rows: SpellRows, slope: _Slope) -> bool:
    """Return whether the wages are totals, and add what there is to say."""
    days = "the days that it lasts" if rows.days is None else "its days worked"
    if rows.wage_kind is not None:
        if rows.wage_kind == "total":
            rows.notes.append(f"Each row's wage is a total, and was divided by {days}.")
        return rows.wage_kind == "total"
    evidence = f"A row that is 10% longer pays a worker {10 * slope.value:.1f}% more"
    if slope.exceeds(_HALFWAY):
        rows.warnings.append(
            f"{evidence}, so the wages were taken to be totals, and each was divided by {days}. "
            "To settle it, say whether a wage is a total or a rate (--wage-kind)."
        )
        return True
    if slope.exceeds(_SUSPICIOUS_SLOPE) or (slope.value > _HALFWAY and slope.exceeds(0)):
        rows.warnings.append(
            f"{evidence}, so some wages may be totals. They were used as rates. Say whether a "
            "wage is a total or a rate (--wage-kind)."
        )
    return False


def _log_days(rows: SpellRows, kept: Integers) -> Array:
    """Return the logs of the days that some rows' pay is for, or NaN where they are not known."""
    if rows.days is not None:
        return _logs(rows.days[kept])
    if rows.start is None:
        raise InputError(
            "Totals need the days that they are for. Map a start and an end, or the days worked "
            "(--column days=NAME)."
        )
    start = rows.start[kept].astype(np.int32)
    if rows.end is None:
        return _logs(window.periods_later(start, _period_of_panel(start)) - start)
    has_next = same_as_next(rows.worker.codes[kept])
    end = window.spell_ends(start, rows.end[kept], has_next, OPEN_END, notes=[])
    # Such rows are dropped later, for their own reasons.
    return _logs(np.maximum(end - start, 1))


def _period_of_panel(start: Integers) -> str:
    waves = window.distinct(start)
    return "years" if np.diff(waves).min(initial=365) >= 365 else window.period_of(waves)


def _logs(values: Array | Integers) -> Array:
    logs: Array = np.log(np.where(values > 0, values, np.nan))
    return logs


def _slope(rows: SpellRows, sample: Integers, outcome: Array, cause: Array) -> _Slope:
    """Regress changes from one row to the next: within jobs, or failing those, workers."""
    change = np.diff(outcome)
    shift = np.diff(cause)
    usable = same_as_next(rows.worker.codes[sample])[:-1] & np.isfinite(change)
    usable &= np.abs(shift) > _SMALLEST_DIFFERENCE
    within_job = usable & same_as_next(rows.firm.codes[sample])[:-1]
    if within_job.sum() >= max(10 * _FEWEST_PAIRS, 0.2 * usable.sum()):
        usable = within_job
    if usable.sum() < _FEWEST_PAIRS:
        return _Slope(0.0, np.inf)
    change = change[usable]
    shift = shift[usable]
    value = shift @ change / (shift @ shift)
    variance = ((change - value * shift) ** 2).sum() / (shift.size - 1)
    return _Slope(float(value), float(np.sqrt(variance / (shift @ shift))))


def _part_year_doubts(rows: SpellRows, start: Array, sample: Integers) -> Iterator[str]:
    """Yield a warning if a panel's pay falls in the last period of a job, as a total does."""
    same_job = same_as_next(rows.worker.codes[sample]) & same_as_next(rows.firm.codes[sample])
    is_last: Mask = ~same_job & (start[sample] < start[sample].max())
    growth = np.diff(rows.log_wage[sample])
    into_last = growth[same_job[:-1] & is_last[1:]]
    others = growth[same_job[:-1] & ~is_last[1:]]
    if min(into_last.size, others.size) < 4 * _FEWEST_PAIRS:
        return
    fall = min(others.mean(), 0) - into_last.mean()
    if _Slope(fall, into_last.std() / np.sqrt(into_last.size)).exceeds(_PART_YEAR_FALL):
        yield (
            f"Pay falls by {-np.expm1(-fall):.0%} in a job's last period, so the wages look like "
            "totals for a part of it. They were used as rates, so short jobs pass for low pay. Map "
            "the days worked (--column days=NAME), or say that they are rates (--wage-kind)."
        )
