"""Draws a page's heading, and a panel of findings, charts and tables."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.session import Session
from pages.widgets.style import literal
from sortscape.core.model import levers_of
from sortscape.core.views import Chart, Exhibit
from sortscape.report.figures import draw
from sortscape.report.place_figures import is_wide
from sortscape.report.text import describe_settings, provenance_line

CHART_HEIGHT = 290
CHART_CONFIG = {"displayModeBar": False}
_MAP_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["pan2d", "lasso2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
}


def heading(title: str, state: Session) -> DeltaGenerator:
    """Returns the title's row, which has room for the download menu."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(title, anchor=False)
    subject = describe_settings(levers_of(state.model), state.settings)
    st.caption(f"**{literal(subject)}**  \n{literal(provenance_line(state.model))}")
    return row


def show_warnings(warnings: Iterable[str]) -> None:
    """Many share one box, so that they leave room for the result."""
    texts = list(map(literal, warnings))
    with st.container():
        for text in texts if len(texts) < 3 else ["\n".join(f"- {text}" for text in texts)]:
            st.warning(text)


def show_table(table: pd.DataFrame) -> None:
    text = table.map(literal).rename(columns=literal)
    st.table(text, border="horizontal", hide_index=True)


def show_panel(panel: Exhibit, on_pick: Callable[[list[int]], None] | None = None) -> None:
    """`on_pick` gets the places that the reader clicks or encircles."""
    st.container(key="finding").markdown(literal(panel.finding))
    if panel.headlines:
        for column, headline in zip(st.columns(len(panel.headlines)), panel.headlines, strict=True):
            column.metric(
                literal(headline.label),
                literal(headline.value),
                delta_description=literal(headline.detail),
                help=literal(headline.help) or None,
                border=True,
            )
    charts = list(enumerate(panel.charts))
    while charts:
        alone = charts[0][1].kind == "tornado" or is_wide(charts[0][1])
        row, charts = charts[: 2 - alone], charts[2 - alone :]
        widths = [3, 2] if row[0][1].kind == "map" and not alone else 2 - alone
        for column, (place, chart) in zip(st.columns(widths), row, strict=False):
            with column:
                _show_chart(chart, _height(chart, len(panel.charts)), f"chart {place}", on_pick)
    for table in panel.tables:
        if table.title:
            st.subheader(literal(table.title), anchor=False)
        show_table(table.data)
    st.caption("  \n".join(map(literal, panel.notes)))


def _show_chart(
    chart: Chart, height: int, key: str, on_pick: Callable[[list[int]], None] | None
) -> None:
    if on_pick is None:
        st.plotly_chart(draw(chart), height=height, config=CHART_CONFIG, key=key)
        return

    def picked() -> None:
        points = st.session_state[key]["selection"]["points"]
        # A click gives the number itself, and a lasso may give it in a list.
        numbers = [np.ravel(point["customdata"])[0] for point in points if "customdata" in point]
        if numbers:
            on_pick(list(map(int, numbers)))

    config = _MAP_CONFIG if chart.kind == "map" else CHART_CONFIG
    figure = draw(chart).update_layout(dragmode="pan")  # without one, clicks select nothing
    st.plotly_chart(figure, height=height, config=config, key=key, on_select=picked)


def _height(chart: Chart, charts: int) -> int:
    if chart.kind in ("map", "ranking"):
        tall = chart.kind == "map" or len(chart.data) > 8
        return 430 if is_wide(chart) else 540 if tall else CHART_HEIGHT
    if chart.kind == "tornado":
        return 120 + 40 * len(chart.data)
    if charts <= 2:
        return CHART_HEIGHT + 130
    return CHART_HEIGHT + (50 if chart.kind in ("curves", "surface") else 0)
