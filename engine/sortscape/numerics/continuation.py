"""Pseudo-arclength continuation: walk along the curve F(x, t) = 0, around its folds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.newton import TOLERANCE, stride
from sortscape.numerics.system import Point, State, System

_SMALLEST_COSINE = 0.96  # between successive tangents
_BRANCH_POINT_STEP = 1e-4  # an orientation change within so short a step is no jump
_SHORTEST_STEP = 1e-9
_LARGEST_PART = 0.5  # that one unknown has of a step in a small system
_TOLERANCE_ON_THE_WAY = (1e-9, 1e-6)  # in small and in large systems


@dataclass(frozen=True)
class Node(Generic[State]):
    """A solution on the curve, with its direction of travel in scaled coordinates."""

    point: Point[State]
    tangent: Array
    orientation: bool
    fold: bool = False


class _LostCurveError(Exception):
    pass


class Curve(Generic[State]):
    """The curve through `start`, entered towards larger t. `caution` shortens every step."""

    def __init__(self, system: System[State], start: Point[State], caution: float = 1.0) -> None:
        self._system = system
        self._start = start
        self._caution = caution
        # Measuring t by its direct effect makes the curve's shape independent of the change's size.
        self._scale = np.ones(start.position.size)
        self._scale[-1] = max(float(np.linalg.norm(start.jacobian.by_share)), 1e-3)
        self._along_t = np.zeros(start.position.size)
        self._along_t[-1] = 1.0

    def nodes(self, most_steps: int = 1500) -> Iterator[Node[State]]:
        """Solutions in order, with every fold, until t = 1 or the curve closes or is lost."""
        node = self._node(self._start, self._along_t)
        yield node
        if node.point.share == 1:
            return
        step = np.inf
        folds: list[Array] = []
        for _ in range(int(most_steps * self._caution)):
            # Where t hardly advances, a shallow pair of folds is easily stepped over.
            longest = 2 * stride(node.point) * min(1.0, 0.1 + 3 * abs(node.tangent[-1]))
            if node.point.jacobian.large:  # many small changes are no long step
                longest *= max(1.0, _LARGEST_PART / np.abs(node.tangent[:-1]).max(initial=1e-3))
            step = min(step, longest / self._caution)
            if not step > _SHORTEST_STEP:
                return
            remaining = (1 - node.point.share) * self._scale[-1]
            landing = step * node.tangent[-1] >= remaining
            if landing:
                step = remaining / node.tangent[-1]
            try:
                following = self._advance(node, step, landing)
                self._check_step(node, following, step)
                passed = list(self._landmarks(node, following, landing))
            except _LostCurveError:
                step /= 2
                continue
            for node in passed:
                if node.fold:
                    if any(np.abs(node.point.position - seen).max() < 1e-5 for seen in folds):
                        return
                    folds.append(node.point.position)
                yield node
                if node.point.share == 1:
                    return
            step *= 1.6

    def locate(
        self, first: Node[State], last: Node[State], measure: Callable[[Node[State]], float]
    ) -> Node[State]:
        """Where `measure` changes sign between two neighbours; `first` if that search fails."""
        try:
            return self._locate(first, last, measure)
        except _LostCurveError:
            return first

    def _locate(
        self, first: Node[State], last: Node[State], measure: Callable[[Node[State]], float]
    ) -> Node[State]:
        from scipy.optimize import brentq  # slow to import, and most walks meet no fold

        length = float(first.tangent @ self._chord(first, last))
        known = {0.0: first, length: last}

        def measure_at(distance: float) -> float:
            if distance not in known:
                known[distance] = self._advance(first, distance, landing=False)
            return measure(known[distance])

        return known[brentq(measure_at, 0.0, length, xtol=1e-8)]

    def _landmarks(
        self, first: Node[State], last: Node[State], landed: bool
    ) -> Iterator[Node[State]]:
        """`last`, after any fold on the way, or instead the point where t passed 1."""
        stops = [last]
        if (first.tangent[-1] > 0) != (last.tangent[-1] > 0):
            if landed:  # so t has already passed 1 once
                raise _LostCurveError
            fold = self._locate(first, last, lambda node: node.tangent[-1])
            stops.insert(0, replace(fold, fold=True))
        for stop in stops:
            if stop.point.share > 1:
                near = self._locate(first, stop, lambda node: node.point.share - 1)
                yield self._advance(near, 0.0, landing=True)
                return
            yield stop
            first = stop

    def _advance(self, node: Node[State], step: float, landing: bool) -> Node[State]:
        """Predict along the tangent, then correct at right angles to it, or at t = 1."""
        position = node.point.position + step * node.tangent / self._scale
        if landing:
            position[-1] = 1.0
        normal = self._along_t if landing else node.tangent
        on_the_way = _TOLERANCE_ON_THE_WAY[node.point.jacobian.large]
        point, allowed = node.point, 0.25 * step + 1000 * on_the_way
        for _ in range(10):
            point = self._system.evaluate(position, point)
            if point.error < (TOLERANCE if landing else on_the_way):
                return self._node(point, node.tangent)
            right = np.zeros(position.size)
            right[:-1] = point.residual
            correction, _ = point.jacobian.solve_bordered(self._scale, normal, right)
            length = float(np.sqrt(correction @ correction))
            if not length <= allowed:
                break
            allowed = 0.5 * length
            position = position - correction / self._scale
            if landing:
                position[-1] = 1.0
        raise _LostCurveError

    def _check_step(self, first: Node[State], last: Node[State], step: float) -> None:
        """Refuse a step that may have jumped to another branch or over a pair of folds."""
        if not first.tangent @ last.tangent > _SMALLEST_COSINE:
            raise _LostCurveError
        if step < _BRANCH_POINT_STEP:
            return
        if first.orientation != last.orientation:
            raise _LostCurveError
        start, end = first.tangent[-1], last.tangent[-1]
        if start * end > 0:
            # The slope of t at mid-step, from the cubic through both ends, must not dip far.
            chord = self._chord(first, last)
            middle = 1.5 * chord[-1] / np.sqrt(chord @ chord) - 0.25 * (start + end)
            if middle * np.sign(start) < 0.5 * min(abs(start), abs(end)):
                raise _LostCurveError

    def _node(self, point: Point[State], direction: Array) -> Node[State]:
        tangent, orientation = point.jacobian.solve_bordered(self._scale, direction, self._along_t)
        return Node(point, tangent / np.sqrt(tangent @ tangent), orientation)

    def _chord(self, first: Node[State], last: Node[State]) -> Array:
        return (last.point.position - first.point.position) * self._scale
