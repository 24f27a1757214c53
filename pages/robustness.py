"""The page that shows which conclusions survive other parameters and assumptions."""

from functools import partial
from typing import Any

import streamlit as st

import sortscape
from pages.widgets import downloads, jobs, ranges, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from sortscape.analysis.variants import usual_ranges
from sortscape.core.model import header_of, outcomes_of, uncertain_parameters
from sortscape.report.exhibits.robustness import robustness_panel


def show() -> None:
    state = session.current()
    model = state.model
    title_row = heading("Which conclusions survive", state)
    draws = (stored := header_of(model).draws) is not None and st.toggle(
        f"Use the model's {len(stored.values)} stored draws",
        True,
        "draws",
        persist_state="session",
    )
    request = {"draws": True} if draws else _ranges(state)
    work = partial(sortscape.robustness, model, state.scenario, **request)
    study = jobs.result_of(state, "robustness", work, "Check the conclusions")
    if not study:
        return
    show_warnings(study.warnings)
    labels, focus = {outcome.name: outcome.label for outcome in outcomes_of(model)}, ""
    if study.factors:
        focus = st.selectbox(
            "Outcome in the tornado chart",
            list(labels),
            format_func=labels.__getitem__,
            key=f"tornado {model.fingerprint}",
            width=400,
            persist_state="session",
        )
    show_panel(panel := robustness_panel(study, focus))
    with title_row:
        downloads.of_study(study, panel)


def _ranges(state: session.Session) -> dict[str, Any]:
    model = state.model
    parameters, assumptions = usual_ranges(model)
    dials = {name: dial for name, dial in ranges.dials_of(state).items() if not dial.lever.policy}
    labels = {name: dial.label for name, dial in dials.items()}
    labels |= {each.name: each.label for each in uncertain_parameters(model)}
    key, given = f"uncertain {model.fingerprint}", dict[str, Any](parameters={}, assumptions={})
    with st.expander("What varies, and how far"):
        chosen = st.multiselect(
            "Assumptions and parameters",
            list(labels),
            [*assumptions, *parameters],
            labels.__getitem__,
            key,
            select_all=False,
            persist_state="session",
        )
        for name in chosen:
            if name in dials:
                lever = dials[name].lever
                kind, unit, step = "assumptions", lever.unit, lever.step
                usual = lever.plausible or ranges.slider_range(dials[name])
            else:
                kind, unit, step, usual = (
                    "parameters",
                    "% change",
                    5,
                    parameters.get(name, (-10, 10)),
                )
            label = f"{labels[name]} ({unit})"
            given[kind][name] = ranges.range_input(label, usual, step, f"{key} {name}")
        st.caption("These ranges are our suggestions, not estimates. Set your own.")
    return given


if __name__ == "__main__":
    from app import main

    main()
