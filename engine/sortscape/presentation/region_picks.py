"""The regions that a reader can pick in a view. Among many, groups come first."""

from typing import Protocol

import numpy as np

from sortscape.core.groups import QUARTERS, Groups
from sortscape.core.levers import Dimension, Option
from sortscape.numerics.arrays import Mask

# The key of a group begins with a space, as a region's name never does.
_TREATED = " treated"
_UNTREATED = " untreated"


class ModelWithPlaces(Protocol):
    """What these functions need of a family's own model."""

    @property
    def regions(self) -> Dimension: ...

    @property
    def groups(self) -> Groups: ...


def region_options(
    regions: Dimension, quarters: tuple[str, ...] = QUARTERS
) -> tuple[tuple[Option], tuple[Option, Option]]:
    """Return the options for a view of one region or group, and those for a view of a pair."""
    choices = tuple(zip(map(str, regions.keys), regions.labels, strict=True))
    ranked = choices
    if regions.many:
        ranked = tuple((f" {label}", label) for label in quarters)
        by_treatment = ((_TREATED, "Treated places"), (_UNTREATED, "Untreated places"))
        choices = (*by_treatment, *ranked, *choices)
    focus = Option("region", "Region", "", choices, default=choices[0][0])
    destination = Option("destination", "The value of living in", "", choices, ranked[-1][0])
    origin = Option("origin", "rather than in", "", choices, ranked[0][0])
    return (focus,), (destination, origin)


def picked(model: ModelWithPlaces, treated: Mask, key: str) -> tuple[Mask, str]:
    """Return the regions that a reader has picked, and their name inside a sentence.

    If the policy treats all places or none, the first and the last group stand in for the treated
    and the untreated.
    """
    regions = model.regions
    if key in regions.keys:
        index = regions.keys.index(key)
        return np.arange(len(regions)) == index, regions.labels[index]
    if key not in (_TREATED, _UNTREATED):
        group = model.groups.labels.index(key.strip())
    elif treated.all() or not treated.any():
        group = 0 if key == _TREATED else -1
    else:
        members = treated if key == _TREATED else ~treated
        if members.sum() == 1:
            return members, regions.labels[members.argmax()]
        return members, f"the {members.sum():,} {key.strip()} places"
    return model.groups.members[group], group_name(model, group)


def group_name(model: ModelWithPlaces, group: int) -> str:
    """Return the name of one of the model's groups inside a sentence."""
    label = model.groups.labels[group]
    return f"the {label.lower()} of places" if model.regions.many else label


def treated_and_rest(model: ModelWithPlaces, treated: Mask) -> tuple[Groups, str]:
    """Return the treated places and the others as two groups, and the name of the first."""
    members, name = picked(model, treated, _TREATED)
    label = name.removeprefix("the ") if members.sum() > 1 else name
    capitalised = label[0].upper() + label[1:]
    return Groups((capitalised, "All others"), np.array([members, ~members])), name
