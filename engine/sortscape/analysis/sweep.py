"""Outcomes as one lever moves, or two."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from sortscape.analysis.appraised_points import appraise_points, without_appraisal
from sortscape.analysis.idle_levers import idle_lever_warnings
from sortscape.analysis.line import Line, sweep_line
from sortscape.analysis.outcomes import each_appraised, study_outcomes
from sortscape.analysis.rows import Edge, Rows, Status, count_not_credible, count_status
from sortscape.analysis.scaling import (
    SCALE_COLUMN,
    check_something_to_scale,
    has_budget,
    mix_warnings,
    moved_subsidies,
)
from sortscape.analysis.solves import solve_baseline, uncharged_lever_warnings
from sortscape.analysis.study import Results, Study, TableMakers
from sortscape.analysis.tables import Columns, status_columns, tidy_outcomes
from sortscape.core.abilities import Appraises
from sortscape.core.equilibrium import Equilibrium, outcome_values
from sortscape.core.fields import whole_number
from sortscape.core.lever_parts import Span, read_spans, turn_all
from sortscape.core.measures import Outcome
from sortscape.core.model import Model, levers_of, required, settings_of
from sortscape.core.scenario import Scenario, Settings
from sortscape.numerics.arrays import Array, frozen
from sortscape.running.runner import Runner, runner_or_default

#: The points along each lever, by the number of levers.
USUAL_POINTS = {1: 201, 2: 21}
MOST_POINTS = {1: 2001, 2: 101}
#: Where each point takes a path, or several solves to meet a yearly budget.
FEWER_POINTS = {1: 21, 2: 7}
#: In an appraised sweep, the share of the work that is done once the long run is known.
_AFTER_LONG_RUN = 0.2
_STATUS_WARNINGS = {
    Status.TIPPED: "the economy tips, and undoing the policy may not bring the baseline back",
    Status.UNSTABLE: "the equilibrium is unstable, and so no prediction",
    Status.NOT_SOLVED: "the solver lost track, so nothing is shown",
    Status.NOTHING_TO_SCALE: "the yearly budget has no subsidy to scale, so there is no result",
}


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Study):
    """The study that `sweep` returns."""


class TippingPoint(NamedTuple):
    """A stable equilibrium vanishes as the lever moves past `value`.

    The economy then "tips" to the one shown beyond, or the equilibria "end". It "tips back" where
    an equilibrium that is shown elsewhere vanishes on the way back.
    """

    value: float
    rising: bool
    kind: Literal["tips", "ends", "tips back"]


@dataclass(frozen=True, eq=False, repr=False)
class SweepResults(Results):
    spans: tuple[Span, ...]
    #: The number of points along each lever.
    point_count: int
    #: The outcomes without a policy.
    baseline: Array
    #: A `point_row` for each combination of values. The first lever changes fastest.
    points: Rows
    #: Each begins with the point that it leaves. Only a sweep of one lever has any.
    side_curves: tuple[Rows, ...]
    #: A yearly budget scales the subsidies at every point.
    budgeted: bool
    appraised: bool = False

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """What the baseline and every row hold."""
        return study_outcomes(self.model, self.appraised)

    @property
    def has_one_lever(self) -> bool:
        return len(self.spans) == 1

    @property
    def lever_values(self) -> dict[str, Array]:
        """By the name of each lever, its value at every point."""
        grids = np.meshgrid(*(_grid(span, self.point_count) for span in self.spans))
        return {span.part.name: grid.ravel() for span, grid in zip(self.spans, grids, strict=True)}

    @property
    def scaled_values(self) -> dict[str, Array]:
        """By the name of each swept subsidy, what any yearly budget made of it at every point."""
        if not self.budgeted:
            return {}
        stated = self.lever_values
        names = [span.part.name for span in moved_subsidies(self.spans)]
        return {name: stated[name] * self.points["scale"] for name in names}

    @property
    def tipping_points(self) -> list[TippingPoint]:
        candidates = (_tipping_point(self.points, curve) for curve in self.side_curves)
        return sorted(point for point in candidates if point is not None)

    def request(self) -> Mapping[str, object]:
        levers = {span.part.name: (span.low, span.high) for span in self.spans}
        request = {"levers": levers, "points": self.point_count}
        return request | {"appraise": True} if self.appraised else request

    def tables(self) -> TableMakers:
        tables: TableMakers = {"points": self._point_table}
        if self.has_one_lever:
            tables["tipping_points"] = self._tipping_point_table
            tables["other_equilibria"] = self._side_curve_table
        return tables

    def _tidy(self, cases: Columns, rows: Rows) -> pd.DataFrame:
        cases = cases | status_columns(rows)
        return tidy_outcomes(self.model, cases, rows, self.baseline, self.appraised)

    def _point_table(self) -> pd.DataFrame:
        cases: Columns = self.lever_values
        for name, values in self.scaled_values.items():
            cases[f"{name}_scaled"] = values
        if self.budgeted:
            cases[SCALE_COLUMN] = self.points["scale"]
        cases["solved_directly"] = self.points["solved_directly"]
        return self._tidy(cases, self.points)

    def _tipping_point_table(self) -> pd.DataFrame:
        table = [
            (point.value, "rising" if point.rising else "falling", point.kind)
            for point in self.tipping_points
        ]
        return pd.DataFrame(table, columns=[self.spans[0].part.name, "direction", "kind"])

    def _side_curve_table(self) -> pd.DataFrame:
        no_rows = self.points[:0]
        rows = np.concatenate([no_rows, *(curve[1:] for curve in self.side_curves)])
        return self._tidy({"curve": rows["curve"], self.spans[0].part.name: rows["value"]}, rows)


def sweep(
    model: Model,
    levers: Mapping[str, tuple[float, float]],
    scenario: Scenario | None = None,
    *,
    points: int | None = None,
    thorough: bool = False,
    appraise: bool = False,
    runner: Runner | None = None,
) -> Sweep:
    """Find the equilibria that `solve` gives as one or two levers cross their ranges.

    Parameters
    ----------
    model : Model
        The model to solve.
    levers : dict
        The low and high end of one or two levers, such as ``{"subsidy.Poor": (0, 10)}``.
    scenario : Scenario, optional
        It sets the other levers. By default there is no other policy.
    points : int, optional
        The number of points along each lever. It is 201 for one lever (at most 2,001), and 21 for
        two (at most 101). With `appraise` or a yearly budget, it is 21 and 7.
    thorough : bool, default False
        Solve every point from the baseline. Otherwise most are found by following the curve of
        equilibria, which is quicker but can miss a narrow island of them.
    appraise : bool, default False
        Add the outcome `net_total`, per head. If the model has a path over time, it is a present
        value, `gain_of_the_living` is added too, and every point takes as long as `appraise`.
    runner : Runner, optional
        Where the work runs, and how it is watched and cancelled.

    Returns
    -------
    Study
        Its table is `points`. With one lever it also has `tipping_points` and `other_equilibria`.
        A point without an equilibrium has a `status` that says so, and no numbers. One
        without a path has only those of the long run.

    Raises
    ------
    InputError
        If a lever, a range or the scenario does not fit the model.
    SolveError
        If there is no equilibrium without a policy, or a solve runs out of time.
    CancelledError
        If the runner is cancelled.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> points = sortscape.sweep(model, {"subsidy.Poor": (0, 4)}, points=3).table("points")
    >>> points.groupby("subsidy.Poor")["status"].first().to_dict()
    {0.0: 'stable', 2.0: 'stable', 4.0: 'stable'}
    """
    if scenario is None:
        scenario = Scenario()
    runner = runner_or_default(runner)
    settings = settings_of(model, scenario)
    spans = read_spans(levers_of(model), settings, levers, fewest=1, most=2)
    check_something_to_scale(model, settings, spans)
    if appraise:
        required(model, Appraises)
    budgeted = has_budget(settings, spans)
    if points is None:
        usual = FEWER_POINTS if appraise or budgeted else USUAL_POINTS
        points = usual[len(spans)]
    point_count = whole_number(points, "points", 2, MOST_POINTS[len(spans)])
    baseline = solve_baseline(model, settings, runner.pulse())

    lines = _lines(settings, spans, point_count, bool(thorough))
    stage = (0.0, _AFTER_LONG_RUN if appraise else 1.0)
    rows = np.concatenate(runner.map(sweep_line, model, lines, stage))
    asked_for, *side_curves = (rows[rows["curve"] == n] for n in np.unique(rows["curve"]))
    results = SweepResults(
        model=model,
        spans=spans,
        point_count=point_count,
        baseline=outcome_values(baseline),
        points=asked_for,
        side_curves=tuple(side_curves),
        budgeted=budgeted,
    )
    warnings = [
        *_baseline_warnings(baseline, asked_for),
        *idle_lever_warnings(settings, [span.part for span in spans], budgeted, bool(appraise)),
        *mix_warnings(model, settings, spans),
        *_point_warnings(asked_for),
    ]
    if appraise:
        results, appraisal_warnings = _appraised(results, settings, lines, runner)
        warnings += appraisal_warnings
    return Sweep(model, scenario, tuple(warnings), results)


def _lines(settings: Settings, spans: Sequence[Span], count: int, thorough: bool) -> list[Line]:
    """Return a line along the first lever, for each value of any second one."""
    line = Line(
        settings=settings,
        part=spans[0].part,
        values=_grid(spans[0], count),
        thorough=thorough,
        side_curves=len(spans) == 1,
    )
    if len(spans) == 1:
        return [line]
    return [
        replace(line, settings=spans[1].part.turned(settings, value))
        for value in _grid(spans[1], count)
    ]


def _appraised(
    results: SweepResults, settings: Settings, lines: Sequence[Line], runner: Runner
) -> tuple[SweepResults, list[str]]:
    """Return the results with the outcomes of an appraisal, and the warnings that those need."""
    model = results.model
    by_point = [line.settings_at(value) for line in lines for value in line.values]
    stage = (_AFTER_LONG_RUN, 1.0)
    points, warnings = appraise_points(model, results.points, by_point, runner, stage)
    far_ends = [max(span.low, span.high, key=abs) for span in results.spans]
    warnings += uncharged_lever_warnings(model, turn_all(settings, results.spans, far_ends))
    appraised = replace(
        results,
        baseline=np.concatenate([results.baseline, each_appraised(model, 0.0)]),
        points=points,
        side_curves=tuple(without_appraisal(model, curve) for curve in results.side_curves),
        appraised=True,
    )
    return appraised, warnings


def _grid(span: Span, count: int) -> Array:
    values = np.linspace(span.low, span.high, count)
    # Who pays can depend on whether a subsidy is exactly zero.
    nearly_zero = np.abs(values) < 1e-12 * (span.high - span.low)
    return frozen(np.where(nearly_zero, 0.0, values))


def _tipping_point(points: Rows, curve: Rows) -> TippingPoint | None:
    """Return the place at which a side curve loses stability, if that bears on the points."""
    start = curve[0]
    onwards = curve[1:]
    unstable = onwards[onwards["status"] == Status.UNSTABLE]
    if not len(unstable) or unstable[0]["edge"] == Edge.NONE:
        return None
    value = float(unstable[0]["value"])
    rising = bool(onwards[0]["value"] > start["value"])
    if unstable[0]["edge"] == Edge.LEADS_ON:
        return TippingPoint(value, rising, "tips")

    origin = int(np.searchsorted(points["value"], start["value"]))
    beyond = int(np.searchsorted(points["value"], value))
    if not rising:
        beyond -= 1
    if abs(beyond - origin) <= 1:
        return TippingPoint(value, rising, "ends")
    if points[origin]["status"] == Status.TIPPED and points[beyond]["status"] == Status.STABLE:
        return TippingPoint(value, rising, "tips back")
    return None


def _baseline_warnings(baseline: Equilibrium, points: Rows) -> tuple[str, ...]:
    warnings = baseline.diagnostics.warnings
    if baseline.diagnostics.stable or not warnings:
        return warnings
    # Its first warning is that it is unstable. That need not hold at every point.
    if points["credible"].all():
        return warnings[1:]
    return f"With these settings and no policy: {warnings[0]}", *warnings[1:]


def _point_warnings(points: Rows) -> Iterator[str]:
    for status, words in _STATUS_WARNINGS.items():
        if count := count_status(points, status):
            yield f"At {count} of the {len(points)} points {words}."
    if count := count_not_credible(points):
        yield (
            f"At {count} of the {len(points)} points the result is not credible: the baseline is "
            "unstable there, or the economy is too far from it. Solve one of them to see which."
        )
