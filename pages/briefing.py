"""The page that writes a briefing."""

import streamlit as st

from pages.widgets import downloads, jobs, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.scenarios import choose_scenarios
from sortscape.dashboard.downloads import Menu, briefing_menu
from sortscape.dashboard.ranges import ranges_are_on
from sortscape.dashboard.scenarios import SLIDERS, briefing_work


def show() -> None:
    state = session.current()
    title_row = heading("Write a briefing", state)
    chosen = choose_scenarios(state, "briefing", usual=[SLIDERS])
    if not chosen:
        return
    ranges = ranges_are_on(state.model) and st.toggle(
        "Give the figures their ranges, which takes longer",
        value=True,
        key="briefing with ranges",
        persist_state="session",
    )
    work = briefing_work(state, chosen.values(), ranges)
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


if __name__ == "__main__":
    from app import main

    main()
