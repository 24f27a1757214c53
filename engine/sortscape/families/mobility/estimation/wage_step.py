"""The M step for wages (appendix B.1, whose weights 1/σ should be 1/σ²).

Thin cells lean on a weak prior: means on additive effects, and variances on a common one.
"""

import numpy as np

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.numerics.arrays import Array

#: A mean's prior precision, over the variance of all wages; and a variance's, in wages.
_MEAN_PRIOR, _VARIANCE_PRIOR = 4.0, 2.0
_LEAST_VARIANCE = 1e-4  # of that of all wages


def _additive(means: Array) -> Array:
    margins = sum(means.mean(axes, keepdims=True) for axes in ((1, 2), (0, 2), (0, 1)))
    fitted: Array = margins - 2 * means.mean()
    return fitted


class WageStep:
    """`mean` is (X, L, K). `variance` has a first axis more: ω², and then σ²."""

    def __init__(self, sample: Sample, shape: tuple[int, int], caution: float) -> None:
        self._earlier, self._class = sample.pairs
        self._continued = (self._earlier < sample.classes).astype(int)
        self._mean_prior = caution * _MEAN_PRIOR / sample.variance
        self._variance_prior, self._floor = (
            caution * _VARIANCE_PRIOR,
            _LEAST_VARIANCE * sample.variance,
        )
        self.mean, self.persistence = np.zeros((sample.classes, *shape)), 0.0
        self.variance = np.full((2, *self.mean.shape), sample.variance / 2)

    @property
    def has_stayers(self) -> bool:
        return bool(self._continued.any())

    @property
    def _design(self) -> Array:
        """From the classes' means to each pair's centre."""
        unit = np.eye(len(self.mean) + 1)[:, :-1]
        design: Array = unit[self._class] - self.persistence * unit[self._earlier]
        return design

    @property
    def _common_variance(self) -> Array:
        common: Array = 1 / (1 / self.variance).mean(axis=(1, 2, 3), keepdims=True)
        return common.clip(self._floor)

    def update(self, sums: Array) -> None:
        """The means, then ρ, then the variances, each at its maximum given the rest."""
        count, now, before, now2, cross, before2 = np.moveaxis(sums[:-1, 1:], -1, 0)
        precision, design = 1 / self.variance[self._continued, self._class], self._design
        normal = np.tensordot(precision * count, design[:, None] * design[..., None], (0, 0))
        right = np.tensordot(precision * (now - self.persistence * before), design, (0, 0))
        right += self._mean_prior * np.moveaxis(_additive(self.mean), 0, -1)
        normal += self._mean_prior * np.eye(len(self.mean))
        self.mean = np.moveaxis(np.linalg.solve(normal, right[..., None])[..., 0], -1, 0)

        a, b = self.mean[self._class], np.append(self.mean, 0 * self.mean[:1], 0)[self._earlier]
        now2, before2 = now2 - 2 * a * now + count * a**2, before2 - 2 * b * before + count * b**2
        cross = cross - a * before - b * now + count * a * b
        if self.has_stayers:
            slope = (precision * cross).sum() / (precision * before2).sum()
            self.persistence = float(np.clip(slope, -0.99, 0.99))
        squares, counts = np.zeros((2, *self.variance.shape))
        residual = now2 - 2 * self.persistence * cross + self.persistence**2 * before2
        np.add.at(squares, (self._continued, self._class), residual)
        np.add.at(counts, (self._continued, self._class), count)
        squares += self._variance_prior * self._common_variance
        self.variance = (squares / (counts + self._variance_prior)).clip(self._floor)

    def log_prior(self) -> float:
        ratio = self._common_variance / self.variance
        means = self._mean_prior * ((self.mean - _additive(self.mean)) ** 2).sum()
        return float(self._variance_prior * (np.log(ratio) - ratio).sum() - means) / 2

    def terms(self) -> Array:
        """The wage of `Logs`."""
        variance, centre = (
            self.variance[self._continued, self._class],
            np.tensordot(self._design, self.mean, 1),
        )
        constant = np.log(2 * np.pi * variance) + centre**2 / variance
        terms = np.stack([constant, -2 * centre / variance, 1 / variance], axis=-1) / -2
        return np.pad(terms, ((0, 1), (1, 0), (0, 0), (0, 0)))
