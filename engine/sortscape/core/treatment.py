"""Which places a policy treats, and the same policy in others."""

from collections.abc import Sequence

import numpy as np

from sortscape.core.levers import Lever
from sortscape.core.scenario import Levers, Scenario, Settings, resolve


def place_levers(levers: Levers) -> list[Lever]:
    """The policies whose last dimension is the places."""
    return [x for x in levers if isinstance(x, Lever) and x.policy and x.over and x.over[-1].places]


def treated_places(levers: Levers, settings: Settings) -> tuple[int, ...]:
    """Those where any such policy is not zero."""
    used = (settings[lever.name].nonzero()[-1].tolist() for lever in place_levers(levers))
    return tuple(sorted({place for places in used for place in places}))


def aimed_at(levers: Levers, settings: Settings, places: Sequence[int]) -> Settings:
    """Newly treated places get what is most common among those treated so far."""
    aimed, old = dict(settings), list(treated_places(levers, settings))
    for lever in place_levers(levers) if old else ():
        values, index = settings[lever.name], np.arange(lever.shape[-1])
        doses, counts = np.unique(values[..., old], axis=-1, return_counts=True)
        given = np.where(np.isin(index, old), values, doses[..., [counts.argmax()]])
        aimed[lever.name] = np.where(np.isin(index, places), given, 0.0)
    return aimed


def carried_over(levers: Levers, settings: Settings, new: Levers, place: int) -> Settings:
    """To the same levers over other places, of which one gets the first treated place's policy.

    An assumption about places stays only if it was moved, and is the same in all of them.
    """
    carried, defaults = dict(resolve(new, Scenario())), resolve(levers, Scenario())
    treated = treated_places(levers, settings)
    for lever in levers:
        values = settings[lever.name]
        if not isinstance(lever, Lever) or not any(each.places for each in lever.over):
            carried[lever.name] = values
        elif lever.policy and treated:
            carried[lever.name][..., place] = values[..., treated[0]]
        elif (values == values.flat[0]).all() and (values != defaults[lever.name]).any():
            carried[lever.name][...] = values.flat[0]
    return carried
