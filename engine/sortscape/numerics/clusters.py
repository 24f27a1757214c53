"""k-means with weights, which SciPy's lacks."""

import numpy as np

from sortscape.numerics.arrays import Array, Integers, Mask


def k_means(
    points: Array, weights: Array, clusters: int, tries: int, rng: np.random.Generator
) -> tuple[Integers, Array]:
    """Each point's cluster, and the centres, from the best of several k-means++ starts."""

    def distances(centres: Array) -> Array:
        squares: Array = (centres**2).sum(axis=1) - 2 * points @ centres.T
        squares += (points**2).sum(axis=1, keepdims=True)
        return squares.clip(0)

    results = []
    for _ in range(tries):
        centres, chance = np.empty((0, points.shape[1])), weights
        while len(centres) < clusters and chance.sum() > 1e-14 * weights.sum():
            centres = np.vstack([centres, points[rng.choice(len(points), p=chance / chance.sum())]])
            chance = weights * distances(centres).min(axis=1)
        for _ in range(100):
            nearest = distances(centres).argmin(axis=1)
            members = weights * (nearest == np.unique(nearest)[:, None])
            previous, centres = centres, members @ points / members.sum(axis=1, keepdims=True)
            if np.array_equal(previous, centres):
                break
        found = distances(centres)
        results.append((weights @ found.min(axis=1), found.argmin(axis=1), centres))
    return min(results, key=lambda result: result[0])[1:]


def calinski_harabasz(
    points: Array, weights: Array, clusters: int, rng: np.random.Generator
) -> float:
    """Of k-means: the between over the within sum of squares, each by its degrees of freedom."""
    nearest, centres = k_means(points, weights, clusters, 3, rng)
    total, within = (
        weights @ ((points - centre) ** 2).sum(axis=1) + 1e-12
        for centre in (np.average(points, 0, weights), centres[nearest])
    )
    return float((total / within - 1) * (len(points) - clusters) / (clusters - 1))


def group_values(
    values: Array, weights: Array, groups: int, tries: int, rng: np.random.Generator
) -> Integers:
    """k-means on a histogram of the values. Groups are numbered from the lowest up."""
    low, high = np.quantile(values[:: 1 + values.size // 100_000], [0.002, 0.998])
    mass, edges = np.histogram(np.clip(values, low, high), 400, (low, high + 1e-9), weights=weights)
    middles = (edges[1:] + edges[:-1]) / 2
    centres = np.sort(k_means(middles[mass > 0, None], mass[mass > 0], groups, tries, rng)[1][:, 0])
    return np.searchsorted((centres[1:] + centres[:-1]) / 2, values).astype(np.int8)


def agrees(first: Integers, second: Integers) -> Mask:
    """Where two classifications agree, once their labels are matched."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    count = int(max(first.max(), second.max())) + 1
    table = np.bincount(first.astype(int) * count + second, minlength=count**2)
    same: Mask = (
        linear_sum_assignment(table.reshape(count, count), maximize=True)[1][first] == second
    )
    return same
