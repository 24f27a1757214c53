"""The dashboard's navigation."""

import streamlit as st

from pages import (
    best_policy,
    briefing,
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
        ("compare", "Compare", compare.show),
        ("sweep", "Sweep", sweep.show),
        ("best_policy", "Best policy", best_policy.show),
        ("robustness", "Robustness", robustness.show),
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
    topics: set[str] = {view.topic for view in state.model.family_views()}
    topics |= {"map"} if state.model.family_places else set()
    first = (*(page for page in TOPIC_PAGES if page[0] in topics), *MODEL_PAGES)
    menus = {
        menu: [
            st.Page(show, title=name, url_path=path, default=path == "overview")
            for path, name, show in pages
        ]
        for menu, pages in {"": first, **MENUS}.items()
    }
    st.session_state["pages"] = {
        path: page for (path, *_), page in zip(first, menus[""], strict=True)
    }
    page = st.navigation(menus, position="top")
    if state.unopened is not None:
        link.explain(state)
        return
    sidebar.show()
    page.run()
    link.keep_in_address(state)  # last, so that the browser draws the charts first


if __name__ == "__main__":
    main()
