"""Outcomes as one lever moves, or two."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.analysis.line import DIRECT, EDGE, LEADS_ON, ROW, STRETCH, VALUE, Line, sweep_line
from sortscape.analysis.study import (
    CREDIBLE,
    OUTCOMES,
    STATUS,
    Status,
    Study,
    solve_baseline,
    status_columns,
    tidy_outcomes,
)
from sortscape.core.equilibrium import outcome_values
from sortscape.core.fields import whole_number
from sortscape.core.lever_parts import Span, read_spans
from sortscape.core.model import Model, levers_of, settings_of
from sortscape.core.scenario import Scenario
from sortscape.numerics.arrays import Array, frozen
from sortscape.running.runner import Runner, runner_or_default

#: Along each lever, for one lever and for two.
USUAL_POINTS, MOST_POINTS = (201, 21), (2001, 101)


class TippingPoint(NamedTuple):
    """A stable equilibrium vanishes as the lever moves past `value`.

    The economy then "tips" to the one shown beyond, or the equilibria "end". It "tips back" where
    an equilibrium that is shown elsewhere vanishes on the way back.
    """

    value: float
    rising: bool
    kind: str


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Study):
    spans: tuple[Span, ...]
    #: The values of each lever.
    grids: tuple[Array, ...]
    baseline: Array
    #: Records of `line`. With two levers, the second is the first axis.
    points: Array
    side_curves: tuple[Array, ...]

    @property
    def records(self) -> Array:
        """The points in one list, with the first lever changing fastest."""
        return self.points.reshape(-1, self.points.shape[-1])

    @property
    def tipping_points(self) -> list[TippingPoint]:
        grid, found = self.grids[0], []
        for curve in self.side_curves:
            start, rising = curve[0, VALUE], bool(curve[1, VALUE] > curve[0, VALUE])
            leaving = np.flatnonzero(curve[1:, ROW][:, STATUS] == Status.UNSTABLE)
            if leaving.size and curve[leaving[0] + 1, EDGE]:
                value = float(curve[leaving[0] + 1, VALUE])
                origin = int(np.searchsorted(grid, start))
                beyond = int(np.searchsorted(grid, value)) - (not rising)
                statuses = self.points[[origin, beyond], ROW][:, STATUS].tolist()
                if curve[leaving[0] + 1, EDGE] == LEADS_ON:
                    found.append(TippingPoint(value, rising, "tips"))
                elif abs(beyond - origin) <= 1:
                    found.append(TippingPoint(value, rising, "ends"))
                elif statuses == [Status.TIPPED, Status.STABLE]:
                    found.append(TippingPoint(value, rising, "tips back"))
        return sorted(found)

    def _request(self) -> Mapping[str, object]:
        levers = {span.dial.name: (span.low, span.high) for span in self.spans}
        return {"levers": levers, "points": self.grids[0].size}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        if len(self.spans) == 2:
            return {"points": self._points}
        return {
            "points": self._points,
            "tipping_points": self._tipping_points,
            "other_equilibria": self._other_equilibria,
        }

    def _tidy(self, cases: Mapping[str, object], records: Array) -> pd.DataFrame:
        rows = records[:, ROW]
        cases = {**cases, **status_columns(rows)}
        return tidy_outcomes(self.model, cases, rows[:, OUTCOMES], self.baseline)

    def _points(self) -> pd.DataFrame:
        records = self.records
        levers = zip(self.spans, np.meshgrid(*self.grids), strict=True)
        cases = {span.dial.name: values.ravel() for span, values in levers}
        return self._tidy(cases | {"solved_directly": records[:, DIRECT] == 1}, records)

    def _tipping_points(self) -> pd.DataFrame:
        rows = [(p.value, "rising" if p.rising else "falling", p.kind) for p in self.tipping_points]
        return pd.DataFrame(rows, columns=[self.spans[0].dial.name, "direction", "kind"])

    def _other_equilibria(self) -> pd.DataFrame:
        records = np.vstack([self.points[:0], *(curve[1:] for curve in self.side_curves)])
        cases = {
            "curve": records[:, STRETCH].astype(int),
            self.spans[0].dial.name: records[:, VALUE],
        }
        return self._tidy(cases, records)


def sweep(
    model: Model,
    levers: Mapping[str, tuple[float, float]],
    scenario: Scenario | None = None,
    *,
    points: int | None = None,
    thorough: bool = False,
    runner: Runner | None = None,
) -> Sweep:
    """The equilibria that `solve` gives as one or two `levers` cross their ranges.

    The other levers stay as in `scenario`. `thorough` solves every point from the baseline.
    """
    scenario, runner = Scenario() if scenario is None else scenario, runner_or_default(runner)
    settings = settings_of(model, scenario)
    spans = read_spans(levers_of(model), settings, levers, 1, 2)
    if points is None:
        points = USUAL_POINTS[len(spans) - 1]
    points = whole_number(points, "points", 2, MOST_POINTS[len(spans) - 1])
    grids = tuple(_grid(span, points) for span in spans)
    baseline = solve_baseline(model, settings, runner.pulse())

    line = Line(settings, spans[0].dial, grids[0], bool(thorough), side_curves=len(spans) == 1)
    if len(spans) == 1:
        (records,) = runner.map(sweep_line, model, [line])
        stretches = [records[records[:, STRETCH] == n] for n in np.unique(records[:, STRETCH])]
    else:
        lines = [replace(line, settings=spans[1].dial.turned(settings, y)) for y in grids[1]]
        stretches = [np.array(runner.map(sweep_line, model, lines))]
    found, *curves = map(frozen, stretches)
    # Its first warning may be that it is unstable. That need not hold at every point.
    doubts = baseline.diagnostics.warnings[not baseline.diagnostics.stable :]
    if not baseline.diagnostics.stable and (found[..., ROW][..., CREDIBLE] == 0).any():
        doubts = f"With these settings and no policy: {baseline.diagnostics.warnings[0]}", *doubts
    warnings = (*doubts, *_warnings(found))
    return Sweep(
        model, scenario, warnings, spans, grids, outcome_values(baseline), found, tuple(curves)
    )


def _grid(span: Span, points: int) -> Array:
    values = np.linspace(span.low, span.high, points)
    # Who pays can depend on whether a subsidy is exactly zero.
    return frozen(np.where(np.abs(values) < 1e-12 * (span.high - span.low), 0.0, values))


def _warnings(points: Array) -> Iterator[str]:
    rows = points[..., ROW]
    total = rows[..., STATUS].size
    for status, words in (
        (Status.TIPPED, "the economy tips, and undoing the policy may not bring the baseline back"),
        (Status.UNSTABLE, "the equilibrium is unstable, and so no prediction"),
        (Status.NOT_SOLVED, "the solver lost track, so nothing is shown"),
    ):
        if count := int((rows[..., STATUS] == status).sum()):
            yield f"At {count} of the {total} points {words}."
    if count := int((rows[..., CREDIBLE] == 0).sum()):
        yield (
            f"At {count} of the {total} points the result is not credible: the baseline is "
            "unstable there, or the economy is too far from it. Solve one of them to see which."
        )
