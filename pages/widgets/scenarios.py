"""The scenarios that a visitor can choose from."""

import streamlit as st

from pages.widgets.session import Session
from sortscape import Scenario
from sortscape.analysis.compare import MOST_SCENARIOS
from sortscape.core.model import levers_of
from sortscape.core.scenario import scenario_from_settings
from sortscape.files.library import SCENARIOS

LIVE = "The sliders now"


def on_offer(state: Session) -> dict[str, Scenario]:
    """By label: the sliders, the pins, the ready-made policies, and the library's scenarios."""
    levers = levers_of(state.model)
    offered = {LIVE: Scenario(state.scenario_name or LIVE, **state.scenario.levers)}
    offered |= {f"{name} (pinned)": pin for name, pin in state.pins.items() if state.fits(pin)}
    for preset in state.model.presets:
        settings = state.preset_settings(preset)
        offered[preset.name] = scenario_from_settings(levers, settings, preset.name)
    return offered | saved(state)


def saved(state: Session) -> dict[str, Scenario]:
    return {
        f"{scenario.name} (library {name[-6:]})": scenario
        for name, scenario in SCENARIOS.items().items()
        if state.fits(scenario)
    }


def choose(state: Session, page: str, usual: list[str]) -> dict[str, Scenario]:
    """The choice starts afresh when the pins change."""
    offered = on_offer(state)
    chosen = st.multiselect(
        f"Scenarios (up to {MOST_SCENARIOS})",
        list(offered),
        [label for label in usual if label in offered][:MOST_SCENARIOS],
        key=f"{page} scenarios {state.model.fingerprint} {list(state.pins)}",
        max_selections=MOST_SCENARIOS,
        select_all=False,
        persist_state="session",
    )
    return {label: offered[label] for label in chosen if label in offered}
