"""Solutions as the system itself varies, and not the share of its change that is in place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.continuation import Curve, Node
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point, State, System

#: The step of the finite difference in t.
_DIFFERENCE_STEP = 1e-7
#: A start with a larger residual is no solution of the path's first system.
_START_TOLERANCE = 1e-8
_FINE_CAUTION = 3.0
_MOST_STEPS = 150


def with_share(point: Point[State], share: float) -> Point[State]:
    """Return the same point with another t in its position. It is not evaluated again."""
    return replace(point, position=np.append(point.unknowns, share))


class SystemPath(Generic[State]):
    """A `System` that at t is the system `at(t)`, with its own change wholly in place."""

    def __init__(self, at: Callable[[float], System[State]]) -> None:
        self.at = at
        self.guessed = at(0.0).guessed

    def evaluate(self, position: Array, near: Point[State]) -> Point[State]:
        share = float(position[-1])
        with_whole_change = np.append(position[:-1], 1.0)
        # Beyond 0 and 1 there may be no system.
        step = _DIFFERENCE_STEP if share < 0.5 else -_DIFFERENCE_STEP
        point = self.at(share).evaluate(with_whole_change, near)
        nearby = self.at(share + step).evaluate(with_whole_change, point)
        jacobian = point.jacobian.with_by_share((nearby.residual - point.residual) / step)
        return with_share(replace(point, jacobian=jacobian), share)

    def obstacle(self, point: Point[State]) -> str | None:
        return self.at(point.share).obstacle(with_share(point, 1.0))


@dataclass(frozen=True)
class Footprint(Generic[State]):
    """A solution on a curve."""

    point: Point[State]
    stable: bool
    #: Whether stability is lost or regained here.
    edge: bool = False
    #: Whether it lies at one of the caller's stops.
    requested: bool = False


def trace(
    system: SystemPath[State],
    start: Point[State],
    stops: Sequence[float],
    lowest: float,
    fine: bool,
) -> Iterator[Footprint[State]]:
    """Yield the curve from a stable solution at t = 0, through its first unstable stretch.

    It ends at t = 1, below t = `lowest` or at an obstacle. While it is stable, it includes the
    solutions at `stops`, which rise. `fine` steps are short enough to draw the curve through them.
    """

    def excess(node: Node[State]) -> float:
        return instability(node.point, system.guessed)

    first = system.evaluate(np.append(start.unknowns, 0.0), start)
    if not first.error < _START_TOLERANCE:
        return
    curve = Curve(system, first, caution=_FINE_CAUTION if fine else 1.0)
    nodes = curve.nodes(_MOST_STEPS)
    previous = next(nodes)
    if excess(previous) > 0:
        return

    stable = True
    waiting = list(reversed(stops))
    for node in nodes:
        crossed = node.fold or (excess(node) <= 0) != stable
        # The stretch from the previous node keeps its stability as far as this.
        edge = node
        if crossed and not node.fold:
            # Stability can also change without a fold.
            edge = previous if previous.fold else curve.locate(previous, node, excess)

        reached = previous.point
        while stable and waiting and waiting[-1] <= edge.point.share:
            at_stop = _solve_between(system, reached, edge.point, waiting.pop())
            if at_stop is None:
                return
            reached = at_stop
            yield Footprint(at_stop, stable=True, requested=True)

        if system.obstacle(edge.point):
            return
        if crossed:
            yield Footprint(edge.point, stable=False, edge=True)
            if not stable:
                return
            stable = False
        already_yielded = crossed and edge is node
        if not already_yielded:
            yield Footprint(node.point, stable)
        if node.point.share < lowest:
            return
        previous = node


def _solve_between(
    system: SystemPath[State], first: Point[State], last: Point[State], share: float
) -> Point[State] | None:
    """Return the stable solution at `share`, on the short arc between two others."""
    weight = (share - first.share) / (last.share - first.share)
    guess = first.position + weight * (last.position - first.position)
    guess[-1] = 1.0
    fixed = system.at(share)
    point = damped_newton(fixed, fixed.evaluate(guess, first), iterations=12)
    if point is None or fixed.obstacle(point) or instability(point, system.guessed) > 0:
        return None
    return with_share(point, share)
