"""One number that an analysis turns: a lever, at one place or all along each dimension."""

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

Member = int | tuple[int, ...] | None


@dataclass(frozen=True)
class LeverPart:
    """None in `place` stands for all members of that dimension, and a tuple for treated places."""

    lever: Lever
    place: tuple[Member, ...]

    @property
    def name(self) -> str:
        """Such as "subsidy", "subsidy.Poor", "subsidy.treated" or "job_subsidy.all.Poor"."""
        if all(i is None for i in self.place):
            return self.lever.name
        members = zip(self.lever.over, self.place, strict=True)
        keys = (d.keys[i] if isinstance(i, int) else "treated" if i else "all" for d, i in members)
        return ".".join([self.lever.name, *map(str, keys)])

    @property
    def label(self) -> str:
        members = list(zip(self.lever.over, self.place, strict=True))
        named = [
            d.phrase(i) if isinstance(i, int) else "treated places"
            for d, i in members
            if i is not None
        ]
        if not named and self.lever.policy and members:
            return f"{self.lever.label} for all"
        return ", ".join([self.lever.label, *named])

    @property
    def index(self) -> tuple[Any, ...]:
        return tuple(slice(None) if i is None else i for i in self.place)

    @property
    def treated(self) -> tuple[int, ...]:
        return next((i for i in self.place if isinstance(i, tuple)), ())

    def turned(self, settings: Settings, value: float) -> Settings:
        values = settings[self.lever.name].copy()
        values[self.index] = value
        return {**settings, self.lever.name: values}

    def overlaps(self, other: "LeverPart") -> bool:
        return self.lever.name == other.lever.name and all(
            i is None or j is None or np.isin(i, j).any()
            for i, j in zip(self.place, other.place, strict=True)
        )


def list_lever_parts(levers: Levers, treated: tuple[int, ...] = ()) -> dict[str, LeverPart]:
    """By name. A member that is itself called "all" or "treated" takes that name."""

    def members(dimension: Dimension) -> list[Member]:
        return [*range(len(dimension)), None, *([treated] if dimension.places and treated else [])]

    dials: dict[str, LeverPart] = {}
    for lever in levers:
        if isinstance(lever, Lever):
            for place in itertools.product(*map(members, lever.over)):
                dial = LeverPart(lever, place)
                dials.setdefault(dial.name, dial)
    return dials


@dataclass(frozen=True)
class Span:
    dial: LeverPart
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
    """From {"subsidy.Poor": (0, 10), ...}. The treated places are those of `settings`."""
    if not isinstance(ranges, Mapping):
        raise InputError(
            f"{fields.quoted(ranges)} is not a table of ranges. Write {{lever: (low, high)}}."
        )
    if not fewest <= len(ranges) <= most:
        raise InputError(f"{len(ranges)} levers are chosen. Choose from {fewest} to {most}.")
    dials = list_lever_parts(levers, treated_places(levers, settings))
    spans: list[Span] = []
    for name, given in ranges.items():
        if name not in dials and name in list_lever_parts(levers, (0,)):
            raise InputError(
                f"{name} moves the treated places, but the scenario treats none. Give a scenario "
                "with a subsidy, however small, in each of them."
            )
        dial = dials[fields.choice(fields.text(name, "A lever", 300), "The lever", dials)]
        for earlier in spans:
            if dial.overlaps(earlier.dial):
                raise InputError(f"{name} and {earlier.dial.name} overlap. Keep one of them.")
        spans.append(Span(dial, *read_range(given, name, dial.lever.bounds)))
    return tuple(spans)


def turn_all(settings: Settings, spans: Sequence[Span], values: Any) -> Settings:
    for span, value in zip(spans, values, strict=True):
        settings = span.dial.turned(settings, value)
    return settings
