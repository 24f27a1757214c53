"""Download buttons. A file is made only when its button is pressed."""

import mimetypes
from collections.abc import Callable, Sequence

import streamlit as st

from pages.widgets import engine
from pages.widgets.style import literal
from sortscape import Study
from sortscape.dashboard.downloads import Download, Menu, study_menu
from sortscape.dashboard.exhibits import Exhibit


def button(label: str, make: Callable[[], bytes], file_name: str, disabled: bool = False) -> None:
    slots = engine.slots("files")

    def make_in_turn() -> bytes:
        with slots:
            return make()

    st.download_button(
        literal(label),
        data=make_in_turn,
        file_name=file_name,
        mime=mimetypes.guess_type(file_name)[0] or "application/octet-stream",
        on_click="ignore",
        disabled=disabled,
    )


def offer(*files: Download) -> None:
    for file in files:
        button(file.label, file.make, file.file_name, disabled=bool(file.obstacle))


def offer_in_a_row(files: Sequence[Download]) -> None:
    """Draw the buttons side by side, and say below them why any is disabled."""
    with st.container(horizontal=True):
        offer(*files)
    for file in files:
        if file.obstacle:
            st.caption(literal(file.obstacle))


def folded_menu(make_menu: Callable[[], Menu]) -> None:
    """Draw a menu that is filled only while it is open, since every widget slows a slider."""
    popover = st.popover("Download", key="download menu", on_change="rerun")
    if popover.open:
        with popover:
            _fill(make_menu())


def of_study(study: Study, exhibit: Exhibit) -> None:
    with st.popover("Download"):
        _fill(study_menu(study, exhibit))


def _fill(menu: Menu) -> None:
    if menu.documents:
        offer_in_a_row(menu.documents)
    offer(*menu.charts)
