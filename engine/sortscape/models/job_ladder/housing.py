"""How elastic housing may be before the baseline is unstable."""

import math

import numpy as np

from sortscape.models.job_ladder.allocation import Allocation
from sortscape.models.job_ladder.policy import ELASTICITIES, PLAUSIBLE, USUAL_ELASTICITY
from sortscape.models.job_ladder.system import PolicySystem
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability

_TRIED = (0.0, 0.25, 0.5, 1.0, 2.0, 5.0, 20.0, math.inf)


def _instability(baseline: Allocation, elasticity: Array | float) -> float:
    population = baseline.population.copy()
    policy = baseline.policy._replace(elasticity=elasticity + 0 * population, population=population)
    system = PolicySystem(baseline.economy, policy)
    with np.errstate(all="ignore"):
        return instability(system.at_baseline(baseline.point), system.guessed)


def critical_elasticity(baseline: Allocation) -> float:
    """The same in all regions. Infinite if it is stable with fixed rents, and 0 if it never is."""
    unstable = next((i for i, each in enumerate(_TRIED) if _instability(baseline, each) > 0), None)
    if not unstable:
        return math.inf if unstable is None else 0.0
    from scipy.optimize import brentq  # slow to import

    def at(weight: float) -> float:
        return _instability(baseline, 1 / weight - 1 if weight else math.inf)

    ends = (1 / (1 + each) for each in _TRIED[unstable - 1 : unstable + 1])
    return float(1 / max(brentq(at, *ends, xtol=1e-8), 1e-8) - 1)


def stable_elasticities(baseline: Allocation, wanted: Array | None) -> Array:
    """Those `wanted`, if they are stable. Else they are capped, with room to spare."""
    if wanted is not None and _instability(baseline, wanted) <= 0:
        return wanted
    if wanted is None:
        reach = np.full(baseline.population.size, math.inf)
        wanted = np.minimum(reach, USUAL_ELASTICITY)
    else:
        reach = wanted
    caps = (cap for cap in reversed(ELASTICITIES) if cap <= wanted.max())
    cap = next(
        (c for c in caps if _instability(baseline, np.minimum(reach, PLAUSIBLE[1] * c)) <= 0), 0.0
    )
    return np.minimum(wanted, cap)
