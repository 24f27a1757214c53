"""The page that puts scenarios side by side."""

import streamlit as st

import sortscape
from pages.widgets import downloads, engine, scenarios, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from pages.widgets.style import literal
from sortscape import InputError, Runner, Scenario, SortscapeError
from sortscape.analysis.compare import NO_POLICY
from sortscape.report.exhibits.comparison import comparison_panel

MOST_PINS = 20


def show() -> None:
    state = session.current()
    title_row = heading("Compare scenarios", state)
    _pins(state)
    pinned = [f"{name} (pinned)" for name in state.pins][-4:]
    usual = [
        scenarios.LIVE,
        *(p.name for p in state.model.presets if p.name != state.scenario_name),
    ]
    left, right = st.columns([3, 1])
    with left:
        chosen = scenarios.choose(state, "compare", [*pinned, scenarios.LIVE] if pinned else usual)
    against = right.selectbox(
        "Baseline", [NO_POLICY, *chosen], key="baseline", persist_state="session"
    )
    if not chosen:
        return
    try:
        with engine.turn():
            study = sortscape.compare(
                state.model,
                list(chosen.values()),
                baseline=chosen.get(against),
                runner=Runner(time_limit=engine.TIME_LIMIT),
            )
    except SortscapeError as error:
        st.error(literal(str(error)))
        return
    show_warnings(study.warnings)
    show_panel(panel := comparison_panel(study))
    with title_row:
        downloads.of_study(study, panel)


def _pins(state: session.Session) -> None:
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
                _pin(state, name.strip())
            except InputError as error:
                st.error(literal(str(error)))
    if not state.pins:
        return
    with row.popover(f"Your pins ({len(state.pins)})"):
        for name, pin in state.pins.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                fits = state.fits(pin)
                st.markdown(
                    literal(name if fits else f"{name} (does not fit this model)"), width=240
                )
                st.button(
                    "Set the sliders",
                    f"load {name}",
                    on_click=state.load,
                    args=(pin,),
                    disabled=not fits,
                )
                st.button("Unpin", f"unpin {name}", on_click=state.unpin, args=(name,))
        st.caption("Pins last until you close or reload this tab. The library keeps a scenario.")


def _pin(state: session.Session, name: str) -> None:
    if not name:
        raise InputError("The scenario has no name. Type one, and pin it again.")
    pin = Scenario(name, **state.scenario.levers)
    if state.pins.get(pin.name, pin) != pin:
        raise InputError(f"Another pin is called {name!r}. Choose a new name, or unpin that one.")
    if len(state.pins) >= MOST_PINS:
        raise InputError(f"You have the limit of {MOST_PINS} pins. Unpin one first.")
    state.pins[pin.name] = pin


if __name__ == "__main__":
    from app import main

    main()
