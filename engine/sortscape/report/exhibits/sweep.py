"""Curves along one lever, and heat maps over two."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sortscape.analysis.line import DIRECT, LINKED, ROW, VALUE
from sortscape.analysis.study import CREDIBLE, OUTCOMES, STATUS, Status, status_words
from sortscape.analysis.sweep import Sweep
from sortscape.core.measures import Measure, Outcome, Role, with_role
from sortscape.core.model import Model, family_of, outcomes_of
from sortscape.core.views import Chart, Exhibit, Mark, Table
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report import study_figures as figures
from sortscape.report.exhibits import parts

_MOST_SERIES = 3


def usual_outcomes(model: Model) -> list[Outcome]:
    """Of the heat maps."""
    roles: tuple[Role, ...] = ("mean", "welfare", "people", "output")
    usual = [found[0] for role in roles if (found := with_role(outcomes_of(model), role))]
    return usual or list(outcomes_of(model)[:4])


def sweep_panel(study: Sweep, shown: Sequence[str] = ()) -> Exhibit:
    """`shown` names the measures of the curves, or the outcomes of the heat maps."""
    model, notes = study.model, []
    if len(study.spans) == 1:
        measures = [m for name in shown for m in family_of(model).measures if m.name == name]
        measures = measures or parts.main_measures(model)
        charts = [_curves(study, measure) for measure in measures]
        if study.side_curves:
            notes.append(
                "Solid lines are what the sliders give. The economy would not stay on a dotted "
                "line. It would on a dashed one, but only after a different history."
            )
    else:
        outcomes = [o for name in shown for o in outcomes_of(model) if o.name == name]
        outcomes = outcomes or usual_outcomes(model)
        charts, measures = [_surface(study, o) for o in outcomes], [o.measure for o in outcomes]
    records = study.records
    if ((records[:, ROW][:, STATUS] == Status.NO_EQUILIBRIUM) & (records[:, DIRECT] == 0)).any():
        notes.append(
            "A stretch without an equilibrium is tried at its ends, and at least once in each "
            "quarter of the range. A thorough sweep tries every point."
        )
    finding = " ".join([*_peak(study, records), *_edges(study, records)])
    return Exhibit(finding, (), tuple(charts), (*notes, *parts.notes_on(measures)))


def _at(study: Sweep, place: int) -> str:
    values = [values.ravel()[place] for values in np.meshgrid(*study.grids)]
    return " and ".join(
        _amount(study, value, axis) + (f" ({span.dial.label})" if len(values) > 1 else "")
        for axis, (span, value) in enumerate(zip(study.spans, values, strict=True))
    )


def _amount(study: Sweep, value: float, axis: int = 0) -> str:
    return parts.amount(study.spans[axis].dial, float(f"{value:.4g}"))


def _peak(study: Sweep, records: Array) -> Iterator[str]:
    rows = records[:, ROW]
    stable = np.flatnonzero((rows[:, STATUS] <= Status.TIPPED) & (rows[:, CREDIBLE] != 0))
    for outcome in with_role(outcomes_of(study.model), "mean") if stable.size else ():
        change = rows[:, OUTCOMES][:, outcome.index] - study.baseline[outcome.index]
        best, label = stable[change[stable].argmax()], parts.running(outcome.label)
        words = parts.change_words(outcome.measure, change[best])
        after = " after tipping" if rows[best, STATUS] == Status.TIPPED else ""
        if words == parts.change_words(outcome.measure, change[stable].min()):
            yield f"At every stable point tried, the {label} {words}."
        else:
            yield f"The {label} is highest at {_at(study, best)}, where it {words}{after}."


def _edges(study: Sweep, records: Array) -> Iterator[str]:
    none = records[:, ROW][:, STATUS] == Status.NO_EQUILIBRIUM
    if len(study.spans) == 2:
        if none.any():
            yield f"{none.sum()} of the {none.size} combinations lead to no equilibrium."
        return
    for point in study.tipping_points:
        side = f"{'Above' if point.rising else 'Below'} {_amount(study, point.value)}"
        if point.kind == "tips":
            yield f"{side} the economy tips."
        elif point.kind == "tips back":
            yield f"On the way back it returns only {parts.running(side)}."
    for mark in _gaps(study):
        start = wording.setting(float(f"{mark.start:.4g}"))
        where = "At" if mark.start == mark.end else f"From {start} to"
        yield f"{where} {_amount(study, mark.end)} no equilibrium is reached from the baseline."
        if mark.start == mark.end == 0 and study.spans[0].dial.lever.charged:
            yield "At exactly zero, other people may have to pay."


def _gaps(study: Sweep) -> Iterator[Mark]:
    grid, none = study.grids[0], study.points[:, ROW][:, STATUS] == Status.NO_EQUILIBRIUM
    ends = [point.value for point in study.tipping_points if point.kind == "ends"]
    for first, after in np.flatnonzero(np.diff(np.r_[0, none, 0])).reshape(-1, 2):
        low, high = grid[first], grid[after - 1]
        low = next((end for end in ends if first and grid[first - 1] <= end <= low), low)
        high = next((e for e in ends if after < grid.size and high <= e <= grid[after]), high)
        yield Mark(float(low), float(high), "No equilibrium")


def _lines(study: Sweep) -> Iterator[tuple[Array, list[str]]]:
    """Records that are joined, with the status of each."""
    solved = study.points[:, ROW][:, STATUS] <= Status.UNSTABLE
    # A family that follows no curves links no points. Its lines break only at gaps.
    linked = study.points[:-1, LINKED] == 1
    joined = linked if linked.any() or study.side_curves else solved[:-1] & solved[1:]
    for records in np.split(study.points, np.flatnonzero(~joined | ~solved[1:]) + 1):
        yield records, status_words(records[:, ROW])
    for curve in study.side_curves:
        unstable = np.flatnonzero(curve[:, ROW][:, STATUS] == Status.UNSTABLE)
        edge = unstable[0] if unstable.size else len(curve)
        stable = curve[: edge + 1]
        # Up to the next point, it is still what the sliders give.
        beyond = np.ptp(stable[:, VALUE]) > study.grids[0][1] - study.grids[0][0]
        leading = figures.ALSO_STABLE if beyond else status_words(curve[:1, ROW])[0]
        for status, records in ((leading, stable), (figures.UNSTABLE, curve[edge:])):
            if len(records) > 1:
                yield records, [status] * len(records)


def _series(study: Sweep, measure: Measure[Any]) -> list[Outcome]:
    """The ends and the middle of a scale of types, or else the members that change most."""
    outcomes = parts.members(study.model, measure)
    if measure.over and isinstance(measure.over.keys[0], int):
        picked = np.linspace(0, len(outcomes) - 1, _MOST_SERIES).round()
        return [outcomes[int(place)] for place in np.unique(picked)]
    change = study.points[:, ROW][:, OUTCOMES] - study.baseline
    return parts.most_moved(outcomes, change, _MOST_SERIES)


def _curves(study: Sweep, measure: Measure[Any]) -> Chart:
    lines = list(_lines(study))
    records = np.vstack([each for each, _ in lines])
    columns: dict[str, Array] = {}
    for outcome in _series(study, measure):
        name = parts.capital(outcome.group) or measure.label
        while name in (*columns, figures.LINE, figures.STATUS, figures.DETAIL):
            name += " "  # a region may be called anything
        columns[name] = parts.displayed(outcome, records[:, ROW][:, OUTCOMES], study.baseline)
    data = pd.DataFrame(
        columns
        | {
            figures.STATUS: [status for _, statuses in lines for status in statuses],
            figures.LINE: np.repeat(np.arange(len(lines)) + 1, [len(each) for each, _ in lines]),
        },
        pd.Index(records[:, VALUE], name=parts.dial_title(study.spans[0].dial)),
    )
    tips = (p for p in study.tipping_points if p.kind != "ends")
    marks = (*(Mark(p.value, p.value, parts.capital(p.kind)) for p in tips), *_gaps(study))
    unit = parts.displayed_unit(measure)
    return Chart(measure.label, "curves", data, unit, measure.decimals + 1, marks=marks)


def _surface(study: Sweep, outcome: Outcome) -> Chart:
    rows, (x, y) = study.points[..., ROW], np.meshgrid(*study.grids)
    first, second = (parts.dial_title(span.dial) for span in study.spans)
    columns = {
        second: y.ravel(),
        outcome.label: parts.displayed(outcome, rows[..., OUTCOMES], study.baseline).ravel(),
        figures.STATUS: status_words(rows),
    }
    data, measure = pd.DataFrame(columns, pd.Index(x.ravel(), name=first)), outcome.measure
    return Chart(
        outcome.label, "surface", data, parts.displayed_unit(measure), measure.decimals + 1
    )


def sample_table(study: Sweep) -> Table:
    """A few of the points, for a terminal."""
    levers, count = len(study.grids), study.grids[0].size
    picks = np.unique(np.linspace(0, count - 1, 11 if levers == 1 else 5).round()).astype(int)
    places = picks if levers == 1 else (count * picks[:, None] + picks).ravel()
    rows = study.records[places][:, ROW]
    grids = zip(study.spans, np.meshgrid(*study.grids), strict=True)
    columns = {s.dial.name: list(map(wording.setting, v.ravel()[places])) for s, v in grids}
    for outcome in usual_outcomes(study.model):
        change = rows[:, OUTCOMES][:, outcome.index] - study.baseline[outcome.index]
        name = f"{outcome.name} ({outcome.measure.change_unit})"
        columns[name] = [parts.change_figure(outcome.measure, each) for each in change]
    data = pd.DataFrame(columns | {"status": status_words(rows)})
    return Table("Changes from the baseline at some of the points", data)
