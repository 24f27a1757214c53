"""The page that writes a briefing."""

import streamlit as st

from pages.widgets import downloads, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.scenarios import choose_scenarios
from pages.widgets.style import show_error
from sortscape import SortscapeError
from sortscape.dashboard.downloads import briefing_menu
from sortscape.dashboard.scenarios import SLIDERS, write_briefing


def show() -> None:
    state = session.current()
    title_row = heading("Write a briefing", state)
    chosen = choose_scenarios(state, "briefing", usual=[SLIDERS])
    if not chosen:
        return
    try:
        document, exhibit = write_briefing(state, chosen.values())
    except SortscapeError as error:
        show_error(error)
        return
    menu = briefing_menu(document, exhibit)
    downloads.offer_in_a_row(menu.documents)
    st.caption(
        "It opens with these findings. Then come who gains and who pays, the assumptions, the "
        "model's provenance, and what is needed to reproduce it."
    )
    show_warnings(document.warnings)
    show_exhibit(exhibit)
    with title_row.popover("Download"):
        downloads.offer(*menu.charts)


if __name__ == "__main__":
    from app import main

    main()
