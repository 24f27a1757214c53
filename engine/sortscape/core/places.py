"""What a model's file says about its places."""

from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from sortscape.core.distance import kilometres_between
from sortscape.core.fields import Bounds, Fields, text, whole_number
from sortscape.core.levers import Dimension
from sortscape.core.outlines import Outline, outlines_in
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, frozen

MOST_PLACES = 1000
LONGEST_PLACE_NAME = 200
#: A table whose populations sum to less than this may have given shares or thousands.
SMALLEST_COUNTRY = 1e5
#: This ends the name of the locations that were split off a region.
TREATED = " (treated)"
#: The fields of a model file that the functions below read.
PLACE_FIELDS = ("regions", "region_labels", "places", "outlines")
PLACE_BOUNDS = MappingProxyType(
    {
        "population": Bounds(0, open_low=True),
        "employment": Bounds(0, open_low=True),
        "wage": Bounds(0, open_low=True),
        "skill_share": Bounds(0, 1, open_low=True, open_high=True),
        "lat": Bounds(-90, 90),
        "lon": Bounds(-180, 360),
        "housing_elasticity": Bounds(0, 1e6),
    }
)
PLACE_AXES = MappingProxyType({f"places.{name}": ("region",) for name in PLACE_BOUNDS})


@dataclass(frozen=True, eq=False)
class Places:
    """Each field is optional. The baseline was fitted to the first four."""

    population: Array | None = None
    #: The number of jobs. With it, `population` is the workforce that the fit implies.
    employment: Array | None = None
    wage: Array | None = None
    #: The share of a place's employed who are skilled.
    skill_share: Array | None = None
    lat: Array | None = None
    lon: Array | None = None
    #: It applies in scenarios that state none.
    housing_elasticity: Array | None = None
    #: One for each place. They are only drawn, and come with coordinates.
    outlines: tuple[Outline, ...] | None = None

    @cached_property
    def kilometres(self) -> Array | None:
        """The distance between any two places, if they have coordinates."""
        if self.lat is None or self.lon is None:
            return None
        return frozen(kilometres_between(self.lat, self.lon))


class Split(NamedTuple):
    """How a model was made from another, so that a link can make it again."""

    fingerprint: str
    #: Counted from 1.
    region: int
    locations: int


def read_places(fields: Fields, count: int) -> Places:
    table = fields.table("places").allow(PLACE_BOUNDS) if "places" in fields else Fields({})
    if ("lat" in table) != ("lon" in table):
        raise InputError("places has only one of lat and lon. Give both, or neither.")
    if "outlines" in fields and "lat" not in table:
        raise InputError("outlines needs places.lat and places.lon. Add them, or remove outlines.")
    axes = [(count, "regions")]
    arrays = {
        name: table.array(name, axes, bounds)
        for name, bounds in PLACE_BOUNDS.items()
        if name in table
    }
    return Places(**arrays, outlines=outlines_in(fields, count))


def read_split(fields: Fields) -> Split | None:
    if "split_from" not in fields:
        return None
    table = fields.table("split_from").allow(Split._fields)
    region = whole_number(table["region"], table.where("region"), 1, 10**6)
    locations = whole_number(table["locations"], table.where("locations"), 1, 10**6)
    return Split(table.text("fingerprint"), region, locations)


def read_regions(fields: Fields) -> Dimension:
    names = read_names(fields, "regions")
    labels = read_names(fields, "region_labels") if "region_labels" in fields else names
    if len(labels) != len(names):
        raise InputError(
            f"region_labels has {len(labels)} entries. Give {len(names)}, one for each region."
        )
    return Dimension("region", "Region", names, labels, places=True)


def read_names(fields: Fields, key: str, most: int = MOST_PLACES) -> tuple[str, ...]:
    names = [
        text(name, where, LONGEST_PLACE_NAME).strip() for name, where in fields.entries(key, most)
    ]
    if not names:
        raise InputError(f"{key} is empty. Name at least one.")
    for place, name in enumerate(names):
        if name in names[:place]:
            raise InputError(f"{key} has {name!r} twice. Give each its own name.")
    return tuple(names)
