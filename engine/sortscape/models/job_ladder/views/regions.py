"""The regions that a reader can pick. Among many, groups come first."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.models.levers import Dimension
from sortscape.models.places import QUARTERS, Groups
from sortscape.numerics.arrays import Mask

if TYPE_CHECKING:
    from sortscape.models.job_ladder.model import JobLadderModel

# A region's name never begins with a space.
_TREATED, _UNTREATED = " treated", " untreated"


def region_choices(regions: Dimension) -> tuple[tuple[tuple[str, str], ...], str, str]:
    """Keys with their labels, and the keys of the usual pair to compare."""
    own = tuple(zip(map(str, regions.keys), regions.labels, strict=True))
    if not regions.many:
        return own, own[0][0], own[-1][0]
    quarters = tuple((f" {label}", label) for label in QUARTERS)
    by_treatment = (_TREATED, "Treated places"), (_UNTREATED, "Untreated places")
    return (*by_treatment, *quarters, *own), quarters[0][0], quarters[-1][0]


def picked(model: JobLadderModel, treated: Mask, key: str) -> tuple[Mask, str]:
    """Its regions, and its name inside a sentence.

    If the policy treats all places or none, the lowest- and the best-paid stand in for the two.
    """
    regions = model.labels.regions
    if key in regions.keys:
        index = regions.keys.index(key)
        return np.arange(len(regions)) == index, regions.labels[index]
    if key in (_TREATED, _UNTREATED):
        if 0 < treated.sum() < treated.size:
            members = treated if key == _TREATED else ~treated
            if members.sum() == 1:
                return members, regions.labels[members.argmax()]
            return members, f"the {members.sum():,}{key} places"
        key = QUARTERS[0 if key == _TREATED else -1]
    group = QUARTERS.index(key.strip())
    return model.groups.members[group], group_name(model, group)


def group_name(model: JobLadderModel, group: int) -> str:
    label = model.groups.labels[group]
    return f"the {label.lower()} of places" if model.labels.regions.many else label


def treated_and_rest(model: JobLadderModel, treated: Mask) -> tuple[Groups, str]:
    """Among many places: those in focus and the others, and the name of the first."""
    members, name = picked(model, treated, _TREATED)
    label = name.removeprefix("the ") if members.sum() > 1 else name
    return Groups((label[0].upper() + label[1:], "All others"), np.array([members, ~members])), name
