"""Scenarios, and their translation to and from the settings of a model's levers."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sortscape.core import fields
from sortscape.core.display import Summarised
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.places import LONGEST_PLACE_NAME
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array

#: Every lever of a model: an array for each `Lever`, and a key for each `Option`.
Settings = Mapping[str, Any]
Levers = Sequence[Lever | Option]
_MOST_ENTRIES = 100_000


class Scenario(Summarised):
    """An immutable set of lever values. They are checked against a model when they are used.

    Parameters
    ----------
    name : str, optional
        What readers see in comparisons and briefings.
    **levers
        Values written as in a scenario file: a number for all members of a lever, a dict by
        member, or a list of dicts with an `amount`. Each family's page lists its levers.

    Attributes
    ----------
    name : str
        The name, which may be empty.
    levers : dict
        A copy of the values that were given.

    Raises
    ------
    InputError
        If the name is not one short line of text.

    Examples
    --------
    >>> scenario = sortscape.Scenario("Help", subsidy={"Poor": 5.0}, housing_elasticity=0.5)
    >>> scenario.levers["subsidy"]
    {'Poor': 5.0}
    """

    __slots__ = ("_levers", "_name", "_source")

    def __init__(self, name: str = "", **levers: Any) -> None:
        self._name = name if name == "" else fields.text(name, "name")
        self._levers = copy.deepcopy(levers)
        self._source = ""

    @property
    def name(self) -> str:
        """The name, which may be empty."""
        return self._name

    @property
    def levers(self) -> dict[str, Any]:
        """A copy of the values that were given."""
        return copy.deepcopy(self._levers)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scenario):
            return False
        return self._name == other._name and self._levers == other._levers

    def __hash__(self) -> int:
        return hash((self._name, frozenset(self._levers)))

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in self._levers.items())
        return f"Scenario({', '.join([repr(self._name), *values])})"


def scenario_from_file(source: str, name: Any, levers: dict[str, Any]) -> Scenario:
    """Return a scenario whose errors will name the file that it came from."""
    scenario = Scenario(name)
    scenario._levers = levers
    scenario._source = source
    return scenario


def resolve(levers: Levers, scenario: Scenario) -> Settings:
    """Check a scenario, and fill in whatever it leaves at its default."""
    given = scenario._levers
    settings: dict[str, Any] = {}
    with fields.naming(scenario._source):
        fields.Fields(given).allow(lever.name for lever in levers)
        for lever in levers:
            if isinstance(lever, Option):
                key = given.get(lever.name, lever.default)
                settings[lever.name] = fields.choice(key, lever.name, dict(lever.choices))
            elif lever.name in given:
                settings[lever.name] = _read_values(lever, given[lever.name])
            else:
                settings[lever.name] = lever.defaults
    return settings


class _Entry(NamedTuple):
    """One amount that a scenario states, and `where` it stands for messages."""

    position: tuple[int, ...]
    amount: object
    where: str


def _read_values(lever: Lever, given: object) -> Array:
    values = lever.defaults
    if not lever.over or not isinstance(given, Mapping | list | tuple):
        values[...] = fields.number(given, lever.name, lever.bounds)
        return values
    entries = _table_entries(lever, given) if isinstance(given, Mapping) else _records(lever, given)
    seen = set()
    for entry in entries:
        if entry.position in seen:
            raise InputError(f"{entry.where} repeats an earlier entry. Keep one of them.")
        seen.add(entry.position)
        values[entry.position] = fields.number(entry.amount, entry.where, lever.bounds)
    return values


def _table_entries(lever: Lever, table: Mapping[Any, object]) -> Iterator[_Entry]:
    """Read a table that is keyed by the members of the lever's one dimension."""
    if len(lever.over) > 1:
        names = ", ".join(dimension.name for dimension in lever.over)
        raise InputError(
            f"{lever.name} must be a list of entries, each with {names} and amount. "
            f"In a file, start each entry with [[{lever.name}]]."
        )
    members = _Members(lever.over[0])
    for key, amount in table.items():
        yield _Entry((members.find(key, lever.name),), amount, f"{lever.name}.{key}")


