"""What Streamlit keeps for one visitor: their `Session`, and the pages that they can go to."""

from collections.abc import Mapping

import streamlit as st

from pages.widgets import engine
from sortscape.dashboard.session import Session as Session


def current() -> Session:
    """Return the visitor's session, once any switch of models that is under way has ended."""
    if "session" not in st.session_state:
        paths = engine.slots("paths")
        st.session_state["session"] = Session(engine.catalogue(), engine.turn, paths)
    state: Session = st.session_state["session"]
    state.wait_for_switch()
    return state


def keep_pages(pages: Mapping[str, st.Page]) -> None:
    st.session_state["pages"] = pages


def page_at(address: str) -> st.Page:
    page: st.Page = st.session_state["pages"][address]
    return page
