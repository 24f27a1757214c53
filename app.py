"""The dashboard. It greets a visitor at once, and shows their page when the engine has loaded."""

import streamlit as st

from pages.widgets import arrival, style


def main() -> None:
    # A named icon would be fetched from a font service.
    st.set_page_config("Sortscape", style.ICON, layout="wide", initial_sidebar_state=330)
    style.apply()
    with arrival.while_loading():
        from pages.widgets import engine, navigation  # with them comes the whole engine

        engine.refuse_if_exposed()
        engine.catalogue()
    navigation.show_page()


if __name__ == "__main__":
    main()
