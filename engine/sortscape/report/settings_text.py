"""The levers of a scenario, in words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sortscape.core.budget import budget_of
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.scenario import Levers, Settings, is_moved
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording

#: A member of each of a lever's dimensions.
_Index = tuple[int, ...]
#: A lever's value in each of several scenarios.
_Values = tuple[float, ...]
_MOST_LISTED = 6
#: An assumption over many places that has more different values than this is given as a range.
_MOST_DISTINCT = 4


def describe_settings(levers: Levers, settings: Settings) -> str:
    """Describe every lever in use, so that none acts unseen."""
    policies = lever_sentences([lever for lever in levers if lever.policy], settings)
    assumptions = lever_sentences([lever for lever in levers if not lever.policy], settings)
    return " ".join((policies or ["No policy."]) + assumptions)


def lever_sentences(levers: Levers, settings: Settings) -> list[str]:
    """Return a sentence for each of the levers that is in use."""
    sentences = []
    for lever in levers:
        if description := describe_lever(lever, settings):
            sentences.append(f"{lever.label}: {description}.")
    return sentences


def describe_lever(lever: Lever | Option, settings: Settings) -> str:
    """Return the lever's setting, or nothing for an unused policy or advanced assumption."""
    moved = is_moved(lever, settings)
    if (lever.policy or lever.advanced) and not moved:
        return ""
    values = settings[lever.name]
    if isinstance(lever, Option):
        return dict(lever.choices)[values].lower()
    if lever.charged and budget_of(settings) is not None:
        values = np.vectorize(rounded_subsidy)(values)

    is_the_models_own = bool(lever.own) and not moved
    over_many_places = bool(lever.over) and lever.over[-1].many
    too_varied = over_many_places and not lever.policy and np.unique(values).size > _MOST_DISTINCT
    if is_the_models_own or too_varied:
        whose = "set" if moved else "the model's own"
        lowest = _amount(lever, values.min())
        highest = _amount(lever, values.max())
        return f"{whose} by place, from {lowest} to {highest}"
    if (values == values.flat[0]).all():
        amount = _amount(lever, values.flat[0])
        return f"{amount} for all" if lever.policy and lever.over else amount
    return _list_members(lever, values)


def rounded_subsidy(amount: float) -> float:
    """Round an amount that a budget has scaled, since its further digits mean nothing."""
    return wording.significant(amount)


def _amount(lever: Lever, value: float) -> str:
    if lever.stops and value in (lever.low, lever.high):
        return dict(lever.stops)[value].lower()
    if value == math.inf:  # only a budget or a length of time can be without limit
        return "no limit"
    number = _number(value)
    if lever.unit in ("people", "years"):
        return f"{number} {lever.unit}"
    if not lever.policy:
        return number + lever.unit if lever.unit.startswith("%") else f"{lever.unit} {number}"
    if lever.unit == "%":
        return f"+{number}%" if value > 0 else f"{number}%"
    return f"{number} {lever.unit}".replace(" %", "%")


def _number(value: float) -> str:
    """Write a round number of millions or billions in words, and any other in full."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size and wording.significant(value, 4) == value:
            return f"{wording.setting(value / size)} {word}"
    return wording.setting(round(value) if abs(value) >= 1e6 else value)


def _list_members(lever: Lever, values: Array) -> str:
    """List the values with whom each applies to. A policy's zeros are left out."""
    in_use = [index for index in np.ndindex(values.shape) if values[index] or not lever.policy]
    gathered = gather_places(lever, {index: (float(values[index]),) for index in in_use})
    entries = [(value, where) for (value,), where in gathered]
    listed = [f"{_amount(lever, value)} ({where})" for value, where in entries[:_MOST_LISTED]]
    if len(entries) > _MOST_LISTED:
        listed.append(f"and {len(entries) - _MOST_LISTED} more")
    return "; ".join(listed)


def can_gather(lever: Lever) -> bool:
    """Return whether a table's rows for this lever are worth gathering. Two are not."""
    return math.prod(lever.shape) > 2


def gather_places(
    lever: Lever, values_at: Mapping[_Index, _Values]
) -> Iterator[tuple[_Values, str]]:
    """Give each set of values once, with where or to whom it applies in words.

    The lever's last dimension is usually its places. A `kind` is a member of each of the others,
    such as a type of firm, and goes unnamed if all kinds are alike.
    """
    *other_dimensions, last = lever.over
    members_by_kind: dict[tuple[_Values, _Index], list[int]] = defaultdict(list)
    for index, values in values_at.items():
        members_by_kind[values, index[:-1]].append(index[-1])
    kinds_by_members: dict[tuple[_Values, _Index], list[_Index]] = defaultdict(list)
    for (values, kind), members in members_by_kind.items():
        kinds_by_members[values, tuple(members)].append(kind)

    kind_count = math.prod(len(dimension) for dimension in other_dimensions)
    for (values, shared_members), kinds in kinds_by_members.items():
        where = _name_members(last, shared_members)
        if len(kinds) == kind_count:
            yield values, where
        elif len(other_dimensions) == 1:
            who = _name_members(other_dimensions[0], [member for (member,) in kinds])
            yield values, f"{who}, {where}"
        else:
            for kind in kinds:
                phrases = map(Dimension.phrase, other_dimensions, kind)
                yield values, ", ".join([*phrases, where])


def _name_members(dimension: Dimension, members: Sequence[int]) -> str:
    """Name some members together: "all regions", "Kiel and Ulm" or "firm types 1 to 6"."""
    if len(members) == 1:
        return dimension.phrase(members[0])
    plural = f"{dimension.label.lower()}s"
    if len(members) == len(dimension):
        return f"all {plural}"
    if isinstance(dimension.keys[0], str):
        return wording.listing([dimension.labels[member] for member in members])
    numbers = [str(dimension.keys[member]) for member in members]
    if len(members) > 2 and members[-1] - members[0] == len(members) - 1:
        return f"{plural} {numbers[0]} to {numbers[-1]}"
    return f"{plural} {wording.listing(numbers, most=_MOST_LISTED)}"
