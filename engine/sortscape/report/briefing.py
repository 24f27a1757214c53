"""A briefing of a few pages on one or several scenarios. Every sentence comes from the results."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.analysis.compare import ComparisonResults, compare
from sortscape.analysis.rows import Status
from sortscape.analysis.study import TableMakers, results_of
from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import Equilibrium, overview_of, payers_of, treated_mask
from sortscape.core.levers import Dimension
from sortscape.core.measures import Outcome, Role, with_role
from sortscape.core.model import (
    Model,
    family_of,
    has_policies,
    levers_of,
    offered,
    outcomes_of,
    spelt_out,
)
from sortscape.core.scenario import Scenario
from sortscape.core.views import Exhibit, Table
from sortscape.errors import SolveError
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report.document import Document, Section, subject_of
from sortscape.report.exhibits import at_a_glance, comparison, one_policy, parts
from sortscape.report.exhibits.evidence import brief_evidence
from sortscape.report.exhibits.places import ByPlace
from sortscape.report.fit_text import fit_sentence, missed_targets, readable_fit
from sortscape.report.headline_ranges import spreads_of
from sortscape.report.ranges import Spreads, with_ranges
from sortscape.report.settings_text import describe_settings
from sortscape.report.text import housing_line
from sortscape.running.runner import Runner

#: Both are by the scenario's name.
_Equilibria = Mapping[str, Equilibrium]
_Appraisals = Mapping[str, Appraisal]
#: The roles of the outcomes that say who gains and who pays.
_INCIDENCE: tuple[Role, ...] = ("mean", "welfare", "spending", "payer", "outside")
_GAINS_HEADING = "Who gains and who pays"
#: The rows of a table for each measure, and for each kind of lever.
_MOST_ROWS = 10
_MOST_ROWS_BESIDE_MAPS = 3
#: More scenarios than this get sentences instead, or the briefing would grow too long.
_MOST_MAPS = 2
#: The settings already name this many treated places.
_TREATED_NAMED_IN_SETTINGS = 4
_MOST_TREATED_NAMED = 40
_MOST_MISSES_NAMED = 5
#: In characters. A short note of the model's still takes a whole line.
_LONGEST_SOURCE = 800
_LONGEST_NOTES = 2400
_LINE = 100


def briefing(
    model: Model,
    scenarios: Sequence[Scenario],
    runner: Runner | None = None,
    yearly_budget: float | None = None,
    ranges: bool = True,
) -> Document:
    """Solve the scenarios, which must all have an equilibrium, and return their briefing."""
    study = compare(model, scenarios, yearly_budget=yearly_budget, runner=runner)
    results = results_of(study, ComparisonResults)
    cases = results.others
    equilibria = {}
    for case in cases:
        if isinstance(case.result, SolveError):
            raise SolveError(f"{case.name}: {case.result}")
        equilibria[case.name] = case.result

    appraisals = results.appraisals()
    if len(cases) == 1:
        title = cases[0].scenario.name or one_policy.title(appraisals.get(cases[0].name))
        subtitle = describe_settings(levers_of(model), cases[0].settings)
    else:
        title = at_a_glance.shared_budget(appraisals) or f"{len(cases)} scenarios compared"
        subtitle = f"{'; '.join(equilibria)}."
        if appraisals and (shared := at_a_glance.shared_settings(appraisals)):
            subtitle += f" In each: {' '.join(shared)}"
    spreads = spreads_of(study, runner) if ranges else {}
    return Document(
        title=title,
        subtitle=subtitle,
        model=model,
        subject=subject_of(study),
        scenarios=tuple(spelt_out(model, case.scenario, case.name) for case in cases),
        warnings=(*study.warnings, *comparison.appraisal_warnings(appraisals)),
        sections=tuple(_sections(results, equilibria, appraisals, spreads)),
        tables=_tables(results, equilibria),
    )


def _sections(
    results: ComparisonResults, equilibria: _Equilibria, appraisals: _Appraisals, spreads: Spreads
) -> Iterator[Section]:
    model = results.model
    overviews = {
        name: with_ranges(overview_of(equilibrium), spreads.get(name))
        for name, equilibrium in equilibria.items()
    }
    # The maps show every place, so the other parts make room for them.
    maps = _maps(model, equilibria)
    notes: tuple[str, ...] = ()
    if appraisals:
        yield from _appraised_sections(results, overviews, appraisals, maps, spreads)
    else:
        yield from _unappraised_sections(results, equilibria, overviews, maps, spreads)
        notes = next(iter(overviews.values())).notes
    yield Section("Assumptions", _assumptions(results, notes))
    yield Section("Where the model comes from", _provenance(model))


def _appraised_sections(
    results: ComparisonResults,
    overviews: Mapping[str, Exhibit],
    appraisals: _Appraisals,
    maps: Exhibit | None,
    spreads: Spreads,
) -> Iterator[Section]:
    """Give the cost, the jobs and who gains, and only then the family's own long-run measures."""
    first = next(iter(appraisals.values()))
    if len(overviews) == 1:
        spread = next(iter(spreads.values()), None)
        yield Section("Findings", one_policy.findings(first, spread))
        yield Section(_GAINS_HEADING, one_policy.gains_and_payers(first, spread))
    else:
        yield from _compared_sections(results, appraisals, spreads)
    if maps:
        yield Section("Where it lands, in the long run", maps)

    sentences = []
    # Beside one small place, the country's averages would be read as that place's.
    if len(overviews) == 1 and not one_policy.is_about_small_area(first):
        (overview,) = overviews.values()
        sentences = [overview.finding, _winners(results.model, results.changes[0])]
    elif len(overviews) == 2 and not any(map(one_policy.is_about_small_area, appraisals.values())):
        sentences = [f"{name}: {overview.finding}" for name, overview in overviews.items()]
    sentences += comparison.outcome_notes(appraisals)
    shown = _other_outcomes(results.model, beside_maps=maps is not None)
    table = comparison.outcome_table(results, "", shown, _MOST_ROWS)
    finding = " ".join(filter(None, sentences))
    yield Section("Other outcomes, for the whole country", Exhibit(finding, tables=(table,)))


