"""The interface that every model family implements. Optional parts are in `abilities`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.fields import Fields
from sortscape.core.header import Header, Provenance, Units
from sortscape.core.levers import Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.scenario import Settings
from sortscape.core.views import View

Result = TypeVar("Result")


@dataclass(frozen=True)
class About:
    """How a family is introduced to readers."""

    #: The `family` field of its model files: its folder's name, with hyphens for underscores.
    name: str
    title: str
    #: What the family is good for, as a question.
    question: str
    paper: str
    #: Markdown with LaTeX.
    equations: str


@dataclass(frozen=True, eq=False, repr=False)
class FamilyModel:
    """A checked model file in its family's own terms. A subclass adds the parameters."""

    header: Header

    @property
    def name(self) -> str:
        return self.header.name

    @property
    def provenance(self) -> Provenance:
        return self.header.provenance

    @property
    def units(self) -> Units:
        return self.header.units

    def once(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Return the result of `work`, which is kept under `key` after its first success.

        Use this where a cached property cannot serve, because the work takes a deadline or
        arguments. Threads that race store equal results.
        """
        if key not in self._kept:
            self._kept[key] = work()
        result: Result = self._kept[key]
        return result

    @cached_property
    def _kept(self) -> dict[Hashable, Any]:
        return {}


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A solved scenario in its family's own terms. A subclass adds the numbers."""

    settings: Settings
    diagnostics: Diagnostics

    @property
    def credible(self) -> bool:
        """False if the result lies beyond what the model can speak to. A warning says why."""
        return True


OwnModel = TypeVar("OwnModel", bound=FamilyModel)
OwnSolution = TypeVar("OwnSolution", bound=Solution)


class Family(ABC, Generic[OwnModel, OwnSolution]):
    """A subclass is one family of models, and each instance serves one model of it.

    The five abstract members are all that pages, studies and briefings need. A subclass gains
    more by also inheriting from the protocols in `abilities`.
    """

    about: ClassVar[About]

    def __init__(self, model: OwnModel) -> None:
        self.model = model

    @classmethod
    @abstractmethod
    def read(cls, fields: Fields) -> OwnModel:
        """Check the content of a model file, and raise `InputError` at its first fault."""

    @property
    @abstractmethod
    def levers(self) -> tuple[Lever | Option, ...]:
        """What a scenario can change."""

    @property
    @abstractmethod
    def measures(self) -> tuple[Measure[OwnSolution], ...]:
        """The numbers that studies and briefings report, each with its formula."""

    @property
    @abstractmethod
    def views(self) -> tuple[View, ...]:
        """What the pages show. One view must have the topic "overview"."""

    @abstractmethod
    def solve(self, settings: Settings, deadline: float) -> OwnSolution:
        """Return a checked equilibrium, or raise `SolveError`.

        `deadline` is a time on the clock of `time.monotonic()`.
        """


AnyFamily = Family[Any, Any]
