"""Scenarios side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.analysis.compare import Comparison, ComparisonResults, LeverRow
from sortscape.analysis.evidence import joint_evidence_warnings
from sortscape.analysis.rows import Status, status_words
from sortscape.analysis.study import results_of
from sortscape.core.abilities import HasPath
from sortscape.core.budget import budget_of
from sortscape.core.equilibrium import Equilibrium, overview_of, payers_of, yearly_cost
from sortscape.core.levers import Lever
from sortscape.core.measures import Measure, Outcome, with_role
from sortscape.core.model import Model, family_of, has_policies, offered, outcomes_of
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.errors import SolveError
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.report.exhibits import amounts, parts
from sortscape.report.exhibits.by_year import jobs_by_scenario
from sortscape.report.exhibits.how_sure import with_compared_ranges
from sortscape.report.exhibits.lead import basis_note, lead_exhibit, treated_name, workforce_note
from sortscape.report.exhibits.verdict import unequal_costs, verdict
from sortscape.report.ranges import Spreads, with_ranges
from sortscape.report.settings_text import can_gather, gather_places, rounded_subsidy

#: A chart shows at most so many of a model's many places, and so many members of other kinds.
_MOST_PLACES = 8
_MOST_MEMBERS = 20


def comparison_exhibit(
    study: Comparison, with_paths: bool = True, spreads: Spreads | None = None
) -> Exhibit:
    """Lead with each scenario's cost, jobs and net benefit. Without paths it is quick."""
    results = results_of(study, ComparisonResults)
    appraisals = results.appraisals(with_paths)
    lead = comparison_lead(results, appraisals, spreads or {})
    tables = [*lead.tables, *gains_tables(appraisals), *payers_tables(results.policies)]
    tables += [lever_table(results), outcome_table(results, "Outcomes", outcomes_of(study.model))]
    warnings = [f"Warning: {warning}" for warning in appraisal_warnings(appraisals)]
    caution = " See the warnings in the notes." if warnings else ""
    notes = [*warnings, *lead.notes, *gains_notes(appraisals), *outcome_notes(appraisals)]
    return Exhibit(
        finding=lead.finding + caution,
        charts=(*lead.charts, *change_charts(results))[: parts.USUAL_CHART_COUNT],
        notes=(*notes, *parts.notes_on(family_of(study.model).measures)),
        tables=tuple(tables),
        range_note=lead.range_note,
    )


def comparison_lead(
    results: ComparisonResults, appraisals: Mapping[str, Appraisal], spreads: Spreads
) -> Exhibit:
    """Return the verdict, any ranges, and what the appraisals add: amounts, and their charts."""
    exhibits = {
        name: lead_exhibit(appraisals[name]) if appraisals else overview_of(results.policies[name])
        for name in spreads
    }
    lead = _central_lead(results, appraisals, spreads)
    return with_compared_ranges(lead, exhibits, appraisals, spreads)


def _central_lead(
    results: ComparisonResults, appraisals: Mapping[str, Appraisal], spreads: Spreads
) -> Exhibit:
    if not appraisals:
        return Exhibit(_ranking(results))
    names = _quoted_names(results)
    if len(appraisals) == 1:
        ((name, appraisal),) = appraisals.items()
        lead = with_ranges(lead_exhibit(appraisal), spreads.get(name))
        sentences = [f"{names[name]}: {lead.finding}"]
    else:
        sentences = [verdict({names[name]: each for name, each in appraisals.items()})]
        for name, appraisal in appraisals.items():
            if appraisal.gains and appraisal.gains.caveat:
                sentences.append(f"{names[name]}: {appraisal.gains.caveat}")
    unsolved = [names[case.name] for case in results.others if isinstance(case.result, SolveError)]
    if unsolved:
        sentences.append(f"There are no numbers for {wording.listing(unsolved)}.")
    sentences.append(_yardstick(results, appraisals))
    charts = [jobs_by_scenario(appraisals), amounts.accounts_chart(appraisals)]
    best_known = max(appraisals.values(), key=lambda appraisal: appraisal.gains is not None)
    notes = [basis_note(best_known), *_treated_notes(appraisals)]
    notes += dict.fromkeys(workforce_note(appraisal) for appraisal in appraisals.values())
    return Exhibit(
        finding=" ".join(sentences),
        charts=tuple(chart for chart in charts if chart),
        notes=tuple(notes),
        tables=(amounts.amounts_table("Cost, jobs and net benefit", appraisals),),
    )


def _yardstick(results: ComparisonResults, appraisals: Mapping[str, Appraisal]) -> str:
    baseline = results.baseline.name
    if baseline not in appraisals:
        return f"All changes are measured against “{baseline}”."
    return (
        f"Costs, jobs and gains are measured against no policy, for “{baseline}” too. Only the "
        f"other outcomes are changes from “{baseline}”."
    )


def _treated_notes(appraisals: Mapping[str, Appraisal]) -> Iterator[str]:
    local = {name: appraisal for name, appraisal in appraisals.items() if appraisal.is_local}
    if len({appraisal.treated.tobytes() for appraisal in local.values()}) > 1:
        places = [f"{treated_name(each)} under “{name}”" for name, each in local.items()]
        yield f"The scenarios treat different places: {wording.listing(places, len(places))}."