def _compared_sections(
    results: ComparisonResults, appraisals: _Appraisals, spreads: Spreads
) -> Iterator[Section]:
    """Give the verdict and one table that are enough to decide from, and then the details."""
    lead = comparison.comparison_lead(results, appraisals, spreads)
    glance = at_a_glance.glance_table(appraisals, spreads)
    yield Section("Findings", Exhibit(lead.finding, tables=(glance,), range_note=lead.range_note))
    # The notes say what a present value is, so they come before the long table ends page one.
    yield Section("", Exhibit("", charts=lead.charts[:1], notes=lead.notes))
    yield Section("", Exhibit("", tables=lead.tables[-1:]))
    payers = tuple(replace(table, title="") for table in comparison.payers_tables(results.policies))
    notes = comparison.gains_notes(appraisals)
    if payers or notes:
        yield Section("Who pays", Exhibit("", notes=notes, tables=payers))


def _other_outcomes(model: Model, beside_maps: bool) -> list[Outcome]:
    """Leave out what the accounts have shown. Maps leave no room for the members of a measure."""
    return [
        outcome
        for outcome in outcomes_of(model)
        if outcome.measure.role not in ("spending", "payer", "outside")
        and not (beside_maps and outcome.measure.over)
    ]


def _unappraised_sections(
    results: ComparisonResults,
    equilibria: _Equilibria,
    overviews: Mapping[str, Exhibit],
    maps: Exhibit | None,
    spreads: Spreads,
) -> Iterator[Section]:
    """Give the family's own findings, where it has no appraisal or no policy is set."""
    model = results.model
    yield Section("Findings", _findings(results, overviews, spreads, beside_maps=maps is not None))
    if maps:
        yield Section("Where it lands", maps)
    incidence = [outcome for outcome in outcomes_of(model) if outcome.measure.role in _INCIDENCE]
    if incidence:
        yield Section(_GAINS_HEADING, _gains(results, equilibria, incidence))
    others = [outcome for outcome in outcomes_of(model) if outcome.measure.role not in _INCIDENCE]
    most_rows = _MOST_ROWS_BESIDE_MAPS if maps else _MOST_ROWS
    effects = comparison.outcome_table(results, "", others, most_rows)
    yield Section("Other effects" if incidence else "Effects", Exhibit("", tables=(effects,)))


def _table_by_scenario(heading: str, texts: Mapping[str, str]) -> Table:
    return Table("", pd.DataFrame(list(texts.items()), columns=["Scenario", heading]))


def _findings(
    results: ComparisonResults,
    overviews: Mapping[str, Exhibit],
    spreads: Spreads,
    beside_maps: bool,
) -> Exhibit:
    if len(overviews) == 1:
        (overview,) = overviews.values()
        return replace(overview, notes=(), tables=())
    charts = comparison.change_charts(results)
    findings = {name: overview.finding for name, overview in overviews.items()}
    lead = comparison.comparison_lead(results, {}, spreads)
    return replace(
        lead,
        charts=charts[:1] if beside_maps else charts,
        tables=(
            *lead.tables,
            _table_by_scenario("What it does", findings),
        ),
    )


def _maps(model: Model, equilibria: _Equilibria) -> Exhibit | None:
    """Show where each scenario lands. A few regions without coordinates are in other charts."""
    geography = offered(model, HasPlaces)
    if geography is None or (not geography.regions.many and geography.places.lat is None):
        return None
    by_place = {name: ByPlace(equilibrium) for name, equilibrium in equilibria.items()}
    exhibit = next(iter(by_place.values())).exhibit()
    findings = tuple(f"{name}: {places.finding()}" for name, places in by_place.items())
    if len(by_place) > _MOST_MAPS:
        exhibit = Exhibit("", notes=findings)
    elif len(by_place) > 1:
        exhibit = Exhibit(
            finding="The change in each place's population:",
            charts=tuple(replace(places.chart(), title=name) for name, places in by_place.items()),
            notes=(*findings, "Each chart has its own scale.", *exhibit.notes),
        )
    treated = _treated_lists(geography.regions, equilibria)
    return replace(exhibit, notes=(*exhibit.notes, *treated, housing_line(model)))


