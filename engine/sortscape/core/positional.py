"""Attaches formulas to measures that a family still lists by position. It is on its way out."""

from dataclasses import replace
from typing import Any

from sortscape.core.measures import Measure


def unbound(name: str, label: str, unit: str, decimals: int, *more: Any, **named: Any) -> Any:
    named |= dict(zip(("role", "over", "sizes"), more, strict=False))
    return Measure(name, label, unit, len, decimals=decimals, **named)


def by_position(measures: Any) -> tuple[Measure[Any], ...]:
    bound, start = [], 0
    for measure in measures:
        own = slice(start, start + measure.size)
        bound.append(replace(measure, formula=lambda solved, own=own: solved.outcomes[own]))
        start += measure.size
    return tuple(bound)
