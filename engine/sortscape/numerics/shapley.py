"""Shapley values."""

import math

import numpy as np

from sortscape.numerics.arrays import Array


def shapley_values(values: Array) -> Array:
    """What each cause adds. Bit n of a place in `values` (2ⁿ, …) says that cause n is removed."""
    causes = len(values).bit_length() - 1
    numbers = np.arange(len(values))
    added = []
    for cause in range(causes):
        with_it = numbers[numbers >> cause & 1 == 0]
        weights = [
            1 / (causes * math.comb(causes - 1, int(number).bit_count())) for number in with_it
        ]
        added.append(weights @ (values[with_it] - values[with_it | 1 << cause]))
    return np.array(added)
