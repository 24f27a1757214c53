"""What a family may offer beyond the required interface, as one protocol for each ability.

A family declares an ability by inheriting from its protocol. Other code asks for one through
`model.offered` or `model.required`. The ability to be estimated is in `estimation.estimator`.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Protocol

import pandas as pd

from sortscape.core.accounts import LongRun, Transition
from sortscape.core.levers import Dimension
from sortscape.core.parameter_table import Parameter
from sortscape.core.place_fit import PlaceFit, PlaceTable
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.places import Places
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.tracing import Course, Waypoint
from sortscape.numerics.arrays import Array, Mask


class Ability(Protocol):
    """In every ability, a `solution` is one that the same family has solved."""

    #: It completes the sentence "Models of the ... family".
    when_lacking: ClassVar[str] = "do not offer this. Choose another model."


class HasPresets(Ability, Protocol):
    """Without this, the dashboard opens on the baseline."""

    @property
    @abstractmethod
    def presets(self) -> tuple[Scenario, ...]:
        """Ready-made scenarios."""

    @property
    def opening(self) -> Scenario:
        """The scenario that the dashboard shows first."""
        return self.presets[0]


class HasOwnTables(Ability, Protocol):
    """Without this, an equilibrium has one table and a JSON output, both of its measures."""

    #: By name, the function that makes each tidy table from a solution.
    tables: ClassVar[Mapping[str, Callable[[Any], pd.DataFrame]]]

    @abstractmethod
    def summaries(self, solution: Any) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        """Return the `baseline` and the `scenario` part of the JSON output."""


class ListsParameters(Ability, Protocol):
    """The dashboard shows the parameters, and they travel as Excel, MATLAB and NumPy files."""

    when_lacking: ClassVar[str] = "are kept only as JSON. Use a file that ends in .json."
    #: The axes of every numeric field of the file, by its dotted name.
    axes: ClassVar[Mapping[str, tuple[str, ...]]]

    @abstractmethod
    def axis_members(self) -> Mapping[str, Sequence[object]]:
        """Return what each axis runs over."""

    @abstractmethod
    def parameter_table(self) -> tuple[Parameter, ...]:
        """Return the parameters with their symbols, meanings and labels."""


@dataclass(frozen=True)
class Moment:
    """A statistic of the baseline that a model file can set a target for."""

    label: str
    style: Literal["percent", "number", "money"]
    #: It takes the family's own model.
    compute: Callable[[Any], float]


class HasMoments(Ability, Protocol):
    """A model file can set targets, which `fit` shows beside what the model produces."""

    moments: ClassVar[Mapping[str, Moment]]


class ExplainsPayers(Ability, Protocol):
    """Briefings say who pays for a policy."""

    @abstractmethod
    def payers(self, solution: Any) -> str:
        """Return whole sentences."""


class HasPlaces(Ability, Protocol):
    """The model has a map, and its policies can treat some places and not others."""

    when_lacking: ClassVar[str] = "have no places. Choose another model."

    @property
    @abstractmethod
    def regions(self) -> Dimension:
        """The names of the places."""

    @property
    @abstractmethod
    def places(self) -> Places:
        """What the model's file says about the places."""

    @property
    def has_distance(self) -> bool:
        """Whether people move to near places more readily than to far ones."""
        return False

    @abstractmethod
    def place_outcomes(self, solution: Any) -> tuple[PlaceOutcome, ...]:
        """Return everything that the map can show."""

    @abstractmethod
    def treated(self, solution: Any) -> Mask:
        """Return which places the policy is aimed at."""


class Appraises(Ability, Protocol):
    """Results lead with a policy's cost, its jobs and its net benefit. It needs `HasPlaces`."""

    when_lacking: ClassVar[str] = "have no policies to appraise. Choose another model."

    @abstractmethod
    def long_run(self, solution: Any) -> LongRun:
        """Return the jobs by place, and the long-run accounts unless there is a path."""


class HasPath(Ability, Protocol):
    """The years on the way are modelled, so gains are present values. It needs `Appraises`."""

    when_lacking: ClassVar[str] = "have no path over time. Use appraise() for the long run."

    @abstractmethod
    def path(
        self,
        settings: Settings,
        solution: Any | None,
        deadline: float,
        advance: Callable[[float], None],
    ) -> Transition:
        """Return a checked path, or raise `SolveError`.

        `solution` is the long run if the policy were kept. It is None only for a temporary policy
        that could not be kept. `advance` takes the share of the work that is done.
        """


