"""The scenarios that a visitor can choose from, and their briefing."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from sortscape import Scenario
from sortscape.analysis.compare import MOST_SCENARIOS, NO_POLICY
from sortscape.core.scenario import scenario_from_settings
from sortscape.dashboard.session import Session
from sortscape.dashboard.sharing import saved_scenarios
from sortscape.report.briefing import briefing
from sortscape.report.document import Document

__all__ = [
    "MOST_SCENARIOS",
    "NO_POLICY",
    "SLIDERS",
    "briefing_work",
    "on_offer",
    "usual_comparison",
]

#: The label of the sliders' own scenario.
SLIDERS = "The sliders now"


def on_offer(state: Session) -> dict[str, Scenario]:
    """Return the sliders' scenario, the pins, the presets and the library's scenarios, by label."""
    scenarios = {SLIDERS: Scenario(state.scenario_name or SLIDERS, **state.scenario.levers)}
    for name, pin in state.pins.items():
        if state.fits(pin):
            scenarios[_pin_label(name)] = pin
    for preset in state.model.presets:
        settings = state.preset_settings(preset)
        name = state.preset_name(preset)
        scenarios[name] = scenario_from_settings(state.levers, settings, name)
    return scenarios | saved_scenarios(state)


def usual_comparison(state: Session) -> list[str]:
    """Return the labels of the latest pins and the sliders, or else of the sliders and presets."""
    if state.pins:
        latest = list(state.pins)[-MOST_SCENARIOS:]
        return [*(_pin_label(name) for name in latest), SLIDERS]
    # A budget takes a preset's name away from the sliders, but leaves them the same policy.
    others = (preset for preset in state.model.presets if not _is_on_sliders(state, preset))
    return [SLIDERS, *(state.preset_name(preset) for preset in others)]


def _is_on_sliders(state: Session, preset: Scenario) -> bool:
    if state.preset_name(preset) == state.scenario_name:
        return True
    settings = state.preset_settings(preset)
    return all(np.array_equal(value, state.settings[name]) for name, value in settings.items())


def _pin_label(name: str) -> str:
    return f"{name} (pinned)"


def briefing_work(
    state: Session, scenarios: Iterable[Scenario], ranges: bool = True, cost: float | None = None
) -> "partial[Document]":
    """Return the work of writing the scenarios' briefing, which is long if it needs paths."""
    # The briefing's readers have no sliders, so that name would mean nothing to them.
    renamed = [
        Scenario(**scenario.levers) if scenario.name == SLIDERS else scenario
        for scenario in scenarios
    ]
    return partial(briefing, state.model, renamed, yearly_budget=cost, ranges=ranges)
