"""A page of results: whatever views the model's family declares for a topic."""

import time
from dataclasses import replace
from functools import partial

import streamlit as st

import sortscape
from pages.widgets import downloads, engine, jobs, session
from pages.widgets.exhibit import heading, show_panel, show_warnings
from pages.widgets.sidebar import model_labels
from pages.widgets.style import literal
from sortscape import Equilibrium, Model, NoEquilibriumError, SortscapeError
from sortscape.analysis.robustness import Robustness
from sortscape.core.equilibrium import solution_of
from sortscape.core.levers import Option
from sortscape.core.model import comparable, family_of, header_of, levers_of
from sortscape.core.scenario import has_policy, scale_policy
from sortscape.core.views import Attempt, Exhibit, ModelPair, Topic, View
from sortscape.presentation.wording import round_share_down, share_of_policy
from sortscape.report.exhibits.robustness import range_note
from sortscape.report.text import check_line, describe_settings


def show(topic: Topic, title: str) -> None:
    state = session.current()
    title_row = heading(title, state)
    views = [
        view
        for view in family_of(state.model).views
        if view.topic == topic and (view.takes != "pair" or _comparable(state))
    ]
    # Warnings come and go in a slot of their own, so that the charts below are not rebuilt.
    alerts, equilibrium = st.container(), None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = _view_chooser(topic, views)
        picks = {option.name: _pick(option, state.model) for option in view.options}
        comparison = _comparison(state) if view.takes == "pair" else None
    if comparison is None:
        with alerts:
            equilibrium = solved_or_explained(state)
        if equilibrium is None and view.takes == "solution":
            return  # with no numbers: the last ones belong to another policy
    deadline = time.monotonic() + engine.TIME_LIMIT
    taken = solution_of(equilibrium) if equilibrium else None
    if comparison:
        earlier, later = (family_of(model).model for model in comparison)
        taken = ModelPair(earlier, later, state.settings, deadline)
    elif view.takes == "attempt":
        taken = Attempt(family_of(state.model).model, state.settings, taken, deadline)
    try:
        with engine.turn():
            panel = view.build(taken, picks)
    except SortscapeError as error:
        alerts.error(literal(str(error)))
        return
    warnings = equilibrium.diagnostics.warnings if equilibrium else state.model.provenance.warnings
    if warnings:
        with alerts:
            show_warnings(warnings)
    if topic == "overview":
        panel = _with_bands(panel, state)
    if equilibrium:
        panel = replace(panel, notes=(*panel.notes, check_line(equilibrium)))
    show_panel(panel)
    if topic == "overview":
        _solve_draws(state)
    subject = describe_settings(levers_of(state.model), state.settings)
    if comparison:
        subject = f"From {comparison[0].name} to {comparison[1].name}. {subject}"
    with title_row:
        downloads.of_view(panel, state.model, subject, equilibrium)


def _solve_draws(state: session.Session) -> None:
    """After the charts are drawn, which gain their confidence bands when this is done."""
    model = state.model
    if (
        (draws := header_of(model).draws)
        and draws.bootstrap
        and has_policy(levers_of(model), state.settings)
    ):
        work = partial(sortscape.robustness, model, state.scenario, draws=True)
        jobs.result_of(
            state, "bands", work, "Add confidence bands", True, lambda: "Confidence bands"
        )


def _with_bands(panel: Exhibit, state: session.Session) -> Exhibit:
    """If this very scenario has been checked for robustness, or solved for the model's draws."""
    for study in (
        state.jobs[kind].result for kind in ("robustness", "bands") if kind in state.jobs
    ):
        if (
            isinstance(study, Robustness)
            and study.model.fingerprint == state.model.fingerprint
            and study.scenario.levers == state.scenario.levers
        ):
            notes = (range_note(study), *panel.notes)
            return replace(panel, charts=study.with_bands(panel.charts), notes=notes)
    return panel


def _view_chooser(topic: Topic, views: list[View]) -> View:
    if len(views) == 1:
        return views[0]
    by_name = {view.name: view for view in views}
    name = st.segmented_control(
        "View",
        list(by_name),
        default=views[0].name,
        required=True,
        key=f"view {topic} {len(views)}",
        label_visibility="collapsed",
        persist_state="session",
    )
    return by_name[name]


def _pick(option: Option, model: Model) -> str:
    choices = dict(option.choices)
    return st.selectbox(
        literal(option.label),
        list(choices),
        index=list(choices).index(option.default),
        format_func=choices.__getitem__,
        key=f"pick {option.name} {model.fingerprint}",
        width=230 if len(choices) > 8 else 190,
        persist_state="session",
    )


def _comparable(state: session.Session) -> dict[str, Model]:
    return {
        fingerprint: other
        for fingerprint, other in state.models.items()
        if fingerprint != state.model.fingerprint and comparable(state.model, other)
    }


def _comparison(state: session.Session) -> tuple[Model, Model]:
    """From the chosen model to the current one, unless their periods say otherwise."""
    others = _comparable(state)
    labels = model_labels(others)
    chosen = st.selectbox("Compare with", list(others), format_func=labels.__getitem__, width=280)
    earlier, later = engine.for_use(others[chosen]), state.model
    first, second = earlier.provenance.period, later.provenance.period
    if first and second and first > second:
        earlier, later = later, earlier
    return earlier, later


def solved_or_explained(state: session.Session) -> Equilibrium | None:
    try:
        return state.equilibrium()
    except SortscapeError as error:
        _explain(error, state)
        return None


def _explain(error: SortscapeError, state: session.Session) -> None:
    st.error(literal(str(error)))
    if not isinstance(error, NoEquilibriumError):
        return
    row = st.container(horizontal=True)
    for limit, reason in (
        (error.tipping_point, "before it tips"),
        (error.feasible_share, "the most that works"),
    ):
        if limit and (share := round_share_down(limit)):
            row.button(
                f"Scale the policy to {share_of_policy(limit)} ({reason})",
                on_click=state.replace_settings,
                args=(scale_policy(levers_of(state.model), state.settings, share),),
            )
