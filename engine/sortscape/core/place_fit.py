"""What a family gets, and returns, when it is fitted to a table of places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.numerics.arrays import Array

#: The largest relative error in a fitted population or mean wage.
FIT_TOLERANCE = 1e-6
FIT_TARGETS = tuple(
    {"moment": moment, "origin": "data", "value": 0.0, "high": FIT_TOLERANCE}
    for moment in ("population_error", "wage_error")
)


@dataclass(frozen=True, eq=False)
class PlaceTable:
    """What a model is fitted to. Wages and rents are in the model's unit of time."""

    names: tuple[str, ...]
    population: Array
    wage: Array
    rent: Array
    housing_elasticity: Array | None
    #: What the model's amounts are multiplied by, to be in the table's currency.
    exchange_rate: float

    def elasticities(self, source: Array) -> Array:
        """For a family whose housing elasticities are parameters."""
        given = self.housing_elasticity
        return np.full(len(self.names), np.median(source)) if given is None else given

    @property
    def elasticity_origin(self) -> dict[str, tuple[str, str]]:
        own = self.housing_elasticity is not None
        return {
            "housing_elasticity": (
                "assumed",
                "From the table." if own else "The source model's median.",
            )
        }


@dataclass(frozen=True)
class PlaceFit:
    """A family's part of a model that is fitted to a table."""

    fields: Mapping[str, Any]
    #: By parameter, as in `provenance.parameters`: those that were changed.
    origins: Mapping[str, Mapping[str, str]]
    notes: Sequence[str]


def largest_error(found: Array, aim: Array | None) -> float:
    return np.nan if aim is None else float(np.abs(found / aim - 1).max())
