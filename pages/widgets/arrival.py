"""What the first visitor sees while the engine loads. Nothing here may import the engine."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.widgets.chart_element import mount

_MESSAGE = (
    '<p class="starting"><b>Sortscape</b> is starting. After an install or an upgrade it first '
    "compiles its engine, which takes about 15 seconds.</p>"
)
_LOADED = threading.Event()


@contextmanager
def while_loading() -> Iterator[None]:
    """Show a line until the engine has loaded, and let the browser load plotly meanwhile."""
    slot = st.empty()
    if not _LOADED.is_set():
        with slot.container():
            st.html(_MESSAGE)
            mount()
    try:
        yield
    finally:
        slot.empty()
    _LOADED.set()
