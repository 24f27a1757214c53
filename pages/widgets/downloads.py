"""Download buttons. A file is made only when its button is pressed."""

import mimetypes
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pages.widgets import engine
from pages.widgets.style import literal
from sortscape import Equilibrium, Model, Runner, Study
from sortscape.core.model import levers_of
from sortscape.core.scenario import has_policy, resolve
from sortscape.core.views import Exhibit
from sortscape.files.library import file_stem
from sortscape.report.briefing import briefing
from sortscape.report.document import Document, document_of, subject_of
from sortscape.report.exporting import FORMATS
from sortscape.report.pdf import NO_BROWSER, find_browser
from sortscape.report.sheets import chart_csv, chart_file_name

_LABELS = {".pdf": "PDF", ".html": "HTML", ".xlsx": "Excel"}


def button(label: str, make: Callable[[], bytes], name: str, disabled: bool = False) -> None:
    slots = engine.slots("files")

    def in_turn() -> bytes:
        with slots:
            return make()

    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    st.download_button(literal(label), in_turn, name, kind, on_click="ignore", disabled=disabled)


def of_document(what: str, make: Callable[[], Document], stem: str) -> None:
    no_pdf = find_browser() is None

    def content(suffix: str) -> bytes:
        return FORMATS[suffix](make())

    with st.container(horizontal=True):
        for suffix, kind in _LABELS.items():
            unavailable = no_pdf and suffix == ".pdf"
            button(f"{what} as {kind}", partial(content, suffix), stem + suffix, unavailable)
    if no_pdf:
        st.caption(literal(NO_BROWSER))


def of_charts(panel: Exhibit, model: Model, subject: str, warnings: Sequence[str]) -> None:
    for number, chart in enumerate(panel.charts, 1):
        make = partial(chart_csv, chart, model, subject, tuple(warnings))
        button(f"CSV: {chart.title}", make, chart_file_name(chart, number))


def of_view(panel: Exhibit, model: Model, subject: str, equilibrium: Equilibrium | None) -> None:
    """Folded away, since every widget slows a slider."""
    menu = st.popover("Download", key="download menu", on_change="rerun")
    if not menu.open:
        return
    with menu:
        if equilibrium and has_policy(
            levers_of(model), resolve(levers_of(model), equilibrium.scenario)
        ):
            runner = Runner(time_limit=engine.TIME_LIMIT)
            of_document(
                "Briefing", partial(briefing, model, [equilibrium.scenario], runner), "briefing"
            )
        of_charts(panel, model, subject, equilibrium.diagnostics.warnings if equilibrium else ())


def of_study(study: Study, panel: Exhibit) -> None:
    with st.popover("Download"):
        stem = file_stem(type(study).__name__)
        of_document("All this", partial(document_of, study, panel), stem)
        of_charts(panel, study.model, subject_of(study), study.warnings)
