"""What an export holds, whatever its format."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from sortscape.analysis.appraisal import Appraisal
from sortscape.analysis.appraising import AppraisalResults, AppraisalStudy, PathStudy, all_warnings
from sortscape.analysis.compare import Comparison, ComparisonResults
from sortscape.analysis.evidence import joint_evidence_warnings
from sortscape.analysis.optimize import BestPolicy, BestPolicyResults
from sortscape.analysis.robustness import Robustness, RobustnessResults
from sortscape.analysis.study import Study, TableMakers, results_of
from sortscape.analysis.sweep import Sweep, SweepResults
from sortscape.core.budget import budget_of
from sortscape.core.equilibrium import Equilibrium, applied_settings
from sortscape.core.fields import quoted
from sortscape.core.lever_parts import Span
from sortscape.core.model import Model, levers_of, settings_of, spelt_out
from sortscape.core.scenario import Scenario, Settings, has_policy
from sortscape.core.views import Chart, Exhibit
from sortscape.errors import InputError
from sortscape.presentation import wording
from sortscape.report.exhibits.best_policy import best_policy_exhibit
from sortscape.report.exhibits.comparison import comparison_exhibit
from sortscape.report.exhibits.lead import lead_exhibit
from sortscape.report.exhibits.over_time import accounts_exhibit, over_time_exhibit, years_table
from sortscape.report.exhibits.parts import running
from sortscape.report.exhibits.robustness import robustness_exhibit, what_varies
from sortscape.report.exhibits.summary import full_appraisal, summary_exhibit
from sortscape.report.exhibits.sweep import sweep_exhibit
from sortscape.report.ranges import SOLE, Spread, Spreads, with_ranges
from sortscape.report.settings_text import describe_settings

_MOST_TREATED_NAMED = 8


@dataclass(frozen=True)
class Section:
    heading: str
    exhibit: Exhibit


@dataclass(frozen=True)
class Document:
    title: str
    model: Model
    #: Every setting, in words.
    subject: str
    #: What a reader needs to reproduce the document.
    scenarios: tuple[Scenario, ...]
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    #: Only some formats need the tidy tables, and some tables are slow to make.
    tables: TableMakers
    #: It stands under the title instead of the subject, where a table lists the settings.
    subtitle: str = ""

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.exhibit.charts]


def document_of(
    result: object, exhibit: Exhibit | None = None, spreads: Spreads | None = None
) -> Document:
    """Return a result's document. `exhibit` replaces the usual one with a reader's own choice."""
    if not isinstance(result, Study | Equilibrium):
        raise InputError(
            f"{quoted(result)} is not a result. Pass what solve() or a study returned."
        )
    model = result.model
    scenarios = [spelt_out(model, result.scenario)]
    warnings = result.diagnostics.warnings if isinstance(result, Equilibrium) else result.warnings
    spread = spreads.get(SOLE) if spreads else None
    further_sections: list[Section] = []
    if isinstance(result, Equilibrium):
        title = "What the policy does"
        if exhibit is None:
            appraisal = full_appraisal(result)
            exhibit = summary_exhibit(result, appraisal, spread)
            warnings = all_warnings(appraisal) if appraisal else warnings
    elif isinstance(result, AppraisalStudy):
        is_path = isinstance(result, PathStudy)
        title = "The policy over time" if is_path else "What the policy costs, and who gains"
        if exhibit is None:
            appraisal = results_of(result, AppraisalResults).appraisal
            lead = with_ranges(lead_exhibit(appraisal), spread)
            exhibit = replace(lead, notes=())  # the accounts have them
            further_sections = _appraisal_sections(appraisal, spread)
    elif isinstance(result, Comparison):
        title = "Scenarios compared"
        compared = results_of(result, ComparisonResults)
        exhibit = exhibit or comparison_exhibit(result, spreads=spreads)
        warnings = (*warnings, *joint_evidence_warnings(compared.appraisals(with_paths=False)))
        cases = compared.cases
        scenarios = [spelt_out(model, case.scenario, case.name) for case in cases]
    elif isinstance(result, Sweep):
        title = "Sweep"
        exhibit = exhibit or sweep_exhibit(result)
    elif isinstance(result, BestPolicy):
        title = "Best policy"
        exhibit = exhibit or best_policy_exhibit(result, spread)
        scenarios.append(result.equilibrium.scenario)
    else:
        assert isinstance(result, Robustness)
        title = "Robustness"
        exhibit = exhibit or robustness_exhibit(result)
    return Document(
        title=title,
        model=model,
        subject=subject_of(result),
        scenarios=tuple(scenarios),
        warnings=warnings,
        sections=(Section("", exhibit), *further_sections),
        tables={name: partial(result.table, name) for name in result.table_names},
    )


def _appraisal_sections(appraisal: Appraisal, spread: Spread | None) -> list[Section]:
    if not has_policy(levers_of(appraisal.model), appraisal.settings):
        return []
    accounts = with_ranges(accounts_exhibit(appraisal), spread)
    accounts = replace(accounts, range_note="")  # the lead has it
    sections = [Section("Who gains", accounts)]
    if transition := appraisal.transition:
        over_time = over_time_exhibit(appraisal)
        notes = tuple(note for note in over_time.notes if note not in accounts.notes)
        over_time = replace(over_time, notes=notes, tables=(years_table(appraisal, transition),))
        sections.insert(0, Section("Over time", over_time))
    return sections


def subject_of(result: Study | Equilibrium) -> str:
    """Return every setting that the result depends on, in words."""
    model = result.model
    levers = levers_of(model)
    if isinstance(result, Equilibrium):
        return describe_settings(levers, applied_settings(result))
    if isinstance(result, AppraisalStudy):
        return describe_settings(levers, results_of(result, AppraisalResults).appraisal.settings)
    if isinstance(result, Comparison):
        cases = results_of(result, ComparisonResults).cases
        return " ".join(
            f"“{case.name}”. {describe_settings(levers, case.settings)}" for case in cases
        )
    settings = settings_of(model, result.scenario)
    if isinstance(result, Sweep):
        spans = results_of(result, SweepResults).spans
        sentences = [*_ranges(spans), _other_levers(model, settings, spans)]
    elif isinstance(result, BestPolicy):
        results = results_of(result, BestPolicyResults)
        spans = results.space.spans
        sentences = [*_ranges(spans), *_aims(results), _other_levers(model, settings, spans)]
    else:
        assert isinstance(result, Robustness)
        applied = applied_settings(results_of(result, RobustnessResults).equilibrium)
        sentences = [describe_settings(levers, applied), f"Varied: {what_varies(result)}."]
    if budget_of(settings) is not None:
        sentences.append("In each case the subsidies are scaled, until they cost the budget.")
    return " ".join(sentences)


def _ranges(spans: Sequence[Span]) -> Iterator[str]:
    for span in spans:
        yield f"{span.part.label}: {span.low:,.12g} to {span.high:,.12g} {span.part.lever.unit}."
    part = next((span.part for span in spans if span.part.treated), None)
    if part is not None:
        names = [part.lever.over[-1].labels[place] for place in part.treated]
        yield f"Treated places: {wording.listing(names, _MOST_TREATED_NAMED)}."


def _other_levers(model: Model, settings: Settings, spans: Sequence[Span]) -> str:
    """Describe the settings that the spans leave as they are."""
    for span in spans:
        if span.part.lever.policy:
            settings = span.part.turned(settings, 0.0)
    # A part has its lever's bare name only if it is the whole lever.
    moved = {span.part.name for span in spans}
    others = [lever for lever in levers_of(model) if lever.name not in moved]
    return f"Otherwise: {running(describe_settings(others, settings))}"


def _aims(results: BestPolicyResults) -> Iterator[str]:
    yield f"Objective: {results.objective.label.lower()}."
    if results.given_weights:
        weights = ", ".join(f"{weight:g}" for weight in results.given_weights)
        yield f"Weights of the types: {weights}."
    if math.isfinite(results.space.budget):
        yield f"Budget: {results.space.budget:,g} {results.model.units.flow} per resident."
    if not results.space.allow_tipping:
        yield "Tipping is ruled out."
