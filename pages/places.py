"""The page that fits a model to a visitor's table of places."""

import streamlit as st

from pages.widgets import place_inputs, session
from pages.widgets.exhibit import show_title
from pages.widgets.style import literal
from sortscape.dashboard.uploads import fits_places


def show() -> None:
    state = session.current()
    show_title("Bring your places")
    st.caption(
        "Upload a table of your regions or cities, and try policies on them. Only you can see it."
    )
    if fits_places(state.model):
        place_inputs.show(state)
        return
    usual = state.catalogue.opening
    st.info(literal(f"“{state.model.name}” cannot be given other places."))
    label = literal(f"Start from “{usual.name}”")
    st.button(label, type="primary", on_click=state.switch, args=(usual,))


if __name__ == "__main__":
    from app import main

    main()
