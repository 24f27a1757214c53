"""A model's ways to help the same places, as scenarios of equal cost."""

import numpy as np

from sortscape.analysis.compare import MOST_SCENARIOS
from sortscape.core.abilities import SubsidisesRegions
from sortscape.core.budget import YEARLY_BUDGET
from sortscape.core.fields import Bounds, number
from sortscape.core.levers import Lever
from sortscape.core.model import Model, levers_of, offered, opening_scenario, settings_of
from sortscape.core.scenario import (
    Scenario,
    Settings,
    is_moved,
    scale_policy,
    scenario_from_settings,
)
from sortscape.core.treatment import place_levers, treated_places
from sortscape.errors import InputError


def instrument_levers(model: Model) -> list[Lever]:
    """Return the levers that cost money and can be aimed at places."""
    return [lever for lever in place_levers(levers_of(model)) if lever.charged][:MOST_SCENARIOS]


def instruments(model: Model, settings: Settings, yearly_budget: float) -> tuple[Scenario, ...]:
    """Return a scenario for each instrument, with the places and the assumptions of `settings`.

    Each spends the budget alike on all of those places, and on all types of firm.
    """
    budget = number(yearly_budget, YEARLY_BUDGET, Bounds(0, open_low=True))
    chosen = instrument_levers(model)
    if not chosen:
        raise InputError("This model has no subsidy to aim at places. Choose another model.")
    places = _places_to_help(model, settings)
    levers = levers_of(model)
    shared = {
        **scale_policy(levers, settings, 0),
        **_same_payers(model, settings),
        YEARLY_BUDGET: np.asarray(budget),
    }
    scenarios = []
    for lever in chosen:
        amounts = np.zeros(lever.shape)
        amounts[..., places] = lever.step  # the budget sets their size
        aimed = {**shared, lever.name: amounts}
        scenarios.append(scenario_from_settings(levers, aimed, lever.label))
    return tuple(scenarios)


def _places_to_help(model: Model, settings: Settings) -> list[int]:
    """Return the treated places, or else those of the first ready-made scenario that has any."""
    ready_made = [opening_scenario(model), *model.presets]
    for candidate in (settings, *(settings_of(model, scenario) for scenario in ready_made)):
        treated = treated_places(levers_of(model), candidate)
        if places := [place for place in treated if not _is_only_taxed(model, candidate, place)]:
            return places
    raise InputError("No place is treated. Give a subsidy of any size to the places to help.")


def _is_only_taxed(model: Model, settings: Settings, place: int) -> bool:
    amounts = [settings[lever.name][..., place] for lever in instrument_levers(model)]
    is_taxed = any(amount.min() < 0 for amount in amounts)
    return is_taxed and not any(amount.max() > 0 for amount in amounts)


def _same_payers(model: Model, settings: Settings) -> dict[str, str]:
    """Return the settings under which everyone pays, unless other payers have been chosen.

    By default a family may charge each instrument to other people. A comparison would then show
    the effects of those taxes as much as those of the instruments.
    """
    ability = offered(model, SubsidisesRegions)
    everyone_pays = ability.regional_subsidy.settings if ability else {}
    return {
        lever.name: everyone_pays[lever.name]
        for lever in levers_of(model)
        if lever.name in everyone_pays and not is_moved(lever, settings)
    }
