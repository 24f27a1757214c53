"""The model page: its fit, the evidence, its provenance, parameters and equations, and files."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets import downloads, session
from pages.widgets.exhibit import (
    show_checks,
    show_provenance,
    show_table,
    show_title,
    show_warnings,
)
from pages.widgets.style import bullets, literal, show_error, show_finding
from pages.widgets.uploads import uploader
from sortscape import Model, SortscapeError
from sortscape.dashboard import model_details, uploads
from sortscape.dashboard.budget import settings_line
from sortscape.dashboard.downloads import model_files, scenario_file
from sortscape.dashboard.models import about_family
from sortscape.dashboard.session import Session

Section = Callable[[Session], None]


def show() -> None:
    state = session.current()
    show_title("About this model")
    show_provenance(state)
    show_warnings(state.model.provenance.warnings)
    sections = _sections_of(state.model)
    chosen = st.segmented_control(
        "Section",
        list(sections),
        default="Fit",
        required=True,
        key="model section",
        label_visibility="collapsed",
        persist_state="session",
    )
    try:
        sections[chosen](state)
    except SortscapeError as error:
        show_error(error)


def _sections_of(model: Model) -> dict[str, Section]:
    sections: dict[str, Section] = {"Fit": _show_fit}
    if model_details.has_responses(model):
        sections["Evidence"] = _show_evidence
    sections["Provenance"] = _show_provenance
    if model_details.lists_parameters(model):
        sections["Parameters"] = _show_parameters
    sections["Equations"] = _show_equations
    sections["Upload and download"] = _show_files
    return sections


def _show_fit(state: Session) -> None:
    provenance = state.model.provenance
    with state.turn():
        fit = model_details.fit_of(state.model)
    show_finding(fit.finding)
    st.markdown(literal(provenance.source))
    if provenance.fit_notes:
        with st.expander("Why they differ"):
            st.markdown(bullets(provenance.fit_notes))
    if not fit.table.empty:
        table = fit.table.map(literal).replace({"Result": {"MISSED": ":red-badge[Missed]"}})
        st.table(table, border="horizontal", hide_index=True)
        st.caption("The accepted ranges are set by the model's author, not by the source.")
        for note in fit.notes:
            st.caption(note)


def _show_evidence(state: Session) -> None:
    with st.spinner("Trying small subsidies in the model"), state.turn():
        exhibit = model_details.evidence_exhibit(state.model)
    assert exhibit is not None
    show_finding(exhibit.finding)
    table = exhibit.tables[0].data.map(literal)
    table["Verdict"] = table["Verdict"].replace(r"^(Far .*)$", r":red-badge[\1]", regex=True)
    st.table(table, border="horizontal", hide_index=True)
    st.caption(bullets(exhibit.notes))


def _show_provenance(state: Session) -> None:
    provenance = state.model.provenance
    show_finding(f"This model is {provenance.meaning}.")
    st.markdown(literal(provenance.source))
    st.markdown(bullets(provenance.notes))
    origins = model_details.origin_table(state.model)
    if not origins.empty:
        show_table(origins)
    show_checks([model_details.identity_line(state.model)])


def _show_parameters(state: Session) -> None:
    units = state.model.units
    parameters = model_details.ParameterTables(state.model)
    st.markdown(literal(f"Rates are per {units.time}, and amounts in {units.currency}."))
    if parameters.array_titles:
        array = parameters.array(st.selectbox("Table", parameters.array_titles))
        st.table(array.map(literal).rename(index=literal, columns=literal), border="horizontal")
    if not parameters.single_numbers.empty:
        show_table(parameters.single_numbers)


def _show_equations(state: Session) -> None:
    # Streamlit centres a formula only when its $$ stand on lines of their own.
    st.markdown(about_family(state.model).equations.replace("$$", "\n$$\n"))


def _show_files(state: Session) -> None:
    def open_scenario(content: bytes, file_name: str, _: uploads.Warn) -> None:
        uploads.open_scenario(state, content, file_name)

    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Model", anchor=False)
        downloads.offer_in_a_row(model_files(state.model))
        open_model = partial(uploads.open_model, state)
        uploader("Upload a model (JSON, Excel, .mat or .npz)", open_model, megabytes=5)
    with right:
        st.subheader("Scenario", anchor=False)
        downloads.offer(scenario_file(state))
        st.caption(literal(settings_line(state)))
        uploader("Upload a scenario (TOML)", open_scenario, megabytes=1)
    st.caption(
        "An upload is seen only by you. To share it, or to keep it for good, publish it in the "
        "Library."
    )


if __name__ == "__main__":
    from app import main

    main()
