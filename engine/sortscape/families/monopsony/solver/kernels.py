"""Sums over all jobs. C cities, K firm clusters, A skill groups; `1|C` is either length."""

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


@kernel
def choose_employers(
    scale: Array, appeal: Array, earned: Array, worth: Array
) -> tuple[Array, Array, Array]:
    """(3.3), when a job weighs scale (C, K) × appeal (1|C, K, A) and pays earned × worth likewise.

    Returns the jobs' shares (C, K, A), and by city and skill the weights' sum and the mean pay.
    """
    (C, K), A = scale.shape, appeal.shape[2]
    share, index, mean = np.empty((C, K, A)), np.zeros((C, A)), np.zeros((C, A))
    for c in range(C):
        drawn, paid = appeal[c % len(appeal)], worth[c % len(worth)]
        for k in range(K):
            for a in range(A):
                index[c, a] += scale[c, k] * drawn[k, a]
        for k in range(K):
            for a in range(A):
                share[c, k, a] = scale[c, k] * drawn[k, a] / index[c, a]
            for a in range(A):
                mean[c, a] += share[c, k, a] * earned[c, k] * paid[k, a]
    return share, index, mean


@kernel
def staff_sums(share: Array, values: Array, hired: Array) -> Array:
    """Of values (1|C, K, A) over the staff of each city and cluster. `hired` is (C, A)."""
    C, K, A = share.shape
    sums, terms = np.empty((C, K)), np.empty(A)
    for c in range(C):
        own = values[c % len(values)]
        for k in range(K):
            for a in range(A):
                terms[a] = share[c, k, a] * own[k, a]
            sums[c, k] = terms @ hired[c]
    return sums
