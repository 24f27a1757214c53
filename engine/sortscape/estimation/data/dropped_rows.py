"""Which rows of a file are dropped, and why."""

import numpy as np

from sortscape.errors import InputError
from sortscape.numerics.arrays import Integers, Mask


class DroppedRows:
    """Keeps count while the rows are cleaned. Each counts under the first reason that applies."""

    def __init__(self, row_count: int) -> None:
        self.kept = np.ones(row_count, bool)
        self.by_reason: dict[str, int] = {}
        #: Dropped rows that still show that their worker had a job.
        self.lost_jobs = np.zeros(row_count, bool)

    def drop(self, reason: str, rows: Mask | Integers, was_job: Mask | bool = True) -> None:
        """Drop these rows, and raise `InputError` if none is left."""
        faulty = np.zeros(self.kept.size, bool)
        faulty[rows] = True
        faulty &= self.kept
        self.count(reason, int(np.count_nonzero(faulty)))
        self.kept &= ~faulty
        self.lost_jobs |= faulty & was_job
        if not self.kept.any():
            reasons = "; ".join(f"{why}: {count:,}" for why, count in self.by_reason.items())
            raise InputError(f"No row can be used ({reasons}). Check which column is which.")

    def count(self, reason: str, row_count: int) -> None:
        """Count rows that the caller leaves out itself."""
        if row_count:
            self.by_reason[reason] = self.by_reason.get(reason, 0) + row_count
