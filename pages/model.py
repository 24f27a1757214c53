"""The model page: where it comes from, how it fits, its parameters and equations, and files."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.widgets import downloads, engine, place_inputs, session
from pages.widgets.exhibit import heading, show_table, show_warnings
from pages.widgets.style import literal
from pages.widgets.uploads import uploader
from sortscape import SortscapeError
from sortscape.core.abilities import FitsPlaces
from sortscape.core.model import family_of, offered, parameters_of
from sortscape.files.exchange.layout import Warn
from sortscape.files.library import file_stem
from sortscape.files.model_file import model_bytes, parse_model
from sortscape.files.scenario_file import parse_scenario, scenario_text
from sortscape.report.text import fit_sentence, readable_fit

_MODEL_FORMATS = (
    ("Download the model", ".json"),
    ("For Excel", ".xlsx"),
    ("MATLAB", ".mat"),
    ("NumPy", ".npz"),
)


def show() -> None:
    state = session.current()
    heading("The model", state)
    show_warnings(state.model.provenance.warnings)
    sections = {
        "Fit": _fit,
        "Provenance": _provenance,
        "Parameters": _parameters,
        "Equations": _equations,
        "Upload and download": _files,
        **({"Your own places": place_inputs.show} if offered(state.model, FitsPlaces) else {}),
    }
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
        st.error(literal(str(error)))


def _fit(state: session.Session) -> None:
    with engine.turn():
        table = readable_fit(state.model)
    st.container(key="finding").markdown(fit_sentence(table))
    st.markdown(literal(state.model.provenance.source))
    if notes := state.model.provenance.fit_notes:
        with st.expander("Why they differ"):
            st.markdown("\n".join(f"- {literal(note)}" for note in notes))
    if not table.empty:
        table = table.map(literal).replace({"Result": {"MISSED": ":red-badge[Missed]"}})
        st.table(table, border="horizontal", hide_index=True)
        st.caption("The accepted ranges are set by the model's author, not by the source.")


def _provenance(state: session.Session) -> None:
    model, provenance = state.model, state.model.provenance
    st.container(key="finding").markdown(f"This model is {literal(provenance.meaning)}.")
    st.markdown(literal(provenance.source))
    st.markdown("\n".join(f"- {literal(note)}" for note in provenance.notes))
    meanings = {parameter.name: parameter.meaning for parameter in parameters_of(model)}
    rows = [(meanings[p.parameter], p.origin.capitalize(), p.note) for p in provenance.parameters]
    if rows:
        show_table(pd.DataFrame(rows, columns=["Parameter", "Origin", "Note"]))
    period = "Period: {} to {}. ".format(*provenance.period) if provenance.period else ""
    st.caption(f"{period}Family: {model.family}. Fingerprint: {model.fingerprint}.")


def _parameters(state: session.Session) -> None:
    model = state.model
    origins = {p.parameter: p.origin.capitalize() for p in model.provenance.parameters}
    tables, rows = {}, []
    for p in parameters_of(model):
        origin = origins.get(p.name, "Origin not stated")
        if isinstance(p.value, pd.DataFrame):
            tables[f"{p.meaning} ({p.symbol}, {p.name}): {origin.lower()}"] = p.value
        else:
            rows.append((p.meaning, p.symbol, p.name, f"{p.value:,.6g}", origin))
    st.markdown(
        literal(f"Rates are per {model.units.time}, and amounts in {model.units.currency}.")
    )
    if tables:
        chosen = tables[st.selectbox("Table", list(tables))].map("{:,.6g}".format).map(literal)
        chosen = (
            chosen.T if len(chosen.columns) > max(20, len(chosen)) else chosen
        )  # many read best as rows
        st.table(chosen.rename(index=literal, columns=literal), border="horizontal")
    scalars = pd.DataFrame(rows, columns=["Parameter", "Symbol", "Field", "Value", "Origin"])
    show_table(scalars)


def _equations(state: session.Session) -> None:
    # Streamlit centres a formula only when its $$ stand on lines of their own.
    st.markdown(family_of(state.model).about.equations.replace("$$", "\n$$\n"))


def _files(state: session.Session) -> None:
    def open_model(content: bytes, name: str, warn: Warn) -> None:
        state.add(parse_model(content, name, warn))

    def open_scenario(content: bytes, name: str, _: Warn) -> None:
        state.load(parse_scenario(content, name))

    model, stem = state.model, file_stem(state.model.name)
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Model", anchor=False)
        with st.container(horizontal=True):
            for label, suffix in _MODEL_FORMATS:
                downloads.button(label, partial(model_bytes, model, suffix), stem + suffix)
        uploader("Upload a model (JSON, Excel, .mat or .npz)", open_model, megabytes=5)
    with right:
        st.subheader("Scenario", anchor=False)
        content = scenario_text(state.scenario).encode()
        downloads.button("Download the sliders' scenario", lambda: content, "scenario.toml")
        uploader("Upload a scenario (TOML)", open_scenario, megabytes=1)
    st.caption(
        "An upload is seen only by you, and lasts until you close or reload this tab. To keep it "
        "and share it, publish it in the library, under Share."
    )


if __name__ == "__main__":
    from app import main

    main()
