"""From a solution at t = 0 to the one at t = 1 that a gradual change leads to."""

from dataclasses import dataclass
from typing import Generic, Literal

import numpy as np

from sortscape.numerics.adjustment import settle
from sortscape.numerics.continuation import Curve, Node
from sortscape.numerics.stability import instability, largest_eigenvalue
from sortscape.numerics.system import Point, State, System

Route = Literal["same branch", "past a fold", "by adjustment", "by the planner"]
_MOST_JUMPS = 6


@dataclass(frozen=True)
class Arrival(Generic[State]):
    """`tipping_point` is the t at which the starting branch ends or stops being stable."""

    point: Point[State]
    eigenvalue: float
    tipping_point: float | None
    route: Route


@dataclass(frozen=True)
class DeadEnd:
    """`reach` is the largest t with a stable solution. No `obstacle`: the curve was lost.

    There is a `tipping_point` if the starting branch ends earlier than `reach`.
    """

    reach: float
    obstacle: str | None
    tipping_point: float | None = None
    stable_start: bool = True


@dataclass
class _Walk(Generic[State]):
    """What one curve had in store."""

    furthest: Point[State]  # the stable solution with the largest t, or else the start
    end: Point[State] | None = None  # at t = 1
    eigenvalue: float = np.inf
    tipping_point: float | None = None
    folded: bool = False
    obstacle: str | None = None


def follow_branch(
    system: System[State], start: Point[State], caution: float = 1.0
) -> Arrival[State] | DeadEnd:
    """Follow the curve around its folds to a stable solution at t = 1.

    A curve may never get there: it can close on itself, or stay unstable. The system is then left
    to drift from just beyond the last stable solution, and the curve it comes to rest on is next.
    A large system drifts as soon as it is unstable, and with the whole change if it can.
    """
    first = walk = _walk(system, start, caution)
    route: Route = "past a fold" if first.folded else "same branch"
    # From an unstable start, the curve leads the opposite way to the push.
    stable_start = trusted = first.tipping_point != 0
    unstable, obstacle = None, None
    for jumps_left in range(_MOST_JUMPS, -1, -1):
        if walk.end:
            arrival = Arrival(walk.end, walk.eigenvalue, first.tipping_point, route)
            if walk.eigenvalue > 1:
                unstable = unstable or arrival
            elif trusted:
                return arrival

        obstacle = walk.obstacle
        if not jumps_left:
            break
        just_beyond = min(1.0, 1.001 * walk.furthest.share or 1e-3)
        for share in sorted({just_beyond, 1.0}, reverse=start.jacobian.large):
            position = np.append(walk.furthest.position[:-1], share)
            rest = settle(system, system.evaluate(position, walk.furthest))
            if isinstance(rest, Point):
                break
            obstacle = obstacle or rest
        else:
            break
        if first.tipping_point is None:
            first.tipping_point = first.furthest.share
        walk, route, trusted = _walk(system, rest, caution), "by adjustment", True
    reach, tipping_point = walk.furthest.share, first.tipping_point
    tips_earlier = tipping_point is not None and tipping_point < 0.999 * reach
    return unstable or DeadEnd(
        reach, obstacle, tipping_point if tips_earlier else None, stable_start
    )


def _walk(system: System[State], start: Point[State], caution: float) -> _Walk[State]:
    def excess(node: Node[State]) -> float:
        """Positive once a solution is unstable or out of bounds."""
        if system.obstacle(node.point):
            return 1.0
        return instability(node.point, system.guessed)

    curve, walk = Curve(system, start, caution), _Walk(start)
    stable_before: Node[State] | None = None
    for node in curve.nodes():
        obstacle = system.obstacle(node.point)
        rough = node.point.share != 1
        eigenvalue = 1.0 if node.fold else largest_eigenvalue(node.point, system.guessed, rough)
        stable = eigenvalue <= 1 and not node.fold and not obstacle
        walk.folded |= node.fold

        edge = node if stable else None  # the last stable solution up to here
        if stable_before and not stable:
            edge = node if node.fold and not obstacle else curve.locate(stable_before, node, excess)
        if edge and edge.point.share > walk.furthest.share:
            walk.furthest = edge.point
        if not stable and walk.tipping_point is None:
            walk.tipping_point = walk.furthest.share
        stable_before = node if stable else None

        if obstacle:
            # What stops the reverse of a change explains nothing about the change.
            walk.obstacle = obstacle if node.point.share > 0 else None
            break
        if node.point.share == 1:
            walk.end, walk.eigenvalue = node.point, eigenvalue
        if not stable and start.jacobian.large:
            break
    return walk
