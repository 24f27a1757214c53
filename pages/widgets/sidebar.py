"""The model chooser, the presets and the levers, shown beside every page."""

from functools import partial

import streamlit as st

from pages.widgets import engine, levers, session
from pages.widgets.style import literal
from sortscape import Model, Scenario, SortscapeError
from sortscape.core.model import family_of, has_policies, header_of, levers_of


def show() -> None:
    state = session.current()
    with st.sidebar:
        _model_chooser(state)
        st.caption(family_of(state.model).about.question)
        st.page_link(st.session_state["pages"]["choose"], label="Other questions and models →")
        st.markdown(f"**Ready-made {'policies' if has_policies(state.model) else 'changes'}**")
        with st.container(horizontal=True, gap="xsmall"):
            for preset in (*state.model.presets, Scenario("No policy")):
                st.button(
                    literal(preset.name),
                    type="primary" if preset.name == state.scenario_name else "secondary",
                    on_click=state.callback(partial(state.apply_preset, preset)),
                    width="stretch",
                )
        advanced = [x for x in levers_of(state.model) if x.advanced]
        for lever in levers_of(state.model):
            if lever not in advanced:
                levers.show(state, lever)
        if advanced:
            more = st.expander("More levers", key="more levers", on_change="rerun")
            if more.open:
                with more:
                    for lever in advanced:
                        levers.show(state, lever)


def model_labels(models: dict[str, Model]) -> dict[str, str]:
    """Anyone can give a model any name, so all but the bundled ones show what they are."""
    public, bundled = engine.public(), engine.bundled()
    kinds = {model.fingerprint: "library" for model in public.values()}
    kinds |= {model.fingerprint: "" for model in bundled.values()}
    return {
        key: f"{model.name} ({kind} {key[:6]})" if kind else model.name
        for key, model in models.items()
        for kind in [kinds.get(key, "split" if header_of(model).split else "upload")]
    }


def _model_chooser(state: session.Session) -> None:
    models = state.models
    labels = model_labels(models)
    # The browser remembers the choice by its label, which changes when the model is published.
    key = f"model {state.revision} {labels[state.model.fingerprint]}"

    def chosen() -> None:
        try:
            state.switch(models[st.session_state[key]])
        except SortscapeError as error:
            state.revision += 1
            st.sidebar.error(literal(str(error)))

    st.selectbox(
        "Model",
        list(models),
        index=list(models).index(state.model.fingerprint),
        format_func=labels.__getitem__,
        key=key,
        on_change=chosen,
    )
