"""Places' effects from chains: firms that have workers in more than one region."""

from collections.abc import Callable

import numpy as np

from sortscape.estimation.akm.network import Network
from sortscape.estimation.data.matches import Matches
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

_FEWEST_CHAINS = 20
#: Of any region's effect against the first one's, in log wages.
_WIDEST_ERROR = 0.015
_TOLERANCE = 1e-6


def region_effects(
    matches: Matches, log_wage: Array, region: Integers, connected: Mask, check: Callable[[], None]
) -> tuple[Array, float] | None:
    """Return each region's effect and the largest standard error, or None if that is too wide.

    The regression has an effect for every worker and firm. The arrays are by match.
    """
    firm = matches.firm[connected]
    region = region[connected]
    some_region = np.zeros(firm.max() + 1, region.dtype)
    some_region[firm] = region
    if np.unique(firm[some_region[firm] != region]).size < _FEWEST_CHAINS:
        return None

    columns = np.column_stack([log_wage[connected], np.eye(region.max() + 1)[region, 1:]])
    network = Network(matches.worker[connected], firm, np.ones(firm.size))
    worker_effects, firm_effects = network.fit(columns, _TOLERANCE, check)
    columns -= network.by_match(worker_effects) + firm_effects[network.firm]
    wage = columns[:, 0]
    dummies = columns[:, 1:]
    squares = dummies.T @ dummies
    # No chain links some region to the others, or hardly anyone moves to or from one.
    if np.linalg.eigvalsh(squares).min() < _FEWEST_CHAINS:
        return None
    inverse = np.linalg.inv(squares)
    effects = inverse @ (dummies.T @ wage)

    # Errors may be correlated within a firm.
    residual = wage - dummies @ effects
    scores = np.column_stack([sums_by(firm, dummy * residual) for dummy in dummies.T])
    error = float(np.sqrt(((scores @ inverse) ** 2).sum(axis=0).max()))
    if error > _WIDEST_ERROR:
        return None
    return np.r_[0.0, effects], error
