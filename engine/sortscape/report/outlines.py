"""Countries' outlines from Natural Earth, for maps that need no network."""

import gzip
import json
from functools import lru_cache
from pathlib import Path

import numpy as np

from sortscape.numerics.arrays import Array, frozen

CREDIT = "Outlines: Natural Earth."
_TOPOJSON = Path(__file__).with_name("outlines") / "countries-50m.json.gz"
#: Points are rounded to so many steps across a map. Finer detail would only slow the browser.
_STEPS = 700
#: A polygon with fewer points is too small to see.
_FEWEST_POINTS = 6


@lru_cache(maxsize=16)
def outlines(west: float, south: float, east: float, north: float) -> Array:
    """Return polygons of (longitude, latitude), each followed by NaN.

    Beyond the box they hug its edge.
    """
    low = np.array([west, south])
    high = np.array([east, north])
    step = (high - low).max() / _STEPS
    shown = [np.empty((0, 2))]
    for ring in _rings():
        for turn in (-360, 0, 360):
            points = ring + np.array([turn, 0])
            meets_box = (points.max(axis=0) > low).all() and (points.min(axis=0) < high).all()
            if not meets_box:
                continue
            points = (np.clip(points, low, high) / step).round() * step
            differs_from_last = np.r_[True, np.diff(points, axis=0).any(axis=1)]
            points = points[differs_from_last]
            if len(points) >= _FEWEST_POINTS:
                shown += [points, np.full((1, 2), np.nan)]
    return frozen(np.vstack(shown))


@lru_cache(maxsize=1)
def _rings() -> tuple[Array, ...]:
    """Return the outer ring of every polygon in the world, as longitudes and latitudes."""
    world = json.loads(gzip.decompress(_TOPOJSON.read_bytes()))
    transform = world["transform"]
    arcs = [
        np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"]
        for arc in world["arcs"]
    ]
    rings = []
    for country in world["objects"]["countries"]["geometries"]:
        polygons = [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]
        for outer_ring, *_holes in polygons:
            # In TopoJSON, neighbours share arcs, and ~i is arc i reversed.
            ring = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer_ring])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            rings.append(frozen(ring))
    return tuple(rings)
