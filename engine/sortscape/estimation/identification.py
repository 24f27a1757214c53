"""Whether the data can tell types and places apart.

LANCE finds as many types as it is asked for, even in pure noise. These checks do not.
"""

import numpy as np
from scipy.special import softmax

from sortscape.estimation.lance import Market, Solution
from sortscape.estimation.matches import Matches
from sortscape.numerics.arrays import Array, Integers, Mask

#: A location needs the equivalent of this many equally large firms for an effect of its own.
FEWEST_FIRMS = 5
_SAMPLE = 30_000


def has_own_effect(matches: Matches, locations: int) -> Mask:
    """Firms do not move, so a place's effect shows only in what many of its firms share."""
    size = np.bincount(matches.firm)[matches.firm]
    count = np.bincount(matches.location, minlength=locations)
    enough: Mask = count**2 > FEWEST_FIRMS * np.bincount(matches.location, size, locations) - 0.5
    return enough & (count > 0)


def evidence_of_differences(own: Integers, other: Integers, log_wage: Array) -> float:
    """A t-statistic for whether workers differ, or firms, that owes nothing to LANCE.

    Each wage is set against the other wages of the partner. If the units are all alike, these gaps
    are uncorrelated within a unit.
    """
    size = np.bincount(other)[other]
    gap = (size * log_wage - np.bincount(other, log_wage)[other]) / np.maximum(size - 1, 1)
    if np.abs(gap).max() < 1e-9:
        return 0.0
    total, squares, fourths = (np.bincount(own, power) for power in (gap, gap**2, (gap**2) ** 2))
    spread = np.sqrt(max(2 * (squares @ squares - fourths.sum()), 0))
    return float((total @ total - squares.sum()) / spread) if spread else 0.0


def confidence(market: Market, solution: Solution, side: int) -> Array:
    """The chance that each worker's or firm's type is right, if the other side's types are.

    LANCE's own error is too small, since it fits noise. The error within units is used instead,
    and the types' shares are estimated again as a mixture.
    """
    types, matches, wages = solution.types, market.sides[side], solution.wages
    own, size = types[side], np.diff(matches.starts)
    costs = market.costs(side, types, wages)
    pair = np.repeat(own, size), types[1 - side][matches.other]
    residual = matches.log_wage - wages.site[matches.site]
    residual -= wages.match[matches.period, pair[side], pair[1 - side]]
    within = (
        residual @ residual - (np.add.reduceat(residual, matches.starts[:-1]) ** 2 / size).sum()
    )
    costs /= -2 * max(within / max(residual.size - own.size, 1), 1e-10)

    likelihood = softmax(costs[:: 1 + own.size // _SAMPLE].astype(float), axis=1)
    shares = np.full(costs.shape[1], 1 / costs.shape[1])
    for _ in range(200):
        shares = shares * ((1 / (likelihood @ shares)) @ likelihood) / len(likelihood) + 1e-12
    costs += np.log(shares)
    chance: Array = softmax(costs, axis=1)[np.arange(own.size), own]
    return chance
