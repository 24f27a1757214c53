"""The dashboard's navigation."""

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
    overview,
    robustness,
    sorting,
    sweep,
    welfare,
)
from pages import map as place_map
from pages.widgets import engine, link, session, sidebar, style
from sortscape.analysis.objectives import available_objectives
from sortscape.core.abilities import HasPlaces
from sortscape.core.model import family_of, offered

TOPIC_PAGES = (
    ("overview", "Overview", overview.show),
    ("map", "Map", place_map.show),
    ("sorting", "Sorting", sorting.show),
    ("welfare", "Welfare", welfare.show),
    ("differentials", "Compensating differentials", differentials.show),
    ("inequality", "Inequality", inequality.show),
)
MODEL_PAGES = (("model", "Model", model.show), ("estimate", "Estimate", estimate.show))
MENUS = {
    "Decide": (
        ("choose", "Choose a model", choose.show),
        ("compare", "Compare", compare.show),
        ("sweep", "Sweep", sweep.show),
        ("best_policy", "Best policy", best_policy.show),
        ("robustness", "Robustness", robustness.show),
        ("across_families", "Across families", across_families.show),
    ),
    "Share": (("briefing", "Briefing", briefing.show), ("library", "Library", library.show)),
}


def main() -> None:
    # A named icon would be fetched from a font service.
    st.set_page_config("Sortscape", style.ICON, layout="wide", initial_sidebar_state=330)
    style.apply()
    engine.refuse_if_exposed()
    state = session.current()
    link.follow(state)
    topics: set[str] = {view.topic for view in family_of(state.model).views}
    topics |= {"map"} if offered(state.model, HasPlaces) else set()
    hidden = {path for path, *_ in TOPIC_PAGES} - topics
    hidden |= set() if available_objectives(state.model) else {"best_policy"}
    menus = {"": (*TOPIC_PAGES, *MODEL_PAGES), **MENUS}
    # A hidden page stays known, since a change of model can leave a visitor on it.
    pages = st.session_state["pages"] = {
        path: st.Page(
            show,
            title=name,
            url_path=path,
            default=path == "overview",
            visibility="hidden" if path in hidden else "visible",
        )
        for entries in menus.values()
        for path, name, show in entries
    }
    listed = {menu: [pages[path] for path, *_ in entries] for menu, entries in menus.items()}
    page = st.navigation(listed, position="top")
    if state.unopened is not None:
        link.explain(state)
        return
    if page.url_path in hidden:
        st.switch_page(pages["overview"])
    sidebar.show()
    page.run()
    link.keep_in_address(state)  # last, so that the browser draws the charts first


if __name__ == "__main__":
    main()
