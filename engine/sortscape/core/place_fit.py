"""What a family gets, and returns, when it is fitted to a table of places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.numerics.arrays import Array

#: The largest relative error in a fitted population or mean wage.
FIT_TOLERANCE = 1e-6


def error_target(moment: str) -> dict[str, Any]:
    """Return the target for a moment that is the largest relative error in a table's figures."""
    return {"moment": moment, "origin": "data", "value": 0.0, "high": FIT_TOLERANCE}


FIT_TARGETS = (error_target("population_error"), error_target("wage_error"))


@dataclass(frozen=True)
class Response:
    """One figure on how people move that a fit aims at."""

    value: float
    #: A whole sentence on where the figure comes from.
    source: str
    #: One of `header.TARGET_ORIGINS`.
    origin: str = "assumed"
    standard_error: float | None = None


@dataclass(frozen=True)
class Responses:
    #: The long-run percent gain in a place's jobs for each percent of real income there.
    labour_supply_elasticity: Response
    #: The share of people who move to another place of the table in a year.
    migration_rate: Response
    #: The elasticity with which moves fall with distance. None without coordinates.
    distance_decay: Response | None


@dataclass(frozen=True, eq=False)
class PlaceTable:
    """What a model is fitted to. Wages and rents are in the model's unit of time."""

    names: tuple[str, ...]
    #: The sizes of the places, in any unit. They are the jobs, if the table has those.
    population: Array
    wage: Array
    rent: Array
    #: It is NaN where the table has a gap.
    housing_elasticity: Array | None
    #: The model's amounts are multiplied by this, to be in the table's currency.
    exchange_rate: float
    #: If true, the baseline's jobs must be in proportion to `population`, and not its residents.
    counts_jobs: bool = False
    skill_share: Array | None = None
    kilometres: Array | None = None
    #: It is given to the families that fit such responses.
    responses: Responses | None = None

    def elasticities(self, source: Array) -> Array:
        """Return the table's housing elasticities, or else the median of the source model's."""
        given = self.housing_elasticity
        usual = np.full(len(self.names), np.median(source))
        return usual if given is None else np.where(np.isnan(given), usual, given)

    @property
    def elasticity_origin(self) -> dict[str, tuple[str, str]]:
        """The origin of `elasticities`, and a note on it."""
        note = (
            "The source model's median." if self.housing_elasticity is None else "From the table."
        )
        return {"housing_elasticity": ("assumed", note)}


@dataclass(frozen=True)
class PlaceFit:
    """A family's part of a model that is fitted to a table."""

    fields: Mapping[str, Any]
    #: The entries of `provenance.parameters` for the parameters that were changed.
    origins: Mapping[str, Mapping[str, str]]
    notes: Sequence[str]
    #: The share of all people who move from each place (row) to each other one in a year.
    moves: Array | None = None


def largest_error(found: Array, aim: Array | None) -> float:
    """Return the largest relative miss, or NaN if nothing was aimed at."""
    return np.nan if aim is None else float(np.abs(found / aim - 1).max())
