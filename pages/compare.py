"""The page that puts scenarios side by side."""

import streamlit as st

from pages.widgets import downloads, paths, session, spreads
from pages.widgets.exhibit import show_exhibit, show_settings, show_title, show_warnings
from pages.widgets.scenarios import ask_for_spending, carry_choice, choose_scenarios
from pages.widgets.style import literal, show_error
from sortscape import InputError, SortscapeError
from sortscape.dashboard import comparisons
from sortscape.dashboard.comparisons import Request
from sortscape.dashboard.scenarios import NO_POLICY, usual_comparison
from sortscape.dashboard.session import Session

_REFUSED_PIN = "refused pin"


def show() -> None:
    state = session.current()
    title_row = show_title("Compare scenarios")
    settings_area = st.container()
    cost, on_instruments = ask_for_spending(state)
    try:
        own_settings = ""
        if on_instruments and cost is not None:
            request = comparisons.instruments_request(state, cost)
            own_settings = comparisons.describe_instruments(state, request)
        else:
            request = _ask_for_scenarios(state, cost)
        with settings_area:
            show_settings(state, instead=own_settings)
        if not request.scenarios:
            return
        compared = comparisons.compared(state, request)
    except SortscapeError as error:
        show_error(error)
        return
    show_warnings(compared.warnings)
    under_finding = show_exhibit(compared.exhibit)
    with title_row:
        if st.button("Write a briefing on these", type="primary"):
            if not on_instruments:
                carry_choice(state, "compare", "briefing")
            st.switch_page(session.page_at("briefing"))
        if compared.pending:
            paths.wait_in_background(compared.pending)
        else:
            downloads.of_study(compared.study, compared.exhibit)
    if compared.ranges:
        with under_finding:
            spreads.wait_in_background(compared.ranges, compared.spreads)


def _ask_for_scenarios(state: Session, cost: float | None) -> Request:
    _show_pins(state)
    left, right = st.columns([3, 1])
    with left:
        chosen = choose_scenarios(state, "compare", usual=usual_comparison(state))
    baseline = right.selectbox(
        "Baseline", [NO_POLICY, *chosen], key="baseline", persist_state="session"
    )
    return Request(tuple(chosen.values()), chosen.get(baseline), cost)


def _show_pins(state: Session) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with (
        row.form("pin", border=False, width="content"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input("Name the sliders' scenario", max_chars=100, width=300)
        pressed = st.form_submit_button("Pin it")
    if pressed:
        try:
            state.pin(name.strip())
            st.session_state.pop(_REFUSED_PIN, None)
        except InputError as error:
            st.session_state[_REFUSED_PIN] = (state.scenario, str(error))
    # The page runs again when a path comes, so the message stays until the sliders move.
    refused_scenario, message = st.session_state.get(_REFUSED_PIN, (None, ""))
    with st.container():
        if refused_scenario == state.scenario:
            show_error(message)
    if state.pins:
        menu = row.popover(f"Your pins ({len(state.pins)})", key="pins", on_change="rerun")
        if menu.open:
            with menu:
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
