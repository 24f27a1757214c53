"""One job at a time: the best-paid row holds each day."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.sorted_codes import days_of_keys, time_keys
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel


class Remains(NamedTuple):
    """The parts of rows that no other row covers, in the order of worker and time."""

    row: Integers
    start: Integers
    end: Integers
    #: How many rows were exact copies of another.
    duplicates: int


def resolve_overlaps(
    worker: Integers, firm: Integers, start: Integers, end: Integers, log_wage: Array
) -> Remains:
    """Give each of a worker's days to one row.

    A row is cut in two if a better-paid one lies inside it. Ties go to the longer row.
    """
    priority = np.lexsort((start, firm, start - end, -log_wage, worker))
    fields = (worker, firm, start, end, log_wage)
    duplicates = np.all([np.diff(field[priority]) == 0 for field in fields], axis=0).sum()

    # All starts and ends cut each worker's time into stretches.
    edges, edge_of = np.unique(
        time_keys(np.tile(worker, 2), np.r_[start, end]), return_inverse=True
    )
    holder = _holders(priority, edge_of[: worker.size], edge_of[worker.size :], edges.size)
    changes = np.flatnonzero(np.diff(holder, prepend=-1))
    first = changes[:-1]
    last = changes[1:]
    held = holder[first] >= 0
    days = days_of_keys(edges)
    return Remains(
        row=holder[first][held],
        start=days[first][held],
        end=days[last][held],
        duplicates=int(duplicates),
    )


@kernel
def _holders(priority: Integers, first: Integers, last: Integers, edges: int) -> Integers:
    """Return which row holds each stretch between two edges, or −1.

    Rows take their stretches in the order of `priority`, and jump over those that are held.
    """
    holder = np.full(edges, -1)
    next_free = np.arange(edges)
    for row in priority:
        stretch = first[row]
        while stretch < last[row]:
            if next_free[stretch] == stretch:
                holder[stretch] = row
                next_free[stretch] = stretch + 1
            later = next_free[stretch]
            next_free[stretch] = next_free[later]
            stretch = later
    return holder
