"""Draws a page's heading, its warnings, and an exhibit of findings, charts and tables."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import session
from pages.widgets.chart import show_chart
from pages.widgets.markup import headlines_html, table_html
from pages.widgets.style import bullets, literal, show_finding, show_small_print
from sortscape.dashboard.budget import settings_line
from sortscape.dashboard.exhibits import Exhibit, chart_rows, paragraphs
from sortscape.dashboard.models import standing_line
from sortscape.dashboard.session import Session

#: Any more warnings share one box, so that they leave room for the result.
_MOST_WARNING_BOXES = 2
#: In characters.
_LONGEST_IN_LARGE_TYPE = 400


def show_title(title: str) -> DeltaGenerator:
    """Draw the title, and return its row, which has room for the download menu."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(title, anchor=False)
    return row


def heading(title: str, state: Session) -> DeltaGenerator:
    """Draw the title with the settings and the provenance below it, and return the title's row."""
    row = show_title(title)
    show_settings(state)
    return row


def show_settings(state: Session, instead: str = "") -> None:
    """Draw the sliders' settings, or what a page uses `instead`, and the model's provenance."""
    show_provenance(state, above=instead or settings_line(state))


def show_provenance(state: Session, above: str = "") -> None:
    record = state.catalogue.introduction(state.model)
    line = f"{standing_line(state.model)} {session.locker().remark_on(state.model)}"
    show_small_print(line, "More", [record], above)


def show_checks(checks: Iterable[str]) -> None:
    """Offer what a specialist would ask about the solution."""
    show_small_print("", "Technical details", checks)


def show_warnings(warnings: Iterable[str]) -> None:
    texts = list(warnings)
    with st.container():
        if len(texts) > _MOST_WARNING_BOXES:
            st.warning(bullets(texts))
        else:
            for text in texts:
                st.warning(literal(text))


def show_table(table: pd.DataFrame) -> None:
    st.html(table_html(table))


def show_exhibit(exhibit: Exhibit, awaits_ranges: bool = False) -> DeltaGenerator:
    """Draw it all, and return the place under the headlines, where work on ranges is shown."""
    if len(exhibit.finding) > _LONGEST_IN_LARGE_TYPE:
        under_headlines = show_lead(exhibit, keeps_room=False, awaits_ranges=awaits_ranges)
    else:
        show_finding(exhibit.finding)
        under_headlines = show_headlines(exhibit, awaits_ranges)
    show_charts(exhibit)
    show_notes(exhibit)
    return under_headlines


def show_lead(exhibit: Exhibit, keeps_room: bool, awaits_ranges: bool) -> DeltaGenerator:
    """Draw a finding of many sentences and its headlines, and return the place under those.

    If it `keeps_room` for more sentences, nothing below it moves when they come.
    """
    with st.container(key="growing-lead" if keeps_room else "lead"):
        st.markdown("\n\n".join(literal(part) for part in paragraphs(exhibit.finding)))
    return show_headlines(exhibit, awaits_ranges)


def show_charts(exhibit: Exhibit) -> None:
    for row in chart_rows(exhibit):
        for column, placed in zip(st.columns(row.widths), row.charts, strict=False):
            with column:
                show_chart(placed.chart, placed.height, str(placed.index))


def show_notes(exhibit: Exhibit) -> None:
    """Draw the tables and the notes."""
    for table in exhibit.tables:
        if table.title:
            st.subheader(literal(table.title), anchor=False)
        show_table(table.data)
    st.caption("  \n".join(literal(note) for note in exhibit.notes))


def show_headlines(exhibit: Exhibit, awaits_ranges: bool) -> DeltaGenerator:
    if exhibit.headlines:
        st.html(headlines_html(exhibit.headlines, awaits_ranges))
    under_headlines = st.container(gap=None)
    if exhibit.range_note:
        under_headlines.caption(literal(exhibit.range_note))
    return under_headlines
