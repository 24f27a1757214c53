"""Scenarios side by side."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from sortscape.analysis.compare import Comparison, ComparisonResults, LeverRow
from sortscape.analysis.rows import Status, status_words
from sortscape.analysis.study import results_of
from sortscape.core.levers import Lever
from sortscape.core.measures import Measure, Outcome, with_role
from sortscape.core.model import Model, family_of, outcomes_of
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.report.exhibits import parts
from sortscape.report.settings_text import gather_places

#: A chart shows at most so many of a model's many places, and so many members of other kinds.
_MOST_PLACES = 8
_MOST_MEMBERS = 20


def comparison_exhibit(study: Comparison) -> Exhibit:
    results = results_of(study, ComparisonResults)
    return Exhibit(
        finding=ranking(results),
        charts=change_charts(results),
        notes=parts.notes_on(family_of(study.model).measures),
        tables=(lever_table(results), outcome_table(results, "Outcomes", outcomes_of(study.model))),
    )


def _solved(results: ComparisonResults) -> list[int]:
    """Return the indexes, among the cases other than the baseline, of those that have numbers."""
    return [index for index, changes in enumerate(results.changes) if np.isfinite(changes[0])]


def ranking(results: ComparisonResults) -> str:
    """Say which scenario does best, by each of the main yardsticks."""
    solved = _solved(results)
    if not solved:
        return "No scenario has an equilibrium, so there is nothing to compare."
    statuses = status_words(results.rows[1:])
    names = [_quoted_name(results.others[index].name, statuses[index]) for index in solved]
    changes = results.changes[solved]
    outcomes = outcomes_of(results.model)
    yardsticks = [*with_role(outcomes, "mean"), *with_role(outcomes, "output")]
    sentences = [f"All changes are measured against “{results.baseline.name}”."]
    for outcome in yardsticks or outcomes[:2]:
        by_case = changes[:, outcome.index]
        sentences.append(_leader(outcome.measure, names, by_case, more_is_better=bool(yardsticks)))
    return " ".join(sentences)


def _quoted_name(name: str, status: str) -> str:
    return f"“{name}”" if status == Status.STABLE.words else f"“{name}” ({status})"


def _leader(
    measure: Measure[Any], names: Sequence[str], changes: Array, more_is_better: bool
) -> str:
    """Say under which of the named cases a measure fares best, or else changes most."""
    top = changes.argmax() if more_is_better else np.abs(changes).argmax()
    words = parts.change_words(measure, changes[top])
    tied = [
        name
        for name, change in zip(names, changes, strict=True)
        if parts.change_words(measure, change) == words
    ]
    label = parts.running(measure.label)
    if len(tied) == len(names):
        return f"The {label} {words} under {wording.listing(tied)}."
    leads = "fares best" if more_is_better else "changes most"
    return f"The {label} {leads} under {wording.listing(tied)}, where it {words}."


def change_charts(results: ComparisonResults) -> tuple[Chart, ...]:
    """Chart the main measures that have members, or all main measures if none has."""
    solved = _solved(results)
    if not solved:
        return ()
    names = [results.others[index].name for index in solved]
    changes = results.changes[solved]
    measures = parts.main_measures(results.model)
    with_members = [measure for measure in measures if measure.over]
    return tuple(
        _change_chart(results.model, measure, names, changes)
        for measure in with_members or measures
    )


def _change_chart(model: Model, measure: Measure[Any], names: list[str], changes: Array) -> Chart:
    title = f"{measure.label}: change"
    unit = parts.capital(measure.change_unit)
    outcomes = parts.members(model, measure)
    dimension = measure.over
    if dimension is None:
        data = by(names, {"Change": changes[:, outcomes[0].index]}, measure.scale)
        return Chart(title, "bars", data, unit, measure.decimals)

    if dimension.many:
        title += ", where it is largest"
    shown = parts.most_moved(outcomes, changes, _MOST_PLACES if dimension.many else _MOST_MEMBERS)
    labels = [dimension.labels[outcome.member or 0] for outcome in shown]
    is_numbered = isinstance(dimension.keys[0], int)
    index = pd.Index(labels, name=dimension.label if is_numbered else None)
    values = measure.scale * changes[:, [outcome.index for outcome in shown]].T
    return Chart(title, "bars", pd.DataFrame(values, index, names), unit, measure.decimals + 1)


def lever_table(results: ComparisonResults, most: int | None = None) -> Table:
    """List every option, and at most `most` rows each of policies and of assumptions."""
    listed = list(_with_places_gathered(results.lever_rows))
    policies = [row for row in listed if isinstance(row.lever, Lever) and row.lever.policy]
    assumptions = [row for row in listed if isinstance(row.lever, Lever) and not row.lever.policy]
    options = [row for row in listed if not isinstance(row.lever, Lever)]
    kept = [*policies[:most], *assumptions[:most], *options]
    table = [_lever_cells(row) for row in kept]
    if left_out := len(listed) - len(kept):
        blanks = ["" for _ in results.cases]
        table.append([f"{left_out} more, in the scenario files", *blanks])
    columns = ["", *(case.name for case in results.cases)]
    return Table("Levers", pd.DataFrame(table, columns=columns))


def _with_places_gathered(rows: Sequence[LeverRow]) -> Iterator[LeverRow]:
    """Let many places with the same values share a row."""
    for lever, group in groupby(rows, lambda row: row.lever):
        lever_rows = list(group)
        if isinstance(lever, Lever) and len(lever_rows) > 1 and lever.over[-1].many:
            values_by_place: dict[Any, Any] = {row.place: row.values for row in lever_rows}
            for values, where in gather_places(lever, values_by_place):
                yield LeverRow(lever.name, f"{lever.label}: {where}", lever, values)
        else:
            yield from lever_rows


def _lever_cells(row: LeverRow) -> list[str]:
    if not isinstance(row.lever, Lever):
        choices = dict(row.lever.choices)
        return [row.label, *(choices[str(value)] for value in row.values)]
    stops = dict(row.lever.stops)
    cells = [f"{row.label} ({row.lever.unit})"]
    for value in row.values:
        number = float(value) + 0  # which turns −0 into 0
        cells.append(stops.get(number) or f"{number:,.10g}".replace("-", "−"))
    return cells


def outcome_table(
    results: ComparisonResults, title: str, outcomes: Sequence[Outcome], most: int = 10
) -> Table:
    """List the baseline's levels and each case's changes, for `most` members of each measure."""
    changes = results.changes
    levels = results.rows[0]["outcomes"]
    shown = parts.most_moved(outcomes, changes, most)
    table = []
    if (results.rows["status"] != Status.STABLE).any():
        table.append(["Equilibrium", *status_words(results.rows)])
    for outcome in shown:
        measure = outcome.measure
        level = wording.figure(measure.scale * levels[outcome.index], measure.decimals)
        by_case = [parts.change_figure(measure, change) for change in changes[:, outcome.index]]
        table.append([parts.row_label(outcome), level, *by_case])
    columns = ["", f"{results.baseline.name}: level"]
    columns += [f"{case.name}: change" for case in results.others]
    if len(shown) < len(outcomes):
        title = f"{title or 'Outcomes'}: of each measure, those that change most"
    return Table(title, pd.DataFrame(table, columns=columns))
