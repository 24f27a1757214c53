"""How moves between locations fall with distance, and the reach between regions that follows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sortscape.core.distance import (
    balanced,
    decayed_reach,
    kilometres_between,
    usual_nearby_distance,
)
from sortscape.core.places import MOST_PLACES
from sortscape.errors import InputError
from sortscape.estimation.data.locations import read_directions
from sortscape.estimation.data.lost_jobs import SEEN
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.gravity import FEWEST_PLACES, fit_gravity
from sortscape.numerics.arrays import Array, Integers
from sortscape.presentation.wording import figure, roughly

#: Directions that agree to so many decimals, or about 60 metres, are one point.
_DECIMALS = 5
_NO_DISTANCE = "The model has no distance."


@dataclass(frozen=True, eq=False)
class Decay:
    elasticity: float
    standard_error: float
    nearby: float
    moves: int
    #: By location, its point on the map, or −1. Several locations can share one.
    point: Integers
    #: Between any two points.
    kilometres: Array


@dataclass(frozen=True)
class Geography:
    """What the spells show about distance, which is nothing if they have no coordinates."""

    decay: Decay | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def reach_between(self, region: Integers) -> Array | None:
        """Return the mean reach between different locations of any two regions.

        It averages 1 over all pairs, so moving costs and offers mean what they do without it.
        """
        decay = self.decay
        if decay is None or decay.elasticity <= 0:
            return None
        located = decay.point >= 0
        counts = np.zeros((len(decay.kilometres), region.max() + 1))
        np.add.at(counts, (decay.point[located], region[located]), 1)
        reach = decayed_reach(decay.kilometres, decay.elasticity, decay.nearby)
        reach = balanced(reach, counts.sum(axis=1))
        total = counts.T @ reach @ counts - np.diag(reach.diagonal() @ counts)
        locations = counts.sum(axis=0)
        pairs = np.outer(locations, locations) - np.diag(locations)
        mean = total.sum() / pairs.sum()
        return np.where(pairs > 0, total / pairs.clip(1) / mean, 1.0)

    def summary(self) -> dict[str, Any]:
        if self.decay is None:
            return {}
        figures = {
            "elasticity": self.decay.elasticity,
            "standard_error": self.decay.standard_error,
            "nearby_distance": self.decay.nearby,
            "moves": self.decay.moves,
        }
        return {"distance_decay": figures}


def learn_geography(spells: Spells, records: Records, region: Integers) -> Geography:
    """Estimate the decay. Coordinates are optional, so faults in them give only a warning."""
    assert records.location is not None
    try:
        directions = read_directions(spells, records.location.labels)
    except InputError as error:
        return Geography(warnings=[f"The coordinates were not used. {error} {_NO_DISTANCE}"])
    if directions is None:
        return Geography()
    decay = _fit_decay(records, directions, region)
    if decay is None:
        warning = (
            "The spells do not show how moves fall with distance. That takes many moves between at "
            f"least {FEWEST_PLACES} locations with different coordinates. {_NO_DISTANCE}"
        )
        return Geography(warnings=[warning])

    warnings = []
    if unplaced := np.count_nonzero(decay.point < 0):
        warnings.append(
            f"Locations without coordinates: {unplaced:,} of {decay.point.size:,}. They are taken "
            "to lie as the others of their region do."
        )
    use = "Between two regions, offers have the mean reach between their locations."
    note = (
        f"Beyond {decay.nearby:,.0f} km, moves fall with distance with an elasticity of "
        f"{figure(decay.elasticity, 2)} (standard error {roughly(decay.standard_error)}), by "
        f"Poisson regression on {decay.moves:,} moves within region types. "
        f"{use if decay.elasticity > 0 else _NO_DISTANCE}"
    )
    return Geography(decay, [note], warnings)


def _fit_decay(records: Records, directions: Array, region: Integers) -> Decay | None:
    """Fit the moves between locations of one region type.

    Between types, gaps in values also hold workers back, and would pass for distance.
    """
    assert records.location is not None
    located = np.isfinite(directions[:, 0])
    if located.sum() < FEWEST_PLACES:
        return None
    sizes = np.bincount(records.location.codes)
    points = _largest_points(directions[located], sizes[located])
    point = np.full(located.size, -1)
    _, point[located] = KDTree(points).query(directions[located])
    x, y, z = points.T
    lat = np.degrees(np.arctan2(z, np.hypot(x, y)))
    kilometres = kilometres_between(lat, np.degrees(np.arctan2(y, x)))
    if len(points) < FEWEST_PLACES:
        return None

    spells_by_region = np.zeros((len(points), region.max() + 1))
    np.add.at(spells_by_region, (point[located], region[located]), sizes[located])
    main_region = spells_by_region.argmax(axis=1)
    used = (main_region[:, None] == main_region) & ~np.eye(len(points), dtype=bool)
    moves = _count_moves(records, point) * used
    nearby = usual_nearby_distance(kilometres)
    fit = fit_gravity(moves, used, kilometres, nearby)
    if fit is None:
        return None
    return Decay(fit.decay, fit.standard_error, nearby, int(moves.sum()), point, kilometres)


def _largest_points(directions: Array, sizes: Integers) -> Array:
    """Return the different directions, or those with the most spells if there are too many."""
    _, first, point = np.unique(
        directions.round(_DECIMALS), axis=0, return_index=True, return_inverse=True
    )
    by_size = np.argsort(-np.bincount(point.ravel(), sizes), kind="stable")
    return directions[first[by_size[:MOST_PLACES]]]


def _count_moves(records: Records, point: Integers) -> Array:
    """Return the changes of employer from each point to each other one."""
    assert records.location is not None and records.timeline is not None
    location = records.location.codes
    changes = np.flatnonzero(
        (np.diff(records.worker.codes) == 0)
        & (np.diff(records.firm.codes) != 0)
        & (records.timeline.after[:-1] == SEEN)
    )
    origin = point[location[changes]]
    destination = point[location[changes + 1]]
    counted = (origin >= 0) & (destination >= 0) & (origin != destination)
    points = int(point.max()) + 1
    moves = np.bincount(origin[counted] * points + destination[counted], minlength=points**2)
    return moves.reshape(points, points).astype(float)
