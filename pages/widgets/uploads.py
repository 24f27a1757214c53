"""A box for a file that says what became of it, and boxes for a table's columns."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.style import literal
from sortscape import SortscapeError
from sortscape.dashboard.uploads import Opened as Opened
from sortscape.dashboard.uploads import Warn
from sortscape.dashboard.work import logging_failure


def uploader(label: str, open_file: Callable[[bytes, str, Warn], None], megabytes: int) -> None:
    """Draw the box. `open_file` gets a file's content and name, and somewhere to voice doubts."""
    verdict_key = f"{label} verdict"

    def open_upload() -> None:
        file = st.session_state[label]
        if file is None:
            return
        doubts: list[str] = []
        try:
            with logging_failure("upload"):
                open_file(file.getvalue(), file.name, doubts.append)
        except SortscapeError as error:
            show = st.error
            message = f"{error} Nothing has changed."
        else:
            show = st.warning if doubts else st.success
            message = " ".join([f"Opened {file.name}.", *doubts])
        st.session_state[verdict_key] = (show, message)

    file = st.file_uploader(label, key=label, on_change=open_upload, max_upload_size=megabytes)
    if file is not None and verdict_key in st.session_state:
        show, message = st.session_state[verdict_key]
        show(literal(message))


def column_box(box: DeltaGenerator, role: str, table: Opened, help: str | None = None) -> str:
    """Ask which of the table's columns plays a role, and return its name."""
    return box.selectbox(
        role.replace("_", " ").capitalize(),
        table.choices,
        index=table.choices.index(table.usual_column(role)),
        format_func=lambda name: name or "(none)",
        key=f"column {role} {table.key}",
        help=help,
        persist_state="session",
    )
