"""The dashboard's navigation."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from pages import (
    across_families,
    best_policy,
    briefing,
    choose,
    compare,
    differentials,
    estimate,
    inequality,
    library,
    model,
    over_time,
    overview,
    robustness,
    sorting,
    sweep,
    welfare,
)
from pages import map as place_map
from pages.widgets import engine, link, session, sidebar, style
from sortscape.dashboard.models import missing_pages


class Entry(NamedTuple):
    address: str
    title: str
    show: Callable[[], None]


#: The pages of the menu without a name stand in the bar itself.
MENUS = {
    "": (
        Entry("overview", "Overview", overview.show),
        Entry("over_time", "Over time", over_time.show),
        Entry("map", "Map", place_map.show),
        Entry("sorting", "Sorting", sorting.show),
        Entry("welfare", "Welfare", welfare.show),
        Entry("differentials", "Compensating differentials", differentials.show),
        Entry("inequality", "Inequality", inequality.show),
        Entry("model", "Model", model.show),
        Entry("estimate", "Estimate", estimate.show),
    ),
    "Decide": (
        Entry("choose", "Choose a model", choose.show),
        Entry("compare", "Compare", compare.show),
        Entry("sweep", "Sweep", sweep.show),
        Entry("best_policy", "Best policy", best_policy.show),
        Entry("robustness", "Robustness", robustness.show),
        Entry("across_families", "Across families", across_families.show),
    ),
    "Share": (
        Entry("briefing", "Briefing", briefing.show),
        Entry("library", "Library", library.show),
    ),
}


def main() -> None:
    # A named icon would be fetched from a font service.
    st.set_page_config("Sortscape", style.ICON, layout="wide", initial_sidebar_state=330)
    style.apply()
    engine.refuse_if_exposed()
    state = session.current()
    link.follow(state)
    hidden = missing_pages(state.model)
    page = _navigate(hidden)
    if state.unopened_link is not None:
        link.explain(state)
        return
    if page.url_path in hidden:
        st.switch_page(session.page_at("overview"))
    sidebar.show(state)
    page.run()
    link.keep_in_address(state)  # last, so that the browser draws the charts first


def _navigate(hidden: set[str]) -> st.Page:
    """Draw the menus, and return the page that the visitor is on."""
    # A hidden page stays known, since a change of model can leave a visitor on it.
    pages = {
        entry.address: st.Page(
            entry.show,
            title=entry.title,
            url_path=entry.address,
            default=entry.address == "overview",
            visibility="hidden" if entry.address in hidden else "visible",
        )
        for entries in MENUS.values()
        for entry in entries
    }
    session.keep_pages(pages)
    menus = {menu: [pages[entry.address] for entry in entries] for menu, entries in MENUS.items()}
    return st.navigation(menus, position="top")


if __name__ == "__main__":
    main()
