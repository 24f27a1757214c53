"""The page that gives every family the same regional subsidy."""

import streamlit as st

from pages.widgets import downloads, jobs, session
from pages.widgets.exhibit import show_exhibit, show_title, show_warnings
from sortscape.dashboard.downloads import families_file
from sortscape.dashboard.studies import families_exhibit, families_work

#: In percent of output.
_BUDGETS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


def show() -> None:
    state = session.current()
    title_row = show_title("Do the families agree?")
    st.caption(
        "Each family spends one budget on the lowest-paid places, with about a quarter of all "
        "residents, and everyone pays. The chosen model stands for its family, and the current "
        "bundled one for each other. The sliders play no part."
    )
    budget = st.segmented_control(
        "Budget, as a share of output",
        _BUDGETS,
        default=0.1,
        required=True,
        format_func="{:g}%".format,
        key="budget of all families",
        persist_state="session",
    )
    trials = jobs.result_of(
        state,
        "families",
        families_work(state, budget),
        start="Compare",
        at_once=True,
        doing=lambda: "Solving each model",
    )
    if not trials:
        return
    exhibit, warnings = families_exhibit(trials)
    show_warnings(warnings)
    show_exhibit(exhibit)
    with title_row:
        downloads.offer(families_file(trials, budget))


if __name__ == "__main__":
    from app import main

    main()
