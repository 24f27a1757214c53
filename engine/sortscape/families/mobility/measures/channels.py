"""What each channel adds to sorting, in every order of removal (section 6.4)."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.policy import CHANNELS, faded
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.solver.sorting import SORTING_KINDS
from sortscape.numerics.arrays import Array
from sortscape.numerics.shapley import shapley_values

#: Every order of the channels' places in `CHANNELS`, by a name such as "4132".
ORDERS = {
    "".join(str(place + 1) for place in order): order
    for order in itertools.permutations(range(len(CHANNELS)))
}
#: If the channels together add less sorting than this, shares of it mean nothing.
_LEAST_TOTAL = 1e-3


@dataclass(frozen=True)
class Decomposition:
    """The sorting under every set of channels. Each array's last axis is the kind of sorting."""

    #: Bit n of a row's number says that channel n is off.
    sorting: Array
    #: Whether the chances of any of the cohorts had to be scaled down.
    capped: bool

    @property
    def total(self) -> Array:
        """The sorting with all channels on."""
        all_on: Array = self.sorting[0]
        return all_on

    @property
    def remainder(self) -> Array:
        """The sorting that first jobs leave, with all channels off."""
        all_off: Array = self.sorting[-1]
        return all_off

    @cached_property
    def by_order(self) -> Array:
        """What each channel adds, by order of removal and channel."""
        added = np.empty((len(ORDERS), len(CHANNELS), len(SORTING_KINDS)))
        for row, order in enumerate(ORDERS.values()):
            off_before = 0
            for channel in order:
                off_after = off_before | (1 << channel)
                added[row, channel] = self.sorting[off_before] - self.sorting[off_after]
                off_before = off_after
        return added

    @property
    def shapley(self) -> Array:
        """What each channel adds, as a mean over the orders."""
        return shapley_values(self.sorting)

    def shares(self, added: Array) -> Array:
        """Return `added` as a share of what all four channels add, or NaN if that is too little."""
        by_all = self.total - self.remainder
        shares: Array = added / np.where(np.abs(by_all) < _LEAST_TOTAL, np.nan, by_all)
        return shares


def decomposition_of(model: MobilityModel, across: str) -> Decomposition:
    """Return the decomposition of the model's baseline, which the model then remembers."""
    return model.once(("channels", across), lambda: decompose(model.baseline, across))


def decompose(baseline: Cohort, across: str) -> Decomposition:
    sorting = []
    capped = False
    for off in range(2 ** len(CHANNELS)):
        shares = {channel.lever.name: (off >> bit) & 1 for bit, channel in enumerate(CHANNELS)}
        cohort = Cohort(faded(baseline.parameters, shares, across), baseline)
        sorting.append(cohort.career_sorting)
        capped |= cohort.capped
    return Decomposition(np.array(sorting), capped)
