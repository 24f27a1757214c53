"""Inputs for the levers that a study moves, and for their ranges."""

import streamlit as st

from pages.widgets.style import literal
from sortscape.dashboard.levers import SuggestedRange, movable_parts, suggested_range
from sortscape.dashboard.session import Session


def range_input(suggested: SuggestedRange, key: str) -> tuple[float, float]:
    def end_input(word: str, value: float) -> float:
        st.markdown(word, width="content")
        return st.number_input(
            literal(f"{suggested.label}: {word}"),
            value=float(value),
            step=float(suggested.step),
            format="%.12g",
            key=f"{key} {word}",
            label_visibility="collapsed",
            width=150,
            persist_state="session",
        )

    low, high = suggested.ends
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(literal(suggested.label), width=400)
        # On a narrow screen, both ends go to the next line together.
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            return end_input("from", low), end_input("to", high)


def lever_ranges(state: Session, page: str, most: int) -> dict[str, tuple[float, float]]:
    """Ask for up to `most` levers, and return their ranges by name."""
    parts = movable_parts(state)
    key = f"{page} levers {state.model.fingerprint} {state.budget is None}"
    chosen = st.multiselect(
        f"Levers to move (up to {most}; the others stay as the sliders have them)",
        list(parts),
        default=list(parts)[:1],
        format_func=lambda name: parts[name].label,
        key=key,
        max_selections=most,
        select_all=False,
        persist_state="session",
    )
    return {name: range_input(suggested_range(parts[name]), f"{key} {name}") for name in chosen}
