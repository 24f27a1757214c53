"""What all visitors share: the models, and limits on how much is computed at once."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import sortscape
from sortscape import Model
from sortscape.core.model import working_copy
from sortscape.files.library import MODELS
from sortscape.files.resources import OPENING_MODEL
from sortscape.server.launcher import LAUNCHED, is_loopback

#: A superseded run keeps computing until it next draws, so every solve needs an end.
TIME_LIMIT = 30.0


@st.cache_resource(show_spinner=False)
def slots(purpose: str) -> threading.Semaphore:
    """Each purpose queues on its own, so that long work never holds up a slider."""
    cores = os.cpu_count() or 1
    return threading.Semaphore(
        max(4, cores) if purpose == "sliders" else max(2, min(4, cores // 2))
    )


@contextmanager
def turn() -> Iterator[None]:
    """Wait for a free slot. A visitor holds one at most, however often they move a slider."""
    with st.session_state.setdefault("turn", threading.Lock()):
        st.session_state.get("turn")  # Streamlit ends a superseded run here
        with slots("sliders"):
            yield


@st.cache_resource(
    show_spinner="Preparing the engine. The first start compiles it, which takes up to a minute."
)
def bundled() -> dict[str, Model]:
    """By name, the opening model first. Solving that one compiles or loads the kernels."""
    names = sorted(sortscape.bundled_models(), key=lambda name: name != OPENING_MODEL)
    models = {name: sortscape.load_model(name) for name in names}
    sortscape.solve(models[OPENING_MODEL], models[OPENING_MODEL].presets[0]).to_dict()
    return models


def public() -> dict[str, Model]:
    """Bundled and stored, by name."""
    own = bundled()
    return own | {name: model for name, model in MODELS.items().items() if name not in own}


def for_use(model: Model) -> Model:
    """A solved model is large, so the library's own copies stay unsolved."""
    return model if model in bundled().values() else working_copy(model)


def refuse_if_exposed() -> None:
    if not os.environ.get(LAUNCHED) and not is_loopback(st.get_option("server.address") or ""):
        st.error(
            "This server listens beyond this computer, with no access control. Start it with "
            "`sortscape serve --host ADDRESS` and `--password-file FILE` or `--no-access-control`."
        )
        st.stop()
