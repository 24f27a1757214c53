"""The page that moves one lever, or two, across a range."""

from functools import partial

import streamlit as st

import sortscape
from pages.widgets import downloads, jobs, ranges, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from sortscape.analysis.sweep import Sweep
from sortscape.core.model import family_of, outcomes_of
from sortscape.report.exhibits.parts import main_measures
from sortscape.report.exhibits.sweep import sweep_panel, usual_outcomes

#: Along each of one or two levers, where a solve takes tenths of a second.
_FEWER_POINTS = (41, 9)


def show() -> None:
    state = session.current()
    title_row = heading("Sweep a lever", state)
    with st.container(border=True):
        levers = ranges.lever_ranges(state, "sweep", 2)
        thorough = st.checkbox(
            "Thorough",
            key="thorough",
            help="Solve every point from the baseline, which is slower.",
            persist_state="session",
        )
    if not levers:
        st.info("Choose one lever for curves, or two for heat maps.")
        return
    points = _FEWER_POINTS[len(levers) - 1] if ranges.many_places(state.model) else None
    scenario = ranges.without(state, levers)
    work = partial(sortscape.sweep, state.model, levers, scenario, points=points, thorough=thorough)
    study = jobs.result_of(state, "sweep", work, "Sweep", at_once=len(levers) == 1 and not thorough)
    if study:
        show_warnings(study.warnings)
        results = st.container()
        panel = sweep_panel(study, _shown(study))
        with results:
            show_panel(panel)
        with title_row:
            downloads.of_study(study, panel)


def _shown(study: Sweep) -> list[str]:
    model, curves = study.model, len(study.spans) == 1
    labels = {
        each.name: each.label
        for each in (family_of(model).measures if curves else outcomes_of(model))
    }
    return st.multiselect(
        "Charts (up to 4)",
        list(labels),
        [each.name for each in (main_measures(model) if curves else usual_outcomes(model))],
        labels.__getitem__,
        f"sweep charts {curves} {model.fingerprint}",
        max_selections=4,
        select_all=False,
        persist_state="session",
    )


if __name__ == "__main__":
    from app import main

    main()
