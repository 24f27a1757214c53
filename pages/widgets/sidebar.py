"""The model chooser, the presets and the levers, shown beside every page."""

from functools import partial

import streamlit as st

from pages.widgets import levers, session
from pages.widgets.style import literal
from sortscape import Scenario, SortscapeError
from sortscape.dashboard.models import about_family, has_policies
from sortscape.dashboard.session import Session


def show(state: Session) -> None:
    with st.sidebar:
        _show_model_chooser(state)
        st.caption(about_family(state.model).question)
        st.page_link(session.page_at("choose"), label="Other questions and models →")
        _show_presets(state)
        _show_levers(state)


def _show_model_chooser(state: Session) -> None:
    models = state.models
    labels = state.catalogue.labels(models.values())
    # The browser remembers the choice by its label, which changes when the model is published.
    key = f"model {state.revision} {labels[state.model.fingerprint]}"

    def switch() -> None:
        try:
            state.switch(models[st.session_state[key]])
        except SortscapeError as error:
            state.revision += 1  # which puts the box back on the current model
            st.sidebar.error(literal(str(error)))

    st.selectbox(
        "Model",
        list(models),
        index=list(models).index(state.model.fingerprint),
        format_func=labels.__getitem__,
        key=key,
        on_change=switch,
    )


def _show_presets(state: Session) -> None:
    presets = state.model.presets
    if presets:
        st.markdown(f"**Ready-made {'policies' if has_policies(state.model) else 'changes'}**")
    with st.container(horizontal=True, gap="xsmall"):
        for preset in (*presets, Scenario("No policy")):
            st.button(
                literal(preset.name),
                type="primary" if preset.name == state.scenario_name else "secondary",
                on_click=state.callback(partial(state.apply_preset, preset)),
                width="stretch",
            )


def _show_levers(state: Session) -> None:
    for lever in state.levers:
        if not lever.advanced:
            levers.show(state, lever)
    advanced = [lever for lever in state.levers if lever.advanced]
    if not advanced:
        return
    expander = st.expander("More levers", key="more levers", on_change="rerun")
    if expander.open:
        with expander:
            for lever in advanced:
                levers.show(state, lever)
