"""Download buttons. A file is made only when its button is pressed."""

import logging
import mimetypes
import sys
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.widgets import engine
from pages.widgets.download_keeping import DownloadKeeper
from pages.widgets.style import literal, show_error
from sortscape import SortscapeError, Study
from sortscape.dashboard.downloads import Download, Menu, study_menu
from sortscape.dashboard.exhibits import Exhibit
from sortscape.dashboard.work import logging_failure


def button(label: str, make: Callable[[], bytes], file_name: str, disabled: bool = False) -> None:
    _prepare_streamlit()
    slots = engine.slots("files")
    failures = _failures()
    run = get_script_run_ctx()
    session_id = run.session_id if run else ""

    def make_in_turn() -> bytes:
        """Make the file. Streamlit calls this in a thread that cannot draw."""
        try:
            with slots, logging_failure("download"):
                return make()
        except SortscapeError as error:
            failures.append(f"{file_name} could not be made. {error}")
            _redraw(session_id)
            raise

    st.download_button(
        literal(label),
        data=make_in_turn,
        file_name=file_name,
        mime=mimetypes.guess_type(file_name)[0] or "application/octet-stream",
        on_click="ignore",
        disabled=disabled,
    )


def explain_failure() -> None:
    """Say why a download failed, until the visitor closes the box. Streamlit gives no reason."""
    if failures := _failures():
        # An open menu would cover the box.
        st.html('<style>[data-testid="stPopoverBody"] { visibility: hidden; }</style>')
        box = st.dialog("The download failed", on_dismiss=failures.clear)
        box(show_error)(failures[-1])


def _failures() -> list[str]:
    failures: list[str] = st.session_state.setdefault("failed downloads", [])
    return failures


def _redraw(session_id: str) -> None:
    """Run a visitor's page again, in the way that Streamlit does when a script is edited."""
    visitor: Any = runtime.get_instance()._session_mgr.get_active_session_info(session_id)
    if visitor is not None:
        session = visitor.session
        session._event_loop.call_soon_threadsafe(session.request_rerun, session._client_state)


@st.cache_resource(show_spinner=False)
def _prepare_streamlit() -> None:
    """Make Streamlit keep downloads that are under way, and log no failure that we explain."""
    if runtime.exists():
        DownloadKeeper(runtime.get_instance().media_file_mgr)
    logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(_is_unexplained)


def _is_unexplained(_: logging.LogRecord) -> bool:
    error = sys.exception()
    return error is None or not isinstance(error.__cause__, SortscapeError)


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
