"""The name, the model chooser, the ready-made policies and the levers."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.widgets import levers, session
from pages.widgets.style import literal
from sortscape import Scenario, SortscapeError
from sortscape.dashboard.budget import scaling_note
from sortscape.dashboard.levers import Lever, Option, is_local
from sortscape.dashboard.models import about_family, has_policies
from sortscape.dashboard.places import restore_presets
from sortscape.dashboard.session import Session
from sortscape.dashboard.sidebar import groups_of


def show_name() -> None:
    st.sidebar.container(key="name").html('<p class="name">Sortscape</p>')


def show(state: Session, has_sliders: bool) -> None:
    noun = "policies" if has_policies(state.model) else "changes"
    with st.sidebar.container(key="choosers"):
        _show_model_chooser(state)
        if newer := state.catalogue.replacement(state.model):
            st.caption(literal(f"“{newer.model.name}” has replaced this model. {newer.reason}"))
        if has_sliders:
            _show_presets(state, noun)
        else:
            st.caption(about_family(state.model).question)
    if has_sliders:
        with st.sidebar.container(key="levers"):
            _show_levers(state, noun)
    if state.uploads:
        locker = session.locker()
        with st.sidebar.container(key="own-models"):
            st.caption(locker.keep_new_models())
            st.button("Forget my models", on_click=locker.forget)


def _show_levers(state: Session, noun: str) -> None:
    groups = groups_of(state)
    local = [lever for lever in groups.policies if is_local(lever)]
    for lever in groups.policies:
        if not is_local(lever):
            levers.show(state, lever)
        elif lever is local[0]:
            levers.show_local(state, local)
    if groups.assumptions:
        st.html('<p class="group-title">Assumptions</p>')
    for lever in groups.assumptions:
        levers.show(state, lever)
    budget_area = st.container(key="budget")
    if groups.budget:
        with budget_area:
            levers.show(state, groups.budget)
    _show_folded(state, f"More {noun}", groups.more_policies)
    _show_folded(state, "Timing", groups.timing, "These matter on the way, not in the long run.")
    _show_folded(state, "More assumptions", groups.more_assumptions)
    if note := scaling_note(state):  # last, since it takes a solve
        budget_area.caption(literal(note))


def _show_model_chooser(state: Session) -> None:
    others = [*state.catalogue.stored().values(), *state.uploads.values(), state.model]
    labels = state.catalogue.choices(others)
    # The browser remembers the choice by its label, which changes when the model is published.
    key = f"model {state.revision} {labels[state.model.fingerprint]}"

    def switch() -> None:
        # A file may have left the library since the box was drawn.
        models = {model.fingerprint: model for model in others} | state.models
        try:
            state.switch(models[st.session_state[key]])
        except SortscapeError as error:
            state.revision += 1  # which puts the box back on the current model
            st.sidebar.error(literal(str(error)))

    st.selectbox(
        "Model",
        list(labels),
        index=list(labels).index(state.model.fingerprint),
        format_func=labels.__getitem__,
        key=key,
        on_change=switch,
        label_visibility="collapsed",
    )


def _show_presets(state: Session, noun: str) -> None:
    presets = {
        state.preset_name(preset): preset
        for preset in (*state.model.presets, Scenario("No policy"))
    }
    names = list(presets)
    # Moving a slider takes the scenario's name away, which empties the box.
    key = f"preset {state.revision} {state.scenario_name}"

    def apply() -> None:
        if name := st.session_state[key]:
            state.apply_preset(presets[name])

    st.selectbox(
        f"Ready-made {noun}",
        names,
        index=names.index(state.scenario_name) if state.scenario_name in presets else None,
        placeholder="Your own settings",
        key=key,
        on_change=state.callback(apply),
    )
    if any(name != preset.name for name, preset in presets.items()):
        st.button(
            "Give presets their own places back",
            type="tertiary",
            on_click=state.callback(partial(restore_presets, state)),
        )


def _show_folded(
    state: Session, title: str, folded: Sequence[Lever | Option], note: str = ""
) -> None:
    """Draw an expander that is filled only while it is open, since every widget slows a slider."""
    if not folded:
        return
    expander = st.expander(title, key=title, on_change="rerun")
    if expander.open:
        with expander:
            if note:
                st.caption(note)
            for lever in folded:
                levers.show(state, lever)
