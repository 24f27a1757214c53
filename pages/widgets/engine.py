"""What all visitors share: the models, and the queues for computing."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

from sortscape import Model
from sortscape.dashboard.catalogue import Catalogue, shared_catalogue
from sortscape.dashboard.own_models import Keeper
from sortscape.dashboard.sharing import is_exposed
from sortscape.dashboard.work import slot_count


@st.cache_resource(show_spinner=False)
def slots(purpose: str) -> threading.Semaphore:
    """Return the queue for one purpose. Each has its own, so long work never holds up a slider."""
    return threading.Semaphore(slot_count(purpose))


@contextmanager
def turn() -> Iterator[None]:
    """Wait for a free slot. A visitor holds one at most, however often they move a slider."""
    with st.session_state.setdefault("turn", threading.Lock()):
        st.session_state.get("turn")  # Streamlit ends a superseded run here
        with slots("sliders"):
            yield


def catalogue() -> Catalogue:
    return shared_catalogue()


@st.cache_resource(show_spinner=False)
def keeper() -> Keeper:
    shared = Keeper()
    threading.Thread(target=shared.sweep_for_good, daemon=True).start()
    return shared


def bundled() -> Mapping[str, Model]:
    return catalogue().bundled


def for_use(model: Model) -> Model:
    return catalogue().for_use(model)


def refuse_if_exposed() -> None:
    if is_exposed(st.get_option("server.address") or ""):
        st.error(
            "This server listens beyond this computer, with no access control. Start it with "
            "`sortscape serve --host ADDRESS` and `--password-file FILE` or `--no-access-control`."
        )
        st.stop()
