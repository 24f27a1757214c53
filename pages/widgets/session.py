"""What Streamlit keeps for one visitor: their `Session`, and the pages that they can go to."""

from collections.abc import Mapping

import streamlit as st

from pages.widgets import engine
from sortscape.dashboard.own_models import Locker, key_in
from sortscape.dashboard.session import Session as Session


def current() -> Session:
    """Return the visitor's session, once any switch of models that is under way has ended."""
    if "session" not in st.session_state:
        paths = engine.slots("paths")
        new = Session(engine.catalogue(), engine.turn, paths)
        own_models = Locker(engine.keeper(), key_in(st.context.cookies), new)
        st.session_state["locker"] = own_models
        st.session_state["session"] = new
    state: Session = st.session_state["session"]
    state.wait_for_switch()
    return state


def locker() -> Locker:
    own_models: Locker = st.session_state["locker"]
    return own_models


def keep_pages(pages: Mapping[str, st.Page]) -> None:
    st.session_state["pages"] = pages


def page_at(address: str) -> st.Page:
    page: st.Page = st.session_state["pages"][address]
    return page
