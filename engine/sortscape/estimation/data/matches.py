"""Matches: all of a worker's records at one firm, even with other jobs in between."""

from dataclasses import dataclass

import numpy as np

from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.jit import kernel


@dataclass(frozen=True)
class Matches:
    """Sorted by worker."""

    worker: Integers
    firm: Integers
    #: That of the match's first record. The last code stands for none.
    location: Integers
    of_record: Integers

    def total(self, values: Array) -> Array:
        """Of one value for each record."""
        return sums_by(self.of_record, values, self.worker.size)


def find_matches(records: Records) -> Matches:
    worker, firm = records.worker.codes, records.firm.codes
    of_record, first = _number_matches(worker, firm, len(records.firm.labels))
    location = np.zeros(first.size, np.int32)
    if records.location is not None:
        location = records.location.codes[first] % np.int32(len(records.location.labels) + 1)
    return Matches(worker[first], firm[first], location, of_record)


def boundaries(codes: Integers, count: int) -> Integers:
    """Where each code's run starts, once sorted, and where the last one ends."""
    return np.append(0, np.cumsum(np.bincount(codes, minlength=count)))


@kernel
def _number_matches(worker: Integers, firm: Integers, firms: int) -> tuple[Integers, Integers]:
    of_record, first = np.empty(worker.size, np.int32), np.empty(worker.size, np.int32)
    latest, count, own_from = np.full(firms, -1, np.int32), 0, 0
    for i in range(worker.size):
        if i and worker[i] != worker[i - 1]:
            own_from = count
        if latest[firm[i]] < own_from:
            latest[firm[i]], first[count] = count, i
            count += 1
        of_record[i] = latest[firm[i]]
    return of_record, first[:count]
