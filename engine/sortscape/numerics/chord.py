"""A shortcut for changes that stay far from any tipping point."""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from sortscape.numerics.anderson import mixed
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival
from sortscape.numerics.low_rank import Product
from sortscape.numerics.newton import TOLERANCE
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.numerics.system import Point, State, System

#: Tipping begins at 1. Nearer than this, the whole curve is followed instead.
_CALM = 0.5
_REACH, _ROUNDS = 1.0, 30


@dataclass(frozen=True)
class Anchor(Generic[State]):
    """A solution at t = 0, from which many changes may start."""

    point: Point[State]
    eigenvalue: float
    #: Of its Jacobian, or of one that is close.
    inverse: Product


def shortcut(system: System[State], anchor: Anchor[State]) -> Arrival[State] | None:
    """Newton steps that all use the anchor's Jacobian, with Anderson's acceleration.

    None unless they stay near and converge quickly, so that the Jacobian changes little on the
    way, and both ends are far from unstable.
    """
    if not anchor.eigenvalue < _CALM:
        return None
    x = anchor.point.position[:-1]
    points: list[Array] = []
    steps: list[Array] = []
    for _ in range(_ROUNDS):
        point = system.evaluate(np.append(x, 1.0), anchor.point)
        if point.error < TOLERANCE:
            eigenvalue = largest_eigenvalue(point, system.guessed, rough=True)
            return Arrival(point, eigenvalue, None, "same branch") if eigenvalue < _CALM else None
        points.append(x)
        steps.append(-anchor.inverse(point.residual))
        x = mixed(points, steps)
        if not np.abs(x - points[0]).max() < _REACH:
            break
    return None
