"""Countries' outlines from Natural Earth, for maps that need no network."""

import gzip
import json
from functools import lru_cache
from pathlib import Path

import numpy as np

from sortscape.numerics.arrays import Array, frozen

CREDIT = "Outlines: Natural Earth."
_STEPS = 700  # across a map; finer detail would only slow the browser


@lru_cache(maxsize=1)
def _rings() -> tuple[Array, ...]:
    """Of longitudes and latitudes. In TopoJSON, neighbours share arcs, and ~i is arc i reversed."""
    packed = Path(__file__).with_name("countries-50m.json.gz").read_bytes()
    world = json.loads(gzip.decompress(packed))
    scale, origin = world["transform"]["scale"], world["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in world["arcs"]]
    rings = []
    for country in world["objects"]["countries"]["geometries"]:
        for outer, *_ in [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]:
            ring = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            rings.append(frozen(ring))
    return tuple(rings)


@lru_cache(maxsize=16)
def outlines(west: float, south: float, east: float, north: float) -> Array:
    """Polygons of (longitude, latitude), each followed by NaN. Beyond the box they hug its edge."""
    low, high = np.array([west, south]), np.array([east, north])
    step, shown = (high - low).max() / _STEPS, [np.empty((0, 2))]
    for ring in _rings():
        for turn in (-360, 0, 360):
            points = ring + np.array([turn, 0])
            if (points.max(axis=0) > low).all() and (points.min(axis=0) < high).all():
                points = (np.clip(points, low, high) / step).round() * step
                points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
                if len(points) > 5:
                    shown += [points, np.full((1, 2), np.nan)]
    return frozen(np.vstack(shown))
