"""A visitor's table of places, and the model that is fitted to it."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from pages.widgets import downloads, jobs, place_preview, session
from pages.widgets.exhibit import show_checks, show_warnings
from pages.widgets.style import bullets, literal, show_error, show_finding
from sortscape import Model, SortscapeError
from sortscape.dashboard import place_tables, uploads
from sortscape.dashboard.downloads import model_file
from sortscape.dashboard.place_tables import PlaceTables
from sortscape.dashboard.session import Session
from sortscape.dashboard.uploads import Upload

_TABLE = "table of places"
_UPLOADER = "Upload a table of places, or several to join (CSV or Excel)"


class _Number(NamedTuple):
    """A box for an option of `sortscape.regions`, which may stay empty."""

    label: str
    step: float
    help: str


_WORKFORCE_SHARE = _Number(
    "Share in the workforce", 0.05, "Of the inhabitants, from 0 to 1. The usual share is 0.5."
)
_RESPONSES = {
    "labour_supply_elasticity": _Number(
        "Labour supply elasticity",
        0.5,
        "The long-run percent gain in a place's jobs for each percent of real income there. The "
        "usual value is 2.5.",
    ),
    "migration_rate": _Number(
        "Migration rate",
        0.005,
        "The share of people who move to another of your places in a year. If this is empty, it "
        "comes from the movers, or else is about 0.025.",
    ),
    "distance_decay": _Number(
        "Distance decay",
        0.1,
        "The elasticity with which job offers thin out over distance. At 0, distance plays no "
        "part. If this is empty, it comes from the movers, or else is 1.",
    ),
}


def show(state: Session) -> None:
    _ask_for_tables(state.model)
    tables: PlaceTables | None = st.session_state.get(_TABLE)
    if tables is None:
        return
    options = place_preview.chosen_options(tables)
    has_outlines = st.session_state.get(f"outlines {tables.key}") is not None
    preview = tables.preview(options, has_outlines)
    place_preview.show(tables, preview)
    next_step = st.container()  # above the boxes, which most tables do not need
    place_preview.ask_for_columns(tables, preview, state.model)
    options |= _ask_for_extras(tables, state.model, preview.counts_jobs)
    work = partial(place_tables.fit_places, state.model, tables.uploads, options)
    with next_step:
        fitted = jobs.result_of(state, "places", work, "Fit the model", doing=lambda: "Fitting")
        if fitted:
            _show_result(state, fitted)


def _ask_for_tables(model: Model) -> None:
    def keep_tables() -> None:
        files = [Upload(file.name, file.getvalue()) for file in st.session_state[_UPLOADER]]
        st.session_state[_TABLE] = PlaceTables(files) if files else None

    left, right = st.columns([3, 2], gap="large")
    left.file_uploader(
        _UPLOADER,
        key=_UPLOADER,
        accept_multiple_files=True,
        on_change=keep_tables,
        max_upload_size=place_tables.MOST_MEGABYTES,
    )
    right.markdown(
        literal(
            f"This keeps the workers and firms of {model.name}, and finds the amenities and "
            "productivities that give your places their sizes and mean wages."
        )
    )
    right.caption(
        "Each place needs a name, its employment or population, a wage and a rent. They may come "
        "in separate files, as a statistical office exports them. Coordinates or outlines give a "
        f"map. The limit is {place_tables.MOST_PLACES:,} places."
    )


def _ask_for_extras(table: PlaceTables, model: Model, counts_jobs: bool) -> dict[str, Any]:
    """Return the further files and numbers that the visitor has given, as options."""
    files = {"outlines": "Outlines of the places (GeoJSON)"}
    numbers = {} if counts_jobs else {"workforce_share": _WORKFORCE_SHARE}
    if uploads.fits_responses(model):
        files["flows"] = "Movers in a year (origin, destination and movers, or a matrix)"
        numbers |= _RESPONSES

    st.subheader("Optional", anchor=False)
    given: dict[str, Any] = {}
    for box, (option, label) in zip(st.columns(2), files.items(), strict=False):
        key = f"{option} {table.key}"
        if file := box.file_uploader(label, key=key, max_upload_size=uploads.MOST_MEGABYTES):
            given[option] = Upload(file.name, file.getvalue())
    for box, (option, number) in zip(st.columns(4), numbers.items(), strict=False):
        given[option] = box.number_input(
            number.label,
            value=None,
            step=number.step,
            format="%g",
            key=f"{option} {table.key}",
            help=number.help,
            placeholder="Usual",
            persist_state="session",
        )
    return given


def _show_result(state: Session, fitted: Model) -> None:
    show_warnings(fitted.provenance.warnings)
    show_finding(place_tables.place_fit_finding(fitted))
    with st.container(horizontal=True):
        pressed = st.button("Open on the map", type="primary")
        downloads.offer(model_file(fitted))
    st.expander("What the model assumes").markdown(bullets(fitted.provenance.notes))
    show_checks([place_tables.housing_line(fitted)])
    if pressed:
        try:
            state.add(fitted)
        except SortscapeError as error:
            show_error(error)
        else:
            st.switch_page(session.page_at("map"))
