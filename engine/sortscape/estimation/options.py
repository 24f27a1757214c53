"""How an estimator declares what users can ask of it.

An option is declared once, as a field of a subclass of `Options`. The checks of
`sortscape.estimate`, the flag of `sortscape estimate` and the box in the dashboard all follow:

    @dataclass(frozen=True, kw_only=True)
    class MyOptions(SpellOptions):
        knots: int = option(Whole(2, 20), 5, Flag("N", "of the spline"), box=Box("Knots"))
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Protocol

from sortscape.core.draws import MOST_DRAWS
from sortscape.core.fields import ANY, Bounds, Fields, choice, number, text, whole_number
from sortscape.core.header import PER_YEAR
from sortscape.errors import InputError

_DECLARATION = "option"
_MOST_STARTS = 100


class Kind(Protocol):
    """The values that an option can take."""

    #: What a word of the command line is converted to.
    word_type: ClassVar[type]

    def check(self, value: Any, name: str) -> Any:
        """Return the value to use, or raise an `InputError` that names the option."""


@dataclass(frozen=True)
class Number:
    """A number within closed bounds. If they are integers, the form steps in whole numbers."""

    low: float
    high: float
    word_type: ClassVar[type] = float

    def check(self, value: Any, name: str) -> float:
        return number(value, name, Bounds(self.low, self.high))


@dataclass(frozen=True)
class Whole(Number):
    low: int
    high: int
    word_type: ClassVar[type] = int

    def check(self, value: Any, name: str) -> int:
        return whole_number(value, name, self.low, self.high)


@dataclass(frozen=True)
class _DrawCount(Whole):
    def check(self, value: Any, name: str) -> int:
        count = super().check(value, name)
        if count == 1:
            raise InputError(f"{name} is 1. Ask for none, or for at least 2; bands need about 100.")
        return count


@dataclass(frozen=True)
class Text:
    longest: int
    word_type: ClassVar[type] = str

    def check(self, value: Any, name: str) -> Any:
        text(value, name, self.longest)
        return value


@dataclass(frozen=True)
class Choice:
    choices: tuple[str, ...]
    word_type: ClassVar[type] = str

    def check(self, value: Any, name: str) -> str:
        return choice(value, name, self.choices)


@dataclass(frozen=True)
class Switch:
    """On or off. Its flag takes no value."""

    word_type: ClassVar[type] = bool

    def check(self, value: Any, name: str) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be True or False.")
        return value


@dataclass(frozen=True)
class Supplied:
    """Values for some of a model's parameters, by name, which are then not estimated."""

    #: The parameters that can be supplied.
    labels: Mapping[str, str]
    bounds: Mapping[str, Bounds]
    word_type: ClassVar[type] = str

    def check(self, value: Any, name: str) -> dict[str, float]:
        given = Fields(value, name).allow(self.labels)
        return {key: given.number(key, self.bounds.get(key, ANY)) for key in value}


@dataclass(frozen=True)
class StartingModel:
    """A model, or what `load_model` takes. The dashboard passes the one that it shows."""

    word_type: ClassVar[type] = str

    def check(self, value: Any, name: str) -> Any:
        return value  # Loading the model checks it.


@dataclass(frozen=True)
class Flag:
    """An option on the command line.

    Options of the same name share one flag. The default estimator describes it if it has the
    option, and the help lists the defaults of all.
    """

    metavar: str | None = None
    help: str = ""
    #: The default in words, where its value does not speak for itself.
    default: str = ""
    #: Without dashes in front. It is the option's own name if left empty.
    name: str = ""


@dataclass(frozen=True)
class Box:
    """An option in the dashboard."""

    label: str
    help: str = ""
    #: Whether it lies under "More options".
    folded: bool = False
    #: What a box for a number or a choice shows while it has no value.
    empty: str = "None"
    #: A lower cap on a number than its kind's, since many people share one server.
    most: int | None = None


@dataclass(frozen=True)
class Option:
    kind: Kind
    #: An option can be None only if that is its default.
    default: Any
    flag: Flag
    #: None keeps the option off the form.
    box: Box | None


def option(kind: Kind, default: Any = None, flag: Flag | None = None, *, box: Box | None) -> Any:
    """Declare a field of a subclass of `Options`."""
    declaration = Option(kind, default, flag or Flag(), box)
    return field(default_factory=lambda: default, metadata={_DECLARATION: declaration})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The checked values of an estimator's options. A subclass declares them with `option`."""

    @classmethod
    def declared(cls) -> dict[str, Option]:
        """Return the declarations by name."""
        return {entry.name: entry.metadata[_DECLARATION] for entry in fields(cls)}

    def changed(self) -> list[str]:
        """Return the names of the options that do not have their default."""
        declared = self.declared()
        return [name for name in declared if getattr(self, name) != declared[name].default]

    def __post_init__(self) -> None:
        for name, declaration in self.declared().items():
            value = getattr(self, name)
            if value is not None or declaration.default is not None:
                object.__setattr__(self, name, declaration.kind.check(value, name))


TIME_UNIT = Choice(tuple(PER_YEAR))
CURRENCY = Text(12)
MODEL_NAME = Text(100)


def seed_option() -> Any:
    return option(Whole(0, 2**32), 0, box=Box("Seed", folded=True))


def supplied_option(labels: Mapping[str, str], bounds: Mapping[str, Bounds] | None = None) -> Any:
    """Declare the option through which users fix the parameters that `labels` names."""
    return option(
        Supplied(labels, bounds or {}),
        {},
        Flag("NAME=VALUE", "supply it, and do not estimate it", name="elasticity"),
        box=Box(
            "Type a value to supply it. The others are estimated where the data allows.",
            empty="Not supplied",
        ),
    )


def draws_option(advice: str) -> Any:
    """Declare the number of bootstrap draws. The dashboard shows the `advice` beside it."""
    return option(
        _DrawCount(0, MOST_DRAWS),
        0,
        Flag("N", "bootstrap draws for confidence bands, such as 100", default="none"),
        box=Box("Bootstrap draws", advice, most=200),
    )


def longest_gap_option(days: int, label: str) -> Any:
    """Declare how many days without a job still count as a direct change of jobs."""
    return option(
        Whole(0, 183),
        days,
        Flag("DAYS", "between jobs that is no non-employment"),
        box=Box(label, "A longer gap between two jobs is non-employment.", folded=True),
    )


@dataclass(frozen=True, kw_only=True)
class SpellOptions(Options):
    """What can be asked of every estimator that looks for types in workers' spells."""

    starts: int = option(
        Whole(1, _MOST_STARTS),
        4,
        Flag("N", "of the search for types"),
        box=Box("Starts", folded=True, most=20),
    )
    seed: int = seed_option()
    impute_top_coded: bool = option(
        Switch(),
        False,
        Flag(help="draw the wages that lie at a ceiling"),
        box=Box(
            "Impute top-coded wages",
            "Many registers cut wages off at a ceiling. This replaces each with a likely wage "
            "above it.",
        ),
    )
    #: The time that a wage pays for.
    wage_per: str | None = option(
        TIME_UNIT,
        flag=Flag("UNIT", "day, week, month, quarter or year", default="by their size"),
        box=Box("Wages are per", folded=True, empty="Judge by their size"),
    )
    currency: str | None = option(
        CURRENCY, flag=Flag("CODE", "of the wages, such as EUR"), box=Box("Currency")
    )
    name: str | None = option(
        MODEL_NAME, flag=Flag("NAME", "of the model"), box=Box("Name", folded=True)
    )
