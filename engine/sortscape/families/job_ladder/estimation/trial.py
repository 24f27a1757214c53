"""The unknowns of the minimum distance, and their bounds."""

from typing import Any, NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array

#: The bounds of the unknowns that are logs: of σᶠ, of the time to fill a vacancy, and of any other.
_WIDEST_SCALE = np.log(100)
_WIDEST_SLOWNESS = np.log(20)
_WIDEST_LOG = 12.0


class Trial(NamedTuple):
    """The unknowns, as logs but for the births."""

    scale: Array  # (1,) σᶠ over the usual scale
    slowness: Array  # (M,) how long each firm type takes to fill a vacancy, over the usual time
    efficiency: Array  # (1,) the stock of vacancies that A implies, over a guess
    births: Array  # (K,), or (K N,) if birthplaces are not known
    population: Array  # (N − 1,) over the first region's


#: The fields of a `Trial` that the periods share.
FIRM_SIDE = ("scale", "slowness", "efficiency")


class Unknowns:
    """The fields of a trial that are not held, as one bounded vector."""

    def __init__(self, trial: Trial, held: tuple[str, ...]) -> None:
        self._trial = trial
        self._names = [name for name in Trial._fields if name not in held]
        parts = [getattr(trial, name) for name in self._names]
        sizes = [part.size for part in parts]
        self._cuts = np.cumsum(sizes)[:-1]
        ranges = {
            "scale": (-_WIDEST_SCALE, _WIDEST_SCALE),
            "slowness": (-_WIDEST_SLOWNESS, _WIDEST_SLOWNESS),
            "births": (1e-7, 1.0),
        }
        by_field = [ranges.get(name, (-_WIDEST_LOG, _WIDEST_LOG)) for name in self._names]
        self.low = np.repeat([low for low, _ in by_field], sizes)
        self.high = np.repeat([high for _, high in by_field], sizes)
        self.start = np.clip(np.concatenate(parts), self.low, self.high)

    def trial(self, vector: Array) -> Trial:
        parts = np.split(vector, self._cuts)
        return self._trial._replace(**dict(zip(self._names, parts, strict=True)))


def first_standard_error(best: Any) -> float:
    """Return the standard error of log σᶠ from scipy's result, or infinity if that ran off."""
    moments, unknowns = best.jac.shape
    noise = 2 * best.cost / max(moments - unknowns, 1)
    variance = np.linalg.inv(best.jac.T @ best.jac + 1e-9 * np.eye(unknowns))[0, 0] * noise
    settled = best.success and abs(best.x[0]) < 0.99 * _WIDEST_SCALE
    return float(np.sqrt(abs(variance))) if settled else np.inf
