"""The page for sharing: the link, and the models and scenarios that everyone here can open."""

from urllib.parse import urlencode

import pandas as pd
import streamlit as st

import sortscape
from pages.widgets import link, scenarios, session
from pages.widgets.exhibit import heading, show_table, show_warnings
from pages.widgets.style import literal
from sortscape import Model, Scenario, SortscapeError
from sortscape.files import library, links


def show() -> None:
    state = session.current()
    heading("Library and link", state)
    _link(state)
    left, right = st.columns(2, gap="large")
    with left:
        _models(state)
    with right:
        _scenarios(state)
    show_warnings(f"A stored file is damaged, and is left out. {e}" for e in library.damaged())
    st.caption(
        "Everyone who uses this server can open what is stored here. Nothing stored is ever "
        "replaced, and only whoever runs the server can remove it."
    )


def _link(state: session.Session) -> None:
    query = link.query_of(state)
    if not links.is_whole(query):
        st.warning(links.TOO_LARGE)
        return
    st.markdown("This link opens the same numbers, as does the address of any page.")
    address = (st.context.url or "").removesuffix("library")
    st.code(f"{address}?{urlencode(query)}", None, wrap_lines=True)
    if query["model"] == links.PRIVATE:
        st.caption("The model is private, so the link will ask for its file until you publish it.")


def _publish(item: Model | Scenario) -> None:
    try:
        st.session_state["published"] = type(item), sortscape.publish(item)
    except SortscapeError as error:
        st.error(literal(str(error)))
    else:
        st.rerun()


def _confirm(kind: type) -> None:
    published, name = st.session_state.get("published", (None, ""))
    if published is kind:
        del st.session_state["published"]
        st.success(literal(f"Stored as {name}."))


def _models(state: session.Session) -> None:
    st.subheader("Models", anchor=False)
    if state.public_name is None:
        st.markdown(literal(f"Only you can see {state.model.name}."))
        if st.button("Publish this model", type="primary"):
            _publish(state.model)
    else:
        st.markdown("Upload a model on the Model page, and publish it here.")
    _confirm(type(state.model))
    rows = [
        (model.name, model.provenance.kind.capitalize(), name)
        for name, model in library.MODELS.items().items()
    ]
    if rows:
        show_table(pd.DataFrame(rows, columns=["Model", "Kind", "Stored as"]))
        st.caption("Open one from the list of models at the side.")


def _scenarios(state: session.Session) -> None:
    st.subheader("Scenarios", anchor=False)
    with st.form("save", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name the sliders' scenario", max_chars=100)
        pressed = st.form_submit_button("Save it")
    if pressed:
        try:
            _publish(Scenario(name.strip(), **state.scenario.levers))
        except SortscapeError as error:
            st.error(literal(str(error)))
    _confirm(Scenario)
    if saved := scenarios.saved(state):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label = st.selectbox("Saved scenarios that fit this model", list(saved))
            st.button("Set the sliders", on_click=state.load, args=(saved[label],))


if __name__ == "__main__":
    from app import main

    main()
