"""A shortcut for changes that stay far from any tipping point."""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from sortscape.numerics.anderson import mixed
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival
from sortscape.numerics.low_rank import Product
from sortscape.numerics.newton import TOLERANCE, damped_newton
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.numerics.system import Point, State, System

_REACH, _ROUNDS = 1.0, 30


@dataclass(frozen=True)
class Anchor(Generic[State]):
    """A solution at t = 0, from which many changes may start."""

    point: Point[State]
    eigenvalue: float
    #: Of its Jacobian, or of one that is close. None if the Jacobian changes too fast for that.
    inverse: Product | None


def shortcut(
    system: System[State], anchor: Anchor[State], calm: float = 0.5
) -> Arrival[State] | None:
    """The solution at t = 1 in one stride, if it is near and quickly found.

    Tipping begins at an eigenvalue of 1. It must be below `calm` at both ends.
    """
    if not anchor.eigenvalue < calm:
        return None
    x = anchor.point.position[:-1]
    if anchor.inverse:
        point = _chord(system, anchor.point, anchor.inverse)
    else:
        point = damped_newton(
            system, system.evaluate(np.append(x, 1.0), anchor.point), _ROUNDS // 2
        )
    if (
        point is None
        or not np.abs(point.position[:-1] - x).max() < _REACH
        or system.obstacle(point)
    ):
        return None
    eigenvalue = largest_eigenvalue(point, system.guessed, rough=True)
    return Arrival(point, eigenvalue, None, "same branch") if eigenvalue < calm else None


def _chord(system: System[State], start: Point[State], inverse: Product) -> Point[State] | None:
    """Newton steps that all use one Jacobian, with Anderson's acceleration."""
    points, steps = [start.position[:-1]], list[Array]()
    while len(points) <= _ROUNDS and np.abs(points[-1] - points[0]).max() < _REACH:
        point = system.evaluate(np.append(points[-1], 1.0), start)
        if point.error < TOLERANCE:
            return point
        steps.append(-inverse(point.residual))
        points.append(mixed(points, steps))
    return None
