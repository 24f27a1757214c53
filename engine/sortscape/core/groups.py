"""Sets of places, few enough for a chart."""

from dataclasses import dataclass

import numpy as np

from sortscape.core.levers import Dimension
from sortscape.numerics.arrays import Array, Integers, Mask, shares_of

QUARTERS = ("Lowest-paid quarter", "Second quarter", "Third quarter", "Best-paid quarter")


@dataclass(frozen=True, eq=False)
class Groups:
    """Sets of places, few enough for a chart. Their methods work on the last axis of any array."""

    labels: tuple[str, ...]
    members: Mask  # (groups, places)

    def total(self, amounts: Array) -> Array:
        total: Array = amounts @ self.members.T
        return total

    def mean(self, values: Array, weights: Array) -> Array:
        mean: Array = values @ shares_of(self.members * weights).T
        return mean


def by_pay(places: Dimension, wage: Array, labels: tuple[str, ...] = QUARTERS) -> Groups:
    """Group many places into quarters by wage, each with as many places. Few stay on their own."""
    if not places.many:
        return Groups(places.labels, np.eye(len(places), dtype=bool))
    quarter = len(labels) * ranks(wage) // len(places)
    return Groups(labels, quarter == np.arange(len(labels))[:, None])


def ranks(values: Array) -> Integers:
    """Rank values from 0. Those that differ only by rounding error keep their order."""
    rounded = np.round(values / (np.abs(values).max() or 1), 8)
    return np.argsort(np.argsort(rounded, kind="stable"))
