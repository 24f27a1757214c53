"""Equilibria along one lever: the ones that `solve` gives, at a fraction of its cost.

Some points are solved from the baseline. Between two of them we follow the curve of equilibria,
and keep what it passes only if it arrives at the second. Otherwise the interval is split.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from sortscape.analysis.idle_levers import is_timing
from sortscape.analysis.rows import Edge, Row, Rows, Status, is_stable, point_row, solve_row, stack
from sortscape.analysis.scaling import subsidy_scale
from sortscape.analysis.solves import attempt, row_of
from sortscape.core.abilities import TracesLevers
from sortscape.core.budget import WORKFORCE, YEARLY_BUDGET, budget_of
from sortscape.core.equilibrium import Equilibrium, solution_of
from sortscape.core.lever_parts import LeverPart
from sortscape.core.model import Model, offered
from sortscape.core.scenario import Settings
from sortscape.core.tracing import Course, Waypoint
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

#: So many evenly spaced points are always solved from the baseline.
_PROBES = 5
#: The indexes of two points, of which the lower comes first.
_Interval = tuple[int, int]


@dataclass(frozen=True)
class Line:
    """The task of solving `settings` at each of the `values` of one part of a lever."""

    settings: Settings
    part: LeverPart
    values: Array
    #: Every point is solved from the baseline.
    thorough: bool
    #: Where the points jump or end, the curve is followed on from each side.
    side_curves: bool

    @property
    def can_be_traced(self) -> bool:
        """A family's curve knows neither a yearly budget, nor levers that leave it unmoved."""
        if self.part.name in (YEARLY_BUDGET, WORKFORCE) or is_timing(self.part):
            return False
        return budget_of(self.settings) is None

    def settings_at(self, value: float) -> Settings:
        return self.part.turned(self.settings, value)


def sweep_line(model: Model, line: Line, pulse: Pulse) -> Rows:
    """Return a `point_row` for each of the line's values, and then those of any side curves."""
    with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
        return _Survey(model, line, pulse).run()


class _Origin(Enum):
    """How a point's equilibrium is reached from the baseline."""

    NOT_AT_ALL = auto()
    SMOOTHLY = auto()
    BY_TIPPING = auto()
    FROM_UNSTABLE_BASELINE = auto()


def _origin(equilibrium: Equilibrium | None) -> _Origin:
    if equilibrium is None:
        return _Origin.NOT_AT_ALL
    tipping_point = equilibrium.diagnostics.tipping_point
    if tipping_point is None:
        return _Origin.SMOOTHLY
    if tipping_point == 0:
        return _Origin.FROM_UNSTABLE_BASELINE
    return _Origin.BY_TIPPING


def _intervals(cuts: set[int]) -> list[_Interval]:
    """Return the intervals between the cuts, last first, since they are taken from the end."""
    return list(pairwise(sorted(cuts)))[::-1]


