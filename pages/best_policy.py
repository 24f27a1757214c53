"""The page that searches for the best policy."""

import math
from functools import partial
from typing import Any

import streamlit as st

import sortscape
from pages.widgets import downloads, jobs, ranges, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from pages.widgets.style import literal
from sortscape import Model
from sortscape.analysis.objectives import OBJECTIVES, available_objectives
from sortscape.analysis.optimize import FRONTIER, MOST_LEVERS
from sortscape.core.measures import with_role
from sortscape.core.model import outcomes_of
from sortscape.report.exhibits.best_policy import best_policy_panel
from sortscape.report.exhibits.parts import capital


def show() -> None:
    state = session.current()
    title_row = heading("Find the best policy", state)
    with st.container(border=True):
        levers = ranges.lever_ranges(state, "best", MOST_LEVERS)
        aims = _aims(state.model)
    if not levers:
        st.info("Choose the levers that the search may move. The others stay as they are.")
        return
    work = partial(sortscape.optimize, state.model, levers, ranges.without(state, levers), **aims)
    study = jobs.result_of(state, "best policy", work, "Search")
    if study:
        show_warnings(study.warnings)
        best = study.equilibrium.scenario
        st.button("Set the sliders to this policy", on_click=state.load, args=(best,))
        show_panel(panel := best_policy_panel(study))
        with title_row:
            downloads.of_study(study, panel)


def _aims(model: Model) -> dict[str, Any]:
    names = available_objectives(model)

    def objective(label: str, usual: str) -> str:
        return st.selectbox(
            label,
            names,
            names.index(usual) if usual in names else 0,
            lambda name: OBJECTIVES[name][1],
            f"{label} {model.family}",
            persist_state="session",
        )

    with st.container(horizontal=True):
        aim = objective("Objective", "mean")
        budget = st.number_input(
            literal(f"Budget ({model.units.flow} per resident)"),
            0.0,
            value=None,
            format="%g",
            key=f"budget {model.fingerprint}",
            help="The most that may be paid out, before the taxes that finance it.",
            placeholder="No cap",
            persist_state="session",
        )
        pair = (
            objective("Frontier: efficiency", FRONTIER[0]),
            objective("Frontier: equity", FRONTIER[1]),
        )
    weights = _weights(model) if "weighted" in (aim, *pair) else None
    cautious = st.checkbox(
        "Rule out policies that tip the economy", key="no tipping", persist_state="session"
    )
    return {
        "objective": aim,
        "weights": weights,
        "budget": math.inf if budget is None else budget,
        "allow_tipping": not cautious,
        "frontier": pair if len(names) > 1 else None,
    }


def _weights(model: Model) -> list[float]:
    st.caption("The weight of one person of each type:")
    with st.container(horizontal=True):
        return [
            st.number_input(
                literal(capital(outcome.group)),
                0.0,
                value=1.0,
                step=0.5,
                format="%g",
                key=f"weight {outcome.name} {model.fingerprint}",
                width=115,
                persist_state="session",
            )
            for outcome in with_role(outcomes_of(model), "welfare")
        ]


if __name__ == "__main__":
    from app import main

    main()
