"""The menus, and the frame around every page."""

from importlib import import_module
from typing import NamedTuple

import streamlit as st

from pages.widgets import downloads, link, session, sidebar
from sortscape.dashboard.models import missing_pages


class Entry(NamedTuple):
    #: It is also the name of the page's module.
    address: str
    title: str
    has_sliders: bool = True

    def show(self) -> None:
        import_module(f"pages.{self.address}").show()


#: The pages of the menu without a name stand in the bar itself, which is full on a laptop.
MENUS = {
    "": (
        Entry("overview", "Overview"),
        Entry("compare", "Compare"),
        Entry("briefing", "Briefing"),
        Entry("over_time", "Over time"),
        Entry("map", "Map"),
        Entry("sorting", "Sorting"),
        Entry("welfare", "Welfare"),
        Entry("differentials", "Compensating differentials"),
    ),
    "Explore": (
        Entry("inequality", "Inequality"),
        Entry("sweep", "Sweep"),
        Entry("best_policy", "Best policy"),
        Entry("robustness", "Robustness"),
        Entry("across_families", "Across families", has_sliders=False),
    ),
    "Your data": (
        Entry("places", "Bring your places", has_sliders=False),
        Entry("estimate", "Estimate from your data", has_sliders=False),
    ),
    "Models": (
        Entry("model", "About this model", has_sliders=False),
        Entry("choose", "Choose a model", has_sliders=False),
        Entry("library", "Library", has_sliders=False),
    ),
}
ENTRIES = {entry.address: entry for entries in MENUS.values() for entry in entries}


def show_page() -> None:
    state = session.current()
    link.follow(state)
    hidden = missing_pages(state.model)
    page = _navigate(hidden)
    sidebar.show_name()
    if state.unopened_link is not None:
        link.explain(state)
        return
    if page.url_path in hidden:
        st.switch_page(session.page_at("overview"))
    sidebar.show(state, ENTRIES[page.url_path or "overview"].has_sliders)
    downloads.explain_failure()
    page.run()
    link.keep_in_address(state)  # last, so that the browser draws the charts first


def _navigate(hidden: set[str]) -> st.Page:
    """Draw the menus, and return the page that the visitor is on."""
    # A hidden page stays known, since a change of model can leave a visitor on it.
    pages = {
        address: st.Page(
            entry.show,
            title=entry.title,
            url_path=address,
            default=address == "overview",
            visibility="hidden" if address in hidden else "visible",
        )
        for address, entry in ENTRIES.items()
    }
    session.keep_pages(pages)
    menus = {menu: [pages[entry.address] for entry in entries] for menu, entries in MENUS.items()}
    return st.navigation(menus, position="top")
