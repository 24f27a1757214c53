"""The box in which a visitor chooses several scenarios."""

import streamlit as st

from sortscape import Scenario
from sortscape.dashboard.scenarios import MOST_SCENARIOS, on_offer
from sortscape.dashboard.session import Session


def choose_scenarios(state: Session, page: str, usual: list[str]) -> dict[str, Scenario]:
    """Return the chosen scenarios by label. The choice starts afresh when the pins change."""
    offered = on_offer(state)
    chosen = st.multiselect(
        f"Scenarios (up to {MOST_SCENARIOS})",
        list(offered),
        default=[label for label in usual if label in offered][:MOST_SCENARIOS],
        key=f"{page} scenarios {state.model.fingerprint} {list(state.pins)}",
        max_selections=MOST_SCENARIOS,
        select_all=False,
        persist_state="session",
    )
    return {label: offered[label] for label in chosen if label in offered}
