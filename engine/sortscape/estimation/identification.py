"""Whether the data can tell types and places apart.

LANCE finds as many types as it is asked for, even in pure noise. These checks do not.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from sortscape.estimation.data.matches import Matches
from sortscape.estimation.lance import Market, Solution
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

#: A location needs the equivalent of this many equally large firms for an effect of its own.
FEWEST_FIRMS = 5
_SAMPLE = 30_000


def has_own_effect(matches: Matches, locations: int) -> Mask:
    """Firms do not move, so a place's effect shows only in what many of its firms share."""
    size = np.bincount(matches.firm)[matches.firm]
    count = np.bincount(matches.location, minlength=locations)
    enough: Mask = count**2 > FEWEST_FIRMS * np.bincount(matches.location, size, locations) - 0.5
    return enough & (count > 0)


def gaps(partner: Integers, log_wage: Array) -> Array:
    """Each wage less the mean of its partner's other wages; 0 if there is none."""
    size = np.bincount(partner)[partner]
    gap: Array = (size * log_wage - sums_by(partner, log_wage)[partner]) / np.maximum(size - 1, 1)
    return gap


def evidence_of_differences(own: Integers, gap: Array) -> tuple[float, float]:
    """The correlation of `gaps` within a worker or firm, and its t-statistic.

    If the units are all alike, it is zero. It owes nothing to LANCE.
    """
    count, total, squares, fourths = (
        sums_by(own, x) for x in (gap != 0, gap, gap**2, (gap**2) ** 2)
    )
    spread = np.sqrt(max(2 * (squares @ squares - fourths.sum()), 0))
    if not spread > 1e-12:
        return 0.0, 0.0
    products = total @ total - squares.sum()
    return float(products / (squares @ (count - 1))), float(products / spread)


def confidence(market: Market, solution: Solution, side: int) -> Array:
    """The chance that each worker's or firm's type is right, if the other side's types are.

    LANCE fits noise, so its error is too small and its types lie too far apart. The error within
    units is used instead, the types are drawn together until they vary only as much as the units
    truly do, and their shares are estimated again as a mixture.
    """
    types, matches, wages = solution.types, market.sides[side], solution.wages
    own, size, starts = types[side], np.diff(matches.starts), matches.starts[:-1]
    pair = np.repeat(own, size), types[1 - side][matches.other]
    cell = matches.period, pair[side], pair[1 - side]
    mean = np.average(wages.match, 1 + side, wages.count + 1e-9, keepdims=True)
    premium = (wages.match - mean)[cell]
    residual = matches.log_wage - wages.site[matches.site] - wages.match[cell]
    within = residual @ residual - (np.add.reduceat(residual, starts) ** 2 / size).sum()

    def shared(values: Array) -> float:
        """What the matches of a unit have in common, summed over units."""
        products = np.add.reduceat(values, starts) ** 2 - np.add.reduceat(values**2, starts)
        return float((products / size).sum())

    scale = np.sqrt(np.clip(shared(residual + premium) / (shared(premium) + 1e-12), 0, 1))
    costs = market.costs(side, types, replace(wages, match=mean + scale * (wages.match - mean)))
    costs /= -2 * max(within / max(residual.size - own.size, 1), 1e-10)

    likelihood = softmax(costs[:: 1 + own.size // _SAMPLE].astype(float), axis=1)
    shares = np.full(costs.shape[1], 1 / costs.shape[1])
    for _ in range(200):
        shares = shares * ((1 / (likelihood @ shares)) @ likelihood) / len(likelihood) + 1e-12
    costs += np.log(shares)
    chance: Array = softmax(costs, axis=1)[np.arange(own.size), own]
    return chance
