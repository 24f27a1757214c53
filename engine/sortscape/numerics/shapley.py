"""Shapley values: what each of several causes adds, as a mean over all orders of removal."""

import math

import numpy as np

from sortscape.numerics.arrays import Array


def shapley_values(values: Array) -> Array:
    """Return what each cause adds.

    `values` has a row for every set of causes. Bit n of a row's number is 1 without cause n.
    """
    causes = len(values).bit_length() - 1
    rows = np.arange(len(values))
    added = []
    for cause in range(causes):
        bit = 1 << cause
        with_cause = rows[(rows & bit) == 0]
        without_cause = with_cause | bit
        others_removed = [int(row).bit_count() for row in with_cause]
        weights = [1 / (causes * math.comb(causes - 1, count)) for count in others_removed]
        added.append(weights @ (values[with_cause] - values[without_cause]))
    return np.array(added)
