"""The page for sharing: the link, and the models and scenarios that everyone here can open."""

import streamlit as st

import sortscape
from pages.widgets import session
from pages.widgets.exhibit import heading, show_table, show_warnings
from pages.widgets.style import literal, show_error
from sortscape import InputError, Scenario, SortscapeError
from sortscape.dashboard import sharing
from sortscape.dashboard.session import Session

#: Publishing starts a new run, and the stored name waits for it under one of these keys.
_STORED_MODEL = "stored model"
_STORED_SCENARIO = "stored scenario"


def show() -> None:
    state = session.current()
    heading("Library and link", state)
    _show_link(state)
    left, right = st.columns(2, gap="large")
    with left:
        _show_models(state)
    with right:
        _show_scenarios(state)
    show_warnings(sharing.damage_warnings())
    st.caption(
        "Everyone who uses this server can open what is stored here. Nothing stored is ever "
        "replaced, and only whoever runs the server can remove it."
    )


def _show_link(state: Session) -> None:
    query = sharing.query_of(state)
    address = (st.context.url or "").removesuffix("library")
    try:
        link = sharing.link_to(address, query)
    except InputError as error:
        st.warning(str(error))
        return
    st.markdown("This link opens the same numbers, as does the address of any page.")
    st.code(link, language=None, wrap_lines=True)
    if sharing.is_private(query):
        st.caption("The model is private, so the link will ask for its file until you publish it.")


def _show_models(state: Session) -> None:
    st.subheader("Models", anchor=False)
    if state.is_public:
        st.markdown("Bring your places, estimate a model or upload one, and publish it here.")
    else:
        st.markdown(literal(f"Only you can see {state.model.name}."))
        if st.button("Publish this model", type="primary"):
            try:
                st.session_state[_STORED_MODEL] = sortscape.publish(state.model)
            except SortscapeError as error:
                show_error(error)
            else:
                st.rerun()
    _confirm(_STORED_MODEL)
    stored = sharing.stored_model_table()
    if not stored.empty:
        show_table(stored)
        st.caption("Open one from the list of models at the side.")


def _show_scenarios(state: Session) -> None:
    st.subheader("Scenarios", anchor=False)
    with st.form("save", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name the sliders' scenario", max_chars=100)
        pressed = st.form_submit_button("Save it")
    if pressed:
        try:
            scenario = Scenario(name.strip(), **state.scenario.levers)
            st.session_state[_STORED_SCENARIO] = sortscape.publish(scenario)
        except SortscapeError as error:
            show_error(error)
        else:
            st.rerun()
    _confirm(_STORED_SCENARIO)
    if saved := sharing.saved_scenarios(state):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label = st.selectbox("Saved scenarios that fit this model", list(saved))
            st.button("Set the sliders", on_click=state.load, args=(saved[label],))


def _confirm(key: str) -> None:
    if name := st.session_state.pop(key, None):
        st.success(literal(f"Stored as {name}."))


if __name__ == "__main__":
    from app import main

    main()
