"""Scenarios, and their translation to and from a model's levers."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sortscape.core import fields
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array

#: Every lever of a model: an array for each `Lever`, a key for each `Option`.
Settings = Mapping[str, Any]
Levers = Sequence[Lever | Option]


class Scenario:
    """Lever values, written as in a scenario file. They are checked against a model on use.

    >>> Scenario("Help the poor regions", subsidy={"Poor": 5.0}, housing_elasticity=0.5)
    """

    __slots__ = ("_levers", "_name", "_source")

    def __init__(self, name: str = "", **levers: Any) -> None:
        self._name = name if name == "" else fields.text(name, "name")
        self._levers = copy.deepcopy(levers)
        self._source = ""

    @property
    def name(self) -> str:
        return self._name

    @property
    def levers(self) -> dict[str, Any]:
        """A copy of the values that were given."""
        return copy.deepcopy(self._levers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and (self._name, self._levers) == (
            other._name,
            other._levers,
        )

    def __hash__(self) -> int:
        return hash((self._name, frozenset(self._levers)))

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in self._levers.items())
        return f"Scenario({', '.join([repr(self._name), *values])})"


def scenario_from_file(source: str, name: Any, levers: dict[str, Any]) -> Scenario:
    """A scenario whose errors will name the file that it came from."""
    scenario = Scenario(name)
    scenario._levers, scenario._source = levers, source
    return scenario


def resolve(levers: Levers, scenario: Scenario) -> Settings:
    """Check a scenario, and fill in whatever it leaves at its default."""
    given = scenario._levers
    settings: dict[str, Any] = {}
    with fields.naming(scenario._source):
        fields.Fields(given).allow(lever.name for lever in levers)
        for lever in levers:
            if isinstance(lever, Option):
                value = given.get(lever.name, lever.default)
                settings[lever.name] = fields.choice(value, lever.name, dict(lever.choices))
            else:
                values = lever.defaults
                if lever.name in given:
                    _fill(values, lever, given[lever.name])
                settings[lever.name] = values
    return settings


def _fill(values: Array, lever: Lever, given: object) -> None:
    if not lever.over or not isinstance(given, Mapping | list | tuple):
        values[...] = fields.number(given, lever.name, lever.bounds)
        return
    seen = set()
    for index, amount, where in _entries(lever, given):
        if index in seen:
            raise InputError(f"{where} repeats an earlier entry. Keep one of them.")
        seen.add(index)
        values[index] = fields.number(amount, where, lever.bounds)


def _entries(lever: Lever, given: object) -> Iterator[tuple[tuple[int, ...], object, str]]:
    """A table keyed by the one dimension, or a list of records with an `amount`."""
    names = [dimension.name for dimension in lever.over]
    members = {d.name: {str(key): i for i, key in enumerate(d.keys)} for d in lever.over}

    def place(dimension: Dimension, key: object, where: str) -> int:
        known = members[dimension.name]
        wanted = fields.text(key, where) if isinstance(key, str) else str(key)
        if wanted not in known:
            raise InputError(
                f"{where} names the {dimension.label.lower()} {fields.quoted(key)}, which this "
                f"model does not have. {fields.suggestion(key, known)}"
            )
        return known[wanted]

    if isinstance(given, Mapping):
        if len(lever.over) > 1:
            raise InputError(
                f"{lever.name} must be a list of entries, each with {', '.join(names)} and amount. "
                f"In a file, start each entry with [[{lever.name}]]."
            )
        for key, amount in given.items():
            yield (place(lever.over[0], key, lever.name),), amount, f"{lever.name}.{key}"
        return
    for item, where in fields.Fields({lever.name: given}).entries(lever.name, 100_000):
        if not isinstance(item, Mapping) and len(names) == 1:
            raise InputError(
                f"{lever.name} is a list of bare values. Name the {names[0]} of each, in a table "
                f"with keys such as {lever.over[0].keys[0]!r}."
            )
        record = fields.Fields(item, where).allow([*names, "amount"])
        index = tuple(place(d, record[d.name], record.where(d.name)) for d in lever.over)
        yield index, record["amount"], record.where("amount")


def scenario_from_settings(levers: Levers, settings: Settings, name: str = "") -> Scenario:
    """The inverse of `resolve`. The main assumptions are written out, for a file to state."""
    given: dict[str, Any] = {}
    for lever in levers:
        values = settings[lever.name]
        if (lever.policy or lever.advanced) and not is_moved(lever, settings):
            continue
        if isinstance(lever, Option):
            given[lever.name] = values
        elif lever.own and (values == lever.defaults).all():
            continue  # the model states them
        elif (values == values.flat[0]).all():
            given[lever.name] = float(values.flat[0])
        elif len(lever.over) == 1:
            stated = (values != lever.defaults) | (not lever.policy and not lever.over[0].many)
            given[lever.name] = {
                str(lever.over[0].keys[i]): float(values[i]) for i in np.flatnonzero(stated)
            }
        else:
            given[lever.name] = [
                {d.name: d.keys[i] for d, i in zip(lever.over, index, strict=True)}
                | {"amount": float(values[tuple(index)])}
                for index in np.argwhere(values != lever.default)
            ]
    return Scenario(name, **given)


def scale_policy(levers: Levers, settings: Settings, share: float) -> Settings:
    """The same assumptions, with `share` of the policy."""
    scaled = dict(settings)
    for lever in levers:
        if lever.policy and isinstance(lever, Lever):
            scaled[lever.name] = np.asarray(share * settings[lever.name])
        elif lever.policy and not share:
            scaled[lever.name] = lever.default
    return scaled


def is_moved(lever: Lever | Option, settings: Settings) -> bool:
    return bool(
        np.any(
            settings[lever.name] != (lever.defaults if isinstance(lever, Lever) else lever.default)
        )
    )


def has_policy(levers: Levers, settings: Settings) -> bool:
    return any(is_moved(lever, settings) for lever in levers if lever.policy)
