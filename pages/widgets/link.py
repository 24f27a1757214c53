"""The address bar holds the model and the whole scenario."""

from collections.abc import Iterable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.widgets import engine
from pages.widgets.session import Session
from pages.widgets.style import literal
from pages.widgets.uploads import uploader
from sortscape import InputError, Model, Scenario, SortscapeError
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve
from sortscape.files import links
from sortscape.files.exchange.layout import Warn
from sortscape.files.model_file import parse_model


def query_of(state: Session) -> dict[str, str]:
    return links.link_query(
        links.link_name(state.model, engine.public()), state.model, state.scenario
    )


def keep_in_address(state: Session) -> None:
    query = query_of(state)
    if any(st.query_params.get(key) != value for key, value in query.items()):
        st.query_params.from_dict(query)


def follow(state: Session) -> None:
    """On arrival, and on Back and Forward. At other times the address can lag the sliders."""
    run = get_script_run_ctx()
    if "link followed" not in st.session_state or (run and run.is_history_navigation):
        st.session_state.pop("link error", None)
        query = {key: st.query_params[key] for key in links.KEYS if key in st.query_params}
        state.unopened, st.session_state["link followed"] = query or None, True
    if state.unopened is None:
        return
    try:
        link = links.read_query(state.unopened)
        for model in filter(link.fits, _candidates(state, link)):
            _open(state, model, link.scenario)
    except SortscapeError as error:
        st.session_state["link error"] = str(error)


def _candidates(state: Session, link: links.Link) -> Iterable[Model]:
    """Making a split model again takes a solve, so it comes last."""
    if any(map(link.fits, state.models.values())):
        return state.models.values()
    with engine.turn():
        return links.made_again(link.model_name, engine.public())


def _open(state: Session, model: Model, scenario: Scenario) -> None:
    resolve(levers_of(model), scenario)
    state.switch(model)
    state.load(scenario)
    state.unopened = None


def explain(state: Session) -> None:
    st.title("This link cannot be opened", anchor=False)
    st.caption("No numbers are shown, since they would not be the link's.")
    if error := st.session_state.get("link error"):
        st.error(literal(error))
    else:
        _ask_for_model(state, links.read_query(state.unopened or {}))
    st.button("Start without the link", on_click=setattr, args=(state, "unopened", None))


def _ask_for_model(state: Session, link: links.Link) -> None:
    def open_model(content: bytes, name: str, warn: Warn) -> None:
        model = parse_model(content, name, warn)
        if not link.fits(model):
            raise InputError(
                f"{name} is another model: its fingerprint begins {model.fingerprint[:12]}."
            )
        state.add(model)

    namesake = engine.public().get(link.model_name)
    st.error(literal(link.why_missing(namesake)))
    uploader("Upload the link's model", open_model, megabytes=5)
    if namesake and st.button("Use the changed model, whose numbers will differ"):
        try:
            _open(state, namesake, link.scenario)
        except SortscapeError as error:
            st.error(literal(str(error)))
        else:
            st.rerun()
