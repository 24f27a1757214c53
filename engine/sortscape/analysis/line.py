"""Equilibria along one lever: the ones that `solve` gives, at a fraction of its cost.

Some points are solved from the baseline. Between two of them we follow the curve of equilibria,
and keep what it passes only if it arrives at the second. Otherwise the interval is split.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sortscape.analysis.study import OUTCOMES, STATUS, Status, as_row, attempt
from sortscape.core.abilities import TracesLevers
from sortscape.core.equilibrium import Equilibrium, solution_of
from sortscape.core.lever_parts import LeverPart
from sortscape.core.model import Model, offered
from sortscape.core.scenario import Settings
from sortscape.core.tracing import Course, Waypoint
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

_PROBES = 5
#: A record is these columns and then a row of `study`. Stretch 0 is the points asked for, and each
#: later one a curve that leaves them. LINKED points have one curve up to the next. EDGE
#: marks where a curve loses stability, and is LEADS_ON if an equilibrium is reached just beyond.
STRETCH, VALUE, LINKED, DIRECT, EDGE, ROW = 0, 1, 2, 3, 4, slice(5, None)
LEADS_ON = 2


@dataclass(frozen=True)
class Line:
    settings: Settings
    dial: LeverPart
    values: Array
    thorough: bool
    side_curves: bool


def sweep_line(model: Model, line: Line, pulse: Pulse) -> Array:
    with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
        return _Survey(model, line, pulse).records()


def _same(first: Array, second: Array) -> bool:
    return bool(np.allclose(first, second, rtol=1e-7, atol=1e-6))


def _origin(equilibrium: Equilibrium | None) -> str:
    """How it is reached."""
    if equilibrium is None:
        return "not at all"
    tipping_point = equilibrium.diagnostics.tipping_point
    return {None: "smoothly", 0.0: "unstable baseline"}.get(tipping_point, "by tipping")


class _Survey:
    def __init__(self, model: Model, line: Line, pulse: Pulse) -> None:
        self._model, self._line, self._pulse = model, line, pulse
        self._count = len(line.values)
        self._rows: dict[int, Array] = {}
        self._solved: dict[int, Equilibrium | Status | None] = {}
        self._linked = np.zeros(self._count, bool)
        #: Where the lever is at rest, other people may pay. Such a point says nothing of the next.
        self._special = set(np.flatnonzero(line.values == line.dial.lever.default).tolist())

    def records(self) -> Array:
        line, count = self._line, self._count
        probes = np.linspace(0, count - 1, count if line.thorough else _PROBES).round()
        waiting = self._intervals({int(i) for i in (*probes, *self._special)})
        while waiting:
            waiting += self._bridge(*waiting.pop())
            self._pulse.advance(0.95 * len(self._rows) / count)
        records = [
            np.hstack([0, value, self._linked[i], i in self._solved, 0, self._rows[i]])
            for i, value in enumerate(line.values)
        ]
        if line.side_curves:
            for number, curve in enumerate(self._side_curves(), 1):
                records += [np.hstack([number, record]) for record in curve]
        return np.array(records)

    @staticmethod
    def _intervals(cuts: set[int]) -> list[tuple[int, int]]:
        """Last first, as they are taken from the end."""
        return list(pairwise(sorted(cuts)))[::-1]

    def _solve(self, i: int) -> Equilibrium | None:
        if i not in self._solved:
            settings = self._line.dial.turned(self._line.settings, self._line.values[i])
            self._solved[i] = result = attempt(self._model, settings, self._pulse)
            self._rows[i] = as_row(self._model, result)
        known = self._solved[i]
        return known if isinstance(known, Equilibrium) else None

    def _follow(
        self, start: int, end: int, stops: int, fine: bool = False
    ) -> Iterator[tuple[float, Waypoint]]:
        """From point `start` towards `end`, stopping at the first `stops` points on the way."""
        line, equilibrium = self._line, self._solve(start)
        assert equilibrium is not None
        first, last = line.values[start], line.values[end]
        step = 1 if end > start else -1
        shares = (line.values[start::step][1 : stops + 1] - first) / (last - first)
        behind = (line.values[0 if step > 0 else -1] - first) / (last - first)

        def value(share: float) -> float:
            return float((1 - share) * first + share * last)

        def settings_at(share: float) -> Settings:
            return line.dial.turned(line.settings, value(share))

        course = Course(settings_at, shares.tolist(), behind, fine, self._pulse.deadline)
        tracer = offered(self._model, TracesLevers)
        path = tracer.trace(solution_of(equilibrium), course) if tracer else ()
        return ((value(waypoint.share), waypoint) for waypoint in path)

    def _bridge(self, low: int, high: int) -> list[tuple[int, int]]:
        """Fill in the points between two solved ones, or return smaller intervals."""
        ends = self._solve(low), self._solve(high)
        if not any(ends):
            statuses = {self._rows[i][STATUS] for i in (low, high)}
            if statuses != {Status.NO_EQUILIBRIUM} and high - low > 1:
                return self._intervals({low, (low + high) // 2, high})
            beside = {i + step for i, step in ((low, 1), (high, -1)) if i in self._special}
            if beside - {low, high}:
                return self._intervals({low, *beside, high})
            self._rows |= dict.fromkeys(range(low + 1, high), self._rows[low])
            return []
        start, end, step = (low, high, 1) if ends[0] else (high, low, -1)
        passed = []
        for _, waypoint in self._follow(start, end, high - low):
            if not waypoint.stable:
                break
            if waypoint.requested:
                passed.append(waypoint)
        if len(passed) < high - low:
            last = start + step * len(passed)
            return self._intervals({low, last, last + step, high}) if high - low > 1 else []

        status, arrived = self._rows[start][STATUS], _same(passed[-1].outcomes, self._outcomes(end))
        if high - low > 1 and not (arrived and _origin(ends[0]) == _origin(ends[1])):
            return self._intervals({low, (low + high) // 2, high})
        for i, waypoint in zip(range(start + step, end, step), passed, strict=False):
            credible = waypoint.credible and _origin(ends[0]) != "unstable baseline"
            self._rows[i] = np.hstack([status, credible, waypoint.outcomes])
        self._linked[low:high] = arrived
        if arrived and (low == 0 or self._linked[low - 1]):
            self._solved[low] = None  # no curve will start here, and equilibria can be large
        return []

    def _outcomes(self, i: int) -> Array:
        return self._rows[i][OUTCOMES]

    def _side_curves(self) -> Iterator[list[Array]]:
        """Where the points jump or end, the curve that leads on from each side."""
        edges: list[Array] = []
        for low in np.flatnonzero(~self._linked[:-1]).tolist():
            for start, end in ((low, self._count - 1), (low + 1, 0)):
                if isinstance(self._solved.get(start), Equilibrium) and (
                    curve := self._side_curve(start, end, edges)
                ):
                    yield curve

    def _leads_on(self, fold: float, beyond: int) -> bool:
        """The next point may be too far off to tell."""
        if self._rows[beyond][STATUS] <= Status.TIPPED:
            return True
        line = self._line
        gap = line.values[beyond] - fold
        just_past = fold + np.sign(gap) * min(abs(gap), 1e-3 * max(abs(fold), 1e-3 * abs(gap)))
        result = attempt(self._model, line.dial.turned(line.settings, just_past), self._pulse)
        return isinstance(result, Equilibrium) and result.diagnostics.stable

    def _side_curve(self, start: int, end: int, edges: list[Array]) -> list[Array]:
        values, step = self._line.values, 1 if end > start else -1
        curve = [np.hstack([values[start], 0, 1, 0, self._rows[start]])]
        beside = iter(range(start + step, end + step, step))
        for value, waypoint in self._follow(start, end, 2, fine=True):
            if waypoint.requested:
                i = next(beside)
                if _same(waypoint.outcomes, self._outcomes(i)) or i == end == start + step:
                    return []  # a single point stands apart, and the curve goes on as before
            if value == self._line.dial.lever.default and self._line.dial.lever.charged:
                continue  # the curve's payers may not be this point's
            status = Status.STABLE if waypoint.stable else Status.UNSTABLE
            inside = values[0] <= value <= values[-1]
            edge = int(waypoint.edge and inside)
            if edge and (value - values[start]) * (values[start + step] - value) >= 0:
                edge = LEADS_ON if self._leads_on(value, start + step) else edge
            curve.append(np.r_[value, 0, 0, edge, status, waypoint.credible, waypoint.outcomes])
            if waypoint.edge:
                if any(np.allclose(waypoint.outcomes, seen, 1e-4, 1e-3) for seen in edges):
                    break  # the unstable stretch beyond it has been followed from its other end
                edges.append(waypoint.outcomes)
        return curve if len(curve) > 1 else []
