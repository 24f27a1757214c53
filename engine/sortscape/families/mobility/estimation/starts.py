"""Where the search begins, and how many firm types it takes (section 3.3)."""

import numpy as np
import pandas as pd
from scipy.cluster.vq import vq

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.clusters import calinski_harabasz, k_means

_MOST_CLUSTERED, _QUINTILES = 4000, np.array([0.2, 0.4, 0.6, 0.8])


class FirmFeatures:
    """Wage quintiles, log size, inflow and outflow, standardised. Firms count by their jobs."""

    def __init__(self, sample: Sample, rng: np.random.Generator) -> None:
        rows, size = sample.rows, sample.firms + 1
        paid = np.flatnonzero(rows.pair >= 0)
        firm, wage = rows.firm[paid], rows.wage[paid]
        wages = np.bincount(firm, minlength=size)[1:]
        ordered = wage[np.argsort(firm * (np.ptp(wage) + 1) + wage)]
        quintiles = ordered[(wages.cumsum() - wages + np.outer(_QUINTILES, wages)).astype(int)]
        inflow, outflow = (
            np.bincount(firms, minlength=size)[1:] / (wages + 1)
            for firms in (rows.to[rows.to > 0], rows.firm[rows.to >= 0])
        )
        points = np.column_stack([*quintiles, np.log(wages), inflow, outflow])
        weights = wages / wages.sum()
        points -= weights @ points
        self.points = points / (np.sqrt(weights @ points**2) + 1e-12)
        if sample.firms > _MOST_CLUSTERED:
            weights = rng.multinomial(_MOST_CLUSTERED, weights) / _MOST_CLUSTERED
        self._some, self._weights = self.points[weights > 0], weights[weights > 0]

    def classes(self, count: int, tries: int, rng: np.random.Generator) -> Integers:
        """Fewer than `count`, if too few firms differ."""
        centres = k_means(self._some, self._weights, count, tries, rng)[1]
        return np.unique(vq(self.points, centres)[0], return_inverse=True)[1]

    def indices(self, most: int, rng: np.random.Generator) -> pd.DataFrame:
        counts = range(2, most + 1)
        indices = [calinski_harabasz(self._some, self._weights, count, rng) for count in counts]
        return pd.DataFrame({"firm_types": counts, "index": indices})


def first_posterior(
    sample: Sample, firm_type: Integers, count: int, noise: float, rng: np.random.Generator
) -> Array:
    """Soft quantile groups of workers' effects on wages, beside firm types and classes."""
    paid = np.flatnonzero(sample.rows.pair >= 0)
    wage, worker = sample.rows.wage[paid], sample.worker[paid]
    cell = firm_type[sample.rows.firm[paid] - 1] * sample.classes + sample.rows.kind[paid]
    effect, wages, in_cell = (
        np.zeros(sample.workers),
        np.bincount(worker),
        np.bincount(cell).clip(1),
    )
    for _ in range(4):
        of_cell = sums_by(cell, wage - effect[worker]) / in_cell
        effect = sums_by(worker, wage - of_cell[cell]) / wages
    # Later starts also tell workers apart by how often they move, and at random.
    moves = sums_by(sample.worker, sample.rows.to >= 0) / wages
    score = effect / (effect.std() + 1e-12) + noise * (
        rng.normal() * moves / (moves.std() + 1e-12) + rng.standard_normal(sample.workers)
    )
    rank = np.argsort(np.argsort(score)) / sample.workers * count
    weights: Array = np.exp(-((rank[:, None] - np.arange(count) - 0.5) ** 2) * 2)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights
