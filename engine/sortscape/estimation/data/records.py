"""From the rows of a file to sorted records, with an account of every row."""

import hashlib
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.estimation.data.dropped_rows import Account
from sortscape.estimation.data.spells import Rows, time_keys
from sortscape.estimation.data.timeline import Timeline, build_timeline
from sortscape.estimation.data.window import EARLIEST, OPEN_END
from sortscape.files.tables.cells import Ids
from sortscape.numerics.arrays import Array, Integers, Mask

_DROPPED_WITH_WARNING = 0.1
_NON_EMPLOYMENT = "no job at a firm (non-employment)"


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
    traits: dict[str, Ids] = field(default_factory=dict)

    def fingerprint(self) -> str:
        location = () if self.location is None else (self.location.codes,)
        timeline = () if self.timeline is None else vars(self.timeline).values()
        digest = hashlib.sha256()
        for part in (self.worker.codes, self.firm.codes, self.log_wage, *location, *timeline):
            digest.update(part.data if isinstance(part, np.ndarray) else repr(part).encode())
        return digest.hexdigest()


def clean(rows: Rows, for_model: bool) -> Records:
    """A model needs each row's location, and a window in which all jobs are seen."""
    account = Account(rows.log_wage.size)
    paid, no_firm = np.isfinite(rows.log_wage), rows.firm.codes < 0
    account.drop("missing worker id", rows.worker.codes < 0)
    # In the IAB's data, an amount without a firm is a benefit.
    account.drop(_NON_EMPLOYMENT, no_firm & (rows.has_iab_names | ~paid), was_job=False)
    account.drop("missing firm id", no_firm)
    pays = np.zeros(len(rows.firm.labels) + 1, bool)
    pays[rows.firm.codes[paid]] = True
    at_work = pays[rows.firm.codes]  # an id that never pays may stand for no firm
    account.drop("missing or unreadable wage", np.isnan(rows.log_wage), was_job=at_work)
    account.drop("zero or negative wage", ~paid, was_job=at_work)
    if for_model and rows.location is not None:
        account.drop("missing location", rows.location.codes < 0)
    if rows.start is not None:
        valid = (rows.start >= EARLIEST) & (rows.start < OPEN_END)
        account.drop("missing or invalid date", ~valid)
    if rows.start is not None and rows.end is not None:
        account.drop("missing or invalid end date", np.isinf(rows.end))
        account.drop("ends before it starts", rows.end < rows.start)

    kept = np.flatnonzero(account.kept)
    second = rows.firm.codes[kept] if rows.start is None else rows.start[kept]
    keys = time_keys(rows.worker.codes[kept], second)
    if (np.diff(keys) < 0).any():
        kept = kept[np.argsort(keys)]
    del keys, second
    timeline, counts = None, np.ones(kept.size, bool)
    if rows.start is not None:
        kept, counts, timeline = build_timeline(rows, kept, account, for_model)

    location = None if rows.location is None else _compact(rows.location, kept)
    records = Records(
        _compact(rows.worker, kept), _compact(rows.firm, kept), location, rows.log_wage[kept],
        timeline, counts, paid.size, account.dropped, rows.has_iab_names, rows.notes, rows.warnings,
        {role: _compact(ids, kept) for role, ids in rows.traits.items()},
    )  # fmt: skip
    lost = {reason: n for reason, n in account.dropped.items() if reason != _NON_EMPLOYMENT}
    if (share := sum(lost.values()) / paid.size) > _DROPPED_WITH_WARNING:
        records.warnings.append(
            f"{share:.0%} of the rows were dropped, most for the reason "
            f"{quoted(max(lost, key=lost.__getitem__))}. Check that the rest are typical."
        )
    return records


def _compact(ids: Ids, kept: Integers) -> Ids:
    codes, used = ids.codes[kept], np.zeros(len(ids.labels) + 1, bool)
    used[codes] = True
    if used[:-1].all():
        return Ids(codes, ids.labels)
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    renumbered[-1] = -1
    return Ids(renumbered[codes], ids.labels.filter(pa.array(used[:-1])))
