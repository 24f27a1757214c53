"""The best policy, and the frontier between equity and efficiency."""

import math

import numpy as np
import pandas as pd

from sortscape.analysis.objectives import Objective
from sortscape.analysis.optimize import BestPolicy, BestPolicyResults
from sortscape.analysis.rows import stack, status_words
from sortscape.analysis.search.space import Space
from sortscape.analysis.study import results_of
from sortscape.core.equilibrium import overview_of
from sortscape.core.measures import with_role
from sortscape.core.model import Model, outcomes_of
from sortscape.core.views import Chart, Exhibit, Headline, Table
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report import study_figures
from sortscape.report.exhibits import parts

_METHOD = (
    "The search climbs from the best of a scattered sample of policies. It can miss a narrow peak, "
    "and proves no optimum."
)
_NO_TRADE_OFF = "One policy is best by both objectives, so the frontier is a single point."


def best_policy_exhibit(study: BestPolicy) -> Exhibit:
    results = results_of(study, BestPolicyResults)
    charts = overview_of(results.equilibrium).charts[:1]
    tables: tuple[Table, ...] = ()
    if results.frontier_objectives:
        charts = (_frontier_chart(results), *charts)
        tables = (_frontier_table(results),)
    return Exhibit(_finding(results), _headlines(results), charts, _notes(results), tables)


def _best_gain(results: BestPolicyResults) -> float:
    return float(results.gain(results.objective, results.best))


def _finding(results: BestPolicyResults) -> str:
    levers = [
        f"{parts.running(span.part.label)} at {parts.amount(span.part, value)}"
        for span, value in zip(results.space.spans, results.best["levers"], strict=True)
    ]
    effect = parts.change_words(results.objective.measure(results.model), _best_gain(results))
    return f"The best policy found sets {'; '.join(levers)}. {results.objective.label} {effect}."


def _headlines(results: BestPolicyResults) -> tuple[Headline, ...]:
    units = results.model.units
    budget = results.space.budget
    measure = results.objective.measure(results.model)
    cap = "no cap" if budget == math.inf else f"capped at {wording.money(budget, units)}"
    gain = Headline(
        label=results.objective.label,
        value=parts.change_figure(measure, _best_gain(results)),
        detail=measure.change_unit,
        help="",
    )
    spending = Headline(
        label="Spending",
        value=wording.money(float(results.space.cost(results.best)), units),
        detail=f"a {units.time} per resident, {cap}",
        help="",
    )
    return gain, spending


def _notes(results: BestPolicyResults) -> tuple[str, ...]:
    notes = [_METHOD]
    if len(results.frontier) == 1:
        notes.append(_NO_TRADE_OFF)
    objectives = (results.objective, *results.frontier_objectives)
    measures = [objective.measure(results.model) for objective in objectives]
    measures += [outcome.measure for outcome in with_role(outcomes_of(results.model), "spending")]
    return *notes, *parts.notes_on(measures)


def _title(model: Model, objective: Objective) -> str:
    return f"{objective.label}: change ({objective.measure(model).change_unit})"


def _hover_text(space: Space, levers: Array) -> str:
    return "\n".join(
        f"{span.part.label}: {wording.setting(value)}"
        for span, value in zip(space.spans, levers, strict=True)
    )


def _frontier_chart(results: BestPolicyResults) -> Chart:
    model = results.model
    efficiency, equity = results.frontier_objectives
    measure = efficiency.measure(model)
    policies = stack([*results.frontier, results.best])
    on_frontier = np.arange(len(policies)) < len(results.frontier)
    across = equity.measure(model).scale * results.gain(equity, policies)
    up = measure.scale * results.gain(efficiency, policies)
    columns = {
        "Frontier": np.where(on_frontier, up, np.nan),
        "Best policy": np.where(on_frontier, np.nan, up),
        study_figures.STATUS: status_words(policies),
        study_figures.DETAIL: [_hover_text(results.space, levers) for levers in policies["levers"]],
        study_figures.LINE: np.where(on_frontier, 1, 2),
    }
    return Chart(
        title="Efficiency against equity",
        kind="curves",
        data=pd.DataFrame(columns, pd.Index(across, name=_title(model, equity))),
        unit=f"{efficiency.label}: change, {measure.change_unit}",
        decimals=measure.decimals + 1,
    )


def _frontier_table(results: BestPolicyResults) -> Table:
    model = results.model
    policies = results.frontier
    columns = {"Policy": [str(number + 1) for number in range(len(policies))]}
    for span, values in zip(results.space.spans, policies["levers"].T, strict=True):
        columns[parts.lever_title(span.part)] = [wording.setting(value) for value in values]
    for objective in results.frontier_objectives:
        measure = objective.measure(model)
        gains = results.gain(objective, policies)
        columns[_title(model, objective)] = [parts.change_figure(measure, gain) for gain in gains]
    costs = results.space.cost(policies)
    columns["Spending"] = [wording.money(cost, model.units) for cost in costs]
    columns["Equilibrium"] = status_words(policies)
    return Table("The policies on the frontier", pd.DataFrame(columns))
