"""Scenarios side by side."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from sortscape.analysis.compare import Comparison, LeverRow
from sortscape.analysis.study import OUTCOMES, status_words
from sortscape.core.levers import Lever
from sortscape.core.measures import Outcome, with_role
from sortscape.core.model import family_of, outcomes_of
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.report.exhibits import parts
from sortscape.report.text import gathered


def changes(study: Comparison) -> Array:
    return np.subtract(study.rows[1:, OUTCOMES], study.rows[0, OUTCOMES])


def comparison_panel(study: Comparison) -> Exhibit:
    model = study.model
    tables = lever_table(study), outcome_table(study, "Outcomes", outcomes_of(model))
    notes = parts.notes_on(family_of(model).measures)
    return Exhibit(ranking(study), (), change_charts(study), notes, tables)


def ranking(study: Comparison) -> str:
    """Which scenario does best, by each of the main yardsticks."""
    change, statuses = changes(study), status_words(study.rows[1:])
    names = [
        f"“{case.name}”" + ("" if status == "stable" else f" ({status})")
        for case, status in zip(study.cases[1:], statuses, strict=True)
    ]
    solved = np.flatnonzero(np.isfinite(change[:, 0]))
    if not solved.size:
        return "No scenario has an equilibrium, so there is nothing to compare."
    sentences = [f"All changes are measured against “{study.cases[0].name}”."]
    outcomes = outcomes_of(study.model)
    yardsticks = *with_role(outcomes, "mean"), *with_role(outcomes, "output")
    for outcome in yardsticks or outcomes[:2]:
        column, measure = change[:, outcome.index], outcome.measure
        top = solved[(column if yardsticks else np.abs(column))[solved].argmax()]
        words = parts.change_words(measure, column[top])
        label = parts.running(measure.label)
        tied = [names[i] for i in solved if parts.change_words(measure, column[i]) == words]
        if len(tied) == solved.size:
            sentences.append(f"The {label} {words} under {wording.listing(tied)}.")
        else:
            most = "fares best" if yardsticks else "changes most"
            sentences.append(f"The {label} {most} under {wording.listing(tied)}, where it {words}.")
    return " ".join(sentences)


def change_charts(study: Comparison) -> tuple[Chart, ...]:
    change, charts = changes(study), []
    solved = np.isfinite(change[:, 0])
    names = [case.name for case, shown in zip(study.cases[1:], solved, strict=True) if shown]
    measures = parts.main_measures(study.model) if names else []
    for measure in [each for each in measures if each.over] or measures:
        unit, title = parts.capital(measure.change_unit), f"{measure.label}: change"
        if measure.over is None:
            (outcome,) = parts.members(study.model, measure)
            data = by(names, {"Change": change[solved, outcome.index]}, measure.scale)
            charts.append(Chart(title, "bars", data, unit, measure.decimals))
            continue
        most, suffix = (8, ", where it is largest") if measure.over.many else (20, "")
        outcomes = parts.most_moved(parts.members(study.model, measure), change, most)
        numbered = isinstance(measure.over.keys[0], int)
        labels = [measure.over.labels[outcome.member or 0] for outcome in outcomes]
        index = pd.Index(labels, name=measure.over.label if numbered else None)
        values = measure.scale * change[solved][:, [outcome.index for outcome in outcomes]].T
        data = pd.DataFrame(values, index, names)
        charts.append(Chart(title + suffix, "bars", data, unit, measure.decimals + 1))
    return tuple(charts)


def _with_places_gathered(rows: Sequence[LeverRow]) -> Iterator[LeverRow]:
    """Many places with the same values share a row."""
    for lever, group in groupby(rows, lambda row: row.lever):
        own = list(group)
        if (
            not isinstance(lever, Lever)
            or not lever.over
            or not lever.over[-1].many
            or len(own) == 1
        ):
            yield from own
            continue
        entries: Any = [(row.place, row.values) for row in own]
        for values, where in gathered(lever, entries):
            yield LeverRow(lever.name, f"{lever.label}: {where}", lever, values)


def lever_table(study: Comparison, most: int | None = None) -> Table:
    def cells(row: LeverRow) -> list[str]:
        if not isinstance(row.lever, Lever):
            return [row.label, *(dict(row.lever.choices)[str(value)] for value in row.values)]
        stops = dict(row.lever.stops)
        values = (
            stops.get(v) or f"{v + 0:,.10g}".replace("-", "−") for v in map(float, row.values)
        )
        return [f"{row.label} ({row.lever.unit})", *values]

    listed = list(_with_places_gathered(study.lever_rows))
    policy = [row for row in listed if isinstance(row.lever, Lever) and row.lever.policy]
    assumed = [row for row in listed if isinstance(row.lever, Lever) and not row.lever.policy]
    options = [row for row in listed if not isinstance(row.lever, Lever)]
    kept = (*policy[:most], *assumed[:most], *options)
    rows = list(map(cells, kept))
    if left_out := len(listed) - len(kept):
        rows.append([f"{left_out} more, in the scenario files", *[""] * len(study.cases)])
    return Table("Levers", pd.DataFrame(rows, columns=["", *(case.name for case in study.cases)]))


def outcome_table(
    study: Comparison, title: str, outcomes: Sequence[Outcome], most: int = 10
) -> Table:
    change, rows = changes(study), []
    shown = parts.most_moved(outcomes, change, most)
    for outcome in shown:
        measure, level = outcome.measure, study.rows[0, OUTCOMES][outcome.index]
        rows.append(
            [
                parts.row_label(outcome),
                wording.figure(measure.scale * level, measure.decimals),
                *(parts.change_figure(measure, each) for each in change[:, outcome.index]),
            ]
        )
    if set(statuses := status_words(study.rows)) != {"stable"}:
        rows.insert(0, ["Equilibrium", *statuses])
    first, *others = (case.name for case in study.cases)
    columns = ["", f"{first}: level", *(f"{name}: change" for name in others)]
    if len(shown) < len(outcomes):
        title = f"{title or 'Outcomes'}: of each measure, those that change most"
    return Table(title, pd.DataFrame(rows, columns=columns))
