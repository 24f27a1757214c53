"""The sliders for any lever that a family declares, and the ranges over which studies move them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

import sortscape
from sortscape import Model, Scenario
from sortscape.core.abilities import HasPlaces
from sortscape.core.budget import YEARLY_BUDGET
from sortscape.core.lever_parts import LeverPart, Member, list_lever_parts
from sortscape.core.levers import Lever, Option
from sortscape.core.model import offered, opening_scenario, settings_of
from sortscape.core.scenario import scenario_from_settings
from sortscape.dashboard.session import Session
from sortscape.presentation.wording import stability_limit

__all__ = [
    "Lever",
    "Member",
    "Option",
    "Picker",
    "Slider",
    "SuggestedRange",
    "is_local",
    "movable_parts",
    "pickers_of",
    "place_picker",
    "sliders_of",
    "stability_note",
    "suggested_range",
]

_MOST_SLIDERS = 3
_MOST_DECIMALS = 6


@dataclass(frozen=True)
class Choice:
    label: str
    members: Member


@dataclass(frozen=True)
class Picker:
    """The choice of which members of one dimension a lever's sliders act on."""

    label: str
    choices: tuple[Choice, ...]
    #: The position of the choice that it opens on.
    usual: int


@dataclass(frozen=True)
class Slider:
    """A file may hold a value off the slider. The slider then grows, and the value stays."""

    part: LeverPart
    label: str
    value: float

    @property
    def name(self) -> str:
        """What tells it from every other slider, also from one for other treated places."""
        return f"{self.part.lever.name} {self.part.place}"

    @property
    def stops(self) -> dict[float, str]:
        """The label of each position, or nothing if the slider moves in even steps."""
        if not self.part.lever.stops:
            return {}
        return {self.value: f"{self.value:g}"} | dict(self.part.lever.stops)

    @property
    def step(self) -> float:
        return self.part.lever.step

    @property
    def low(self) -> float:
        return min(self.part.lever.low, math.floor(self.value / self.step) * self.step)

    @property
    def high(self) -> float:
        return max(self.part.lever.high, math.ceil(self.value / self.step) * self.step)

    @property
    def decimals(self) -> int:
        """As many as the step has, and more if the value needs them."""
        decimals = max(0, -math.floor(math.log10(self.step)))
        exact = round(self.value, _MOST_DECIMALS)
        while decimals < _MOST_DECIMALS and round(self.value, decimals) != exact:
            decimals += 1
        return decimals

    def move(self, state: Session, value: float) -> None:
        name = self.part.lever.name
        state.move(name, self.part.turned(state.settings, value)[name])


@dataclass(frozen=True)
class SuggestedRange:
    """The range that a study's boxes open on. The label includes the unit."""

    label: str
    ends: tuple[float, float]
    step: float


def is_local(lever: Lever | Option) -> TypeGuard[Lever]:
    """Return whether this is a main policy that is set by place. These share a `place_picker`."""
    if isinstance(lever, Option) or not lever.over:
        return False
    return lever.policy and not lever.advanced and lever.over[-1].places


def place_picker(state: Session, local: Sequence[Lever]) -> Picker:
    """Return the choice of the places that the local policies' sliders act on.

    It opens on the treated places, or among few places on the first of them.
    """
    places = local[0].over[-1]
    choices = _picker(state, local[0], len(local[0].over) - 1).choices
    treated = state.treated
    amounts = [state.settings[lever.name] for lever in local]
    is_even = all((amount == amount[..., :1]).all() for amount in amounts)
    if places.many:
        usual = 1 if treated else 0
    elif is_even and any(amount.any() for amount in amounts):
        usual = 0
    else:
        usual = 1 + min(treated, default=0)
    return Picker("Set these sliders for", choices, usual)


def pickers_of(state: Session, lever: Lever) -> list[Picker]:
    """Return a picker for each dimension that has neither a shared one nor a slider for each."""
    axes = len(lever.over)
    if is_local(lever) or _has_slider_for_each(lever):
        axes -= 1
    return [_picker(state, lever, axis) for axis in range(axes)]


def sliders_of(state: Session, lever: Lever, picked: tuple[Member, ...]) -> list[Slider]:
    """Return the lever's sliders. `picked` holds the members chosen in each of its pickers."""
    if not _has_slider_for_each(lever):
        return [_slider(state, LeverPart(lever, picked), lever.label)]
    return [
        _slider(state, LeverPart(lever, (*picked, member)), f"{lever.label}: {label}")
        for member, label in enumerate(lever.over[-1].labels)
    ]


