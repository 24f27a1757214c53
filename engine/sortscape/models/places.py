"""Places: what a model's file says of them, their groups, and outcomes place by place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from sortscape.errors import InputError
from sortscape.models.fields import Bounds, Fields, text, whole_number
from sortscape.models.levers import Dimension
from sortscape.numerics.arrays import Array, Mask

MOST_PLACES = 1000
#: The largest relative error in a fitted population or mean wage.
FIT_TOLERANCE = 1e-6
FIT_TARGETS = tuple(
    {"moment": moment, "origin": "data", "value": 0.0, "high": FIT_TOLERANCE}
    for moment in ("population_error", "wage_error")
)
#: Ends the name of the locations that were split off a region.
TREATED = " (treated)"
PLACE_BOUNDS = MappingProxyType(
    {
        "population": Bounds(0, open_low=True),
        "wage": Bounds(0, open_low=True),
        "lat": Bounds(-90, 90),
        "lon": Bounds(-180, 360),
        "housing_elasticity": Bounds(0, 1e6),
    }
)
PLACE_AXES = MappingProxyType({f"places.{name}": ("region",) for name in PLACE_BOUNDS})
QUARTERS = ("Lowest-paid quarter", "Second quarter", "Third quarter", "Best-paid quarter")


@dataclass(frozen=True, eq=False)
class Places:
    """Each is optional. `population` and `wage` are what the baseline was fitted to."""

    population: Array | None = None
    wage: Array | None = None
    lat: Array | None = None
    lon: Array | None = None
    #: For scenarios that state none.
    housing_elasticity: Array | None = None


class Split(NamedTuple):
    """How a model was made from another, so that a link can make it again."""

    fingerprint: str
    region: int  # counted from 1
    locations: int


def read_places(fields: Fields, count: int) -> Places:
    if "places" not in fields:
        return Places()
    table = fields.table("places").allow(PLACE_BOUNDS)
    if ("lat" in table) != ("lon" in table):
        raise InputError("places has only one of lat and lon. Give both, or neither.")
    given = ((name, bounds) for name, bounds in PLACE_BOUNDS.items() if name in table)
    return Places(**{name: table.array(name, [(count, "regions")], b) for name, b in given})


def read_split(fields: Fields) -> Split | None:
    if "split_from" not in fields:
        return None
    table = fields.table("split_from").allow(Split._fields)
    region, locations = (
        whole_number(table[n], table.where(n), 1, 10**6) for n in Split._fields[1:]
    )
    return Split(table.text("fingerprint"), region, locations)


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


@dataclass(frozen=True, eq=False)
class PlaceOutcome:
    """Several places are summed, or else averaged with `weights`.

    Readers see the change in percent if it is `relative`, and a unit of "%" changes in points.
    Those that are `main` lead pages and briefings. `population`, `mean_wage` and `rent` are what a
    family needs for being fitted to a table.
    """

    name: str
    label: str
    unit: str
    decimals: int
    before: Array
    after: Array
    weights: Array | None = None
    relative: bool = False
    main: bool = False
    short: str = ""  # where the label is too long for a heading

    @property
    def change(self) -> Array:
        return self._change(self.before, self.after)

    @property
    def change_unit(self) -> str:
        return "%" if self.relative else "points" if self.unit.startswith("%") else self.unit

    def change_in(self, chosen: Mask) -> float:
        return float(self._change(*self._levels_in(chosen)))

    def percent_change_in(self, chosen: Mask) -> float:
        before, after = self._levels_in(chosen)
        return 100 * (after / before - 1)

    def _levels_in(self, chosen: Mask) -> tuple[float, float]:
        weights = chosen * 1.0 if self.weights is None else shares_of(chosen * self.weights)
        return float(weights @ self.before), float(weights @ self.after)

    def _change(self, before: Any, after: Any) -> Array:
        change: Array = 100 * (after / before - 1) if self.relative else after - before
        return change


def largest_error(found: Array, aim: Array | None) -> float:
    return np.nan if aim is None else float(np.abs(found / aim - 1).max())


def residents(places: Places, before: Array, after: Array) -> PlaceOutcome:
    """From shares of the country. A table may have given shares or thousands."""
    counted = places.population
    country, unit = (100.0, "% of residents") if counted is None else (counted.sum(), "as in table")
    unit = "people" if country > 1e5 else unit
    digits = max(0, 4 - round(np.log10(country * np.median(before[before > 0]))))
    return PlaceOutcome(
        "population",
        "Residents",
        unit,
        digits,
        country * before,
        country * after,
        relative=bool(before.min() > 0),
        main=True,
    )


def shares_of(amounts: Array) -> Array:
    """Rescale the last axis to sum to 1."""
    shares: Array = amounts / amounts.sum(axis=-1, keepdims=True)
    return shares


@dataclass(frozen=True, eq=False)
class Groups:
    """Sets of places, few enough for a chart. They work on the last axis of any array."""

    labels: tuple[str, ...]
    members: Mask  # (groups, places)

    def total(self, amounts: Array) -> Array:
        total: Array = amounts @ self.members.T
        return total

    def mean(self, values: Array, weights: Array) -> Array:
        mean: Array = values @ shares_of(self.members * weights).T
        return mean


def by_pay(places: Dimension, wage: Array, labels: tuple[str, ...] = QUARTERS) -> Groups:
    """Few places stand on their own. Many form quarters, each with as many places."""
    if not places.many:
        return Groups(places.labels, np.eye(len(places), dtype=bool))
    quarter = len(labels) * ranks(wage) // len(places)
    return Groups(labels, quarter == np.arange(len(labels))[:, None])


def ranks(values: Array) -> Any:
    """From 0. Values that differ only by rounding error keep their order."""
    rounded = np.round(values / (np.abs(values).max() or 1), 8)
    return np.argsort(np.argsort(rounded, kind="stable"))


def read_regions(fields: Fields) -> Dimension:
    names = read_names(fields, "regions")
    labels = read_names(fields, "region_labels") if "region_labels" in fields else names
    if len(labels) != len(names):
        raise InputError(
            f"region_labels has {len(labels)} entries. Give {len(names)}, one for each region."
        )
    return Dimension("region", "Region", names, labels, places=True)


def read_names(fields: Fields, key: str, most: int = MOST_PLACES) -> tuple[str, ...]:
    names = [text(name, where, 80).strip() for name, where in fields.entries(key, most)]
    if not names:
        raise InputError(f"{key} is empty. Name at least one.")
    for place, name in enumerate(names):
        if name in names[:place]:
            raise InputError(f"{key} has {name!r} twice. Give each its own name.")
    return tuple(names)
