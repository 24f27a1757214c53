"""A page of results: whatever views the model's family declares for a topic."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import downloads, jobs, paths, session, spreads
from pages.widgets.exhibit import (
    heading,
    show_charts,
    show_checks,
    show_exhibit,
    show_lead,
    show_notes,
    show_warnings,
)
from pages.widgets.style import literal, show_error
from sortscape import Equilibrium, Model, SortscapeError
from sortscape.dashboard import appraisals, exhibits, studies
from sortscape.dashboard.appraisals import Appraised
from sortscape.dashboard.downloads import view_menu
from sortscape.dashboard.exhibits import ComparedModels, Exhibit, Topic, View
from sortscape.dashboard.levers import Option
from sortscape.dashboard.ranges import has_figures
from sortscape.dashboard.session import Session


def show(topic: Topic, title: str) -> None:
    state = session.current()
    title_row = heading(title, state)
    # Warnings come and go in a slot of their own, so that the charts below are not rebuilt.
    alerts = st.container()
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        view = _choose_view(topic, exhibits.views_on(state, topic))
        picks = {option.name: _pick(option, state.model) for option in view.options}
        compared = _choose_other_model(state) if view.takes == "pair" else None

    with alerts:
        equilibrium = None if compared else solved_or_explained(state)
        # Without an equilibrium, the size of the subsidies that a budget buys is not known.
        needs_solution = view.takes == "solution" or state.budget is not None
        if equilibrium is None and needs_solution and not compared:
            _point_to_path(state)
            return  # with no numbers: the last ones belong to another policy
    work = exhibits.view_ranges(state, view, picks, equilibrium)
    spread = work.latest if work else None
    bands = studies.ready_bands(state)

    def build(patient: bool) -> tuple[Exhibit, Appraised | None]:
        appraised = None
        if exhibits.shows_appraisal(view):
            appraised = appraisals.appraised(state, equilibrium, patient)
        appraisal = appraised.appraisal if appraised else None
        exhibit = exhibits.build_view(state, view, picks, equilibrium, compared, appraisal, spread)
        return exhibit, appraised

    is_summary = topic == "overview" and exhibits.shows_appraisal(view)
    status_row = controls
    try:
        exhibit, appraised = build(patient=not is_summary)
        if is_summary:
            # The charts need no path, so the browser draws them while the lead waits for it.
            lead_area = st.container()
            status_row = _show_long_run(exhibit, appraised)
            if appraised and appraised.pending and appraised.pending.result():
                exhibit, appraised = build(patient=False)
    except SortscapeError as error:
        with alerts:
            show_error(error)
        return

    doubts = equilibrium.diagnostics if equilibrium else state.model.provenance
    if warnings := (appraised or doubts).warnings:
        with alerts:
            show_warnings(warnings)
    awaits_ranges = bool(work and not work.done and has_figures(exhibit))
    if appraised and is_summary:
        keeps_room = bool(appraised.pending or appraised.appraisal.transition)
        with lead_area:
            under_headlines = show_lead(exhibit, keeps_room, awaits_ranges)
        show_notes(exhibit)
    else:
        under_headlines = show_exhibit(exhibit, awaits_ranges=awaits_ranges)
    if equilibrium:
        show_checks([exhibits.check_line(equilibrium)])
    with title_row:
        downloads.folded_menu(partial(view_menu, state, exhibit, equilibrium, compared, appraised))
    if appraised and appraised.pending:
        with status_row:
            paths.wait_in_background(appraised.pending)
    elif work and has_figures(exhibit):  # the central path comes first
        with under_headlines:
            spreads.wait_in_background(work, spread)
    if topic == "overview":
        _work_on_bands(state)
        if studies.ready_bands(state) is not bands:  # they came while the page was being drawn
            st.rerun()


def _show_long_run(exhibit: Exhibit, appraised: Appraised | None) -> DeltaGenerator:
    """Draw the summary's charts, and return the row above them."""
    row = st.container(horizontal=True, vertical_alignment="center", key="above-charts")
    note = "The charts show the long run"
    if appraised and appraised.appraisal.timing.is_temporary:
        note += ", as if the policy were kept for good"
    row.caption(f"**{note}.**", width="content")
    show_charts(exhibit)
    return row


def _point_to_path(state: Session) -> None:
    if appraisals.may_have_only_a_path(state):
        label = "That is so if the policy is kept for good. See what it does while it lasts →"
        st.page_link(session.page_at("over_time"), label=label)


def solved_or_explained(state: Session) -> Equilibrium | None:
    """Return the sliders' equilibrium, or else say why there is none and offer a way out."""
    try:
        return state.equilibrium()
    except SortscapeError as error:
        show_error(error)
        if policies := exhibits.smaller_policies(state, error):
            with st.container(horizontal=True):
                for label, settings in policies:
                    st.button(label, on_click=state.replace_settings, args=(settings,))
        return None


def _choose_view(topic: Topic, views: list[View]) -> View:
    if len(views) == 1:
        return views[0]
    by_name = {view.name: view for view in views}
    name = st.segmented_control(
        "View",
        list(by_name),
        default=views[0].name,
        required=True,
        key=f"view {topic} {list(by_name)}",
        label_visibility="collapsed",
        persist_state="session",
    )
    return by_name[name]


def _pick(option: Option, model: Model) -> str:
    labels = dict(option.choices)
    return st.selectbox(
        literal(option.label),
        list(labels),
        index=list(labels).index(option.default),
        format_func=labels.__getitem__,
        key=f"pick {option.name} {model.fingerprint}",
        width=230 if len(labels) > 8 else 190,
        persist_state="session",
    )


def _choose_other_model(state: Session) -> ComparedModels:
    others = exhibits.comparable_models(state)
    labels = state.catalogue.labels(others.values())
    chosen = st.selectbox("Compare with", list(others), format_func=labels.__getitem__, width=280)
    return exhibits.in_time_order(state, others[chosen])


def _work_on_bands(state: Session) -> None:
    """Solve the model's draws. The charts are drawn already, and gain their bands afterwards."""
    if work := studies.bands_work(state):
        jobs.result_of(
            state,
            studies.BANDS_JOB,
            work,
            start="Add confidence bands",
            at_once=True,
            doing=lambda: "Confidence bands",
        )
