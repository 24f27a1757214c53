"""Small tools for arrays that are sorted by a code, such as the worker's, and then by time."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers, Mask

_DAY_BITS = 32
#: It makes days before 1970 positive.
_DAY_OFFSET = 2**31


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


def same_as_next(codes: Integers) -> Mask:
    """Return where the next entry has the same code. No code may be negative."""
    same: Mask = np.diff(codes, append=-1) == 0
    return same


def same_as_previous(codes: Integers) -> Mask:
    """Return where the entry before has the same code. No code may be negative."""
    same: Mask = np.diff(codes, prepend=-1) == 0
    return same
