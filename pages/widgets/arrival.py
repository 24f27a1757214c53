"""What the first visitor sees while the engine loads. Nothing here may import the engine."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import plotly.graph_objects as go
import streamlit as st

_MESSAGE = (
    '<p class="starting"><b>Sortscape</b> is starting. After an install or an upgrade it first '
    "compiles its engine, which takes about 15 seconds.</p>"
)
#: Validation and the default template would take half a second to load.
_EMPTY_CHART = {"data": [{"type": "bar"}], "layout": {"template": {"layout": {"autosize": True}}}}
_LOADED = threading.Event()


def send_plotly() -> None:
    """Send a hidden chart, which makes the browser load Streamlit's plotly for our own charts."""
    st.plotly_chart(go.Figure(_EMPTY_CHART, _validate=False), key="plotly")


@contextmanager
def while_loading() -> Iterator[None]:
    """Show a line until the engine has loaded."""
    slot = st.empty()
    if not _LOADED.is_set():
        slot.html(_MESSAGE)
    try:
        yield
    finally:
        slot.empty()
    _LOADED.set()
