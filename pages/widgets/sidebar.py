"""The model chooser, the presets and the levers, shown beside every page."""

import streamlit as st

from pages.widgets import levers, session
from pages.widgets.style import literal
from sortscape import Scenario
from sortscape.models.levers import Lever


def show() -> None:
    state = session.current()
    with st.sidebar:
        _model_chooser(state)
        st.markdown("**Ready-made policies**")
        with st.container(horizontal=True, gap="xsmall"):
            for preset in (*state.model.presets, Scenario("No policy")):
                st.button(
                    literal(preset.name),
                    type="primary" if preset.name == state.scenario_name else "secondary",
                    on_click=state.apply_preset,
                    args=(preset,),
                    width="stretch",
                )
        advanced = [x for x in state.model.levers if isinstance(x, Lever) and x.advanced]
        for lever in state.model.levers:
            if lever not in advanced:
                levers.show(state, lever)
        if advanced:
            more = st.expander("More levers", key="more levers", on_change="rerun")
            if more.open:
                with more:
                    for lever in advanced:
                        levers.show(state, lever)


def model_label(state: session.Session, fingerprint: str) -> str:
    name = state.models[fingerprint].name
    return f"{name} (upload {fingerprint[:6]})" if fingerprint in state.uploads else name


def _model_chooser(state: session.Session) -> None:
    models, key = state.models, f"model {state.revision}"
    labels = {fingerprint: model_label(state, fingerprint) for fingerprint in models}
    st.selectbox(
        "Model",
        list(models),
        index=list(models).index(state.model.fingerprint),
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: state.switch(models[st.session_state[key]]),
    )
