"""From workers' timelines to the totals that a family needs: time in each state, and transitions.

A gap between two jobs is non-employment, spent where the first job was. Nothing is known before a
worker's first job. A job that runs to the end of the data is censored.
"""

import numpy as np

from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import ENDS_UNSEEN, SEEN
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

#: The days left in the data after a last job are counted in bins that grow by this factor.
_GROWTH, _BINS = 1.2, 64
DAYS_LEFT = _GROWTH ** (np.arange(_BINS) + 0.5)
NO_SPLIT = -(2**31)


def tabulate(
    records: Records,
    types: tuple[Integers, Integers],
    region: Integers,
    split_day: int,
    longest_gap: int,
    weights: Array,
) -> tuple[Array, Array, Array, Array]:
    """Days by state, hires, losses and vanishings, shaped as in `Evidence`."""
    timeline, location = records.timeline, records.location
    assert timeline is not None and location is not None
    T, (K, M, N) = 1 + (split_day != NO_SPLIT), (int(each.max()) + 1 for each in (*types, region))
    shapes = (T, K, M + 1, N), (T, K, M + 1, N, M, N, 2), (T, K, M, N), (T, K, M, N, _BINS)
    days, hires, losses, vanishings = map(np.zeros, shapes)
    unseen = _tabulate(
        records.worker.codes, records.firm.codes, location.codes, timeline.start, timeline.end,
        timeline.after, *types, region, weights, split_day, timeline.last_day, longest_gap,
        days, hires, losses, vanishings,
    )  # fmt: skip
    # A job that is followed by a dropped one is taken to end as the others do.
    factor = 1 + unseen / max(hires.sum(), 1)
    days[:, :, 0] *= factor
    hires *= factor
    losses *= factor
    return days, hires, losses, vanishings


@kernel
def _tabulate(
    worker: Integers, firm: Integers, location: Integers, start: Integers, end: Integers,
    after: Integers, worker_type: Integers, firm_type: Integers, region: Integers,
    weights: Array, split_day: int, last_day: int, longest_gap: int, days: Array, hires: Array,
    losses: Array, vanishings: Array,
) -> float:  # fmt: skip
    """Returns the number of jobs that end with no sign of what follows."""
    later, unseen = days.shape[0] - 1, 0.0
    for i in range(worker.size):
        k, m, n = worker_type[worker[i]], firm_type[firm[i]], region[location[i]]
        weight, t = weights[worker[i]], later * (end[i] > split_day)
        before = max(min(end[i], split_day) - start[i], 0)
        days[0, k, m + 1, n] += weight * before
        days[later, k, m + 1, n] += weight * (end[i] - start[i] - before)
        if after[i] != SEEN:
            unseen += weight * (after[i] == ENDS_UNSEEN)
            continue
        if i + 1 == worker.size or worker[i + 1] != worker[i]:
            if end[i] < last_day:
                left = int(np.log(last_day - end[i]) / np.log(_GROWTH))
                vanishings[t, k, m, n, left] += weight
            continue
        gap, origin = start[i + 1] - end[i], m + 1
        if gap > longest_gap:
            losses[t, k, m, n] += weight
            before = max(min(start[i + 1], split_day) - end[i], 0)
            days[0, k, 0, n] += weight * before
            days[later, k, 0, n] += weight * (gap - before)
            origin, t = 0, later * (start[i + 1] > split_day)
        elif firm[i + 1] == firm[i]:
            continue
        to, moved = location[i + 1], int(location[i + 1] != location[i])
        hires[t, k, origin, n, firm_type[firm[i + 1]], region[to], moved] += weight
    return unseen
