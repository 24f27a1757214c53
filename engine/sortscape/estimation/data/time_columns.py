"""When each row starts and ends, from whichever columns tell it. Days count from 1970."""

from contextlib import suppress

import numpy as np
import pandas as pd

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.estimation.data import window
from sortscape.estimation.data.column_names import ROLES
from sortscape.estimation.data.parser import ColumnParser
from sortscape.estimation.data.sorted_codes import of_some_workers
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.files.tables.columns import bare_name
from sortscape.files.tables.dates import day_of, year_of
from sortscape.numerics.arrays import Array, Integers, Mask

#: With fewer periods in a year, the period only says when a worker was asked or hired.
_FEWEST_PERIODS_OF_JOBS = 1.2
_FEWEST_PERIODS_OF_WORKERS = 1.7
#: A column of periods gives this share of the rows a time of their own within their job.
_TOLD_APART = 0.9
#: Above these shares of the rows, a start that comes again is the date of a hire.
_REPEATED_BESIDE_YEARS = 0.01
_REPEATED_WITH_OTHER_ENDS = 0.2


def read_times(parser: ColumnParser, rows: SpellRows, are_needed: bool) -> None:
    """Set the rows' starts, and their ends unless they are a panel."""
    if "start" in parser.headings and _read_start_and_end(parser, rows):
        _undo_repeated_starts(parser, rows)
    elif "year" not in parser.headings:
        return
    elif are_needed or not _is_guessed_period(parser):
        rows.start = _panel_days(parser, rows)
    else:
        rows.start = _days_if_periods(parser, rows)


def _read_start_and_end(parser: ColumnParser, rows: SpellRows) -> bool:
    """Return whether they could be read. If they are only a guess, a year can stand in."""
    has_usual_name = bare_name(parser.headings["start"]) in map(bare_name, ROLES["start"])
    try:
        rows.start, rows.end = parser.start_and_end()
    except InputError as error:
        if has_usual_name or parser.is_named("start") or "year" not in parser.headings:
            raise
        rows.warnings.append(f"{error} For now, the table is read as a panel without them.")
        for role in ("start", "end", "start_period", "end_period"):
            parser.discard(role)
        return False
    return True


def _is_guessed_period(parser: ColumnParser) -> bool:
    """Return whether a column stands in for the year only because it is called month or so."""
    is_named = parser.is_named("year") or parser.is_named("period")
    return not is_named and bare_name(parser.headings["year"]) in map(bare_name, ROLES["period"])


def _days_if_periods(parser: ColumnParser, rows: SpellRows) -> Array | None:
    """Return each row's first day, unless the column lacks the year or holds something else."""
    heading = quoted(parser.headings["year"])
    with suppress(InputError):
        days = parser.waves()
        sample = of_some_workers(rows.worker.codes)
        job = rows.worker.codes[sample], rows.firm.codes[sample]
        if _count_distinct(*job, days[sample]) > _TOLD_APART * sample.size:
            return days
    parser.discard("year")
    rows.notes.append(
        f"Column {heading} does not give each of a job's rows a time of its own, so it is not "
        "used. If it should be, map it (--column year=NAME)."
    )
    return None


def _panel_days(parser: ColumnParser, rows: SpellRows) -> Array:
    years = parser.waves()
    if "period" not in parser.headings:
        return years
    heading = quoted(parser.headings["period"])
    sample = of_some_workers(rows.worker.codes)
    # If the rows are too few even with a period for each, the column may hold anything.
    if _are_finer(np.arange(years.size), years, rows, sample):
        periods = parser.within_years(years, "period")
        if _are_finer(periods, years, rows, sample):
            return periods
    rows.notes.append(
        f"Column {heading} is not used, since a job has about one row for each value of "
        f"{quoted(parser.headings['year'])}."
    )
    parser.discard("period")
    return years