def _halves(low: int, high: int) -> list[_Interval]:
    return _intervals({low, (low + high) // 2, high})


class _Survey:
    """The work on one line. A point is known by its index among the line's values."""

    def __init__(self, model: Model, line: Line, pulse: Pulse) -> None:
        self._model = model
        self._line = line
        self._pulse = pulse
        self._count = len(line.values)
        self._rows: dict[int, Row] = {}
        #: The points that were solved from the baseline, with their equilibria while needed.
        self._solved: dict[int, Equilibrium | None] = {}
        #: Whether each point lies on one curve with the next.
        self._linked = np.zeros(self._count, bool)
        #: By point, the factor by which a yearly budget scaled the subsidies.
        self._scales = np.full(self._count, np.nan)
        #: Where the lever is at rest, other people may pay. Such a point says nothing of the next.
        self._at_rest = set(np.flatnonzero(line.values == line.part.lever.default).tolist())
        #: The outcomes at each edge that a side curve has passed.
        self._edges: list[Array] = []

    def run(self) -> Rows:
        line = self._line
        probe_count = self._count if line.thorough else _PROBES
        probes = np.linspace(0, self._count - 1, probe_count).round()
        waiting = _intervals({int(point) for point in probes} | self._at_rest)
        while waiting:
            low, high = waiting.pop()
            waiting += self._bridge(low, high)
            self._pulse.advance(0.95 * len(self._rows) / self._count)
        rows = [
            point_row(
                self._rows[point],
                value,
                linked=self._linked[point],
                solved_directly=point in self._solved,
                scale=self._scales[point],
            )
            for point, value in enumerate(line.values)
        ]
        if line.side_curves:
            rows += self._side_curves()
        return stack(rows)

    def _solve(self, point: int) -> Equilibrium | None:
        if point not in self._solved:
            settings = self._line.settings_at(self._line.values[point])
            result = attempt(self._model, settings, self._pulse)
            self._solved[point] = result if isinstance(result, Equilibrium) else None
            self._rows[point] = row_of(self._model, result)
            self._scales[point] = subsidy_scale(self._model, settings, result)
        return self._solved[point]

    def _status(self, point: int) -> Status:
        return Status(int(self._rows[point]["status"]))

    def _arrives_at(self, point: int, waypoint: Waypoint) -> bool:
        outcomes = self._rows[point]["outcomes"]
        return bool(np.allclose(waypoint.outcomes, outcomes, rtol=1e-7, atol=1e-6))

    def _follow(
        self, start: int, end: int, stops: int, fine: bool = False
    ) -> Iterator[tuple[float, Waypoint]]:
        """Follow the curve from `start` towards `end`, and stop at the first `stops` points.

        Each waypoint comes with the lever's value. A line that cannot be traced gives none.
        """
        tracer = offered(self._model, TracesLevers)
        if tracer is None or not self._line.can_be_traced:
            return
        equilibrium = self._solve(start)
        assert equilibrium is not None
        values = self._line.values
        first, last = values[start], values[end]
        step = 1 if end > start else -1
        ahead = values[start::step][1 : stops + 1]
        farthest_behind = values[0] if step > 0 else values[-1]

        def value_at(share: float) -> float:
            return float((1 - share) * first + share * last)

        course = Course(
            settings_at=lambda share: self._line.settings_at(value_at(share)),
            stops=((ahead - first) / (last - first)).tolist(),
            lowest=(farthest_behind - first) / (last - first),
            fine=fine,
            deadline=self._pulse.deadline,
        )
        for waypoint in tracer.trace(solution_of(equilibrium), course):
            yield value_at(waypoint.share), waypoint

    def _bridge(self, low: int, high: int) -> list[_Interval]:
        """Solve two points and fill in those between them, or return smaller intervals."""
        at_low = self._solve(low)
        at_high = self._solve(high)
        if at_low is None and at_high is None:
            return self._bridge_gap(low, high)
        start, end = (high, low) if at_low is None else (low, high)
        step = 1 if end > start else -1
        neighbours = high - low == 1

        passed = self._stable_stops(start, end)
        if len(passed) < high - low:
            last_stable = start + step * len(passed)
            return [] if neighbours else _intervals({low, last_stable, last_stable + step, high})
        arrived = self._arrives_at(end, passed[-1])
        if not neighbours and not (arrived and _origin(at_low) == _origin(at_high)):
            return _halves(low, high)

        stable_baseline = _origin(at_low) != _Origin.FROM_UNSTABLE_BASELINE
        for point, waypoint in zip(range(start + step, end, step), passed, strict=False):
            credible = waypoint.credible and stable_baseline
            self._rows[point] = solve_row(self._status(start), credible, waypoint.outcomes)
        self._linked[low:high] = arrived
        if arrived and (low == 0 or self._linked[low - 1]):
            self._solved[low] = None  # no curve will start here, and equilibria can be large
        return []

    def _bridge_gap(self, low: int, high: int) -> list[_Interval]:
        """Take the points between two without an equilibrium to have none, unless in doubt."""
        certain = self._status(low) == self._status(high) == Status.NO_EQUILIBRIUM
        if not certain and high - low > 1:
            return _halves(low, high)
        cuts = {low, high}
        if low in self._at_rest:
            cuts.add(low + 1)
        if high in self._at_rest:
            cuts.add(high - 1)
        if len(cuts) > 2:
            return _intervals(cuts)
        for point in range(low + 1, high):
            self._rows[point] = self._rows[low]
        return []

    def _stable_stops(self, start: int, end: int) -> list[Waypoint]:
        """Return the curve's waypoint at each point after `start`, for as long as it is stable."""
        passed = []
        for _, waypoint in self._follow(start, end, stops=abs(end - start)):
            if not waypoint.stable:
                break
            if waypoint.requested:
                passed.append(waypoint)
        return passed

    def _side_curves(self) -> list[Row]:
        """Return the curve that leads on from each side, wherever the points jump or end."""
        rows: list[Row] = []
        number = 1
        for low in np.flatnonzero(~self._linked[:-1]).tolist():
            upwards = (low, self._count - 1)
            downwards = (low + 1, 0)
            for start, end in (upwards, downwards):
                if self._solved.get(start) is None:
                    continue
                curve = self._side_curve(start, end, number)
                if curve:
                    rows += curve
                    number += 1
        return rows

    def _side_curve(self, start: int, end: int, number: int) -> list[Row]:
        """Return the curve from `start` towards `end`, or nothing if it only follows the points."""
        lever = self._line.part.lever
        step = 1 if end > start else -1
        first_value = self._line.values[start]
        curve = [point_row(self._rows[start], first_value, curve=number, solved_directly=True)]
        beside = start
        for value, waypoint in self._follow(start, end, stops=2, fine=True):
            if waypoint.requested:
                beside += step
                if self._arrives_at(beside, waypoint) or beside == end == start + step:
                    return []  # a single point stands apart, and the curve goes on as before
            if lever.charged and value == lever.default:
                continue  # the curve's payers may not be this point's
            status = Status.STABLE if waypoint.stable else Status.UNSTABLE
            solve = solve_row(status, waypoint.credible, waypoint.outcomes)
            edge = self._edge(value, start, start + step) if waypoint.edge else Edge.NONE
            curve.append(point_row(solve, value, curve=number, edge=edge))
            if waypoint.edge:
                if self._has_passed(waypoint):
                    break  # the unstable stretch beyond it has been followed from its other end
                self._edges.append(waypoint.outcomes)
        return curve if len(curve) > 1 else []

    def _has_passed(self, edge: Waypoint) -> bool:
        return any(np.allclose(edge.outcomes, seen, rtol=1e-4, atol=1e-3) for seen in self._edges)

    def _edge(self, fold: float, start: int, beyond: int) -> Edge:
        """Classify an edge at the lever's value `fold`, on a curve from `start` to `beyond`."""
        values = self._line.values
        if not values[0] <= fold <= values[-1]:
            return Edge.NONE
        between = (fold - values[start]) * (values[beyond] - fold) >= 0
        if between and self._leads_on(fold, beyond):
            return Edge.LEADS_ON
        return Edge.PLAIN

    def _leads_on(self, fold: float, beyond: int) -> bool:
        """Return whether a stable equilibrium is reached just past the lever's value `fold`."""
        if is_stable(self._rows[beyond]):
            return True
        # The next point may be too far off to tell.
        gap = self._line.values[beyond] - fold
        small_step = min(abs(gap), 1e-3 * max(abs(fold), 1e-3 * abs(gap)))
        settings = self._line.settings_at(fold + np.sign(gap) * small_step)
        result = attempt(self._model, settings, self._pulse)
        return isinstance(result, Equilibrium) and result.diagnostics.stable
