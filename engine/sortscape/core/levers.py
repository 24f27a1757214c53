"""How a family declares what a scenario can change."""

import math
from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.numerics.arrays import Array

_MOST_SHOWN = 8


@dataclass(frozen=True)
class Dimension:
    """An axis such as the regions. Files use `keys`; readers see `labels`."""

    name: str
    label: str
    keys: tuple[str, ...] | tuple[int, ...]
    labels: tuple[str, ...]
    #: Its members are places, which a policy can treat or leave untreated.
    places: bool = False

    @property
    def many(self) -> bool:
        """Whether it has too many places to show one by one."""
        return self.places and len(self) > _MOST_SHOWN

    def __len__(self) -> int:
        return len(self.keys)

    def phrase(self, index: int) -> str:
        """Name a member in words that stand on their own: "Poor regions", or "firm type 7"."""
        key = self.keys[index]
        return self.labels[index] if isinstance(key, str) else f"{self.label.lower()} {key}"


def numbered(name: str, label: str, count: int, ends: tuple[str, str] | None = None) -> Dimension:
    """Return a dimension whose members count from 1. `ends` describe the first and the last."""
    labels = [str(number) for number in range(1, count + 1)]
    if ends and count > 1:
        first, last = ends
        labels[0] = f"1 ({first})"
        labels[-1] = f"{count} ({last})"
    return Dimension(name, label, tuple(range(1, count + 1)), tuple(labels))


@dataclass(frozen=True)
class Lever:
    """A number for each combination of the dimensions in `over`.

    `low`, `high` and `step` describe the slider, unless `stops` lists its positions. Files may go
    as far as `bounds`. A `policy` lever is phased in from zero; the others are assumptions,
    and robustness checks vary those over their `plausible` range.
    """

    name: str
    label: str
    unit: str
    help: str
    over: tuple[Dimension, ...]
    bounds: Bounds
    low: float
    high: float
    step: float
    default: float = 0.0
    policy: bool = True
    #: It is folded away until asked for, and goes unmentioned at its default.
    advanced: bool = False
    stops: tuple[tuple[float, str], ...] = ()
    #: The government's budget pays for it.
    charged: bool = False
    plausible: tuple[float, float] | None = None
    #: These replace `default` where the model has a different one for each member.
    own: tuple[float, ...] = ()

    @property
    def defaults(self) -> Array:
        return np.full(self.shape, self.own or self.default)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(dimension) for dimension in self.over)


@dataclass(frozen=True)
class Option:
    """One of a few named choices, each a (key, label) pair."""

    name: str
    label: str
    help: str
    choices: tuple[tuple[str, str], ...]
    default: str
    #: Any choice but the default is a policy, which has no part way.
    policy: bool = False
    #: It is folded away until asked for, and goes unmentioned at its default.
    advanced: bool = False


def round_amount(amount: float) -> float:
    """Return the nearest of 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(amount))
    candidates = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
    return min(candidates, key=lambda candidate: abs(math.log(candidate / amount)))
