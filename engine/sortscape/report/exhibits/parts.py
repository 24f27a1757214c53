"""Outcomes and levers as readers see them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sortscape.core.lever_parts import LeverPart
from sortscape.core.measures import Measure, Outcome, Role
from sortscape.core.model import Model, family_of, outcomes_of
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording

MAIN_ROLES: tuple[Role, ...] = ("welfare", "people", "output", "regional-inequality")
_PURE_NUMBERS = "correlation", "index", "variance"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def running(label: str) -> str:
    """One of our own labels, inside a sentence."""
    return label[:1].lower() + label[1:]


def dial_title(dial: LeverPart) -> str:
    return f"{dial.label} ({dial.lever.unit})"


def amount(dial: LeverPart, value: float) -> str:
    """Such as "5 € a day", or "elasticity 2"."""
    number, unit = wording.setting(value), dial.lever.unit
    if not dial.lever.policy:
        return f"{unit} {number}"
    return f"{number} {unit}".replace(" %", "%")


def main_measures(model: Model) -> list[Measure[Any]]:
    measures = family_of(model).measures
    return [m for role in MAIN_ROLES for m in measures if m.role == role] or list(measures[:4])


def members(model: Model, measure: Measure[Any]) -> list[Outcome]:
    return [outcome for outcome in outcomes_of(model) if outcome.measure.name == measure.name]


def most_moved(outcomes: Sequence[Outcome], changes: Array, most: int = 10) -> list[Outcome]:
    """Of each measure at most `most` members, in their order. `changes` has a row for each case."""
    size = np.nan_to_num(np.abs(np.atleast_2d(changes))).max(axis=0)
    kept = []
    for name in dict.fromkeys(outcome.measure.name for outcome in outcomes):
        group = [outcome for outcome in outcomes if outcome.measure.name == name]
        kept += sorted(group, key=lambda outcome: -size[outcome.index])[:most]
    return sorted(kept, key=lambda outcome: outcome.index)


def displayed(outcome: Outcome, outcomes: Array, baseline: Array) -> Any:
    """The level or the change, as the measure prefers, along the last axis."""
    origin = 0 if outcome.measure.level else baseline[outcome.index]
    return outcome.measure.scale * (outcomes[..., outcome.index] - origin)


def displayed_unit(measure: Measure[Any]) -> str:
    return measure.level_unit if measure.level else f"Change, {measure.change_unit}"


def change_figure(measure: Measure[Any], change: float) -> str:
    """Small changes get one more decimal."""
    value = measure.scale * change
    small = 0.05 <= abs(value) * 10**measure.decimals < 9.95
    return wording.figure(value, measure.decimals + small, signed=True)


def change_words(measure: Measure[Any], change: float) -> str:
    """Such as "rises by 0.31 € a day"."""
    size = change_figure(measure, abs(change))
    if not size.startswith("+"):
        return "does not change"
    unit = "" if measure.unit in _PURE_NUMBERS else f" {measure.change_unit}"
    return f"{'rises' if change > 0 else 'falls'} by {size[1:]}{unit}"


def row_label(outcome: Outcome) -> str:
    measure = outcome.measure
    units = dict.fromkeys((measure.level_unit, measure.change_unit))
    return f"{outcome.label} ({'; change in '.join(units)})"


def notes_on(measures: Iterable[Measure[Any]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(note for measure in measures for note in measure.notes))
