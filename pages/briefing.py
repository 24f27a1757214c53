"""The page that writes a briefing."""

import streamlit as st

from pages.widgets import downloads, engine, scenarios, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from pages.widgets.style import literal
from sortscape import Runner, Scenario, SortscapeError
from sortscape.report.briefing import briefing


def show() -> None:
    state = session.current()
    title_row = heading("Write a briefing", state)
    chosen = list(scenarios.choose(state, "briefing", [scenarios.LIVE]).values())
    if not chosen:
        return
    # A reader of the briefing has no sliders.
    chosen = [Scenario(**each.levers) if each.name == scenarios.LIVE else each for each in chosen]
    try:
        with engine.turn():
            document = briefing(state.model, chosen, Runner(time_limit=engine.TIME_LIMIT))
    except SortscapeError as error:
        st.error(literal(str(error)))
        return
    downloads.of_document("Briefing", lambda: document, "briefing")
    st.caption(
        "It opens with these findings. Then come who gains and who pays, the assumptions, the "
        "model's provenance, and what is needed to reproduce it."
    )
    show_warnings(document.warnings)
    show_panel(panel := document.sections[0].panel)
    with title_row.popover("Download"):
        downloads.of_charts(panel, state.model, document.subject, document.warnings)


if __name__ == "__main__":
    from app import main

    main()
