"""k-means with weights, which SciPy's lacks."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers, Mask

_MOST_ITERATIONS = 100
_HISTOGRAM_BINS = 400
#: About this many values are enough to find the histogram's range.
_SAMPLED_VALUES = 100_000


def k_means(
    points: Array, weights: Array, clusters: int, tries: int, rng: np.random.Generator
) -> tuple[Integers, Array]:
    """Return each point's cluster, and the centres, from the best of several k-means++ starts."""
    results = []
    for _ in range(tries):
        centres = _refined_centres(points, weights, _first_centres(points, weights, clusters, rng))
        distances = _squared_distances(points, centres)
        results.append((weights @ distances.min(axis=1), distances.argmin(axis=1), centres))
    _, nearest, centres = min(results, key=lambda result: result[0])
    return nearest, centres


def _first_centres(points: Array, weights: Array, clusters: int, rng: np.random.Generator) -> Array:
    """Draw centres that lie far apart. They are fewer than `clusters` if too few points differ."""
    centres = np.empty((0, points.shape[1]))
    chance = weights
    while len(centres) < clusters and chance.sum() > 1e-14 * weights.sum():
        drawn = rng.choice(len(points), p=chance / chance.sum())
        centres = np.vstack([centres, points[drawn]])
        chance = weights * _squared_distances(points, centres).min(axis=1)
    return centres


def _refined_centres(points: Array, weights: Array, centres: Array) -> Array:
    """Move each centre to the mean of its points until none moves. One without points is lost."""
    for _ in range(_MOST_ITERATIONS):
        nearest = _squared_distances(points, centres).argmin(axis=1)
        members = weights * (nearest == np.unique(nearest)[:, None])
        previous = centres
        centres = members @ points / members.sum(axis=1, keepdims=True)
        if np.array_equal(previous, centres):
            break
    return centres


def _squared_distances(points: Array, centres: Array) -> Array:
    squares: Array = (centres**2).sum(axis=1) - 2 * points @ centres.T
    squares += (points**2).sum(axis=1, keepdims=True)
    return squares.clip(min=0)


def calinski_harabasz(
    points: Array, weights: Array, clusters: int, rng: np.random.Generator
) -> float:
    """Return k-means' between over its within sum of squares, each by its degrees of freedom."""

    def sum_of_squares(centre: Array) -> float:
        return float(weights @ ((points - centre) ** 2).sum(axis=1)) + 1e-12

    nearest, centres = k_means(points, weights, clusters, tries=3, rng=rng)
    total = sum_of_squares(np.average(points, axis=0, weights=weights))
    within = sum_of_squares(centres[nearest])
    return (total / within - 1) * (len(points) - clusters) / (clusters - 1)


def group_values(
    values: Array, weights: Array, groups: int, tries: int, rng: np.random.Generator
) -> Integers:
    """Return each value's group by k-means on a histogram. Groups count from the lowest up."""
    sampled = values[:: 1 + values.size // _SAMPLED_VALUES]
    low, high = np.quantile(sampled, [0.002, 0.998])
    mass, edges = np.histogram(
        np.clip(values, low, high), bins=_HISTOGRAM_BINS, range=(low, high + 1e-9), weights=weights
    )
    filled = mass > 0
    _, centres = k_means(_midpoints(edges)[filled, None], mass[filled], groups, tries, rng)
    borders = _midpoints(np.sort(centres[:, 0]))
    return np.searchsorted(borders, values).astype(np.int8)


def _midpoints(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2


def agrees(first: Integers, second: Integers) -> Mask:
    """Return where two classifications agree, once their labels are matched."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    count = int(max(first.max(), second.max())) + 1
    table = np.bincount(first.astype(int) * count + second, minlength=count**2)
    _, matching_label = linear_sum_assignment(table.reshape(count, count), maximize=True)
    same: Mask = matching_label[first] == second
    return same
