"""The map page: any outcome by place, a card for one place, and the choice of the treated ones."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.widgets import downloads, paths, session, spreads, treatment
from pages.widgets.chart import OnPick, show_chart
from pages.widgets.exhibit import (
    heading,
    show_checks,
    show_headlines,
    show_table,
    show_warnings,
)
from pages.widgets.style import literal, show_finding
from pages.widgets.topic import solved_or_explained
from sortscape import Equilibrium
from sortscape.dashboard import appraisals
from sortscape.dashboard.appraisals import Appraised
from sortscape.dashboard.downloads import Download, places_file, view_menu
from sortscape.dashboard.exhibits import Chart, Exhibit
from sortscape.dashboard.models import has_appraisal
from sortscape.dashboard.places import SHOWN, PlaceMap, regions_of, toggle
from sortscape.dashboard.ranges import has_figures, map_ranges, with_ranges
from sortscape.dashboard.session import Session

#: In pixels. The map is as tall as fits below the headline on a laptop.
_MAP_HEIGHT = 400
_CHART_HEIGHT = 340


def show() -> None:
    state = session.current()
    title_row = heading("Where the policy lands", state)
    with st.container():
        equilibrium = solved_or_explained(state)
        if equilibrium and (warnings := appraisals.long_run_warnings(state, equilibrium)):
            show_warnings(warnings)
    controls = st.container(horizontal=True, vertical_alignment="center")
    if equilibrium is None:
        with controls:
            treatment.chooser(state)
        return

    place_map = PlaceMap(equilibrium)
    with controls:
        outcome = _choose_outcome(state, place_map)
        shown = _choose_what_is_shown()
        treatment.chooser(state)
    exhibit = _show_map(state, equilibrium, place_map, outcome, shown)
    _show_every_place(place_map, outcome, places_file(state, equilibrium))
    with state.turn():
        checks = place_map.checks()
    show_checks(checks)
    with title_row:
        downloads.folded_menu(partial(view_menu, state, exhibit, equilibrium))


def _choose_outcome(state: Session, place_map: PlaceMap) -> str:
    return st.selectbox(
        "Outcome",
        list(place_map.outcome_labels),
        format_func=place_map.outcome_labels.__getitem__,
        key=f"map outcome {state.model.family}",
        label_visibility="collapsed",
        width=300,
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
        label_visibility="collapsed",
        persist_state="session",
    )


def _search_key(state: Session) -> str:
    return f"place on the map {state.model.fingerprint}"


def _search(state: Session) -> int | None:
    labels = regions_of(state.model).labels
    return st.selectbox(
        "Find a place",
        range(len(labels)),
        index=None,
        format_func=labels.__getitem__,
        key=_search_key(state),
        placeholder="Find a place",
        label_visibility="collapsed",
        persist_state="session",
    )


def _pick(state: Session, places: list[int]) -> None:
    """Treat or spare the places that were clicked, and open the card if it is only one."""
    toggle(state, places)
    if len(set(places)) == 1:
        st.session_state[_search_key(state)] = places[0]


def _show_map(
    state: Session, equilibrium: Equilibrium, place_map: PlaceMap, outcome: str, shown: str
) -> Exhibit:
    """Draw the headline, the map with a card or figures beside it, and the charts below."""
    headline = st.container()
    left, right = st.columns([7, 3])
    with right:
        picked = _search(state)
    with state.turn():
        exhibit = place_map.exhibit(outcome, shown, picked)
    work = map_ranges(state, equilibrium, outcome, shown) if has_figures(exhibit) else None
    spread = work.latest if work else None
    exhibit = with_ranges(exhibit, spread)
    with headline:
        show_finding(exhibit.finding)
    on_pick = partial(_pick, state)
    if exhibit.charts:
        with left:
            show_chart(exhibit.charts[0], _MAP_HEIGHT, "map", on_pick)

    below_the_card = st.container()
    _show_side_by_side(exhibit.charts[1:], "beside the map", on_pick)
    st.caption("  \n".join(literal(note) for note in exhibit.notes))
    appraised = None
    if picked is not None and has_appraisal(state.model):
        appraised = appraisals.appraised(state, equilibrium)
    if appraised and appraised.pending:
        state.stop_ranges()  # the card's path comes first
    elif work:
        with below_the_card:
            st.caption(literal(exhibit.range_note))
            spreads.wait_in_background(work, spread)
    if picked is None:
        with right, st.container(key="beside-map"):
            cards = replace(exhibit, range_note="")  # which needs more room than there is here
            show_headlines(cards, awaits_ranges=bool(work and not work.done))
        return exhibit

    card = place_map.card(picked, appraised.appraisal if appraised else None)
    with right:
        _show_card(card, appraised)
    with below_the_card:
        _show_side_by_side(card.charts, "of the card", None)
    return exhibit


def _show_card(card: Exhibit, appraised: Appraised | None) -> None:
    with st.container(border=True, key="place-card", gap="xsmall"):
        st.caption(literal(" ".join(card.notes)))
        show_table(card.tables[0].data)
        st.markdown(literal(card.finding))
        st.caption("These are central figures. They are uncertain, but have no ranges.")
        if appraised and appraised.appraisal.warnings:
            show_warnings(appraised.appraisal.warnings)
        if appraised and appraised.pending:
            paths.wait_in_background(appraised.pending)


def _show_side_by_side(charts: tuple[Chart, ...], key: str, on_pick: OnPick | None) -> None:
    if not charts:
        return
    for number, (column, chart) in enumerate(zip(st.columns(2), charts, strict=False)):
        with column:
            picks = on_pick if chart.kind in ("map", "ranking") else None
            show_chart(chart, _CHART_HEIGHT, f"{number} {key}", picks)


def _show_every_place(place_map: PlaceMap, outcome: str, file: Download) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Every place", anchor=False, width="content")
        st.caption("Treated places come first. Click a heading to sort.")
        downloads.offer(file)
    table, decimals = place_map.table(outcome)
    formats = {
        column: st.column_config.NumberColumn(format=f"%,.{digits}f")
        for column, digits in decimals.items()
    }
    formats["Place"] = st.column_config.TextColumn(width=220, pinned=True)
    st.dataframe(table, hide_index=True, column_config=formats, key="places")


if __name__ == "__main__":
    from app import main

    main()
