"""What each channel adds to sorting, in every order of removal (section 6.4)."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.families.mobility.policy import CHANNELS, faded
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.numerics.arrays import Array
from sortscape.numerics.shapley import shapley_values

ORDERS = tuple(itertools.permutations(range(len(CHANNELS))))
SORTINGS = {"wage_sorting": "Wage sorting", "type_sorting": "Type sorting"}
#: If the channels together add less sorting than this, shares of it mean nothing.
_LEAST = 1e-3


@dataclass(frozen=True)
class Decomposition:
    """The last axis of every array is that of `SORTINGS`."""

    #: Bit n of a row's number says that channel n is off.
    sorting: Array
    capped: bool

    @property
    def remainder(self) -> Array:
        """What first jobs leave, with all channels off."""
        left: Array = self.sorting[-1]
        return left

    @cached_property
    def by_order(self) -> Array:
        """By order and channel."""
        added = np.empty((len(ORDERS), len(CHANNELS), len(SORTINGS)))
        for row, order in enumerate(ORDERS):
            off = 0
            for channel in order:
                added[row, channel] = self.sorting[off] - self.sorting[off | 1 << channel]
                off |= 1 << channel
        return added

    @property
    def shapley(self) -> Array:
        return shapley_values(self.sorting)

    def shares(self, added: Array) -> Array:
        """Of what all four add."""
        total = self.sorting[0] - self.remainder
        shares: Array = added / np.where(np.abs(total) < _LEAST, np.nan, total)
        return shares


def decompose(baseline: Cohort, across: str) -> Decomposition:
    sorting, capped = [], False
    for off in range(2 ** len(CHANNELS)):
        shares = [off >> channel & 1 for channel in range(len(CHANNELS))]
        cohort = Cohort(faded(baseline.parameters, shares, across), baseline)
        sorting.append(cohort.career_sorting)
        capped |= cohort.capped
    return Decomposition(np.array(sorting), capped)
