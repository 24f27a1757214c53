"""The map, and the choice of the treated places: by clicking, by rule, or as a part of a region."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import sortscape
from sortscape import Equilibrium, Model
from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import applied_settings, outcomes_by_place
from sortscape.core.groups import ranks
from sortscape.core.levers import Dimension
from sortscape.core.model import location_counts, required
from sortscape.core.splitting import treated_part
from sortscape.core.timing import timing_of
from sortscape.core.treatment import treated_places
from sortscape.core.views import Exhibit
from sortscape.dashboard.session import Session
from sortscape.report.exhibits.place_card import place_card
from sortscape.report.exhibits.places import SHOWN, ByPlace
from sortscape.report.text import check_line, housing_line

__all__ = [
    "SHOWN",
    "PlaceMap",
    "available_rules",
    "divisible_regions",
    "regions_of",
    "restore_presets",
    "toggle",
    "treat_by_rule",
    "treat_part",
]


@dataclass(frozen=True)
class _Rule:
    #: The outcome of the baseline that ranks the places.
    outcome: str
    highest_first: bool = False


_RULES = {
    "lowest-paid": _Rule("mean_wage"),
    "best-paid": _Rule("mean_wage", highest_first=True),
    "least productive": _Rule("output_per_worker"),
    "smallest": _Rule("population"),
    "largest": _Rule("population", highest_first=True),
    "with the lowest rents": _Rule("rent"),
    "with the highest rents": _Rule("rent", highest_first=True),
    "with most non-employment": _Rule("nonemployment_rate", highest_first=True),
}


@dataclass(frozen=True)
class DivisibleRegion:
    """A region that stands for several identical locations."""

    #: The model that has the region in one piece.
    model: Model
    name: str
    label: str
    locations: int


class PlaceMap:
    """Any outcome of an equilibrium, place by place."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        self._equilibrium = equilibrium
        self._by_place = ByPlace(equilibrium)
        self.outcome_labels = {
            name: outcome.label for name, outcome in self._by_place.outcomes.items()
        }

    def exhibit(self, outcome: str, shown: str, picked: int | None = None) -> Exhibit:
        """Return the map of an outcome, which may take a solve. `shown` is a key of `SHOWN`."""
        exhibit = self._by_place.exhibit(outcome, shown, picked)
        horizon = "Changes are those of the long run"
        if timing_of(applied_settings(self._equilibrium)).is_temporary:
            horizon += ", as if the policy were kept for good"
        return replace(exhibit, notes=(f"{horizon}.", *exhibit.notes))

    def checks(self) -> list[str]:
        """Return what a specialist would ask about the solution, which may take a solve."""
        return [housing_line(self._equilibrium.model), check_line(self._equilibrium)]

    def card(self, place: int, appraisal: Appraisal | None) -> Exhibit:
        """Return what is known of one place, which is more once the appraisal has its path."""
        return place_card(self._equilibrium, appraisal, place)

    def table(self, outcome: str) -> tuple[pd.DataFrame, dict[str, int]]:
        """Return a row for every place with this outcome first, and each column's decimals."""
        return self._by_place.table(outcome)


def regions_of(model: Model) -> Dimension:
    """Return the names of the places of a model that has a map."""
    return required(model, HasPlaces).regions


def toggle(state: Session, picked: Iterable[int]) -> None:
    """Treat all the picked places or, if they all are treated already, none of them."""
    places = set(picked)
    treated = set(treated_places(state.levers, state.settings))
    if places <= treated:
        state.treat(treated - places)
    else:
        state.treat(treated | places)


def restore_presets(state: Session) -> None:
    """Let presets treat their own places again, starting with any that is in force."""
    presets = state.model.presets
    in_force = [preset for preset in presets if state.preset_name(preset) == state.scenario_name]
    state.chosen_places = ()
    if in_force:
        state.apply_preset(in_force[0])


def available_rules(state: Session) -> list[str]:
    """Return the rules by which this model's places can be ranked."""
    outcomes = outcomes_by_place(state.solve(state.model))
    return [name for name, rule in _RULES.items() if rule.outcome in outcomes]


def treat_by_rule(state: Session, rule_name: str, count: int) -> None:
    """Treat the `count` places that the rule ranks first in the baseline."""
    rule = _RULES[rule_name]
    values = outcomes_by_place(state.solve(state.model))[rule.outcome].before
    rank = ranks(-values if rule.highest_first else values)
    state.treat(np.flatnonzero(rank < count).tolist())


def divisible_regions(state: Session) -> list[DivisibleRegion]:
    """Return the regions of which a part can be treated. A split is undone first."""
    model = state.unsplit_model()
    regions = regions_of(model)
    is_fitted = required(model, HasPlaces).places.population is not None
    if regions.many or is_fitted:  # the locations within a fitted place are no real ones
        return []
    return [
        DivisibleRegion(model, str(regions.keys[index]), regions.labels[index], locations)
        for index, locations in enumerate(location_counts(model))
        if locations > 1
    ]


def treat_part(state: Session, region: DivisibleRegion, locations: int) -> None:
    """Move the policy to some of a region's locations, in a model that has them split off."""
    if locations == region.locations:
        state.move_policy_to(region.model, region.name)
        return
    with state.turn():
        split = sortscape.split_region(region.model, region.name, locations)
    state.move_policy_to(split, treated_part(region.name))
