"""From workers' timelines to totals by type and region: time in each state, and transitions.

A gap between two jobs is non-employment, spent where the first job was. Nothing is known before a
worker's first job. A job that runs to the end of the data, or to a break in it, is censored.
"""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.lost_jobs import ENDS_UNSEEN, SEEN
from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

#: The days left in the data after a last job are counted in bins that grow by this factor.
_GROWTH = 1.2
_BINS = 64
DAYS_LEFT = _GROWTH ** (np.arange(_BINS) + 0.5)
#: In place of the first day of a second period.
NO_SPLIT = -(2**31)


class Totals(NamedTuple):
    """By period T, worker type K, firm type M and region N, shaped as in `Evidence`."""

    days: Array  # (T, K, M + 1, N), with non-employment first
    hires: Array  # (T, K, M + 1, N, M, N, 2)
    losses: Array  # (T, K, M, N)
    vanishings: Array  # (T, K, M, N, bins)


def tabulate(
    records: Records,
    types: tuple[Integers, Integers],
    region: Integers,
    split_day: int,
    longest_gap: int,
    weights: Array,
) -> Totals:
    """Add the records up. `types` are by worker and by firm, and `weights` by worker."""
    timeline = records.timeline
    assert timeline is not None and records.location is not None
    worker_type, firm_type = types
    T = 1 if split_day == NO_SPLIT else 2
    K = int(worker_type.max()) + 1
    M = int(firm_type.max()) + 1
    N = int(region.max()) + 1
    days = np.zeros((T, K, M + 1, N))
    hires = np.zeros((T, K, M + 1, N, M, N, 2))
    losses = np.zeros((T, K, M, N))
    vanishings = np.zeros((T, K, M, N, _BINS))
    unseen = _tabulate(
        worker=records.worker.codes,
        firm=records.firm.codes,
        location=records.location.codes,
        start=timeline.start,
        end=timeline.end,
        after=timeline.after,
        worker_type=worker_type,
        firm_type=firm_type,
        region=region,
        weights=weights,
        split_day=split_day,
        last_day=timeline.last_day,
        break_days=timeline.break_days,
        stop_days=timeline.stop_days,
        hired=timeline.hire_days(),
        step=timeline.step,
        last_wave=timeline.last_wave,
        longest_gap=longest_gap,
        days=days,
        hires=hires,
        losses=losses,
        vanishings=vanishings,
    )
    # A job that is followed by a dropped one is taken to end as the others do.
    factor = 1 + unseen / max(hires.sum(), 1)
    days[:, :, 0] *= factor
    hires *= factor
    losses *= factor
    return Totals(days, hires, losses, vanishings)


@kernel
def _tabulate(
    worker: Integers,
    firm: Integers,
    location: Integers,
    start: Integers,
    end: Integers,
    after: Integers,
    worker_type: Integers,
    firm_type: Integers,
    region: Integers,
    weights: Array,
    split_day: int,
    last_day: int,
    break_days: Integers,
    stop_days: Integers,
    hired: Integers,
    step: int,
    last_wave: int,
    longest_gap: int,
    days: Array,
    hires: Array,
    losses: Array,
    vanishings: Array,
) -> float:
    """Fill in the `Totals`, and return the number of jobs that end with no sign of what follows."""
    later = days.shape[0] - 1  # the last period
    unseen = 0.0
    for i in range(worker.size):
        k = worker_type[worker[i]]
        m = firm_type[firm[i]]
        n = region[location[i]]
        weight = weights[worker[i]]
        t = later if end[i] > split_day else 0
        is_last = i + 1 == worker.size or worker[i + 1] != worker[i]
        stop = last_day
        for day in stop_days:
            if end[i] <= day:
                stop = day
                is_last = is_last or start[i + 1] >= stop
                break
        until = end[i]
        # How a panel's last wave ends is never seen, nor the last step before a break.
        if end[i] == last_day:
            until -= last_wave
        for day in break_days:
            if end[i] == day:
                until = end[i] - step
        before_split = max(min(until, split_day) - start[i], 0)
        days[0, k, m + 1, n] += weight * before_split
        days[later, k, m + 1, n] += weight * (until - start[i] - before_split)
        if after[i] != SEEN:
            if after[i] == ENDS_UNSEEN:
                unseen += weight
            continue
        if is_last:
            if end[i] < stop:
                # A panel looks at the middle of a wave, and sees no hire after that.
                left = int(np.log(stop - end[i] - last_wave // 2) / np.log(_GROWTH))
                vanishings[t, k, m, n, left] += weight
            continue

        gap = hired[i + 1] - end[i]
        origin = m + 1
        if gap > longest_gap:
            losses[t, k, m, n] += weight
            before_split = max(min(hired[i + 1], split_day) - end[i], 0)
            days[0, k, 0, n] += weight * before_split
            days[later, k, 0, n] += weight * (gap - before_split)
            origin = 0
            t = later if hired[i + 1] > split_day else 0
        elif firm[i + 1] == firm[i]:
            continue
        destination = location[i + 1]
        moved = int(destination != location[i])
        hires[t, k, origin, n, firm_type[firm[i + 1]], region[destination], moved] += weight
    return unseen
