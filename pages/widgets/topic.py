"""A page of results: whatever views the model's family declares for a topic."""

from functools import partial

import streamlit as st

from pages.widgets import downloads, jobs, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.style import literal, show_error
from sortscape import Equilibrium, Model, SortscapeError
from sortscape.dashboard import exhibits, studies
from sortscape.dashboard.downloads import view_menu
from sortscape.dashboard.exhibits import ComparedModels, Topic, View
from sortscape.dashboard.levers import Option
from sortscape.dashboard.session import Session


def show(topic: Topic, title: str) -> None:
    state = session.current()
    title_row = heading(title, state)
    # Warnings come and go in a slot of their own, so that the charts below are not rebuilt.
    alerts = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = _choose_view(topic, exhibits.views_on(state, topic))
        picks = {option.name: _pick(option, state.model) for option in view.options}
        compared = _choose_other_model(state) if view.takes == "pair" else None

    with alerts:
        equilibrium = None if compared else solved_or_explained(state)
        if equilibrium is None and view.takes == "solution":
            return  # with no numbers: the last ones belong to another policy
        try:
            exhibit = exhibits.build_view(state, view, picks, equilibrium, compared)
        except SortscapeError as error:
            show_error(error)
            return
        doubts = equilibrium.diagnostics if equilibrium else state.model.provenance
        if doubts.warnings:
            show_warnings(doubts.warnings)

    show_exhibit(exhibit)
    if topic == "overview":
        _work_on_bands(state)
    with title_row:
        downloads.folded_menu(partial(view_menu, state, exhibit, equilibrium, compared))


def solved_or_explained(state: Session) -> Equilibrium | None:
    """Return the sliders' equilibrium, or else say why there is none and offer a way out."""
    try:
        return state.equilibrium()
    except SortscapeError as error:
        show_error(error)
        if policies := exhibits.smaller_policies(state, error):
            with st.container(horizontal=True):
                for label, settings in policies:
                    st.button(label, on_click=state.replace_settings, args=(settings,))
        return None


def _choose_view(topic: Topic, views: list[View]) -> View:
    if len(views) == 1:
        return views[0]
    by_name = {view.name: view for view in views}
    name = st.segmented_control(
        "View",
        list(by_name),
        default=views[0].name,
        required=True,
        key=f"view {topic} {len(views)}",
        label_visibility="collapsed",
        persist_state="session",
    )
    return by_name[name]


def _pick(option: Option, model: Model) -> str:
    labels = dict(option.choices)
    return st.selectbox(
        literal(option.label),
        list(labels),
        index=list(labels).index(option.default),
        format_func=labels.__getitem__,
        key=f"pick {option.name} {model.fingerprint}",
        width=230 if len(labels) > 8 else 190,
        persist_state="session",
    )


def _choose_other_model(state: Session) -> ComparedModels:
    others = exhibits.comparable_models(state)
    labels = state.catalogue.labels(others.values())
    chosen = st.selectbox("Compare with", list(others), format_func=labels.__getitem__, width=280)
    return exhibits.in_time_order(state, others[chosen])


def _work_on_bands(state: Session) -> None:
    """Solve the model's draws. The charts are drawn already, and gain their bands afterwards."""
    if work := studies.bands_work(state):
        jobs.result_of(
            state,
            studies.BANDS_JOB,
            work,
            start="Add confidence bands",
            at_once=True,
            doing=lambda: "Confidence bands",
        )
