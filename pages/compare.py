"""The page that puts scenarios side by side."""

import streamlit as st

from pages.widgets import downloads, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from pages.widgets.scenarios import choose_scenarios
from pages.widgets.style import literal, show_error
from sortscape import InputError, SortscapeError
from sortscape.dashboard.scenarios import NO_POLICY, compare, usual_comparison
from sortscape.dashboard.session import Session


def show() -> None:
    state = session.current()
    title_row = heading("Compare scenarios", state)
    _show_pins(state)
    left, right = st.columns([3, 1])
    with left:
        chosen = choose_scenarios(state, "compare", usual=usual_comparison(state))
    baseline = right.selectbox(
        "Baseline", [NO_POLICY, *chosen], key="baseline", persist_state="session"
    )
    if not chosen:
        return
    try:
        study, exhibit = compare(state, chosen.values(), baseline=chosen.get(baseline))
    except SortscapeError as error:
        show_error(error)
        return
    show_warnings(study.warnings)
    show_exhibit(exhibit)
    with title_row:
        downloads.of_study(study, exhibit)


def _show_pins(state: Session) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with (
        row.form("pin", border=False, width="content"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input("Name the sliders' scenario", max_chars=100, width=300)
        pressed = st.form_submit_button("Pin it")
    with st.container():
        if pressed:
            try:
                state.pin(name.strip())
            except InputError as error:
                show_error(error)
    if state.pins:
        with row.popover(f"Your pins ({len(state.pins)})"):
            _list_pins(state)


def _list_pins(state: Session) -> None:
    for name, pin in state.pins.items():
        fits = state.fits(pin)
        label = name if fits else f"{name} (does not fit this model)"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(literal(label), width=240)
            st.button(
                "Set the sliders",
                key=f"load {name}",
                on_click=state.load,
                args=(pin,),
                disabled=not fits,
            )
            st.button("Unpin", key=f"unpin {name}", on_click=state.unpin, args=(name,))
    st.caption("Pins last until you close or reload this tab. The library keeps a scenario.")


if __name__ == "__main__":
    from app import main

    main()
