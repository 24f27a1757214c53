"""A visitor's table of places, and the model that is fitted to it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

import sortscape
from pages.widgets import downloads, jobs
from pages.widgets.exhibit import show_warnings
from pages.widgets.session import Session
from pages.widgets.style import literal
from pages.widgets.uploads import Opened, column_box, uploader
from sortscape import InputError, Model, Runner, SortscapeError
from sortscape.core.header import PER_YEAR
from sortscape.core.places import MOST_PLACES
from sortscape.estimation.places.columns import INDEX, ROLES, recognise
from sortscape.estimation.places.reading import MOST_ROWS
from sortscape.files.exchange.layout import Warn
from sortscape.files.library import file_stem
from sortscape.files.model_file import model_bytes
from sortscape.presentation.wording import without_flags
from sortscape.report.text import housing_line, place_fit_line

_TABLE = "table of places"


def show(state: Session) -> None:
    def opened(content: bytes, name: str, _: Warn) -> None:
        st.session_state[_TABLE] = Opened.read(content, name, MOST_ROWS, recognise)

    left, right = st.columns([3, 2], gap="large")
    with left:
        uploader("Upload a table of places (CSV or Excel)", opened, megabytes=5)
    right.markdown(
        literal(
            f"This keeps the workers and firms of {state.model.name}, and finds the amenities and "
            "productivities that give your places their populations and mean wages."
        )
    )
    right.caption(
        "Each row needs a name, a population, a wage and a rent. Coordinates give a map, and a "
        f"housing elasticity is optional. The limit is {MOST_PLACES:,} places."
    )
    if (table := st.session_state.get(_TABLE)) is None:
        return
    st.subheader(literal(f"Columns of {table.upload.name}"), anchor=False)
    boxes = zip(st.columns(len(ROLES)), ROLES, strict=True)
    columns = {role: column_box(place, role, table) for place, role in boxes}
    work = partial(_fit, state.model, table.upload, {"columns": columns, **_options(table, state)})
    if model := jobs.result_of(state, "places", work, "Fit the model", doing=lambda: "Fitting"):
        _result(model, state)


def _options(table: Opened, state: Session) -> dict[str, Any]:
    def pick(place: Any, label: str, choices: Mapping[str, str]) -> Any:
        return place.selectbox(
            label, [None, *choices], format_func=lambda key: choices.get(key, "Detect"),
            key=f"{label} {table.key}", persist_state="session",
        )  # fmt: skip

    def typed(place: Any, label: str, placeholder: str) -> Any:
        text = place.text_input(
            label, key=f"{label} {table.key}", placeholder=placeholder, persist_state="session"
        )
        return text.strip() or None

    row, units = st.columns(6), {unit: f"per {unit}" for unit in PER_YEAR}
    return {
        "wage_per": pick(row[0], "Wages are", units),
        "rent_per": pick(row[1], "Rents are", units | {INDEX: "an index"}),
        "currency": typed(row[2], "Currency", state.model.units.currency),
        "decimal": pick(row[3], "Decimal mark", {".": "Point", ",": "Comma"}),
        "encoding": typed(row[4], "Encoding", "Detect"),
        "name": typed(row[5], "Name of the model", "From the file"),
    }


def _fit(model: Model, table: Any, options: Mapping[str, Any], runner: Runner) -> Model:
    try:
        fitted = sortscape.regions(model, table, runner=runner, **options)
    except InputError as error:  # the page has a box for each flag that a message names
        raise InputError(without_flags(str(error))) from None
    sortscape.critical_elasticity(fitted)  # it is kept, and may take seconds
    return fitted


def _result(model: Model, state: Session) -> None:
    show_warnings(model.provenance.warnings)
    st.container(key="finding").markdown(literal(f"{place_fit_line(model)} {housing_line(model)}"))
    with st.container(horizontal=True):
        opened = st.button("Open on the map", type="primary")
        file = f"{file_stem(model.name)}.json"
        downloads.button("Download the model", partial(model_bytes, model, ".json"), file)
    st.markdown("\n".join(f"- {literal(note)}" for note in model.provenance.notes))
    if opened:
        try:
            state.add(model)
        except SortscapeError as error:
            st.error(literal(str(error)))
        else:
            st.switch_page(st.session_state["pages"]["map"])
