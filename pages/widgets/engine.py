"""What all visitors share: the bundled models, and a limit on how much is computed at once."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import sortscape
from sortscape import Model
from sortscape.resources import OPENING_MODEL

#: A superseded run keeps computing until it next draws, so every solve needs an end.
TIME_LIMIT = 30.0


@st.cache_resource(show_spinner=False)
def _slots() -> threading.Semaphore:
    return threading.Semaphore(max(2, os.cpu_count() or 1))


@contextmanager
def turn() -> Iterator[None]:
    """Wait for a free core."""
    with _slots():
        yield


@st.cache_resource(
    show_spinner="Preparing the engine. The first start compiles it, which takes up to a minute."
)
def bundled() -> dict[str, Model]:
    """By fingerprint, the opening model first. Solving them compiles or loads the kernels."""
    names = sorted(sortscape.bundled_models(), key=lambda name: name != OPENING_MODEL)
    models = [sortscape.load_model(name) for name in names]
    for model in models:
        sortscape.solve(model, model.presets[0]).to_dict()
    return {model.fingerprint: model for model in models}
