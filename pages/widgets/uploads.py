"""A box for a file that says what became of it."""

from collections.abc import Callable

import streamlit as st

from pages.widgets.style import literal
from sortscape import SortscapeError
from sortscape.files.exchange.layout import Warn


def uploader(label: str, open_file: Callable[[bytes, str, Warn], None], megabytes: int) -> None:
    outcome = f"{label} outcome"

    def uploaded() -> None:
        file, doubts = st.session_state[label], list[str]()
        if file is None:
            return
        try:
            open_file(file.getvalue(), file.name, doubts.append)
            message = " ".join([f"Opened {file.name}.", *doubts])
            st.session_state[outcome] = "warning" if doubts else "success", message
        except SortscapeError as error:
            st.session_state[outcome] = "error", f"{error} Nothing has changed."

    file = st.file_uploader(label, key=label, on_change=uploaded, max_upload_size=megabytes)
    if file is not None and outcome in st.session_state:
        kind, message = st.session_state[outcome]
        getattr(st, kind)(literal(message))
