"""Which rows of a file are dropped, and why."""

import numpy as np

from sortscape.errors import InputError
from sortscape.numerics.arrays import Integers, Mask


class Account:
    def __init__(self, rows: int) -> None:
        self.kept, self.dropped = np.ones(rows, bool), dict[str, int]()
        #: Dropped rows that still show that their worker had a job.
        self.lost_jobs = np.zeros(rows, bool)

    def drop(self, reason: str, rows: Mask | Integers, was_job: Mask | bool = True) -> None:
        """A row counts under the first reason that applies."""
        faulty = np.zeros(self.kept.size, bool)
        faulty[rows] = True
        faulty &= self.kept
        self.count(reason, int(np.count_nonzero(faulty)))
        self.kept &= ~faulty
        self.lost_jobs |= faulty & was_job
        if not self.kept.any():
            reasons = "; ".join(f"{reason}: {count:,}" for reason, count in self.dropped.items())
            raise InputError(f"No row can be used ({reasons}). Check which column is which.")

    def count(self, reason: str, rows: int) -> None:
        if rows:
            self.dropped[reason] = self.dropped.get(reason, 0) + rows
