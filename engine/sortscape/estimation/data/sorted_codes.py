"""Small tools for arrays that are sorted by a code, such as the worker's, and then by time."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers, Mask

_DAY_BITS = 32
#: It makes days before 1970 positive.
_DAY_OFFSET = 2**31
_SAMPLED_ROWS = 50_000


def time_keys(codes: Integers, days: Array | Integers | int) -> Integers:
    """Return numbers that sort by the code, which is their upper half, and then by the day."""
    keys: Integers = (codes.astype(np.int64) << _DAY_BITS) + (
        np.asarray(days, np.int64) + _DAY_OFFSET
    )
    return keys


def codes_of_keys(keys: Integers) -> Integers:
    return keys >> _DAY_BITS


def days_of_keys(keys: Integers) -> Integers:
    days: Integers = (keys & (2**_DAY_BITS - 1)) - _DAY_OFFSET
    return days


def of_some_workers(worker: Integers) -> Integers:
    """Return the positions of all the entries of some workers, who are enough to judge by."""
    stride = 1 + worker.size // _SAMPLED_ROWS
    is_chosen = np.zeros(worker.max() + 2, bool)  # the last entry is for the code −1
    is_chosen[worker.max() % stride : -1 : stride] = True
    return np.flatnonzero(is_chosen[worker])


def same_as_next(codes: Integers) -> Mask:
    """Return where the next entry has the same code. No code may be negative."""
    same: Mask = np.diff(codes, append=-1) == 0
    return same


def same_as_previous(codes: Integers) -> Mask:
    """Return where the entry before has the same code. No code may be negative."""
    same: Mask = np.diff(codes, prepend=-1) == 0
    return same