class FitsPlaces(Ability, Protocol):
    """`regions` can give the model the places of a user's table."""

    when_lacking: ClassVar[str] = "cannot be fitted to a table of places. Choose another model."

    @abstractmethod
    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        """Fit a baseline to the table's sizes and wages, and keep any housing elasticities in it.

        `advance` takes the share of the work that is done.
        """


class FitsResponses(Ability, Protocol):
    """`fit_places` also meets the table's `responses` and skill shares, and gives the moves.

    The family's moments include `labour_supply_elasticity`, `migration_rate` and `skill_error`.
    """

    when_lacking: ClassVar[str] = (
        "keep the responses of their source model, and have no distance. Leave out the flows, the "
        "labour supply elasticity, the migration rate and the distance decay."
    )


class HasStabilityLimit(Ability, Protocol):
    """The baseline can be unstable if housing is too elastic."""

    @property
    @abstractmethod
    def critical_elasticity(self) -> float:
        """The housing elasticity, the same in all places, above which it is unstable."""


class SplitsRegions(Ability, Protocol):
    """A region stands for many identical locations, of which a policy can treat a few."""

    when_lacking: ClassVar[str] = "have no locations to split off."

    @property
    @abstractmethod
    def location_counts(self) -> tuple[int, ...]:
        """How many locations each region stands for."""

    @abstractmethod
    def split_fields(
        self, content: Mapping[str, Any], region: int, shares: tuple[float, float]
    ) -> dict[str, Any]:
        """Return the numeric fields of `content`, with two regions that share one between them."""

    @abstractmethod
    def stable_elasticities(self) -> Array | None:
        """Return housing elasticities at which the baseline is stable.

        The result is None if the default already is.
        """


class TracesLevers(Ability, Protocol):
    """Without this, a sweep solves every point afresh and shows no unstable stretches."""

    @abstractmethod
    def trace(self, start: Any, course: Course) -> Iterator[Waypoint]:
        """Follow the curve of equilibria from the solution `start`, which lies at share 0."""


@dataclass(frozen=True)
class Uncertain:
    """A parameter that can be scaled. By default it varies by `percent` either way."""

    name: str
    label: str
    percent: float = 0.0


class HasUncertainParameters(Ability, Protocol):
    """Robustness checks can scale parameters, and not only vary assumptions."""

    uncertain: ClassVar[tuple[Uncertain, ...]]
    #: It tells readers what else changes along with the parameters.
    variant_note: ClassVar[str] = ""

    def admissible(self, parameters: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return a table of parameters, mended where scaling broke a joint constraint."""
        return parameters


class Editor(Protocol):
    """Makes the family's own model again, with some parameters and other fields replaced."""

    def __call__(self, parameters: Mapping[str, Any], **fields: Any) -> Any: ...


class Refits(Ability, Protocol):
    """A variant with other parameters is refitted, so that it describes the same economy."""

    @abstractmethod
    def refit(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        """Return a model made by `edit`, or raise `SolveError` if it has no such baseline."""


class HasMarginalEffects(Ability, Protocol):
    """The model gives a policy's derivatives at the baseline."""

    when_lacking: ClassVar[str] = "have no marginal effects. Use solve()."

    @abstractmethod
    def marginal_effects(self, settings: Settings) -> pd.DataFrame:
        """Return a tidy table of the derivatives times the policy."""


class Decomposes(Ability, Protocol):
    """The difference between two models can be split by group of parameters."""

    @abstractmethod
    def comparable(self, other: Any) -> bool:
        """Return whether `decompose` can take `other`, which is the own model of any family."""

    @abstractmethod
    def decompose(self, later: Any, settings: Settings, deadline: float) -> pd.DataFrame:
        """Return what each cause adds on the way from this model to `later`."""


@dataclass(frozen=True)
class RegionalSubsidy:
    """A family's nearest thing to a subsidy for some places that everyone pays for."""

    #: The name of a lever whose last dimension is the places.
    lever: str
    #: The name of the place outcome that ranks the places by pay.
    pay: str
    #: The name of the place outcome that is the welfare of `people`.
    welfare: str
    people: str
    #: Other levers that the subsidy needs.
    settings: Mapping[str, str] = field(default_factory=dict)
    #: The name of a lever that pays firms in some places, if `lever` pays people.
    to_firms: str = ""


class SubsidisesRegions(Ability, Protocol):
    """The model takes part in the comparison across families."""

    regional_subsidy: ClassVar[RegionalSubsidy]
