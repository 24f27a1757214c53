"""One job at a time: the best-paid record holds each day."""

import numpy as np

from sortscape.estimation.data.spells import time_keys
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel


def resolve_overlaps(
    worker: Integers, firm: Integers, start: Integers, end: Integers, log_wage: Array
) -> tuple[Integers, Integers, Integers, int]:
    """Each remaining piece's row, start and end, in order; and the number of duplicate rows.

    A record is cut in two if a better-paid one lies inside it. Ties go to the longer record.
    """
    priority = np.lexsort((start, firm, start - end, -log_wage, worker))
    fields = (worker, firm, start, end, log_wage)
    duplicates = np.all([np.diff(field[priority]) == 0 for field in fields], axis=0).sum()
    edges, places = np.unique(time_keys(np.tile(worker, 2), np.r_[start, end]), return_inverse=True)
    holder = _paint(priority, places[: worker.size], places[worker.size :], edges.size)
    changes = np.flatnonzero(np.diff(holder, prepend=-1))
    first, last = changes[:-1], changes[1:]
    held, days = holder[first] >= 0, (edges & (2**32 - 1)) - 2**31
    return holder[first][held], days[first][held], days[last][held], int(duplicates)


@kernel
def _paint(priority: Integers, first: Integers, last: Integers, size: int) -> Integers:
    """Which row holds each stretch between two edges, or −1. Held stretches are jumped over."""
    holder, next_free = np.full(size, -1), np.arange(size)
    for row in priority:
        stretch = first[row]
        while stretch < last[row]:
            if next_free[stretch] == stretch:
                holder[stretch], next_free[stretch] = row, stretch + 1
            following = next_free[stretch]
            next_free[stretch] = next_free[following]
            stretch = following
    return holder
