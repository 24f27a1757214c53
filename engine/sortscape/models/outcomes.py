"""How a family declares the numbers that sweeps, the optimiser and briefings work with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from sortscape.models.levers import Dimension
from sortscape.models.scenario import Settings
from sortscape.numerics.arrays import Array

Role = Literal[
    "mean", "welfare", "people", "output", "regional-inequality", "spending", "payer", "outside"
]
_IN_HUNDREDTHS = {"share": ("%", "points")} | dict.fromkeys(
    ("log wage", "log income"), ("log points", "log points")
)


@dataclass(frozen=True)
class Measure:
    """One number, or one for each member of `over`.

    The `role` tells the optimiser and briefings what it is. "welfare" runs over types of people,
    and `sizes` are their shares; "payer" is a gain or a burden that welfare leaves out; "outside"
    is money that nobody pays. Readers see the change from the baseline, unless the measure is a
    `level`, with `decimals` decimals.
    """

    name: str
    label: str
    unit: str
    decimals: int
    role: Role | None = None
    over: Dimension | None = None
    sizes: tuple[float, ...] = ()
    level: bool = False
    notes: tuple[str, ...] = ()

    @property
    def scale(self) -> float:
        """From `unit` to what readers see."""
        return 100.0 if self.unit in _IN_HUNDREDTHS else 1.0

    @property
    def level_unit(self) -> str:
        return _IN_HUNDREDTHS.get(self.unit, (self.unit,) * 2)[0]

    @property
    def change_unit(self) -> str:
        return _IN_HUNDREDTHS.get(self.unit, (self.unit,) * 2)[1]


@dataclass(frozen=True)
class Outcome:
    """One number of a measure, and its `place` in an equilibrium's `family_outcomes`."""

    place: int
    measure: Measure
    member: int | None

    @property
    def name(self) -> str:
        over = self.measure.over
        key = "" if over is None or self.member is None else f".{over.keys[self.member]}"
        return self.measure.name + key

    @property
    def group(self) -> str:
        over = self.measure.over
        return "" if over is None or self.member is None else over.phrase(self.member)

    @property
    def label(self) -> str:
        return self.measure.label + (f", {self.group}" if self.group else "")


def list_outcomes(measures: Sequence[Measure]) -> tuple[Outcome, ...]:
    members = [
        (measure, member)
        for measure in measures
        for member in ([None] if measure.over is None else range(len(measure.over)))
    ]
    return tuple(Outcome(place, *each) for place, each in enumerate(members))


def with_role(outcomes: Sequence[Outcome], role: Role) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.measure.role == role]


@dataclass(frozen=True)
class Course:
    """A lever's way from share 0 to 1. The other fields are those of `numerics.varied.trace`."""

    settings_at: Callable[[float], Settings]
    stops: Sequence[float]
    lowest: float
    fine: bool
    #: For the next step. It raises if the work has been cancelled.
    deadline: Callable[[], float]


@dataclass(frozen=True)
class Waypoint:
    """An equilibrium met while a lever moves, a `share` of the way.

    At an `edge`, stability is lost or regained. It is `requested` if it lies at one of the stops.
    """

    share: float
    outcomes: Array
    credible: bool
    stable: bool
    edge: bool
    requested: bool


@dataclass(frozen=True)
class Uncertain:
    """A parameter that can be scaled. By default it varies by `percent` either way."""

    name: str
    label: str
    percent: float = 0.0