def _records(lever: Lever, records: object) -> Iterator[_Entry]:
    """Read a list of records, each of which names a member of every dimension and an amount."""
    names = [dimension.name for dimension in lever.over]
    members = {dimension.name: _Members(dimension) for dimension in lever.over}
    for item, where in fields.Fields({lever.name: records}).entries(lever.name, _MOST_ENTRIES):
        if not isinstance(item, Mapping) and len(names) == 1:
            raise InputError(
                f"{lever.name} is a list of bare values. Name the {names[0]} of each, in a table "
                f"with keys such as {lever.over[0].keys[0]!r}."
            )
        record = fields.Fields(item, where).allow([*names, "amount"])
        position = tuple(members[name].find(record[name], record.where(name)) for name in names)
        yield _Entry(position, record["amount"], record.where("amount"))


class _Members:
    """Finds the members of one dimension by the keys that a scenario gives."""

    def __init__(self, dimension: Dimension) -> None:
        self._label = dimension.label.lower()
        self._index_by_key = {str(key): index for index, key in enumerate(dimension.keys)}

    def find(self, key: object, where: str) -> int:
        wanted = fields.text(key, where, LONGEST_PLACE_NAME) if isinstance(key, str) else str(key)
        if wanted not in self._index_by_key:
            raise InputError(
                f"{where} names the {self._label} {fields.quoted(key)}, which this model does not "
                f"have. {fields.suggestion(key, self._index_by_key)}"
            )
        return self._index_by_key[wanted]


def scenario_from_settings(levers: Levers, settings: Settings, name: str = "") -> Scenario:
    """Undo `resolve`. The main assumptions are written out, so that a file states them."""
    given: dict[str, Any] = {}
    for lever in levers:
        if isinstance(lever, Lever) and lever.own and not is_moved(lever, settings):
            continue  # the model's file states them
        is_main_assumption = not lever.policy and not lever.advanced
        if is_main_assumption or is_moved(lever, settings):
            values = settings[lever.name]
            given[lever.name] = values if isinstance(lever, Option) else _as_written(lever, values)
    return Scenario(name, **given)


def _as_written(lever: Lever, values: Array) -> object:
    """Return a lever's values in the shortest form that a scenario takes."""
    if (values == values.flat[0]).all():
        return float(values.flat[0])
    if len(lever.over) == 1:
        dimension = lever.over[0]
        if lever.policy or dimension.many:
            stated = np.flatnonzero(values != lever.defaults)
        else:
            stated = np.arange(len(dimension))
        return {str(dimension.keys[member]): float(values[member]) for member in stated}
    records = []
    for position in np.argwhere(values != lever.default):
        members = zip(lever.over, position, strict=True)
        keys = {dimension.name: dimension.keys[member] for dimension, member in members}
        records.append({**keys, "amount": float(values[tuple(position)])})
    return records


def scale_policy(levers: Levers, settings: Settings, share: float) -> Settings:
    """Return the same assumptions with `share` of the policy."""
    scaled = dict(settings)
    for lever in levers:
        if not lever.policy:
            continue
        if share == 0:
            scaled[lever.name] = lever.defaults if isinstance(lever, Lever) else lever.default
        elif isinstance(lever, Lever) and is_moved(lever, settings):  # a choice has no part way
            scaled[lever.name] = np.asarray(share * settings[lever.name])
    return scaled


def is_moved(lever: Lever | Option, settings: Settings) -> bool:
    default = lever.defaults if isinstance(lever, Lever) else lever.default
    return bool(np.any(settings[lever.name] != default))


def has_policy(levers: Levers, settings: Settings) -> bool:
    return any(is_moved(lever, settings) for lever in levers if lever.policy)
