"""Sums over all jobs.

There are C cities, K firm clusters and A skill groups. An axis of length `1|C` has either one entry
for all cities, or one for each.
"""

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


@kernel
def choose_employers(
    scale: Array, appeal: Array, net_pay: Array, kept_match: Array
) -> tuple[Array, Array, Array]:
    """Share each city's workers among its firm clusters, by (MO3), the paper's (3.3).

    A job has the weight `scale` (C, K) × `appeal` (1|C, K, A), and pays `net_pay` (C, K) ×
    `kept_match` (1|C, K, A). Return the jobs' shares (C, K, A), the sum of their weights (C, A),
    and their mean pay (C, A).
    """
    C, K = scale.shape
    A = appeal.shape[2]
    share = np.empty((C, K, A))
    index = np.zeros((C, A))
    mean_pay = np.zeros((C, A))
    for c in range(C):
        city_appeal = appeal[c % len(appeal)]
        city_match = kept_match[c % len(kept_match)]
        for k in range(K):
            for a in range(A):
                index[c, a] += scale[c, k] * city_appeal[k, a]
        for k in range(K):
            for a in range(A):
                share[c, k, a] = scale[c, k] * city_appeal[k, a] / index[c, a]
            for a in range(A):
                mean_pay[c, a] += share[c, k, a] * net_pay[c, k] * city_match[k, a]
    return share, index, mean_pay


@kernel
def staff_sums(share: Array, values: Array, hired: Array) -> Array:
    """Sum `values` (1|C, K, A) over the staff of each city and cluster.

    Each cluster employs its `share` (C, K, A) of those who are `hired` (C, A) in the city.
    """
    C, K, A = share.shape
    sums = np.empty((C, K))
    terms = np.empty(A)
    for c in range(C):
        city_values = values[c % len(values)]
        for k in range(K):
            for a in range(A):
                terms[a] = share[c, k, a] * city_values[k, a]
            sums[c, k] = terms @ hired[c]
    return sums
