"""Whether the data can tell types and places apart.

LANCE finds as many types as it is asked for, even in pure noise. These checks do not.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from sortscape.estimation.data.matches import Matches
from sortscape.families.job_ladder.estimation.lance import WORKERS, Market, Singles, Typing
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

#: A location needs the equivalent of this many equally large firms for an effect of its own.
FEWEST_FIRMS = 5
#: The types' shares are estimated from about so many units, in so many EM steps.
_MIXTURE_UNITS = 30_000
_MIXTURE_STEPS = 200


def has_own_effect(matches: Matches, locations: int) -> Mask:
    """Return which locations have enough firms for an effect of their own.

    Firms do not move, so a place's effect shows only in what many of its firms share.
    """
    firm_size = np.bincount(matches.firm)[matches.firm]
    count = np.bincount(matches.location, minlength=locations)
    squared_sizes = np.bincount(matches.location, firm_size, locations)
    enough: Mask = count**2 > FEWEST_FIRMS * squared_sizes - 0.5
    return enough & (count > 0)


def gaps(partner: Integers, log_wage: Array) -> Array:
    """Return each wage less the mean of its partner's other wages, or 0 if there is none."""
    size = np.bincount(partner)[partner]
    gap: Array = (size * log_wage - sums_by(partner, log_wage)[partner]) / np.maximum(size - 1, 1)
    return gap


def evidence_of_differences(unit: Integers, gap: Array) -> tuple[float, float]:
    """Return the correlation of `gaps` within a worker or firm, and its t-statistic.

    If the units are all alike, it is zero. It owes nothing to LANCE.
    """
    count = sums_by(unit, gap != 0)
    total = sums_by(unit, gap)
    squares = sums_by(unit, gap**2)
    fourth_powers = sums_by(unit, (gap**2) ** 2)
    spread = np.sqrt(max(2 * (squares @ squares - fourth_powers.sum()), 0))
    if not spread > 1e-12:
        return 0.0, 0.0
    products = total @ total - squares.sum()
    return float(products / (squares @ (count - 1))), float(products / spread)


def confidence(market: Market, typing: Typing, side: int) -> Array:
    """Return the chance that each worker's or firm's type is right, if the other side's are.

    LANCE fits noise, so its error is too small and its types lie too far apart. The error within
    units is used instead, the types are drawn together until they vary only as much as the units
    truly do, and their shares are estimated again as a mixture.
    """
    matches = market.sides[side]
    wages = typing.wages
    own_type = typing.types[side]
    sizes = matches.sizes
    starts = matches.starts[:-1]

    own = np.repeat(own_type, sizes)
    other = typing.types[1 - side][matches.other]
    cell = (matches.period, own, other) if side == WORKERS else (matches.period, other, own)
    mean = np.average(wages.match, axis=1 + side, weights=wages.count + 1e-9, keepdims=True)
    premium = (wages.match - mean)[cell]
    residual = matches.log_wage - wages.site[matches.site] - wages.match[cell]
    within = residual @ residual - (np.add.reduceat(residual, starts) ** 2 / sizes).sum()
    variance = max(within / max(residual.size - own_type.size, 1), 1e-10)

    def shared(values: Array) -> float:
        """Return what the matches of a unit have in common, summed over units."""
        products = np.add.reduceat(values, starts) ** 2 - np.add.reduceat(values**2, starts)
        return float((products / sizes).sum())

    scale = np.sqrt(np.clip(shared(residual + premium) / (shared(premium) + 1e-12), 0, 1))
    drawn_together = replace(wages, match=mean + scale * (wages.match - mean))
    # In place, since there is a number for each unit and type.
    log_odds = market.costs(side, typing.types, drawn_together)
    log_odds /= -2 * variance
    log_odds += np.log(_mixture_shares(log_odds))
    chance: Array = softmax(log_odds, axis=1)[np.arange(own_type.size), own_type]
    return chance


def _mixture_shares(log_likelihood: Singles) -> Array:
    """Return the likeliest shares of the types, from each unit's log likelihood under each."""
    units, types = log_likelihood.shape
    likelihood = softmax(log_likelihood[:: 1 + units // _MIXTURE_UNITS].astype(float), axis=1)
    shares = np.full(types, 1 / types)
    for _ in range(_MIXTURE_STEPS):
        shares = shares * ((1 / (likelihood @ shares)) @ likelihood) / len(likelihood) + 1e-12
    return shares
