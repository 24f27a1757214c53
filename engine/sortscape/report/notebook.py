"""The `Presenter` of `core.display`: summaries and figures for a notebook.

A notebook displays whatever ends a cell, so nothing here looks for a path or for ranges.
"""

import math
import reprlib
from dataclasses import dataclass, replace
from pathlib import Path

import jinja2
import pandas as pd
import plotly.graph_objects as go

from sortscape.analysis.appraisal import appraise_long_run
from sortscape.analysis.appraising import all_warnings
from sortscape.analysis.compare import Comparison, ComparisonResults
from sortscape.analysis.ensemble import has_variants
from sortscape.analysis.study import Study, results_of
from sortscape.core.abilities import Appraises, HasPlaces
from sortscape.core.equilibrium import Equilibrium
from sortscape.core.model import Model, family_of, levers_of, offered
from sortscape.core.scenario import Scenario, has_policy
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.estimation.findings import Estimate, Findings
from sortscape.report.document import Document, Section, document_of
from sortscape.report.exhibits.comparison import appraisal_warnings, comparison_exhibit
from sortscape.report.exhibits.estimation import akm_exhibit, estimate_exhibit
from sortscape.report.exhibits.lead import paragraphs
from sortscape.report.exhibits.parts import is_prose
from sortscape.report.exhibits.places import ByPlace
from sortscape.report.exhibits.summary import summary_exhibit
from sortscape.report.figures import draw
from sortscape.report.record import record_line

_NO_PATH_YET = (
    "This is only the long run, with any temporary policy kept for good. The years on the way, "
    "who gains and the net benefit need"
)
_NO_RANGES = (
    "These figures have no ranges. sortscape.ranges() finds those of a solved scenario, and says "
    "which signs are uncertain."
)


@dataclass(frozen=True)
class _Summary:
    title: str
    sections: tuple[Section, ...]
    #: Its provenance and its record are stated.
    model: Model | None = None
    subject: str = ""
    warnings: tuple[str, ...] = ()
    #: Sentences on what the summary leaves out, and how to get it.
    left_out: tuple[str, ...] = ()

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.exhibit.charts]


def figures(result: object) -> list[go.Figure]:
    return [draw(chart) for chart in _summary_of(result).charts]


def summary_html(shown: object) -> str:
    summary = _summary_of(shown)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    html = template.render(
        summary=summary,
        table_names=shown.table_names if isinstance(shown, Equilibrium | Study | Findings) else (),
        record_line=record_line,
        is_prose=is_prose,
        paragraphs=paragraphs,
    )
    # Jupyter would read the text between two dollar signs as LaTeX.
    return html.replace("$", "<span>$</span>")


def _summary_of(shown: object) -> _Summary:
    if isinstance(shown, Model):
        return _model_summary(shown)
    if isinstance(shown, Scenario):
        return _scenario_summary(shown)
    if isinstance(shown, Findings):
        return _findings_summary(shown)
    if isinstance(shown, Equilibrium):
        return _equilibrium_summary(shown)
    if isinstance(shown, Comparison):
        return _comparison_summary(shown)
    return _document_summary(document_of(shown))


def _model_summary(model: Model) -> _Summary:
    about = family_of(model).about
    presets = pd.DataFrame(
        [(f"presets[{index}]", preset.name) for index, preset in enumerate(model.presets)],
        columns=["Member", "Name"],
    )
    exhibit = Exhibit(
        finding=model.provenance.source,
        notes=model.provenance.notes,
        tables=(Table("Ready-made scenarios", presets),) if model.presets else (),
    )
    subject = f"Family: {about.title}. {about.question} Amounts are in {model.units.flow}."
    return _Summary(model.name, (Section("", exhibit),), model, subject, model.provenance.warnings)


def _scenario_summary(scenario: Scenario) -> _Summary:
    """List the levers as they were given, since only a model can say what they mean."""
    shortener = reprlib.Repr()
    shortener.maxstring = 100
    shortener.maxdict = 12
    rows = [(name, shortener.repr(value)) for name, value in scenario.levers.items()]
    exhibit = Exhibit("No lever is set.")
    if rows:
        exhibit = Exhibit("", tables=(Table("", pd.DataFrame(rows, columns=["Lever", "Value"])),))
    return _Summary(scenario.name or "Scenario", (Section("", exhibit),))


def _findings_summary(findings: Findings) -> _Summary:
    if not isinstance(findings, Estimate):
        section = Section("", akm_exhibit(findings))
        return _Summary("Worker and firm effects", (section,), warnings=findings.warnings)
    section = Section("", estimate_exhibit(findings))
    return _Summary("Estimate", (section,), findings.model, warnings=findings.warnings)


def _equilibrium_summary(equilibrium: Equilibrium) -> _Summary:
    model = equilibrium.model
    if offered(model, Appraises) is None:
        return _document_summary(document_of(equilibrium))
    appraisal = appraise_long_run(equilibrium)
    exhibit = summary_exhibit(equilibrium, appraisal)
    left_out = []
    sections = [Section("", exhibit)]
    if has_policy(levers_of(model), appraisal.settings):
        if appraisal.awaits_path:
            left_out.append(f"{_NO_PATH_YET} sortscape.appraise(model, scenario).")
            sections = [Section("", _without_unknown_headlines(exhibit))]
        sections += _map_sections(equilibrium)
    document = document_of(equilibrium, exhibit)
    document = replace(document, sections=tuple(sections), warnings=all_warnings(appraisal))
    return _document_summary(document, *left_out)


def _without_unknown_headlines(exhibit: Exhibit) -> Exhibit:
    """Leave out the headlines that wait for a path, since none is on its way."""
    known = [
        headline
        for headline in exhibit.headlines
        if headline.figure is None or math.isfinite(headline.figure.number)
    ]
    return replace(exhibit, headlines=tuple(known))


def _map_sections(equilibrium: Equilibrium) -> list[Section]:
    """Return the map, if the places have coordinates."""
    geography = offered(equilibrium.model, HasPlaces)
    if geography is None or geography.places.lat is None:
        return []
    exhibit = ByPlace(equilibrium).exhibit()
    return [Section("Where it lands, in the long run", replace(exhibit, charts=exhibit.charts[:1]))]


def _comparison_summary(study: Comparison) -> _Summary:
    results = results_of(study, ComparisonResults)
    appraisals = results.appraisals(results.knows_paths)
    left_out = []
    if any(appraisal.awaits_path for appraisal in appraisals.values()):
        left_out.append(f"{_NO_PATH_YET} the paths. Ask for .table('amounts'), and display again.")
    document = document_of(study, comparison_exhibit(study, results.knows_paths))
    warnings = (*study.warnings, *appraisal_warnings(appraisals))
    return _document_summary(replace(document, warnings=warnings), *left_out)


def _document_summary(document: Document, *left_out: str) -> _Summary:
    has_headlines = any(section.exhibit.headlines for section in document.sections)
    if has_headlines and has_variants(document.model):
        left_out += (_NO_RANGES,)
    return _Summary(
        title=document.title,
        sections=document.sections,
        model=document.model,
        subject=document.subject,
        warnings=document.warnings,
        left_out=left_out,
    )
