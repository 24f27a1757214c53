"""A page of results: whatever views the model's family declares for a topic."""

import time

import streamlit as st

from pages.widgets import engine, session
from pages.widgets.sidebar import model_label
from pages.widgets.style import literal
from sortscape import Equilibrium, Model, NoEquilibriumError, SortscapeError
from sortscape.models.levers import Option
from sortscape.models.scenario import scale_policy
from sortscape.models.views import Attempt, Comparison, Panel, Topic, View
from sortscape.models.wording import round_share_down, share_of_policy
from sortscape.report.figures import draw
from sortscape.report.text import check_line, describe_settings, provenance_line

CHART_HEIGHT = 290
CHART_CONFIG = {"displayModeBar": False}


def heading(title: str, state: session.Session) -> None:
    st.title(title, anchor=False)
    scenario = describe_settings(state.model.levers, state.settings)
    st.caption(f"**{literal(scenario)}**  \n{literal(provenance_line(state.model))}")


def show(topic: Topic, title: str) -> None:
    state = session.current()
    heading(title, state)
    views = [
        view
        for view in state.model.family_views()
        if view.topic == topic and (view.takes != "comparison" or _comparable(state))
    ]
    # Warnings come and go in a slot of their own, so that the charts below are not rebuilt.
    alerts, equilibrium = st.container(), None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = _view_chooser(topic, views)
        picks = {option.name: _pick(option, state.model) for option in view.options}
        comparison = _comparison(state) if view.takes == "comparison" else None
    if comparison is None:
        try:
            equilibrium = state.equilibrium()
        except SortscapeError as error:
            with alerts:
                _explain(error, state)
            if view.takes == "equilibrium":
                return  # with no numbers: the last ones belong to another policy
    attempt = Attempt(state.model, state.settings, equilibrium)
    subject = {"equilibrium": equilibrium, "attempt": attempt, "comparison": comparison}[view.takes]
    try:
        with engine.turn():
            panel = view.build(subject, picks)
    except SortscapeError as error:
        alerts.error(literal(str(error)))
        return
    for warning in equilibrium.diagnostics.warnings if equilibrium else ():
        alerts.warning(literal(warning))
    _panel(panel, equilibrium)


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
        width=190,
        persist_state="session",
    )


def _comparable(state: session.Session) -> dict[str, Model]:
    return {
        fingerprint: other
        for fingerprint, other in state.models.items()
        if other is not state.model and state.model.family_comparable(other)
    }


def _comparison(state: session.Session) -> Comparison:
    """From the chosen model to the current one, unless their periods say otherwise."""
    others = _comparable(state)
    labels = {fingerprint: model_label(state, fingerprint) for fingerprint in others}
    chosen = st.selectbox("Compare with", list(others), format_func=labels.__getitem__, width=280)
    earlier, later = others[chosen], state.model
    first, second = earlier.provenance.period, later.provenance.period
    if first and second and first > second:
        earlier, later = later, earlier
    return Comparison(earlier, later, state.settings, time.monotonic() + engine.TIME_LIMIT)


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
                args=(scale_policy(state.model.levers, state.settings, share),),
            )


def _panel(panel: Panel, equilibrium: Equilibrium | None) -> None:
    st.container(key="finding").markdown(literal(panel.finding))
    if panel.headlines:
        for column, headline in zip(st.columns(len(panel.headlines)), panel.headlines, strict=True):
            column.metric(
                literal(headline.label),
                literal(headline.value),
                delta_description=literal(headline.detail),
                help=literal(headline.help),
                border=True,
            )
    for first in range(0, len(panel.charts), 2):
        for place, (column, chart) in enumerate(
            zip(st.columns(2), panel.charts[first:], strict=False), first
        ):
            column.plotly_chart(
                draw(chart),
                height=CHART_HEIGHT if len(panel.charts) > 2 else CHART_HEIGHT + 130,
                config=CHART_CONFIG,
                key=f"chart {place}",
            )
    notes = [*panel.notes, *([check_line(equilibrium)] if equilibrium else [])]
    st.caption("  \n".join(map(literal, notes)))