def appraisal_warnings(appraisals: Mapping[str, Appraisal]) -> list[str]:
    """Give each warning on paths or evidence once, with the names of its cases if several."""
    by_case = {name: appraisal.warnings for name, appraisal in appraisals.items()}
    warnings = []
    for warning in dict.fromkeys(text for texts in by_case.values() for text in texts):
        names = [name for name, texts in by_case.items() if warning in texts]
        prefix = f"{wording.listing(names, len(names))}: " if len(appraisals) > 1 else ""
        warnings.append(prefix + warning)
    return [*warnings, *joint_evidence_warnings(appraisals)]


def gains_tables(appraisals: Mapping[str, Appraisal]) -> list[Table]:
    """Return the table of accounts, if any are known."""
    known = [appraisal for appraisal in appraisals.values() if appraisal.gains]
    if not known:
        return []
    return [amounts.accounts_table(f"Gains, {amounts.basis_of_gains(known[0])}", appraisals)]


def gains_notes(appraisals: Mapping[str, Appraisal]) -> tuple[str, ...]:
    """Return each of the notes on what the accounts mean once."""
    known = [appraisal.gains for appraisal in appraisals.values() if appraisal.gains]
    return tuple(dict.fromkeys(note for gains in known for note in gains.notes))


def outcome_notes(appraisals: Mapping[str, Appraisal]) -> Iterator[str]:
    """Set the family's own outcomes apart from the amounts, which follow the path."""
    if any(offered(appraisal.model, HasPath) for appraisal in appraisals.values()):
        yield (
            "The model's own outcomes are those of a policy that starts at once and is kept for "
            "good. A long-run state does not show what people alive today gain on the way."
        )


def payers_tables(policies: Mapping[str, Equilibrium]) -> list[Table]:
    """Return a table of who pays for each policy, if the family says so."""
    rows = [(name, text) for name, solved in policies.items() if (text := payers_of(solved))]
    if not rows:
        return []
    return [Table("Who pays", pd.DataFrame(rows, columns=["Scenario", "In the long run"]))]


def _solved(results: ComparisonResults) -> list[int]:
    """Return the indexes, among the cases other than the baseline, of those that have numbers."""
    return [index for index, changes in enumerate(results.changes) if np.isfinite(changes[0])]


def _ranking(results: ComparisonResults) -> str:
    """Say which scenario does best by the family's own yardsticks, where none is appraised."""
    solved = _solved(results)
    if not solved:
        return "No scenario has an equilibrium, so there is nothing to compare."
    quoted_names = _quoted_names(results)
    names = [quoted_names[results.others[index].name] for index in solved]
    if has_policies(results.model) and results.policies:
        costs = {quoted_names[name]: yearly_cost(each) for name, each in results.policies.items()}
        if unequal := unequal_costs(costs, results.model.units, "a year"):
            return f"{unequal} All changes are measured against “{results.baseline.name}”."
    changes = results.changes[solved]
    outcomes = outcomes_of(results.model)
    yardsticks = [*with_role(outcomes, "mean"), *with_role(outcomes, "output")]
    sentences = [f"All changes are measured against “{results.baseline.name}”."]
    for outcome in yardsticks or outcomes[:2]:
        by_case = changes[:, outcome.index]
        sentences.append(_leader(outcome.measure, names, by_case, more_is_better=bool(yardsticks)))
    return " ".join(sentences)


def _quoted_names(results: ComparisonResults) -> dict[str, str]:
    """Return each case's name as a sentence has it, with any doubt about its equilibrium."""
    names = {}
    for case, status in zip(results.cases, status_words(results.rows), strict=True):
        doubt = "" if status == Status.STABLE.words else f" ({status})"
        names[case.name] = f"“{case.name}”{doubt}"
    return names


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
    scaled = [budget_of(case.settings) is not None for case in results.cases]
    table = [_lever_cells(row, scaled) for row in kept]
    if left_out := len(listed) - len(kept):
        blanks = ["" for _ in results.cases]
        table.append([f"{left_out} more, in the scenario files", *blanks])
    columns = ["", *(case.name for case in results.cases)]
    return Table("Levers", pd.DataFrame(table, columns=columns))


def _with_places_gathered(rows: Sequence[LeverRow]) -> Iterator[LeverRow]:
    """Let many places, or all kinds in a place, share a row if they have the same values."""
    for lever, group in groupby(rows, lambda row: row.lever):
        lever_rows = list(group)
        if isinstance(lever, Lever) and len(lever_rows) > 1 and can_gather(lever):
            values_by_place: dict[Any, Any] = {row.place: row.values for row in lever_rows}
            for values, where in gather_places(lever, values_by_place):
                yield LeverRow(lever.name, f"{lever.label}: {where}", lever, values)
        else:
            yield from lever_rows


def _lever_cells(row: LeverRow, scaled: Sequence[bool]) -> list[str]:
    """`scaled` says of each case whether a budget has set the size of its subsidies."""
    if not isinstance(row.lever, Lever):
        choices = dict(row.lever.choices)
        return [row.label, *(choices[str(value)] for value in row.values)]
    stops = {math.inf: "No limit"} | dict(row.lever.stops)
    cells = [f"{row.label} ({row.lever.unit})"]
    for value, is_scaled in zip(row.values, scaled, strict=True):
        number = float(value)
        if is_scaled and row.lever.charged:
            number = rounded_subsidy(number)
        cells.append(stops.get(number) or wording.setting(number))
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