def _are_finer(periods: Array | Integers, years: Array, rows: SpellRows, sample: Integers) -> bool:
    """Return whether the sampled jobs or workers have several periods in a year."""
    worker = rows.worker.codes[sample]
    firm = rows.firm.codes[sample]

    def periods_per_year(*unit: Integers) -> float:
        return _count_distinct(*unit, periods[sample]) / _count_distinct(*unit, years[sample])

    return (
        periods_per_year(worker, firm) >= _FEWEST_PERIODS_OF_JOBS
        or periods_per_year(worker) >= _FEWEST_PERIODS_OF_WORKERS
    )


def _undo_repeated_starts(parser: ColumnParser, rows: SpellRows) -> None:
    """Give each of a job's rows its own time, if they all carry the date of the hire."""
    assert rows.start is not None and rows.end is not None
    sample = of_some_workers(rows.worker.codes)
    sample = sample[np.isfinite(rows.start[sample])]
    job = rows.worker.codes[sample], rows.firm.codes[sample], rows.start[sample]
    jobs = _count_distinct(*job)
    enough = jobs + _REPEATED_BESIDE_YEARS * sample.size
    if "year" in parser.headings and sample.size > enough:
        waves = _panel_days(parser, rows)
        if _count_distinct(*job, waves[sample]) > enough:
            rows.start, rows.end = _within_waves(rows.start, rows.end, waves)
            rows.notes.append(
                "A job's start comes again in each of its rows, so each row counts only for its "
                f"own period in column {quoted(parser.headings['year'])}."
            )
            return
    parser.discard("year")
    parser.discard("period")

    many = jobs + _REPEATED_WITH_OTHER_ENDS * sample.size
    if sample.size <= many:
        return
    end = rows.end[sample]
    if np.isnan(end).mean() < 0.5 and _count_distinct(*job, end) > (many + sample.size) / 2:
        _start_after_earlier_rows(rows)
        rows.notes.append(
            "A job's start comes again in each of its rows, so each row counts from the end of "
            "the one before."
        )
    elif _count_distinct(*job, rows.log_wage[sample]) > many:
        rows.warnings.append(
            "Many rows repeat the start of a job with another wage, and only one of them is used. "
            "If each is for one year, map the start, the end and the year together (--column)."
        )


def _within_waves(start: Array, end: Array, waves: Array) -> tuple[Array, Array]:
    """Return the part of each job that lies in its row's wave. Without a wave it has no start."""
    known = _is_date(waves)
    first = waves[known].astype(np.int32)
    distinct = window.distinct(first)
    period = window.period_of(distinct)
    if np.diff(distinct).min() >= 365:
        first = day_of(year_of(first.astype(float))).astype(np.int32)
        period = "years"
    # An end names the job's last day, or its last month if the other dates are months.
    last = window.periods_later(first, period)
    given = np.r_[start[_is_date(start)], end[_is_date(end)], first].astype(np.int32)
    last = window.periods_later(last, window.period_of(window.distinct(given)), -1)

    own_start = np.full(start.size, np.nan)
    own_end = end.copy()
    # Pay that comes after a job has ended counts for its last day.
    own_start[known] = np.maximum(start[known], np.fmin(first, end[known]))
    own_end[known] = np.fmin(end[known], np.maximum(last, start[known]))
    return own_start, own_end


def _start_after_earlier_rows(rows: SpellRows) -> None:
    assert rows.start is not None and rows.end is not None
    job = rows.start, rows.firm.codes, rows.worker.codes
    order = np.lexsort((rows.end, *job))
    earlier = order[:-1]
    later = order[1:]
    follows = np.all([field[earlier] == field[later] for field in job], axis=0)
    follows &= _is_date(rows.end[earlier]) & (rows.end[earlier] != rows.end[later])
    given = np.r_[rows.start, rows.end]
    period = window.period_of(window.distinct(given[_is_date(given)].astype(np.int32)))
    if follows.any():
        earlier_end = rows.end[earlier[follows]].astype(np.int32)
        rows.start[later[follows]] = window.periods_later(earlier_end, period)


def _is_date(days: Array) -> Mask:
    return (days >= EARLIEST) & (days < OPEN_END)


def _count_distinct(*columns: Array | Integers) -> int:
    return int((~pd.DataFrame(dict(enumerate(columns))).duplicated()).sum())
