"""The page that moves one lever, or two, across a range."""

import streamlit as st

from pages.widgets import downloads, jobs, ranges, session
from pages.widgets.exhibit import heading, show_exhibit, show_warnings
from sortscape import Model
from sortscape.dashboard.models import has_appraisal
from sortscape.dashboard.studies import exhibit_of, sweep_charts, sweep_work

_MOST_CHARTS = 4


def show() -> None:
    state = session.current()
    title_row = heading("Sweep a lever", state)
    with st.container(border=True):
        levers = ranges.lever_ranges(state, "sweep", most=2)
        options = st.container(horizontal=True, gap="medium")
        thorough = options.checkbox(
            "Thorough",
            key="thorough",
            help="Solve every point from the baseline, which is slower.",
            persist_state="session",
        )
        appraise = has_appraisal(state.model) and options.checkbox(
            "With the net total",
            key="appraise",
            help="Add up everyone's gains and losses at each point, which is slower.",
            persist_state="session",
        )
    if not levers:
        st.info("Choose one lever for curves, or two for heat maps.")
        return
    is_quick = len(levers) == 1 and not thorough and not appraise
    work = sweep_work(state, levers, thorough, appraise)
    study = jobs.result_of(state, "sweep", work, start="Sweep", at_once=is_quick)
    if not study:
        return
    show_warnings(study.warnings)
    results = st.container()  # above the box that chooses them
    exhibit = exhibit_of(study, _choose_charts(study.model, len(levers), appraise))
    with results:
        show_exhibit(exhibit)
    with title_row:
        downloads.of_study(study, exhibit)


def _choose_charts(model: Model, lever_count: int, appraised: bool) -> list[str]:
    labels, usual = sweep_charts(model, lever_count, appraised)
    return st.multiselect(
        f"Charts (up to {_MOST_CHARTS})",
        list(labels),
        default=usual[:_MOST_CHARTS],
        format_func=labels.__getitem__,
        key=f"sweep charts {lever_count} {appraised} {model.fingerprint}",
        max_selections=_MOST_CHARTS,
        select_all=False,
        persist_state="session",
    )


if __name__ == "__main__":
    from app import main

    main()
