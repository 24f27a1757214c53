"""Following the curve of equilibria while a lever moves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from sortscape.core.scenario import Settings
from sortscape.numerics.arrays import Array
from sortscape.numerics.tracing import SystemPath, trace

AnySystem = TypeVar("AnySystem")


@dataclass(frozen=True)
class Course:
    """A lever's way from share 0 to share 1.

    `stops`, `lowest` and `fine` are as `numerics.tracing.trace` takes them.
    """

    settings_at: Callable[[float], Settings]
    stops: Sequence[float]
    lowest: float
    fine: bool
    #: It gives the deadline of the next step, and raises if the work has been cancelled.
    deadline: Callable[[], float]


@dataclass(frozen=True)
class Waypoint:
    """An equilibrium that is met a `share` of the way along a course."""

    share: float
    #: As `measures.evaluate` gives them.
    outcomes: Array
    credible: bool
    stable: bool
    #: Stability is lost or regained here.
    edge: bool
    #: It lies at one of the course's stops.
    requested: bool


def trace_system(
    course: Course,
    system_for: Callable[[Settings, float], AnySystem],
    position: Array,
    outcomes_at: Callable[[AnySystem, Any], Array],
) -> Iterator[Waypoint]:
    """Trace a course for a family whose equilibrium is the root of a `System`.

    The curve starts from the root at `position`. `system_for` takes settings and a deadline, and
    `outcomes_at` takes a system and one of its states.
    """

    def system_at(share: float) -> Any:
        return system_for(course.settings_at(share), course.deadline())

    with_whole_policy = np.append(position[:-1], 1.0)
    first = system_at(0.0).evaluate(with_whole_policy)
    for step in trace(SystemPath(system_at), first, course.stops, course.lowest, course.fine):
        share = step.point.share
        yield Waypoint(
            share=share,
            outcomes=outcomes_at(system_at(share), step.point.state),
            credible=True,
            stable=step.stable,
            edge=step.edge,
            requested=step.requested,
        )
