"""From a solution at t = 0 to the one at t = 1 that a gradual change leads to."""

from dataclasses import dataclass
from typing import Generic, Literal

from sortscape.numerics.adjustment import settle
from sortscape.numerics.continuation import Curve, Node
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.numerics.system import Point, State, System

Route = Literal["same branch", "past a fold", "by adjustment"]


@dataclass(frozen=True)
class Arrival(Generic[State]):
    """`tipping_point` is the t at which the starting branch ends or stops being stable."""

    point: Point[State]
    eigenvalue: float
    tipping_point: float | None
    route: Route


@dataclass(frozen=True)
class DeadEnd:
    """`reach` is the largest t with a stable solution. No `obstacle`: the curve was lost."""

    reach: float
    obstacle: str | None


def follow_branch(
    system: System[State], start: Point[State], caution: float = 1.0
) -> Arrival[State] | DeadEnd:
    """Follow the curve to t = 1; if that yields no stable solution, let the system drift there."""

    def excess(node: Node[State]) -> float:
        """Positive once a solution is unstable or out of bounds."""
        if system.obstacle(node.point):
            return 1.0
        return min(largest_eigenvalue(node.point, system.guessed), 1e6) - 1

    curve = Curve(system, start, caution)
    tipping_point = obstacle = unstable = None
    furthest, folded = start, False
    stable_before: Node[State] | None = None
    for node in curve.nodes():
        obstacle = system.obstacle(node.point)
        eigenvalue = 1.0 if node.fold else largest_eigenvalue(node.point, system.guessed)
        stable = eigenvalue <= 1 and not node.fold and not obstacle
        folded = folded or node.fold

        edge = node if stable else None  # the last stable solution up to here
        if stable_before and not stable:
            edge = node if node.fold and not obstacle else curve.locate(stable_before, node, excess)
        if edge and edge.point.share > furthest.share:
            furthest = edge.point
        if not stable and tipping_point is None:
            tipping_point = furthest.share
        stable_before = node if stable else None

        if obstacle:
            break
        if node.point.share == 1:
            route: Route = "past a fold" if folded else "same branch"
            arrival = Arrival(node.point, eigenvalue, tipping_point, route)
            if stable:
                return arrival
            unstable = arrival

    position = furthest.position.copy()
    position[-1] = 1.0
    rest = settle(system, system.evaluate(position, furthest))
    if rest is not None and (eigenvalue := largest_eigenvalue(rest, system.guessed)) <= 1:
        return Arrival(
            rest,
            eigenvalue,
            furthest.share if tipping_point is None else tipping_point,
            "by adjustment",
        )
    return unstable or DeadEnd(furthest.share, obstacle)
