"""A short cut in the search for a path, which has no effect on the result.

More offers fill more jobs, and each of those is offered again when it ends. Plain sweeps would
follow that chain one link at a time.
"""

import numpy as np

from sortscape.families.job_ladder.path.setting import Setting
from sortscape.numerics.arrays import Array

#: Only this share of the refilling is foreseen, since those who are hired search less.
_FORESEEN = 0.75


class Refilling:
    def __init__(self, setting: Setting, steps: Array) -> None:
        baseline = setting.baseline
        ending = baseline.ending + setting.parameters.exit_rate
        hires = ending * baseline.mass
        vacancies_closed = hires + setting.parameters.vacancy_exit_rate * baseline.vacancies
        refilled = _FORESEEN * hires / np.where(hires > 0, vacancies_closed, 1.0)
        refilled[:, 0] = 0.0
        turnover = np.multiply.outer(steps, ending)
        #: By step: the share of the last step's further offers that last, and what a new one adds.
        self._lasting = 1 / (1 + turnover * (1 - refilled))
        self._added = self._lasting * turnover * refilled

    def whole_step(self, offer_step: Array) -> Array:
        """Add to a step in the log offers (T, K, Q, N) what later sweeps would."""
        further = self._added * offer_step
        for t in range(1, len(further)):
            further[t] += self._lasting[t] * further[t - 1]
        return offer_step + further