def _treated_lists(regions: Dimension, equilibria: _Equilibria) -> Iterator[str]:
    """Name the treated places, once for all scenarios that treat the same ones."""
    scenarios_by_list: dict[str, list[str]] = defaultdict(list)
    for name, equilibrium in equilibria.items():
        labels = [regions.labels[place] for place in np.flatnonzero(treated_mask(equilibrium))]
        if _TREATED_NAMED_IN_SETTINGS < len(labels) < len(regions):
            scenarios_by_list[wording.listing(labels, _MOST_TREATED_NAMED)].append(name)
    for places, names in scenarios_by_list.items():
        if len(equilibria) == 1:
            yield f"Treated: {places}."
        else:
            yield f"Treated in {wording.listing(names)}: {places}."


def _gains(
    results: ComparisonResults, equilibria: _Equilibria, incidence: Sequence[Outcome]
) -> Exhibit:
    texts = {}
    for case, changes in zip(results.others, results.changes, strict=True):
        winners = _winners(results.model, changes)
        texts[case.name] = f"{winners} {payers_of(equilibria[case.name])}".strip()
    table = comparison.outcome_table(results, "", incidence, _MOST_ROWS)
    if len(texts) == 1:
        (text,) = texts.values()
        return Exhibit(text, tables=(table,))
    return Exhibit("", tables=(_table_by_scenario(_GAINS_HEADING, texts), table))


def _winners(model: Model, changes: Array) -> str:
    """Say for how many groups the model's own measure of welfare rises and falls, by its name."""
    groups = with_role(outcomes_of(model), "welfare")
    if not groups:
        return ""
    measure = groups[0].measure
    subject = f"{measure.label}: it"
    signs = np.array([parts.printed_sign(measure, changes[group.index]) for group in groups])
    clauses = []
    for chosen, verb in ((signs > 0, "rises"), (signs < 0, "falls")):
        if chosen.all():
            return f"{subject} {verb} for every group."
        if chosen.any():
            clauses.append(f"{verb} for {chosen.sum()} of {len(groups)} groups")
    return f"{subject} {' and '.join(clauses) or 'changes for no group'}."


def _assumptions(results: ComparisonResults, family_notes: Sequence[str]) -> Exhibit:
    # Only the good news stands here. The rest is among the warnings.
    stability = ""
    if has_policies(results.model) and (results.rows["status"] == Status.STABLE).all():
        stability = (
            "Every equilibrium here is stable, and is reached from the baseline without tipping."
        )
    notes = [*parts.notes_on(family_of(results.model).measures), *family_notes]
    return Exhibit(
        finding=stability,
        notes=tuple(dict.fromkeys(notes)),
        tables=(comparison.lever_table(results, _MOST_ROWS),),
    )


def _provenance(model: Model) -> Exhibit:
    source = model.provenance.source
    if len(source) >= _LONGEST_SOURCE:
        source = f"{source[:_LONGEST_SOURCE]}…"
    table = readable_fit(model)
    fit = fit_sentence(table)
    if missed := missed_targets(table):
        fit += f" Missed: {'; '.join(missed[:_MOST_MISSES_NAMED])}."
    notes = [source, fit]
    if model.provenance.parameters:
        notes.append(_parameter_origins(model))
    notes += _notes_that_fit(model.provenance.notes)
    return Exhibit("", notes=tuple(notes), tables=brief_evidence(model))


def _parameter_origins(model: Model) -> str:
    by_origin: dict[str, list[str]] = defaultdict(list)
    for entry in model.provenance.parameters:
        by_origin[entry.origin].append(entry.parameter.replace("_", " "))
    return " ".join(
        f"{origin.capitalize()}: {', '.join(names)}." for origin, names in by_origin.items()
    )


def _notes_that_fit(notes: Sequence[str]) -> Iterator[str]:
    """Yield the notes on any data that was left out, and then the others while there is room."""
    length = 0
    for shown, note in enumerate(sorted(notes, key=lambda note: "were left out" not in note)):
        length += max(len(note), _LINE)
        if length > _LONGEST_NOTES:
            left_out = len(notes) - shown
            yield f"The model's file has {left_out} more notes. Read them before you cite it."
            return
        yield note


def _tables(results: ComparisonResults, equilibria: _Equilibria) -> TableMakers:
    """Return the comparison's tables, and then the family's."""
    tables = results.tables()
    for name in next(iter(equilibria.values())).table_names:
        # A family without tables of its own only repeats the outcomes.
        tables.setdefault(name, partial(_stacked_table, equilibria, name))
    return tables


def _stacked_table(equilibria: _Equilibria, table_name: str) -> pd.DataFrame:
    """Return one of the family's tables, with a column for the scenario."""
    blocks = {name: equilibrium.table(table_name) for name, equilibrium in equilibria.items()}
    return pd.concat(blocks, names=["name"]).reset_index("name").reset_index(drop=True)
