"""The page that follows a policy year by year."""

from functools import partial

import streamlit as st

from pages.widgets import downloads, paths, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.topic import solved_or_explained
from sortscape import Model
from sortscape.dashboard import appraisals
from sortscape.dashboard.appraisals import OVER_TIME_VIEWS, YEARS
from sortscape.dashboard.downloads import view_menu
from sortscape.dashboard.places import regions_of

_ONLY_TEMPORARY = "This policy could not be kept for good, so it has no long run."


def show() -> None:
    state = session.current()
    title_row = heading("When the effects come", state)
    alerts = st.container()
    controls = st.container(horizontal=True, vertical_alignment="center")
    with controls:
        view = _choose_view()
        place = _choose_place(state.model) if view == YEARS else None

    with alerts:
        if appraisals.may_have_only_a_path(state):
            st.info(_ONLY_TEMPORARY)
            equilibrium = None
        elif (equilibrium := solved_or_explained(state)) is None:
            return
        appraised = appraisals.appraised(state, equilibrium)
        if appraised.warnings:
            show_warnings(appraised.warnings)

    exhibit = appraisals.over_time_view(appraised.appraisal, view, place)
    show_exhibit(exhibit)
    with title_row:
        downloads.folded_menu(partial(view_menu, state, exhibit, equilibrium, appraised=appraised))
    if appraised.pending:
        with controls:
            paths.wait_in_background(appraised.pending)


def _choose_view() -> str:
    return st.segmented_control(
        "View",
        OVER_TIME_VIEWS,
        default=YEARS,
        required=True,
        key="view over time",
        label_visibility="collapsed",
        persist_state="session",
    )


def _choose_place(model: Model) -> int | None:
    labels = regions_of(model).labels
    return st.selectbox(
        "Place",
        range(len(labels)),
        index=None,
        format_func=labels.__getitem__,
        key=f"place over time {model.fingerprint}",
        placeholder="Pick one place",
        label_visibility="collapsed",
        width=230,
        persist_state="session",
    )


if __name__ == "__main__":
    from app import main

    main()
