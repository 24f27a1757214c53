"""What Sortscape is for, and the three ways in."""

from functools import partial

import streamlit as st

from pages.widgets import session
from pages.widgets.style import literal
from sortscape.dashboard.session import Session

_PURPOSE = (
    "<p><b>Sortscape</b> shows who moves, who gains and who pays under a regional policy.</p>"
)


def show(state: Session) -> None:
    with st.container(key="welcome", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(_PURPOSE)
        _offer_policies(state)
        st.page_link(session.page_at("places"))
        st.page_link(session.page_at("estimate"))


def _offer_policies(state: Session) -> None:
    def try_out(position: int) -> None:
        state.apply_preset(state.model.presets[position])
        st.session_state["try a policy"] = False  # which closes the menu

    menu = st.popover("Try a policy", key="try a policy", on_change="rerun", type="primary")
    if not menu.open:
        return
    menu.caption("Move any slider, or start from one of these.")
    for position, preset in enumerate(state.model.presets):
        on_click = state.callback(partial(try_out, position))
        menu.button(literal(state.preset_name(preset)), on_click=on_click, width="stretch")
