"""Solutions as something other than the share of a policy varies, such as a lever or parameter."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.continuation import Curve, Node
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point, State, System

_STEP = 1e-7


def with_share(point: Point[State], share: float) -> Point[State]:
    return replace(point, position=np.append(point.position[:-1], share))


class SystemPath(Generic[State]):
    """At t, the system `at(t)` with its own change wholly in place."""

    def __init__(self, at: Callable[[float], System[State]]) -> None:
        self.at = at
        self.guessed = at(0.0).guessed

    def evaluate(self, position: Array, near: Point[State]) -> Point[State]:
        share, whole = float(position[-1]), np.append(position[:-1], 1.0)
        step = _STEP if share < 0.5 else -_STEP  # beyond 0 and 1 there may be no system
        point = self.at(share).evaluate(whole, near)
        nearby = self.at(share + step).evaluate(whole, point)
        jacobian = point.jacobian.with_by_share((nearby.residual - point.residual) / step)
        return with_share(replace(point, jacobian=jacobian), share)

    def obstacle(self, point: Point[State]) -> str | None:
        return self.at(point.share).obstacle(with_share(point, 1.0))


@dataclass(frozen=True)
class Footprint(Generic[State]):
    """A solution on a curve. At an `edge`, stability is lost or regained."""

    point: Point[State]
    stable: bool
    edge: bool = False
    requested: bool = False


def trace(
    system: SystemPath[State],
    start: Point[State],
    stops: Sequence[float],
    lowest: float,
    fine: bool,
) -> Iterator[Footprint[State]]:
    """The curve from a stable solution at t = 0, through its first unstable stretch.

    It ends at t = 1, below t = `lowest` or at an obstacle. While it is stable, it includes the
    solutions at `stops`, which rise. `fine` steps are short enough to draw the curve through them.
    """

    def excess(node: Node[State]) -> float:
        return instability(node.point, system.guessed)

    first = system.evaluate(np.append(start.position[:-1], 0.0), start)
    if not first.error < 1e-8:
        return
    curve, waiting = Curve(system, first, 3.0 if fine else 1.0), list(reversed(stops))
    nodes = curve.nodes(most_steps=150)
    previous, stable = next(nodes), True
    if excess(previous) > 0:
        return
    for node in nodes:
        crossed = node.fold or (excess(node) <= 0) != stable
        if crossed and not node.fold:  # stability can also change without a fold
            edge = previous if previous.fold else curve.locate(previous, node, excess)
        else:
            edge = node
        reached = previous.point
        while stable and waiting and waiting[-1] <= edge.point.share:
            found = _solve_between(system, reached, edge.point, waiting.pop())
            if found is None:
                return
            reached = found
            yield Footprint(found, stable=True, requested=True)
        if system.obstacle(edge.point):
            return
        if crossed:
            yield Footprint(edge.point, stable=False, edge=True)
            if not stable:
                return
            stable = False
        if not (crossed and edge is node):
            yield Footprint(node.point, stable)
        if node.point.share < lowest:
            return
        previous = node


def _solve_between(
    system: SystemPath[State], first: Point[State], last: Point[State], share: float
) -> Point[State] | None:
    """The stable solution at `share`, on the short arc between two others."""
    weight = (share - first.share) / (last.share - first.share)
    guess = first.position + weight * (last.position - first.position)
    guess[-1] = 1.0
    fixed = system.at(share)
    point = damped_newton(fixed, fixed.evaluate(guess, first), iterations=12)
    if point is None or fixed.obstacle(point) or instability(point, system.guessed) > 0:
        return None
    return with_share(point, share)
