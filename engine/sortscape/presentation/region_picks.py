"""The regions that a reader can pick. Among many, groups come first."""

from typing import Protocol

import numpy as np

from sortscape.core.groups import QUARTERS, Groups
from sortscape.core.levers import Dimension, Option
from sortscape.numerics.arrays import Mask

# A region's name never begins with a space.
_TREATED, _UNTREATED = " treated", " untreated"


class ModelWithPlaces(Protocol):
    """What these functions need of a family's own model."""

    @property
    def regions(self) -> Dimension: ...

    @property
    def groups(self) -> Groups: ...


def region_options(
    regions: Dimension, quarters: tuple[str, ...] = QUARTERS
) -> tuple[tuple[Option], tuple[Option, Option]]:
    """For a view of one region or group, and for a view of a pair."""
    choices = ends = tuple(zip(map(str, regions.keys), regions.labels, strict=True))
    if regions.many:
        ends = tuple((f" {label}", label) for label in quarters)
        choices = (_TREATED, "Treated places"), (_UNTREATED, "Untreated places"), *ends, *choices
    destination = Option("destination", "The value of living in", "", choices, ends[-1][0])
    origin = Option("origin", "rather than in", "", choices, ends[0][0])
    return (Option("region", "Region", "", choices, choices[0][0]),), (destination, origin)


def picked(model: ModelWithPlaces, treated: Mask, key: str) -> tuple[Mask, str]:
    """Its regions, and its name inside a sentence.

    If the policy treats all places or none, the first and the last group stand in for the two.
    """
    regions = model.regions
    if key in regions.keys:
        index = regions.keys.index(key)
        return np.arange(len(regions)) == index, regions.labels[index]
    if key in (_TREATED, _UNTREATED):
        if 0 < treated.sum() < treated.size:
            members = treated if key == _TREATED else ~treated
            if members.sum() == 1:
                return members, regions.labels[members.argmax()]
            return members, f"the {members.sum():,}{key} places"
        group = 0 if key == _TREATED else -1
    else:
        group = model.groups.labels.index(key.strip())
    return model.groups.members[group], group_name(model, group)


def group_name(model: ModelWithPlaces, group: int) -> str:
    label = model.groups.labels[group]
    return f"the {label.lower()} of places" if model.regions.many else label


def treated_and_rest(model: ModelWithPlaces, treated: Mask) -> tuple[Groups, str]:
    """The places in focus and the others, and the name of the first."""
    members, name = picked(model, treated, _TREATED)
    label = name.removeprefix("the ") if members.sum() > 1 else name
    return Groups((label[0].upper() + label[1:], "All others"), np.array([members, ~members])), name
