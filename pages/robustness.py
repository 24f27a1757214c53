"""The page that shows which conclusions survive other parameters and assumptions."""

import streamlit as st

from pages.widgets import downloads, jobs, ranges, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from sortscape import Model, Study
from sortscape.dashboard import studies


def show() -> None:
    state = session.current()
    title_row = heading("Which conclusions survive", state)
    if _wants_draws(state.model):
        work = studies.draws_work(state)
    else:
        uncertainties = studies.Uncertainties(state)
        work = uncertainties.work(_ask_for_ranges(uncertainties, state.model))
    study = jobs.result_of(state, studies.ROBUSTNESS_JOB, work, start="Check the conclusions")
    if not study:
        return
    show_warnings(study.warnings)
    exhibit = studies.exhibit_of(study, _choose_tornado(study))
    show_exhibit(exhibit)
    with title_row:
        downloads.of_study(study, exhibit)


def _wants_draws(model: Model) -> bool:
    count = studies.draw_count(model)
    if not count:
        return False
    return st.toggle(
        f"Use the model's {count} stored draws", value=True, key="draws", persist_state="session"
    )


def _ask_for_ranges(
    uncertainties: studies.Uncertainties, model: Model
) -> dict[str, tuple[float, float]]:
    key = f"uncertain {model.fingerprint}"
    with st.expander("What varies, and how far"):
        chosen = st.multiselect(
            "Assumptions and parameters",
            list(uncertainties.labels),
            default=uncertainties.usual,
            format_func=uncertainties.labels.__getitem__,
            key=key,
            select_all=False,
            persist_state="session",
        )
        given = {
            name: ranges.range_input(uncertainties.suggested_range(name), f"{key} {name}")
            for name in chosen
        }
        st.caption("These ranges are our suggestions, not estimates. Set your own.")
    return given


def _choose_tornado(study: Study) -> list[str]:
    """Return the name of the tornado's outcome in a list, which is empty if there is no tornado."""
    labels = studies.tornado_outcomes(study)
    if not labels:
        return []
    outcome = st.selectbox(
        "Outcome in the tornado chart",
        list(labels),
        format_func=labels.__getitem__,
        key=f"tornado {study.model.fingerprint}",
        width=400,
        persist_state="session",
    )
    return [outcome]


if __name__ == "__main__":
    from app import main

    main()
