"""Places' effects from steps in firms' pay.

If firms come in a few types, their effects pile up at the same steps in every region, shifted by
the region's productivity. If they vary smoothly, every shift fits about as well as any other.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Integers

#: There may be more steps than the model has firm types.
_STEPS = 10
_EM_STEPS = 30
_SHARE_STEPS = 10
_FEWEST_FIRMS = 30
#: In log wages: the shifts that are tried, and how far from the best one a rival lies.
_SHIFTS = np.arange(-0.6, 0.601, 0.01)
_FINE_SHIFTS = np.arange(-0.01, 0.0101, 0.001)
_RIVAL = 0.025
#: In log likelihood: by how much steps must beat smooth pay, and the best shift its rivals.
_CLEAR_STEPS = 30.0
_CLEAR_SHIFT = 8.0
#: Pay is smooth if each step is blurred by this share of the spread of all firms' effects.
_SMOOTH = 0.25
#: A step can be at most so many times as common as in the region where it was found. Otherwise a
#: few stray firms there would let evenly spaced steps shift by a whole step.
_MOST_SORTING = 5
#: The density of a firm that belongs to no step.
_STRAY = 0.01


class FirmPay(NamedTuple):
    """By firm: its AKM effect, the variance of that effect's error, and its region."""

    effect: Array
    variance: Array
    region: Integers

    def within(self, region: int) -> "FirmPay":
        return FirmPay._make(column[self.region == region] for column in self)


class _Steps(NamedTuple):
    levels: Array
    shares: Array
    #: The variance of true effects around their step.
    blur: float
    log_likelihood: float


def log_likelihood(firms: FirmPay) -> float:
    """Return how well steps fit the region with the most firms."""
    if firms.region.size < _FEWEST_FIRMS:
        return 0.0
    anchor = firms.within(int(np.bincount(firms.region).argmax()))
    return _fit_steps(anchor, least_blur=0.0).log_likelihood


def region_effects(firms: FirmPay, regions: int, fitted_effects: int) -> Array | None:
    """Return each region's effect, up to a constant, or None if the steps do not show them all.

    The steps are found in the region with the most firms, and then sought in each other one.
    `fitted_effects` counts the locations' effects that were taken out, which can feign steps.
    """
    counts = np.bincount(firms.region, minlength=regions)
    if counts.min() < _FEWEST_FIRMS:
        return None
    anchor = firms.within(int(counts.argmax()))
    steps = _fit_steps(anchor, least_blur=0.0)
    smooth = _fit_steps(anchor, least_blur=_SMOOTH**2 * anchor.effect.var())
    if steps.log_likelihood - smooth.log_likelihood < _CLEAR_STEPS + fitted_effects:
        return None

    effects = np.empty(regions)
    for region in range(regions):
        own = firms.within(region)
        shift = 0.0
        if region != counts.argmax():
            fit = _fit_of_shifts(own, steps, _SHIFTS)
            shift = _SHIFTS[fit.argmax()]
            if fit.max() - fit[np.abs(_SHIFTS - shift) > _RIVAL].max() < _CLEAR_SHIFT:
                return None
        nearby = shift + _FINE_SHIFTS
        effects[region] = nearby[_fit_of_shifts(own, steps, nearby).argmax()]
    return effects


def _densities(gap: Array, variance: Array) -> Array:
    """Return normal densities, for gaps whose last two axes are firm and step."""
    density: Array = np.exp(-(gap**2) / (2 * variance[:, None]))
    density /= np.sqrt(2 * np.pi * variance[:, None])
    return density


def _fit_steps(firms: FirmPay, least_blur: float) -> _Steps:
    """Fit a mixture of normal distributions by EM. It starts from both even and crowded steps."""
    crowded = np.quantile(firms.effect, (np.arange(_STEPS) + 0.5) / _STEPS)
    low, high = np.quantile(firms.effect, [0.01, 0.99])
    even = np.linspace(low, high, _STEPS)
    fits = [_improve(firms, start, least_blur) for start in (even, crowded)]
    return max(fits, key=lambda steps: steps.log_likelihood)


def _improve(firms: FirmPay, levels: Array, least_blur: float) -> _Steps:
    shares = np.full(_STEPS, 1 / _STEPS)
    blur = _SMOOTH**2 * float(firms.effect.var())
    for _ in range(_EM_STEPS):
        variance = firms.variance + blur
        gap = firms.effect[:, None] - levels
        joint = shares * _densities(gap, variance)
        density = joint.sum(axis=1) + _STRAY
        chance = joint / density[:, None]
        shares = chance.sum(axis=0) / chance.sum()
        precision = chance / variance[:, None]
        levels = levels + (precision * gap).sum(axis=0) / (precision.sum(axis=0) + 1e-9)
        excess = (firms.effect[:, None] - levels) ** 2 - firms.variance[:, None]
        blur = max(float(np.average(excess, weights=precision / variance[:, None])), least_blur)
    return _Steps(levels, shares, blur, float(np.log(density).sum()))


def _fit_of_shifts(firms: FirmPay, steps: _Steps, shifts: Array) -> Array:
    """Return the log likelihood of each shift, with the mix of steps that suits it best."""
    gap = firms.effect[:, None] - steps.levels - shifts[:, None, None]
    densities = _densities(gap, firms.variance + steps.blur)
    shares = np.full((shifts.size, _STEPS, 1), 1 / _STEPS)
    for _ in range(_SHARE_STEPS):
        density = densities @ shares + _STRAY
        shares = shares * (densities.swapaxes(1, 2) @ (1 / density)) + 1e-12
        shares /= shares.sum(axis=1, keepdims=True)
        shares = np.minimum(shares, _MOST_SORTING * steps.shares[:, None])
    log_likelihood: Array = np.log(density).sum(axis=(1, 2))
    return log_likelihood
