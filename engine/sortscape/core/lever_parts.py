"""The parts of a lever that a study can move: one member of it, some, or all."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.core import fields
from sortscape.core.levers import Dimension, Lever
from sortscape.core.scenario import Levers, Settings
from sortscape.core.treatment import treated_places
from sortscape.errors import InputError

#: Along one dimension: the index of one member, the treated places, or None for all members.
Member = int | tuple[int, ...] | None


@dataclass(frozen=True)
class LeverPart:
    """One number that a study moves: some members of a lever, which all take that value."""

    lever: Lever
    #: The members along each of the lever's dimensions.
    place: tuple[Member, ...]

    @property
    def name(self) -> str:
        """Its name in studies, such as "subsidy", "subsidy.treated" or "job_subsidy.all.Poor"."""
        if all(member is None for member in self.place):
            return self.lever.name
        words = [self.lever.name]
        for dimension, member in zip(self.lever.over, self.place, strict=True):
            if isinstance(member, int):
                words.append(str(dimension.keys[member]))
            else:
                words.append("treated" if member else "all")
        return ".".join(words)

    @property
    def label(self) -> str:
        named = []
        for dimension, member in zip(self.lever.over, self.place, strict=True):
            if isinstance(member, int):
                named.append(dimension.phrase(member))
            elif member is not None:
                named.append("treated places")
        if not named and self.lever.policy and self.lever.over:
            return f"{self.lever.label} for all"
        return ", ".join([self.lever.label, *named])

    @property
    def index(self) -> tuple[Any, ...]:
        """Where it lies in the lever's array."""
        return tuple(slice(None) if member is None else member for member in self.place)

    @property
    def treated(self) -> tuple[int, ...]:
        """The treated places, if it moves those."""
        return next((member for member in self.place if isinstance(member, tuple)), ())

    def turned(self, settings: Settings, value: float) -> Settings:
        """Return the settings with this part set to `value`."""
        values = settings[self.lever.name].copy()
        values[self.index] = value
        return {**settings, self.lever.name: values}

    def overlaps(self, other: "LeverPart") -> bool:
        if self.lever.name != other.lever.name:
            return False
        return all(
            ours is None or theirs is None or np.isin(ours, theirs).any()
            for ours, theirs in zip(self.place, other.place, strict=True)
        )


def list_lever_parts(levers: Levers, treated: tuple[int, ...] = ()) -> dict[str, LeverPart]:
    """Return every part of every lever, by name.

    A member that is itself called "all" or "treated" takes that name.
    """
    parts: dict[str, LeverPart] = {}
    for lever in levers:
        if not isinstance(lever, Lever):
            continue
        choices = [_choices(dimension, treated) for dimension in lever.over]
        for members in itertools.product(*choices):
            part = LeverPart(lever, members)
            parts.setdefault(part.name, part)
    return parts


def _choices(dimension: Dimension, treated: tuple[int, ...]) -> list[Member]:
    choices: list[Member] = [*range(len(dimension)), None]
    if dimension.places and treated:
        choices.append(treated)
    return choices


@dataclass(frozen=True)
class Span:
    """The range over which a study moves one part of a lever."""

    part: LeverPart
    low: float
    high: float


def read_range(given: object, where: str, bounds: fields.Bounds) -> tuple[float, float]:
    if not isinstance(given, list | tuple | np.ndarray) or np.size(given) != 2:
        raise InputError(
            f"The range of {where} is {fields.quoted(given)}. Give two numbers, (low, high)."
        )
    finite = fields.Bounds(bounds.low, min(bounds.high, 1e15), bounds.open_low, bounds.open_high)
    low = fields.number(given[0], f"The low end of {where}", finite)
    high = fields.number(given[1], f"The high end of {where}", finite)
    if not low < high:
        raise InputError(
            f"The range of {where} runs from {low:g} to {high:g}. Make its high end the larger."
        )
    return low, high


def read_spans(
    levers: Levers, settings: Settings, ranges: Any, fewest: int, most: int
) -> tuple[Span, ...]:
    """Check ranges such as {"subsidy.Poor": (0, 10)}. `settings` say which places are treated."""
    if not isinstance(ranges, Mapping):
        raise InputError(
            f"{fields.quoted(ranges)} is not a table of ranges. Write {{lever: (low, high)}}."
        )
    if not fewest <= len(ranges) <= most:
        raise InputError(f"{len(ranges)} levers are chosen. Choose from {fewest} to {most}.")
    parts = list_lever_parts(levers, treated_places(levers, settings))
    spans: list[Span] = []
    for name, given in ranges.items():
        if name not in parts and name in list_lever_parts(levers, (0,)):
            raise InputError(
                f"{name} moves the treated places, but the scenario treats none. Give a scenario "
                "with a subsidy, however small, in each of them."
            )
        part = parts[fields.choice(fields.text(name, "A lever", 300), "The lever", parts)]
        for earlier in spans:
            if part.overlaps(earlier.part):
                raise InputError(f"{name} and {earlier.part.name} overlap. Keep one of them.")
        low, high = read_range(given, name, part.lever.bounds)
        spans.append(Span(part, low, high))
    return tuple(spans)


def turn_all(settings: Settings, spans: Sequence[Span], values: Any) -> Settings:
    for span, value in zip(spans, values, strict=True):
        settings = span.part.turned(settings, value)
    return settings
