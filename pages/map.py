"""The map page: any outcome by place, and the choice of the treated places."""

from functools import partial

import streamlit as st

from pages.widgets import downloads, session, treatment
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.style import literal
from pages.widgets.topic import solved_or_explained
from sortscape.dashboard.downloads import Download, places_file, view_menu
from sortscape.dashboard.places import SHOWN, PlaceMap, toggle
from sortscape.dashboard.session import Session


def show() -> None:
    state = session.current()
    title_row = heading("Where the policy lands", state)
    with st.container():
        equilibrium = solved_or_explained(state)
        if equilibrium and equilibrium.diagnostics.warnings:
            show_warnings(equilibrium.diagnostics.warnings)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    if equilibrium is None:
        with controls:
            treatment.chooser(state)
        return

    place_map = PlaceMap(equilibrium)
    with controls:
        outcome = _choose_outcome(state, place_map)
        shown = _choose_what_is_shown()
        treatment.chooser(state)
    with state.turn():
        exhibit = place_map.exhibit(outcome, shown)
    show_exhibit(exhibit, on_pick=partial(toggle, state))
    _show_every_place(place_map, outcome, places_file(state, equilibrium))
    with title_row:
        downloads.folded_menu(partial(view_menu, state, exhibit, equilibrium))


def _choose_outcome(state: Session, place_map: PlaceMap) -> str:
    return st.selectbox(
        "Outcome",
        list(place_map.outcome_labels),
        format_func=place_map.outcome_labels.__getitem__,
        key=f"map outcome {state.model.family}",
        width=330,
        persist_state="session",
    )


def _choose_what_is_shown() -> str:
    return st.segmented_control(
        "Show",
        list(SHOWN),
        default="change",
        required=True,
        format_func=SHOWN.__getitem__,
        key="map shows",
        persist_state="session",
    )


def _show_every_place(place_map: PlaceMap, outcome: str, file: Download) -> None:
    label = place_map.outcome_labels[outcome]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Every place", anchor=False, width="content")
        st.caption(literal(f"{label} comes first. Click a heading to sort."))
        downloads.offer(file)
    table, decimals = place_map.table(outcome)
    formats = {
        column: st.column_config.NumberColumn(format=f"%,.{digits}f")
        for column, digits in decimals.items()
    }
    formats["Place"] = st.column_config.TextColumn(width=190, pinned=True)
    st.dataframe(table, hide_index=True, column_config=formats, key="places")


if __name__ == "__main__":
    from app import main

    main()
