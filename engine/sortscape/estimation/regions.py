"""Region types: k-means on the locations' mixes of worker and firm types."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.clusters import k_means


def cluster_locations(employment: Array, effect: Array, regions: int, seed: int) -> Integers:
    """`employment` is by location and pair of types.

    The model makes the locations of a type equally large and productive, so size and the effect
    on log wages are features too. Size counts as much as the main direction in which the mixes
    differ. Large locations are measured best, and
    weigh most.
    """
    size = employment.sum(axis=1) + 1e-9
    weights = np.sqrt(size) / np.sqrt(size).sum()
    mix, log_size = employment / size[:, None], np.log(size + 0.01 * size.mean())
    mix, log_size = mix - weights @ mix, log_size - weights @ log_size
    spread = np.linalg.norm(np.sqrt(weights)[:, None] * mix, 2) + 1e-3
    points = np.column_stack(
        [mix, effect, log_size * spread / (np.sqrt(weights @ log_size**2) + 1e-9)]
    )
    return k_means(points, weights, regions, 30, np.random.default_rng(seed))[0]
