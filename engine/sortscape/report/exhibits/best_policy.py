"""The best policy, and the frontier between equity and efficiency."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sortscape.analysis.objectives import Objective
from sortscape.analysis.optimize import BestPolicy, BestPolicyResults
from sortscape.analysis.outcomes import appraisal_measures
from sortscape.analysis.rows import stack, status_words
from sortscape.analysis.scaling import has_other_subsidies
from sortscape.analysis.search.space import Space
from sortscape.analysis.study import results_of
from sortscape.core.abilities import HasPath
from sortscape.core.equilibrium import overview_of
from sortscape.core.measures import evaluate, with_role
from sortscape.core.model import Model, offered, outcomes_of
from sortscape.core.views import Chart, Exhibit, Headline, Table
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report import study_figures
from sortscape.report.exhibits import parts
from sortscape.report.exhibits.study_words import gain_words, is_negligible

_METHOD = (
    "The search climbs from the best of a scattered sample of policies. It can miss a narrow peak, "
    "and proves no optimum."
)
_NO_TRADE_OFF = "One policy is best by both objectives, so the frontier is a single point."
_NET_TOTAL_UNKNOWN = (
    "That is not the net total, which counts everyone and all the years on the way, and is not "
    "known here."
)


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
    space = results.space
    levers = [
        f"{parts.running(span.part.label)} at {parts.amount(span.part, value)}"
        for span, value in zip(space.spans, space.as_scaled(results.best), strict=True)
    ]
    sentences = [f"The best policy found sets {'; '.join(levers)}."]
    if space.budgeted and has_other_subsidies(results.model, space.settings, space.spans):
        scale = wording.setting(float(f"{results.best['scale']:.3g}"))
        sentences.append(f"The budget multiplies the scenario's own subsidies by {scale}.")
    if not results.objective.appraised:
        effect = parts.change_words(results.objective.measure(results.model), _best_gain(results))
        sentences.append(f"{_subject(results.model, results.objective)} {effect}.")
    return " ".join([*sentences, *_appraisal_sentences(results)])


def _subject(model: Model, objective: Objective) -> str:
    """Name an objective by its measure, since welfare may be only a newborn's."""
    label = parts.running(objective.measure(model).label)
    if objective.name == "weighted":
        return f"The {label}, weighted by type,"
    if objective.name == "worst-off":
        return f"For the worst-off type, the {label}"
    return f"The {label}"


def _appraisal_sentences(results: BestPolicyResults) -> Iterator[str]:
    appraisal = results.appraisal
    if appraisal is None or appraisal.gains is None:
        if offered(results.model, HasPath):
            yield _NET_TOTAL_UNKNOWN
        return
    clauses = [
        gain_words(measure, float(evaluate([measure], appraisal)[0]))
        for measure in appraisal_measures(results.model)
    ]
    yield f"In all, {', and '.join(clauses)}."


def _gain_figure(model: Model, objective: Objective, gain: float) -> str:
    measure = objective.measure(model)
    if not objective.appraised:
        return parts.change_figure(measure, gain)
    return "0" if is_negligible(measure, gain) else wording.with_sign(wording.roughly(gain), gain)


def _headlines(results: BestPolicyResults) -> tuple[Headline, ...]:
    units = results.model.units
    budget = results.space.budget
    measure = results.objective.measure(results.model)
    cap = "no cap" if budget == math.inf else f"capped at {wording.money(budget, units)}"
    gain = Headline(
        label=measure.label if results.objective.name == "mean" else results.objective.label,
        value=_gain_figure(results.model, results.objective, _best_gain(results)),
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
    if results.appraisal and results.appraisal.gains:
        measures += appraisal_measures(results.model)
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
    space = results.space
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
        study_figures.DETAIL: [_hover_text(space, levers) for levers in space.as_scaled(policies)],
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
    for span, values in zip(results.space.spans, results.space.as_scaled(policies).T, strict=True):
        columns[parts.lever_title(span.part)] = [wording.setting(value) for value in values]
    for objective in results.frontier_objectives:
        measure = objective.measure(model)
        gains = results.gain(objective, policies)
        columns[_title(model, objective)] = [parts.change_figure(measure, gain) for gain in gains]
    costs = results.space.cost(policies)
    columns["Spending"] = [wording.money(cost, model.units) for cost in costs]
    columns["Equilibrium"] = status_words(policies)
    return Table("The policies on the frontier", pd.DataFrame(columns))
