"""The M step for wages (appendix B.1, whose weights 1/σ should be 1/σ²).

Thin cells lean on a weak prior: means on additive effects, and variances on a common one.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.numerics.arrays import Array

#: A mean's prior precision, over the variance of all wages.
_MEAN_PRIOR = 4.0
#: The weight of a variance's prior, as a number of wages.
_VARIANCE_PRIOR = 2.0
#: As a share of the variance of all wages.
_LEAST_VARIANCE = 1e-4
_MOST_PERSISTENCE = 0.99


class _Sums(NamedTuple):
    """Sums over wages and the wages before them, by pair of classes, firm type and worker type."""

    wages: Array
    now: Array
    before: Array
    now_squared: Array
    product: Array
    before_squared: Array

    def centred(self, mean_now: Array, mean_before: Array) -> "_Sums":
        """Return the same sums over the wages' gaps from their means."""
        wages, now, before, now_squared, product, before_squared = self
        return _Sums(
            wages=wages,
            now=now - wages * mean_now,
            before=before - wages * mean_before,
            now_squared=now_squared - 2 * mean_now * now + wages * mean_now**2,
            product=(
                product - mean_now * before - mean_before * now + wages * mean_now * mean_before
            ),
            before_squared=before_squared - 2 * mean_before * before + wages * mean_before**2,
        )


class WageStep:
    """The parameters of MB1.

    `mean` is by class, firm type and worker type. `variance` has a first axis more: ω², then σ².
    """

    def __init__(self, sample: Sample, firm_types: int, worker_types: int, caution: float) -> None:
        self._pairs = sample.pairs
        #: For each pair of classes, 0 for a job's first wage and 1 for a later one.
        self._continued = (sample.pairs.earlier < sample.classes).astype(int)
        self._mean_prior = caution * _MEAN_PRIOR / sample.variance
        self._variance_prior = caution * _VARIANCE_PRIOR
        self._least_variance = _LEAST_VARIANCE * sample.variance
        self.mean: Array = np.zeros((sample.classes, firm_types, worker_types))
        self.persistence = 0.0
        self.variance: Array = np.full((2, *self.mean.shape), sample.variance / 2)

    @property
    def has_stayers(self) -> bool:
        return bool(self._continued.any())

    @property
    def _design(self) -> Array:
        """The matrix that takes the classes' means to each pair's mean of w − ρ w₋₁."""
        unit = np.eye(len(self.mean) + 1)[:, :-1]
        design: Array = unit[self._pairs.current] - self.persistence * unit[self._pairs.earlier]
        return design

    @property
    def _variance_by_pair(self) -> Array:
        variance: Array = self.variance[self._continued, self._pairs.current]
        return variance

    @property
    def _common_variance(self) -> Array:
        common: Array = 1 / (1 / self.variance).mean(axis=(1, 2, 3), keepdims=True)
        return common.clip(min=self._least_variance)

    def update(self, wage_totals: Array) -> None:
        """Set the means, then ρ, then the variances, each to its best value given the rest."""
        sums = _Sums._make(np.moveaxis(wage_totals[:-1, 1:], -1, 0))
        precision = 1 / self._variance_by_pair
        self._update_means(sums, precision)
        # A first wage has no earlier one, whose mean then counts as 0.
        earlier_means = np.concatenate([self.mean, np.zeros_like(self.mean[:1])])
        gaps = sums.centred(self.mean[self._pairs.current], earlier_means[self._pairs.earlier])
        if self.has_stayers:
            slope = (precision * gaps.product).sum() / (precision * gaps.before_squared).sum()
            self.persistence = float(np.clip(slope, -_MOST_PERSISTENCE, _MOST_PERSISTENCE))
        self._update_variances(gaps)

    def _update_means(self, sums: _Sums, precision: Array) -> None:
        design = self._design
        normal = np.tensordot(precision * sums.wages, design[:, None] * design[..., None], (0, 0))
        normal += self._mean_prior * np.eye(len(self.mean))
        news = sums.now - self.persistence * sums.before
        right = np.tensordot(precision * news, design, (0, 0))
        right += self._mean_prior * np.moveaxis(_additive(self.mean), 0, -1)
        means = np.linalg.solve(normal, right[..., None])[..., 0]
        self.mean = np.moveaxis(means, -1, 0).astype(float, copy=False)

    def _update_variances(self, gaps: _Sums) -> None:
        squared_shocks = (
            gaps.now_squared
            - 2 * self.persistence * gaps.product
            + self.persistence**2 * gaps.before_squared
        )
        cells = (self._continued, self._pairs.current)
        squares = np.zeros(self.variance.shape)
        counts = np.zeros(self.variance.shape)
        np.add.at(squares, cells, squared_shocks)
        np.add.at(counts, cells, gaps.wages)
        squares += self._variance_prior * self._common_variance
        self.variance = (squares / (counts + self._variance_prior)).clip(min=self._least_variance)

    def log_prior(self) -> float:
        ratio = self._common_variance / self.variance
        of_variances = self._variance_prior * (np.log(ratio) - ratio).sum()
        of_means = self._mean_prior * ((self.mean - _additive(self.mean)) ** 2).sum()
        return float(of_variances - of_means) / 2

    def terms(self) -> Array:
        """Return the `wage` of `LogTerms`, which is the normal log density of MB1."""
        variance = self._variance_by_pair
        centre = np.tensordot(self._design, self.mean, 1)
        constant = np.log(2 * np.pi * variance) + centre**2 / variance
        terms = np.stack([constant, -2 * centre / variance, 1 / variance], axis=-1) / -2
        return np.pad(terms, ((0, 1), (1, 0), (0, 0), (0, 0)))


def _additive(means: Array) -> Array:
    """Return the closest sum of a class effect, a firm effect and a worker effect."""
    margins = sum(means.mean(axes, keepdims=True) for axes in ((1, 2), (0, 2), (0, 1)))
    fitted: Array = margins - 2 * means.mean()
    return fitted
