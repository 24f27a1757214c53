"""What each download holds. A file is made only when it is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from sortscape import Equilibrium, Model, Runner, Study
from sortscape.analysis.across_families import Trial
from sortscape.analysis.appraising import as_study
from sortscape.core.model import settings_of
from sortscape.core.scenario import has_policy
from sortscape.core.views import Exhibit
from sortscape.dashboard.appraisals import Appraised
from sortscape.dashboard.budget import settings_line
from sortscape.dashboard.exhibits import ComparedModels
from sortscape.dashboard.model_details import lists_parameters
from sortscape.dashboard.session import Session
from sortscape.dashboard.work import TIME_LIMIT
from sortscape.files.library import file_stem
from sortscape.files.model_file import model_bytes
from sortscape.files.scenario_file import scenario_text
from sortscape.report.briefing import briefing
from sortscape.report.document import Document, document_of, subject_of
from sortscape.report.exhibits.across_families import across_csv
from sortscape.report.exporting import FORMATS
from sortscape.report.pdf import NO_BROWSER, find_browser
from sortscape.report.sheets import chart_csv, chart_file_name, labelled_csv

__all__ = [
    "Download",
    "Menu",
    "briefing_menu",
    "families_file",
    "model_file",
    "model_files",
    "places_file",
    "scenario_file",
    "study_menu",
    "view_menu",
]

_DOCUMENT_FORMATS = {".pdf": "PDF", ".html": "HTML", ".xlsx": "Excel"}
_MODEL_LABELS = {
    ".json": "Download the model",
    ".xlsx": "For Excel",
    ".mat": "MATLAB",
    ".npz": "NumPy",
}


@dataclass(frozen=True)
class Download:
    label: str
    file_name: str
    make: Callable[[], bytes]
    #: Why this server cannot make the file, if it cannot.
    obstacle: str = ""


@dataclass(frozen=True)
class Menu:
    """One document in each format, if there is one, and the data of each chart."""

    documents: Sequence[Download]
    charts: Sequence[Download]


def view_menu(
    state: Session,
    exhibit: Exhibit,
    equilibrium: Equilibrium | None,
    compared: ComparedModels | None = None,
    appraised: Appraised | None = None,
) -> Menu:
    """Return the downloads of a page of results. A solved policy also gets a briefing."""
    model = state.model
    subject = settings_line(state)
    if compared:
        subject = f"From {compared.earlier.name} to {compared.later.name}. {subject}"
    warnings = equilibrium.diagnostics.warnings if equilibrium else ()
    if appraised:
        warnings = appraised.warnings
    files = _chart_files(exhibit, model, subject, warnings)
    if appraised and appraised.appraisal.transition:
        study = as_study(appraised.appraisal, state.scenario, over_time=True)
        files.append(_years_file(study, subject))

    documents = []
    if equilibrium and has_policy(state.levers, settings_of(model, equilibrium.scenario)):
        write = partial(briefing, model, [equilibrium.scenario], Runner(time_limit=TIME_LIMIT))
        documents = _document_files("Briefing", write, "briefing")
    return Menu(documents, files)


def _years_file(path: Study, subject: str) -> Download:
    def make() -> bytes:
        return labelled_csv(path.table("years"), path.model, subject, path.warnings)

    return Download("CSV: Every year in every place", "years.csv", make)


def study_menu(study: Study, exhibit: Exhibit) -> Menu:
    """Return the downloads of a study, which hold the charts that the reader has chosen."""
    stem = file_stem(type(study).__name__)
    return Menu(
        documents=_document_files("All this", partial(document_of, study, exhibit), stem),
        charts=_chart_files(exhibit, study.model, subject_of(study), study.warnings),
    )


def briefing_menu(document: Document, exhibit: Exhibit) -> Menu:
    """Return the downloads of a briefing, and of the charts in its `exhibit`."""
    return Menu(
        documents=_document_files("Briefing", lambda: document, "briefing"),
        charts=_chart_files(exhibit, document.model, document.subject, document.warnings),
    )


def places_file(state: Session, equilibrium: Equilibrium) -> Download:
    """Return the table of every outcome in every place, under the sliders."""
    subject = settings_line(state)

    def make() -> bytes:
        warnings = equilibrium.diagnostics.warnings
        return labelled_csv(equilibrium.table("places"), equilibrium.model, subject, warnings)

    return Download("All outcomes as CSV", "places.csv", make)


def families_file(trials: Sequence[Trial], budget: float) -> Download:
    return Download("Download", "families.csv", partial(across_csv, trials, budget))


def model_file(model: Model, suffix: str = ".json") -> Download:
    file_name = file_stem(model.name) + suffix
    return Download(_MODEL_LABELS[suffix], file_name, partial(model_bytes, model, suffix))


def model_files(model: Model) -> list[Download]:
    """Return the model in each of its formats. All but JSON need a list of its parameters."""
    if not lists_parameters(model):
        return [model_file(model)]
    return [model_file(model, suffix) for suffix in _MODEL_LABELS]


def scenario_file(state: Session) -> Download:
    content = scenario_text(state.scenario).encode()
    return Download("Download the sliders' scenario", "scenario.toml", lambda: content)


def _document_files(title: str, write: Callable[[], Document], stem: str) -> list[Download]:
    def make(suffix: str) -> bytes:
        return FORMATS[suffix](write())

    return [
        Download(
            label=f"{title} as {format_name}",
            file_name=stem + suffix,
            make=partial(make, suffix),
            obstacle=NO_BROWSER if suffix == ".pdf" and find_browser() is None else "",
        )
        for suffix, format_name in _DOCUMENT_FORMATS.items()
    ]


def _chart_files(
    exhibit: Exhibit, model: Model, subject: str, warnings: Sequence[str]
) -> list[Download]:
    return [
        Download(
            label=f"CSV: {chart.title}",
            file_name=chart_file_name(chart, number),
            make=partial(chart_csv, chart, model, subject, tuple(warnings)),
        )
        for number, chart in enumerate(exhibit.charts, 1)
    ]
