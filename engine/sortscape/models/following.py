"""`Model.family_follow`, for a family whose equilibrium is the root of a `System`."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from sortscape.models.outcomes import Course, Waypoint
from sortscape.models.scenario import Settings
from sortscape.numerics.arrays import Array
from sortscape.numerics.varied import Varied, trace

AnySystem = TypeVar("AnySystem")


def follow(
    course: Course,
    system_for: Callable[[Settings, float], AnySystem],
    position: Array,
    measure: Callable[[AnySystem, Any], Array],
) -> Iterator[Waypoint]:
    """From the solution at `position`. `measure` gives the outcomes of a system's state."""

    def at(share: float) -> Any:
        return system_for(course.settings_at(share), course.deadline())

    first = at(0.0).evaluate(np.append(position[:-1], 1.0))
    for step in trace(Varied(at), first, course.stops, course.lowest, course.fine):
        numbers = measure(at(step.point.share), step.point.state)
        yield Waypoint(step.point.share, numbers, True, step.stable, step.edge, step.requested)
