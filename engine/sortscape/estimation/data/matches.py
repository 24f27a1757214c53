"""Matches: all of a worker's records at one firm, even with other jobs in between."""

from dataclasses import dataclass

import numpy as np

from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.jit import kernel

#: No figure is given for a location with fewer matches, since it could reveal someone's wage.
FEWEST_MATCHES = 10


@dataclass(frozen=True)
class Matches:
    """The matches, sorted by worker."""

    worker: Integers
    firm: Integers
    #: That of the match's first record. The last code stands for none.
    location: Integers
    #: By record, its match.
    of_record: Integers

    def total(self, values: Array) -> Array:
        """Add up one value for each record by match."""
        return sums_by(self.of_record, values, self.worker.size)


def find_matches(records: Records) -> Matches:
    worker = records.worker.codes
    firm = records.firm.codes
    of_record, first_record = _number_matches(worker, firm, len(records.firm.labels))
    location = np.zeros(first_record.size, np.int32)
    if records.location is not None:
        # This turns the −1 of a missing location into the code after all others.
        location = records.location.codes[first_record] % np.int32(len(records.location.labels) + 1)
    return Matches(worker[first_record], firm[first_record], location, of_record)


def boundaries(codes: Integers, count: int) -> Integers:
    """Return where each code's run starts, once they are sorted, and where the last one ends."""
    return np.append(0, np.cumsum(np.bincount(codes, minlength=count)))


@kernel
def _number_matches(worker: Integers, firm: Integers, firms: int) -> tuple[Integers, Integers]:
    """Return each record's match, and each match's first record."""
    of_record = np.empty(worker.size, np.int32)
    first_record = np.empty(worker.size, np.int32)
    latest_match_at = np.full(firms, -1, np.int32)
    match_count = 0
    first_match_of_worker = 0
    for i in range(worker.size):
        if i and worker[i] != worker[i - 1]:
            first_match_of_worker = match_count
        if latest_match_at[firm[i]] < first_match_of_worker:
            latest_match_at[firm[i]] = match_count
            first_record[match_count] = i
            match_count += 1
        of_record[i] = latest_match_at[firm[i]]
    return of_record, first_record[:match_count]
