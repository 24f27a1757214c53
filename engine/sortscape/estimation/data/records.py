"""From the rows of a file to sorted records, with an account of every row."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.estimation.data import pay
from sortscape.estimation.data.dropped_rows import DroppedRows
from sortscape.estimation.data.shared_periods import divide_shared_periods
from sortscape.estimation.data.sorted_codes import time_keys
from sortscape.estimation.data.spells import SpellRows
from sortscape.estimation.data.timeline import Timeline, build_timeline
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.files.tables.cells import Ids
from sortscape.numerics.arrays import Array, Integers, Mask

#: Dropping a larger share of the rows gives a warning.
_MANY_DROPPED = 0.1
_NON_EMPLOYMENT = "no job at a firm (non-employment)"
_NO_WEIGHT = "missing, zero or negative weight"
_NO_HOURS = "missing, zero or negative hours"
_REMEDIES = {
    _NO_WEIGHT: " To keep them, do without the weights (--column weight=).",
    _NO_HOURS: " To keep them, do without the hours (--column hours=).",
    "second job at once": " If the rows are months or quarters, map those (--column period=NAME).",
}


@dataclass
class Records:
    """The usable rows, sorted by worker and then by time. Every id occurs."""

    worker: Ids
    firm: Ids
    location: Ids | None
    log_wage: Array
    #: It is None if the table has no times.
    timeline: Timeline | None
    #: Whether each record counts as an observation. The later parts of a row that was cut do not.
    counts: Mask
    rows_read: int
    #: The number of rows that were not used, by reason.
    dropped: dict[str, int]
    has_iab_names: bool
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    traits: dict[str, Ids] = field(default_factory=dict)
    #: Weights and hours are above zero. Each part of a row that was cut has those of the row.
    weight: Array | None = None
    hours: Array | None = None
    #: By the column's name: numbers, or categories. None is missing.
    controls: dict[str, Array | Ids] = field(default_factory=dict)
    #: The wages were totals, and have been divided by their days.
    is_daily: bool = False

    def fingerprint(self) -> str:
        """Return a hash of the codes, wages and times, and of any weights, hours and controls."""
        parts: list[object] = [self.worker.codes, self.firm.codes, self.log_wage]
        if self.location is not None:
            parts.append(self.location.codes)
        if self.timeline is not None:
            parts += self.timeline.contents()
        further = {"weight": self.weight, "hours": self.hours}
        for name, values in [*further.items(), *self.controls.items()]:
            if values is not None:
                parts += [name, values.codes if isinstance(values, Ids) else values]
        digest = hashlib.sha256()
        for part in parts:
            digest.update(part.data if isinstance(part, np.ndarray) else repr(part).encode())
        return digest.hexdigest()


def clean(rows: SpellRows, for_model: bool) -> Records:
    """Drop what cannot be used, sort the rest, and leave each worker one job at a time.

    A model needs each row's location, a window in which all jobs are seen, and wages for the same
    hours.
    """
    row_count = rows.log_wage.size
    dropped = DroppedRows(row_count)
    _drop_without_id_or_wage(rows, dropped)
    if for_model and rows.location is not None:
        dropped.drop("missing location", rows.location.codes < 0)
    _drop_impossible_dates(rows, dropped)
    if not for_model:
        _drop_without_weight_or_control(rows, dropped)

    kept = _sorted_rows(rows, dropped.kept)
    if rows.end is not None and divide_shared_periods(rows, kept):
        kept = _sorted_rows(rows, dropped.kept)
    kept = pay.turn_totals_into_rates(rows, kept, dropped)
    if for_model and rows.hours is not None:
        pay.put_on_usual_hours(rows, kept)
    timeline = None
    if rows.start is None:
        counts = np.ones(kept.size, bool)
    else:
        kept, counts, timeline = build_timeline(rows, kept, dropped, confine=for_model)
    rows.warnings += _dropping_doubts(dropped.by_reason, row_count)
    return Records(
        worker=_select(rows.worker, kept),
        firm=_select(rows.firm, kept),
        location=None if rows.location is None else _select(rows.location, kept),
        log_wage=rows.log_wage[kept],
        timeline=timeline,
        counts=counts,
        rows_read=row_count,
        dropped=dropped.by_reason,
        has_iab_names=rows.has_iab_names,
        notes=rows.notes,
        warnings=rows.warnings,
        traits={role: _select(ids, kept) for role, ids in rows.traits.items()},
        is_daily=rows.is_daily,
        weight=None if rows.weight is None else rows.weight[kept],
        hours=None if rows.hours is None else rows.hours[kept],
        controls={
            name: _select(values, kept) if isinstance(values, Ids) else values[kept]
            for name, values in rows.controls.items()
        },
    )


def _drop_without_id_or_wage(rows: SpellRows, dropped: DroppedRows) -> None:
    paid = np.isfinite(rows.log_wage)
    no_firm = rows.firm.codes < 0
    dropped.drop("missing worker id", rows.worker.codes < 0)
    # In the IAB's data, an amount without a firm is a benefit.
    not_employed = no_firm if rows.has_iab_names else no_firm & ~paid
    dropped.drop(_NON_EMPLOYMENT, not_employed, was_job=False)
    dropped.drop("missing firm id", no_firm)

    # An id that never pays may stand for no firm.
    ever_pays = np.zeros(len(rows.firm.labels) + 1, bool)
    ever_pays[rows.firm.codes[paid]] = True
    at_work = ever_pays[rows.firm.codes]
    dropped.drop("missing or unreadable wage", np.isnan(rows.log_wage), was_job=at_work)
    dropped.drop("zero or negative wage", ~paid, was_job=at_work)


def _drop_impossible_dates(rows: SpellRows, dropped: DroppedRows) -> None:
    if rows.start is None:
        return
    valid = (rows.start >= EARLIEST) & (rows.start < OPEN_END)
    dropped.drop("missing or invalid date", ~valid)
    if rows.end is not None:
        dropped.drop("missing or invalid end date", np.isinf(rows.end))
        dropped.drop("ends before it starts", rows.end < rows.start)


def _drop_without_weight_or_control(rows: SpellRows, dropped: DroppedRows) -> None:
    if rows.weight is not None:
        dropped.drop(_NO_WEIGHT, ~(rows.weight > 0))
    if rows.hours is not None:
        dropped.drop(_NO_HOURS, ~(rows.hours > 0))
    for name, values in rows.controls.items():
        missing = values.codes < 0 if isinstance(values, Ids) else np.isnan(values)
        dropped.drop(f"missing control {quoted(name)}", missing)


def _sorted_rows(rows: SpellRows, usable: Mask) -> Integers:
    """Return the usable rows in the order of worker and start, or of worker and firm."""
    kept = np.flatnonzero(usable)
    within_worker = rows.firm.codes if rows.start is None else rows.start
    keys = time_keys(rows.worker.codes[kept], within_worker[kept])
    if (np.diff(keys) < 0).any():
        return kept[np.argsort(keys)]
    return kept


def _dropping_doubts(by_reason: Mapping[str, int], row_count: int) -> Iterator[str]:
    lost = {reason: count for reason, count in by_reason.items() if reason != _NON_EMPLOYMENT}
    share = sum(lost.values()) / row_count
    if share > _MANY_DROPPED:
        main_reason = max(lost, key=lambda reason: lost[reason])
        yield (
            f"{share:.0%} of the rows were dropped, most for the reason {quoted(main_reason)}. "
            f"Check that the rest are typical.{_REMEDIES.get(main_reason, '')}"
        )


def _select(ids: Ids, kept: Integers) -> Ids:
    """Return the ids of some rows, without the labels that no longer occur."""
    codes = ids.codes[kept]
    used = np.zeros(len(ids.labels) + 1, bool)  # the last entry is for the code −1
    used[codes] = True
    if used[:-1].all():
        return Ids(codes, ids.labels)
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    renumbered[-1] = -1
    return Ids(renumbered[codes], ids.labels.filter(pa.array(used[:-1])))
