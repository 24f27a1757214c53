"""A visitor's table of places, and the model that is fitted to it."""

from collections.abc import Mapping
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import downloads, jobs, session
from pages.widgets.exhibit import show_warnings
from pages.widgets.style import bullets, literal, show_error, show_finding
from pages.widgets.uploads import column_box, uploader
from sortscape import Model, SortscapeError
from sortscape.dashboard import uploads
from sortscape.dashboard.downloads import model_file
from sortscape.dashboard.session import Session
from sortscape.dashboard.uploads import Opened, Warn

_TABLE = "table of places"
_DECIMAL_MARKS = {".": "Point", ",": "Comma"}


def show(state: Session) -> None:
    _ask_for_table(state.model)
    table: Opened | None = st.session_state.get(_TABLE)
    if table is None:
        return
    st.subheader(literal(f"Columns of {table.upload.name}"), anchor=False)
    boxes = zip(st.columns(len(uploads.PLACE_ROLES)), uploads.PLACE_ROLES, strict=True)
    columns = {role: column_box(box, role, table) for box, role in boxes}
    options = {"columns": columns, **_ask_for_options(table, state.model)}
    work = partial(uploads.fit_places, state.model, table.upload, options)
    fitted = jobs.result_of(state, "places", work, "Fit the model", doing=lambda: "Fitting")
    if fitted:
        _show_result(state, fitted)


def _ask_for_table(model: Model) -> None:
    def keep_table(content: bytes, file_name: str, _: Warn) -> None:
        st.session_state[_TABLE] = uploads.open_places(content, file_name)

    left, right = st.columns([3, 2], gap="large")
    with left:
        uploader("Upload a table of places (CSV or Excel)", keep_table, megabytes=5)
    right.markdown(
        literal(
            f"This keeps the workers and firms of {model.name}, and finds the amenities and "
            "productivities that give your places their populations and mean wages."
        )
    )
    right.caption(
        "Each row needs a name, a population, a wage and a rent. Coordinates give a map, and a "
        f"housing elasticity is optional. The limit is {uploads.MOST_PLACES:,} places."
    )


def _ask_for_options(table: Opened, model: Model) -> dict[str, str | None]:
    """Return options of `sortscape.regions`. Whatever the visitor leaves open is None."""

    def pick(box: DeltaGenerator, label: str, choices: Mapping[str, str]) -> str | None:
        return box.selectbox(
            label,
            [None, *choices],
            format_func=lambda choice: "Detect" if choice is None else choices[choice],
            key=f"{label} {table.key}",
            persist_state="session",
        )

    def type_in(box: DeltaGenerator, label: str, placeholder: str) -> str | None:
        text = box.text_input(
            label, key=f"{label} {table.key}", placeholder=placeholder, persist_state="session"
        )
        return text.strip() or None

    row = st.columns(6)
    return {
        "wage_per": pick(row[0], "Wages are", uploads.WAGE_UNITS),
        "rent_per": pick(row[1], "Rents are", uploads.RENT_UNITS),
        "currency": type_in(row[2], "Currency", model.units.currency),
        "decimal": pick(row[3], "Decimal mark", _DECIMAL_MARKS),
        "encoding": type_in(row[4], "Encoding", "Detect"),
        "name": type_in(row[5], "Name of the model", "From the file"),
    }


def _show_result(state: Session, fitted: Model) -> None:
    show_warnings(fitted.provenance.warnings)
    show_finding(uploads.place_fit_finding(fitted))
    with st.container(horizontal=True):
        pressed = st.button("Open on the map", type="primary")
        downloads.offer(model_file(fitted))
    st.markdown(bullets(fitted.provenance.notes))
    if pressed:
        try:
            state.add(fitted)
        except SortscapeError as error:
            show_error(error)
        else:
            st.switch_page(session.page_at("map"))
