"""Where the search begins, and how many firm types it takes (section 3.3)."""

import numpy as np
import pandas as pd
from scipy.cluster.vq import vq

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.clusters import calinski_harabasz, k_means

#: With more firms than this, k-means sees a random draw of them.
_MOST_CLUSTERED = 4000
_QUINTILES = np.array([0.2, 0.4, 0.6, 0.8])
_EFFECT_ROUNDS = 4
#: It is added to a spread that may be zero.
_TINY = 1e-12


class FirmFeatures:
    """Wage quintiles, log size, inflow and outflow, standardised. Firms count by their jobs."""

    def __init__(self, sample: Sample, rng: np.random.Generator) -> None:
        points, wage_counts = _describe_firms(sample)
        weights = wage_counts / wage_counts.sum()
        points -= weights @ points
        self.points = points / (np.sqrt(weights @ points**2) + _TINY)
        if sample.firms > _MOST_CLUSTERED:
            weights = rng.multinomial(_MOST_CLUSTERED, weights) / _MOST_CLUSTERED
        self._clustered = self.points[weights > 0]
        self._weights = weights[weights > 0]

    def classes(self, count: int, tries: int, rng: np.random.Generator) -> Integers:
        """Return each firm's k-means class, of fewer than `count` if too few firms differ."""
        _, centres = k_means(self._clustered, self._weights, count, tries, rng)
        nearest, _ = vq(self.points, centres)
        return np.unique(nearest, return_inverse=True)[1]

    def indices(self, most: int, rng: np.random.Generator) -> pd.DataFrame:
        """Return the Calinski-Harabasz index for each number of firm types from 2 to `most`."""
        counts = range(2, most + 1)
        indices = [
            calinski_harabasz(self._clustered, self._weights, count, rng) for count in counts
        ]
        return pd.DataFrame({"firm_types": counts, "index": indices})


def _describe_firms(sample: Sample) -> tuple[Array, Integers]:
    """Return a row of features for each firm, and its number of wages."""
    rows = sample.rows

    def count_by_firm(firms: Integers) -> Integers:
        return np.bincount(firms, minlength=sample.firms + 1)[1:]

    paid = np.flatnonzero(rows.pair >= 0)
    firm = rows.firm[paid]
    wage = rows.wage[paid]
    wage_counts = count_by_firm(firm)
    by_firm_then_wage = wage[np.argsort(firm * (np.ptp(wage) + 1) + wage)]
    firm_starts = wage_counts.cumsum() - wage_counts
    quintiles = by_firm_then_wage[(firm_starts + np.outer(_QUINTILES, wage_counts)).astype(int)]
    inflow = count_by_firm(rows.to[rows.to > 0]) / (wage_counts + 1)
    outflow = count_by_firm(rows.firm[rows.to >= 0]) / (wage_counts + 1)
    return np.column_stack([*quintiles, np.log(wage_counts), inflow, outflow]), wage_counts


def first_posterior(
    sample: Sample, firm_type: Integers, count: int, noise: float, rng: np.random.Generator
) -> Array:
    """Return soft quantile groups of the workers' effects on wages.

    With `noise`, the groups also tell workers apart by how often they move, and at random.
    """
    effect, wage_counts = _worker_effects(sample, firm_type)
    moves = sums_by(sample.worker, sample.rows.to >= 0) / wage_counts
    by_moves = rng.normal() * moves / (moves.std() + _TINY)
    at_random = rng.standard_normal(sample.workers)
    score = effect / (effect.std() + _TINY) + noise * (by_moves + at_random)
    rank = np.argsort(np.argsort(score)) / sample.workers * count
    weights: Array = np.exp(-2 * (rank[:, None] - np.arange(count) - 0.5) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _worker_effects(sample: Sample, firm_type: Integers) -> tuple[Array, Integers]:
    """Return each worker's rough effect beside firm types and classes, and number of wages."""
    rows = sample.rows
    paid = np.flatnonzero(rows.pair >= 0)
    wage = rows.wage[paid]
    worker = sample.worker[paid]
    cell = firm_type[rows.firm[paid] - 1] * sample.classes + rows.kind[paid]
    wage_counts = np.bincount(worker)
    cell_counts = np.bincount(cell).clip(min=1)
    effect = np.zeros(sample.workers)
    for _ in range(_EFFECT_ROUNDS):
        cell_effect = sums_by(cell, wage - effect[worker]) / cell_counts
        effect = sums_by(worker, wage - cell_effect[cell]) / wage_counts
    return effect, wage_counts
