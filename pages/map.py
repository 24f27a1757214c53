"""The map page: any outcome by place, and the choice of the treated places."""

from dataclasses import replace

import streamlit as st

from pages.widgets import downloads, engine, session, treatment
from pages.widgets.exhibit import heading, show_panel, show_warnings
from pages.widgets.style import literal
from pages.widgets.topic import solved_or_explained
from sortscape import Equilibrium
from sortscape.core.model import levers_of
from sortscape.report.exhibits.places import SHOWN, ByPlace
from sortscape.report.sheets import labelled_csv
from sortscape.report.text import check_line, describe_settings, housing_line


def show() -> None:
    state = session.current()
    title_row, alerts = heading("Where the policy lands", state), st.container()
    with alerts:
        equilibrium = solved_or_explained(state)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    if equilibrium is None:
        with controls:
            treatment.chooser(state)
        return
    if equilibrium.diagnostics.warnings:
        with alerts:
            show_warnings(equilibrium.diagnostics.warnings)
    places = ByPlace(equilibrium)
    with controls:
        name, shown = _pick(places, state)
        treatment.chooser(state)
    with engine.turn():
        panel = places.panel(name, shown)
        notes = (*panel.notes, housing_line(state.model), check_line(equilibrium))
    show_panel(replace(panel, notes=notes), lambda picked: treatment.toggle(state, picked))
    subject = describe_settings(levers_of(state.model), state.settings)
    _table(places, name, equilibrium, subject)
    with title_row:
        downloads.of_view(panel, state.model, subject, equilibrium)


def _pick(places: ByPlace, state: session.Session) -> tuple[str, str]:
    name = st.selectbox(
        "Outcome",
        list(places.outcomes),
        format_func=lambda name: places.outcomes[name].label,
        key=f"map outcome {state.model.family}",
        width=330,
        persist_state="session",
    )
    shown = st.segmented_control(
        "Show",
        list(SHOWN),
        default="change",
        required=True,
        format_func=SHOWN.__getitem__,
        key="map shows",
        persist_state="session",
    )
    return name, shown


def _table(places: ByPlace, name: str, equilibrium: Equilibrium, subject: str) -> None:
    table, decimals = places.table(name)
    row = st.container(horizontal=True, vertical_alignment="center")
    row.subheader("Every place", anchor=False, width="content")
    row.caption(literal(f"{places.outcomes[name].label} comes first. Click a heading to sort."))

    def everything() -> bytes:
        warnings = equilibrium.diagnostics.warnings
        return labelled_csv(equilibrium.table("places"), equilibrium.model, subject, warnings)

    with row:
        downloads.button("All outcomes as CSV", everything, "places.csv")
    columns = {
        heading: st.column_config.NumberColumn(format=f"%,.{digits}f")
        for heading, digits in decimals.items()
    }
    columns["Place"] = st.column_config.TextColumn(width=190, pinned=True)
    st.dataframe(table, hide_index=True, column_config=columns, key="places")


if __name__ == "__main__":
    from app import main

    main()
