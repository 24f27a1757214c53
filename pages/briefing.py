"""The page that writes a briefing."""

import streamlit as st

from pages.widgets import downloads, jobs, session
from pages.widgets.exhibit import show_exhibit, show_settings, show_title, show_warnings
from pages.widgets.scenarios import ask_for_spending, choose_scenarios
from pages.widgets.style import show_error
from sortscape import SortscapeError
from sortscape.dashboard.comparisons import Request, describe_instruments, instruments_request
from sortscape.dashboard.downloads import Menu, briefing_menu
from sortscape.dashboard.ranges import ranges_are_on
from sortscape.dashboard.scenarios import SLIDERS, briefing_work
from sortscape.dashboard.session import Session


def show() -> None:
    state = session.current()
    title_row = show_title("Write a briefing")
    try:
        request = _ask_for_policies(state)
    except SortscapeError as error:
        show_error(error)
        return
    if not request.scenarios:
        return
    ranges = ranges_are_on(state.model) and st.toggle(
        "Give the figures their ranges, which takes longer",
        value=True,
        key="briefing with ranges",
        persist_state="session",
    )
    work = briefing_work(state, request.scenarios, ranges, request.cost)
    document = jobs.result_of(
        state, "briefing", work, start="Write it", at_once=True, doing=lambda: "Writing"
    )
    if not document:
        return
    exhibit = document.sections[0].exhibit
    menu = briefing_menu(document, exhibit)
    downloads.offer_in_a_row(menu.documents)
    st.caption(
        "It opens with these findings. Then come who gains and who pays, the assumptions, the "
        "model's provenance, and what is needed to reproduce it."
    )
    show_warnings(document.warnings)
    show_exhibit(exhibit)
    with title_row:
        downloads.folded_menu(lambda: Menu([], menu.charts))


def _ask_for_policies(state: Session) -> Request:
    settings_area = st.container()
    cost, on_instruments = ask_for_spending(state)
    own_settings = ""
    if on_instruments and cost is not None:
        request = instruments_request(state, cost)
        own_settings = describe_instruments(state, request)
    else:
        chosen = choose_scenarios(state, "briefing", usual=[SLIDERS])
        request = Request(tuple(chosen.values()), cost=cost)
    with settings_area:
        show_settings(state, instead=own_settings)
    return request


if __name__ == "__main__":
    from app import main

    main()
