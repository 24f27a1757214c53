"""The dashboard's navigation."""

import streamlit as st

from pages import differentials, inequality, model, overview, sorting, welfare
from pages.widgets import session, sidebar, style

TOPIC_PAGES = (
    ("overview", "Overview", overview.show),
    ("sorting", "Sorting", sorting.show),
    ("welfare", "Welfare", welfare.show),
    ("differentials", "Compensating differentials", differentials.show),
    ("inequality", "Inequality", inequality.show),
)


def main() -> None:
    # A named icon would be fetched from a font service.
    st.set_page_config("Sortscape", style.ICON, layout="wide", initial_sidebar_state=330)
    style.apply()
    topics = {view.topic for view in session.current().model.family_views()}
    pages = [
        st.Page(show, title=title, url_path=topic, default=topic == "overview")
        for topic, title, show in TOPIC_PAGES
        if topic in topics
    ]
    pages.append(st.Page(model.show, title="Model", url_path="model"))
    page = st.navigation(pages, position="top")
    sidebar.show()
    page.run()


if __name__ == "__main__":
    main()
