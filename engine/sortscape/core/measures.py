"""How a family declares the numbers that sweeps, the optimiser and briefings work with."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sortscape.core.levers import Dimension
from sortscape.numerics.arrays import Array

Role = Literal[
    "mean", "welfare", "people", "output", "regional-inequality", "spending", "payer", "outside"
]
Solved = TypeVar("Solved", contravariant=True)
#: Readers see these units in hundredths. Each has a name for a level and one for a change.
_IN_HUNDREDTHS = {
    "share": ("%", "points"),
    "log wage": ("points", "points"),
    "log income": ("points", "points"),
}


@dataclass(frozen=True)
class Measure(Generic[Solved]):
    """One number, or one for each member of `over`, with the formula that gives it."""

    name: str
    label: str
    unit: str
    formula: Callable[[Solved], ArrayLike] = field(compare=False, repr=False)
    _: KW_ONLY
    decimals: int
    #: It tells the optimiser and briefings what the measure is. "welfare" runs over types of
    #: people, "payer" is a gain or a burden that welfare leaves out, and "outside" is money that
    #: nobody pays.
    role: Role | None = None
    over: Dimension | None = None
    #: For the role "welfare", the share of people in each member of `over`.
    sizes: tuple[float, ...] = ()
    #: Readers see the level itself, and not only its change from the baseline.
    level: bool = False
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return 1 if self.over is None else len(self.over)

    @property
    def scale(self) -> float:
        """The factor from `unit` to what readers see."""
        return 100.0 if self.unit in _IN_HUNDREDTHS else 1.0

    @property
    def level_unit(self) -> str:
        return _IN_HUNDREDTHS[self.unit][0] if self.unit in _IN_HUNDREDTHS else self.unit

    @property
    def change_unit(self) -> str:
        return _IN_HUNDREDTHS[self.unit][1] if self.unit in _IN_HUNDREDTHS else self.unit


@dataclass(frozen=True)
class Outcome:
    """One number of a measure. `evaluate` puts its value at `index`."""

    index: int
    measure: Measure[Any]
    #: Its place in the measure's dimension, if the measure has one.
    member: int | None

    @property
    def name(self) -> str:
        """The name in tables, such as "rent.Poor"."""
        if self.measure.over is None or self.member is None:
            return self.measure.name
        return f"{self.measure.name}.{self.measure.over.keys[self.member]}"

    @property
    def group(self) -> str:
        """Whom the number is about, such as "Poor regions"."""
        if self.measure.over is None or self.member is None:
            return ""
        return self.measure.over.phrase(self.member)

    @property
    def label(self) -> str:
        if self.group:
            return f"{self.measure.label}, {self.group}"
        return self.measure.label


def list_outcomes(measures: Sequence[Measure[Any]]) -> tuple[Outcome, ...]:
    outcomes: list[Outcome] = []
    for measure in measures:
        members = [None] if measure.over is None else range(measure.size)
        for member in members:
            outcomes.append(Outcome(len(outcomes), measure, member))
    return tuple(outcomes)


def evaluate(measures: Sequence[Measure[Solved]], solved: Solved) -> Array:
    """Return the values of `list_outcomes(measures)`, each from its own measure's formula."""
    blocks = []
    for measure in measures:
        values = np.asarray(measure.formula(solved), dtype=float).ravel()
        if values.size != measure.size:
            raise ValueError(
                f"The formula of {measure.name} gives {values.size} numbers, not {measure.size}."
            )
        blocks.append(values)
    return np.concatenate(blocks)


def with_role(outcomes: Sequence[Outcome], role: Role) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.measure.role == role]
