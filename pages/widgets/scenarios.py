"""The boxes in which a visitor chooses several scenarios. Compare and Briefing share them."""

from typing import NamedTuple

import streamlit as st

from pages.widgets.style import literal
from sortscape import Scenario
from sortscape.dashboard import comparisons
from sortscape.dashboard.budget import MILLION
from sortscape.dashboard.scenarios import MOST_SCENARIOS, on_offer
from sortscape.dashboard.session import Session

_SCENARIOS = "Chosen scenarios"
_INSTRUMENTS = "Instruments at equal cost"


class Spending(NamedTuple):
    #: The yearly cost of each policy, or None if each keeps its own.
    cost: float | None
    #: Whether that is spent on each of the model's instruments, and not on chosen scenarios.
    on_instruments: bool


def ask_for_spending(state: Session) -> Spending:
    """Ask what to spend, and on what. The answers follow the visitor from page to page."""
    with st.container(horizontal=True, vertical_alignment="center"):
        on_instruments = _wants_instruments(state)
        if on_instruments or _wants_one_cost(state):
            return Spending(_ask_for_cost(state), on_instruments)
    return Spending(cost=None, on_instruments=False)


def choose_scenarios(state: Session, page: str, usual: list[str]) -> dict[str, Scenario]:
    """Return the chosen scenarios by label. The choice starts afresh when the pins change."""
    offered = on_offer(state)
    chosen = st.multiselect(
        f"Scenarios (up to {MOST_SCENARIOS})",
        list(offered),
        default=[label for label in usual if label in offered][:MOST_SCENARIOS],
        key=_key(state, page),
        max_selections=MOST_SCENARIOS,
        select_all=False,
        persist_state="session",
    )
    return {label: offered[label] for label in chosen if label in offered}


def carry_choice(state: Session, from_page: str, to_page: str) -> None:
    """Choose the scenarios on one page that are chosen on another."""
    st.session_state[_key(state, to_page)] = st.session_state[_key(state, from_page)]


def _key(state: Session, page: str) -> str:
    return f"{page} scenarios {state.model.fingerprint} {list(state.pins)}"


def _wants_instruments(state: Session) -> bool:
    if not comparisons.has_instruments(state.model):
        return False
    chosen = st.segmented_control(
        "What to compare",
        [_SCENARIOS, _INSTRUMENTS],
        default=_SCENARIOS,
        required=True,
        key="what to compare",
        label_visibility="collapsed",
        persist_state="session",
    )
    return chosen == _INSTRUMENTS


def _wants_one_cost(state: Session) -> bool:
    if not comparisons.has_subsidies(state.model):
        return False
    return st.toggle("Scale to one cost", key="one cost", persist_state="session")


def _ask_for_cost(state: Session) -> float:
    """Return the yearly cost. While the box is empty, it follows the sidebar."""
    usual, words = comparisons.usual_cost(state)
    unit = f"million {state.model.units.symbol} a year"
    millions = st.number_input(
        literal(f"Cost of each ({unit})"),
        min_value=0.0,
        value=None,
        step=100.0,
        format="%g",
        key=f"cost of each {state.model.fingerprint}",
        placeholder=words,
        label_visibility="collapsed",
        width=250,
        persist_state="session",
    )
    st.caption(
        literal(f"or type an amount, in {unit}" if millions is None else unit), width="content"
    )
    return usual if millions is None else millions * MILLION