def stability_note(state: Session, lever: Lever) -> str:
    """Return how far the lever can go before the baseline is unstable, if it has such a limit."""
    if lever.name != "housing_elasticity":
        return ""
    with state.turn():
        limit = sortscape.critical_elasticity(state.model)
    return stability_limit(limit) if limit < math.inf else ""


def movable_parts(state: Session) -> dict[str, LeverPart]:
    """Return what a study can move, by name.

    A budget that is set comes first, since it fixes the size of the subsidies. Then come the
    policies of the treated places, and what the opening scenario moves.
    """
    opening = settings_of(state.model, opening_scenario(state.model))
    moved = {
        lever.name: opening[lever.name] != lever.defaults
        for lever in state.levers
        if isinstance(lever, Lever)
    }

    def rank(part: LeverPart) -> tuple[bool, bool, bool, bool]:
        sets_size = part.name == YEARLY_BUDGET and state.budget is not None
        in_use = moved[part.lever.name][part.index].all()
        narrowed = bool(part.treated) and any(isinstance(member, int) for member in part.place)
        return not sets_size, not _is_policy_of_treated(part), not in_use, narrowed

    treated = state.treated if has_many_places(state.model) else ()
    parts = list_lever_parts(state.levers, treated)
    return dict(sorted(parts.items(), key=lambda item: rank(item[1])))


def suggested_range(part: LeverPart) -> SuggestedRange:
    """Return the range of the lever's slider, cut short if that has no end."""
    lever = part.lever
    if math.isfinite(lever.high):
        high = lever.high
    elif lever.plausible:
        high = 2 * lever.plausible[1]
    else:
        high = lever.low + 10
    return SuggestedRange(f"{part.label} ({lever.unit})", (lever.low, high), lever.step)


def scenario_without(state: Session, names: Iterable[str]) -> Scenario:
    """Return the sliders' scenario with these parts at rest, since a study moves them anyway."""
    parts = list_lever_parts(state.levers, state.treated)
    settings = state.settings
    for name in names:
        part = parts[name]
        # At zero, no place would count as treated.
        rest = part.lever.step if _is_policy_of_treated(part) else part.lever.default
        settings = part.turned(settings, rest)
    return scenario_from_settings(state.levers, settings)


def has_many_places(model: Model) -> bool:
    geography = offered(model, HasPlaces)
    return geography is not None and geography.regions.many


def _is_policy_of_treated(part: LeverPart) -> bool:
    return bool(part.treated) and part.lever.policy


def _has_slider_for_each(lever: Lever) -> bool:
    """Return whether the members of the lever's last dimension are shown side by side."""
    if not lever.over or not lever.policy or lever.advanced:
        return False
    return lever.shape[-1] <= _MOST_SLIDERS and not lever.over[-1].places


def _picker(state: Session, lever: Lever, axis: int) -> Picker:
    """Return the picker of one dimension, which opens on the members that are in use."""
    dimension = lever.over[axis]
    noun = dimension.label.lower()
    prefix = "" if isinstance(dimension.keys[0], str) else f"{dimension.label} "
    choices = [Choice(f"All {noun}s", None)]
    choices += [Choice(prefix + label, member) for member, label in enumerate(dimension.labels)]

    usual = 0
    if not dimension.many:
        by_member = np.moveaxis(state.settings[lever.name], axis, 0).reshape(len(dimension), -1)
        if not (by_member == by_member[0]).all():
            first_in_use = int((by_member != lever.default).any(axis=1).argmax())
            usual = 1 + first_in_use
    elif treated := state.treated:
        choices.insert(1, Choice("Treated places", treated))
        if lever.policy:
            usual = 1
    return Picker(f"{lever.label}: {noun}", tuple(choices), usual)


def _slider(state: Session, part: LeverPart, name: str) -> Slider:
    label = f"{name} ({part.lever.unit})"
    values = np.ravel(state.settings[part.lever.name][part.index])
    if (values == values[0]).all():
        return Slider(part, label, float(values[0]))
    return Slider(part, f"{label}: these differ now; moving this sets them all", part.lever.default)
