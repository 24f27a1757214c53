"""The address bar, which holds the model and the whole scenario."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.widgets.exhibit import show_checks
from pages.widgets.style import show_error
from pages.widgets.uploads import uploader
from sortscape import SortscapeError
from sortscape.dashboard.own_models import EXPIRED
from sortscape.dashboard.session import Session
from sortscape.dashboard.sharing import MissingModel, link_in, open_waiting_link, query_of

_FOLLOWED = "link followed"
_ERROR = "link error"
_CAME_BY_LINK = "came by a link"


def keep_in_address(state: Session) -> None:
    query = query_of(state)
    if any(st.query_params.get(key) != value for key, value in query.items()):
        st.query_params.from_dict(query)


def follow(state: Session) -> None:
    """Open the address on arrival, and on Back and Forward. Otherwise it can lag the sliders."""
    run = get_script_run_ctx()
    if _FOLLOWED not in st.session_state or (run and run.is_history_navigation):
        st.session_state.pop(_ERROR, None)
        state.unopened_link = link_in(st.query_params)
        st.session_state.setdefault(_CAME_BY_LINK, state.unopened_link is not None)
        st.session_state[_FOLLOWED] = True
    try:
        open_waiting_link(state)
    except SortscapeError as error:
        st.session_state[_ERROR] = str(error)


def came_by_link() -> bool:
    """Return whether the visitor's first address held a scenario."""
    return bool(st.session_state[_CAME_BY_LINK])


def explain(state: Session) -> None:
    """Draw the page that stands in for all others while a link cannot be opened."""

    def forget_link() -> None:
        state.unopened_link = None

    st.title("This link cannot be opened", anchor=False)
    st.caption("No numbers are shown, since they would not be the link's.")
    if error := st.session_state.get(_ERROR):
        show_error(error)
    else:
        _ask_for_model(MissingModel(state))
    st.button("Start without the link", on_click=forget_link)


def _ask_for_model(missing: MissingModel) -> None:
    show_error(missing.summary)
    if missing.is_private:
        st.info(EXPIRED)
    show_checks([missing.explanation])
    uploader("Upload the link's model", missing.supply, megabytes=5)
    if missing.namesake and st.button("Use the changed model, whose numbers will differ"):
        try:
            missing.open_in(missing.namesake)
        except SortscapeError as error:
            show_error(error)
        else:
            st.rerun()
