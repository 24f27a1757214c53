"""The best policy, and the frontier between equity and efficiency."""

import math

import numpy as np
import pandas as pd

from sortscape.analysis.objectives import Objective
from sortscape.analysis.optimize import BestPolicy
from sortscape.analysis.study import status_words
from sortscape.core.equilibrium import overview_of
from sortscape.core.measures import with_role
from sortscape.core.model import outcomes_of
from sortscape.core.views import Chart, Exhibit, Headline, Table
from sortscape.presentation import wording
from sortscape.report import study_figures as figures
from sortscape.report.exhibits import parts

_METHOD = (
    "The search climbs from the best of a scattered sample of policies. It can miss a narrow peak, "
    "and proves no optimum."
)


def best_policy_panel(study: BestPolicy) -> Exhibit:
    space, aim, units = study.space, study.objective, study.model.units
    gain, cost = float(study.gain(aim, study.best)), float(space.cost(study.best))
    levers = [
        f"{parts.running(span.dial.label)} at {parts.amount(span.dial, value)}"
        for span, value in zip(space.spans, space.values(study.best), strict=True)
    ]
    finding = (
        f"The best policy found sets {'; '.join(levers)}. "
        f"{aim.label} {parts.change_words(aim.measure(study.model), gain)}."
    )
    cap = (
        "no cap" if space.budget == math.inf else f"capped at {wording.money(space.budget, units)}"
    )
    headlines = (
        Headline(
            aim.label,
            parts.change_figure(aim.measure(study.model), gain),
            aim.measure(study.model).change_unit,
            "",
        ),
        Headline("Spending", wording.money(cost, units), f"a {units.time} per resident, {cap}", ""),
    )
    charts, tables = list(overview_of(study.equilibrium).charts[:1]), []
    notes = [_METHOD]
    if study.frontier_objectives:
        charts.insert(0, _frontier_chart(study))
        tables.append(_frontier_table(study))
        if len(study.frontier) == 1:
            notes.append(
                "One policy is best by both objectives, so the frontier is a single point."
            )
    measures = [each.measure(study.model) for each in (aim, *study.frontier_objectives)]
    measures += [outcome.measure for outcome in with_role(outcomes_of(study.model), "spending")]
    notes += parts.notes_on(measures)
    return Exhibit(finding, headlines, tuple(charts), tuple(notes), tuple(tables))


def _title(study: BestPolicy, objective: Objective) -> str:
    return f"{objective.label}: change ({objective.measure(study.model).change_unit})"


def _frontier_chart(study: BestPolicy) -> Chart:
    space, (efficiency, equity) = study.space, study.frontier_objectives
    points = np.vstack([study.frontier, study.best])
    x, y = (
        each.measure(study.model).scale * study.gain(each, points) for each in (equity, efficiency)
    )
    on_frontier = np.arange(len(points)) < len(study.frontier)
    details = [
        "\n".join(
            f"{s.dial.label}: {wording.setting(v)}"
            for s, v in zip(space.spans, values, strict=True)
        )
        for values in space.values(points)
    ]
    columns = {
        "Frontier": np.where(on_frontier, y, np.nan),
        "Best policy": np.where(on_frontier, np.nan, y),
        figures.STATUS: status_words(space.rows(points)),
        figures.DETAIL: details,
        figures.LINE: 2 - on_frontier,
    }
    return Chart(
        "Efficiency against equity",
        "curves",
        pd.DataFrame(columns, pd.Index(x, name=_title(study, equity))),
        f"{efficiency.label}: change, {efficiency.measure(study.model).change_unit}",
        efficiency.measure(study.model).decimals + 1,
    )


def _frontier_table(study: BestPolicy) -> Table:
    space, points = study.space, study.frontier
    columns = {"Policy": [str(number + 1) for number in range(len(points))]}
    for span, values in zip(space.spans, space.values(points).T, strict=True):
        columns[parts.dial_title(span.dial)] = list(map(wording.setting, values))
    for each in study.frontier_objectives:
        gains = study.gain(each, points)
        columns[_title(study, each)] = [
            parts.change_figure(each.measure(study.model), gain) for gain in gains
        ]
    columns["Spending"] = [wording.money(cost, study.model.units) for cost in space.cost(points)]
    columns["Equilibrium"] = status_words(space.rows(points))
    return Table("The policies on the frontier", pd.DataFrame(columns))
