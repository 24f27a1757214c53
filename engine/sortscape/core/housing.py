"""How elastic housing may be before a baseline is unstable."""

import math
from collections.abc import Callable

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.core.levers import Dimension, Lever
from sortscape.numerics.arrays import Array

#: Positive if the baseline is unstable with these elasticities.
Instability = Callable[[Array | float], float]
#: Robustness checks vary the default by these factors.
_PLAUSIBLE = (0.4, 1.6)
_STOPS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.5, 10, 20, 50)
_TRIED = (0.0, 0.25, 0.5, 1.0, 2.0, 5.0, 20.0, math.inf)


def housing_lever(regions: Dimension, defaults: Array) -> Lever:
    usual, own = float(np.median(defaults)), tuple(defaults.tolist()) if np.ptp(defaults) else ()
    stops = ((0.0, "Fixed stock"), *((e, f"{e:g}") for e in _STOPS), (math.inf, "Fixed rent"))
    return Lever(
        "housing_elasticity", "Housing supply", "elasticity",
        "The percent growth in a region's homes when its rent rises by 1%. At 0 the stock is "
        "fixed; at infinity the rent is.",
        (regions,), Bounds(0, math.inf), 0.0, math.inf, 0.25, default=usual, policy=False,
        stops=stops, own=own,
        plausible=(_PLAUSIBLE[0] * usual, _PLAUSIBLE[1] * usual) if usual and not own else None,
    )  # fmt: skip


def critical_elasticity(instability: Instability) -> float:
    """The same in all regions. Infinite if it is stable with fixed rents, and 0 if it never is."""
    unstable = next((i for i, each in enumerate(_TRIED) if instability(each) > 0), None)
    if not unstable:
        return math.inf if unstable is None else 0.0
    from scipy.optimize import brentq  # slow to import

    ends = (1 / (1 + each) for each in _TRIED[unstable - 1 : unstable + 1])
    weight = brentq(lambda w: instability(1 / w - 1 if w else math.inf), *ends, xtol=1e-8)
    return float(1 / max(weight, 1e-8) - 1)


def stable_elasticities(instability: Instability, wanted: Array, given: bool = True) -> Array:
    """Those `wanted`, capped so that there is room to spare. Any that are `given` need none."""
    if given and instability(wanted) <= 0:
        return wanted
    reach = wanted if given else math.inf
    caps = (float(wanted.max()), *(cap for cap in reversed(_STOPS) if cap < wanted.max()))
    cap = next((c for c in caps if instability(np.minimum(reach, _PLAUSIBLE[1] * c)) <= 0), 0.0)
    return np.minimum(wanted, cap)
