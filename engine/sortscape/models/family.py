"""The interface between a model family and everything that is written once for all families."""

import hashlib
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, ClassVar, Literal, Self, TypeVar

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.models.careers import CareerFit, CareerRequest, Careers
from sortscape.models.diagnostics import Diagnostics
from sortscape.models.draws import Draws
from sortscape.models.evidence import Evidence, Fitted, Jobs
from sortscape.models.fields import Fields, quoted, suggestion
from sortscape.models.header import Header, Provenance, Units
from sortscape.models.levers import Dimension, Lever, Option
from sortscape.models.outcomes import Course, Measure, Outcome, Uncertain, Waypoint, list_outcomes
from sortscape.models.panels import (
    Column,
    PanelFit,
    PanelRequest,
    TableRequest,
    TableRows,
    WorkerYears,
)
from sortscape.models.places import Groups, PlaceFit, PlaceOutcome, Places, PlaceTable
from sortscape.models.scenario import Scenario, Settings, resolve, scenario_from_settings
from sortscape.models.strict_json import plain
from sortscape.models.subsidy import RegionalSubsidy
from sortscape.models.views import Panel, View
from sortscape.numerics.arrays import Array, Mask

Result = TypeVar("Result")


@dataclass(frozen=True)
class Moment:
    """A statistic of the baseline that a model file can set a target for."""

    label: str
    style: Literal["percent", "number", "money"]
    compute: Callable[[Any], float]


@dataclass(frozen=True)
class Parameter:
    """One parameter for display: a number, or a labelled table."""

    name: str
    symbol: str
    meaning: str
    value: float | pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Model(ABC):
    """An immutable model. A family subclasses it with the members that start with `family_`."""

    #: The validated file, as JSON.
    _json: str
    _header: Header

    family: ClassVar[str]
    family_title: ClassVar[str]
    #: What it is good for, as a question.
    family_question: ClassVar[str]
    family_paper: ClassVar[str]
    family_subsidy: ClassVar[RegionalSubsidy | None] = None
    family_equations: ClassVar[str]  # Markdown with LaTeX
    family_moments: ClassVar[Mapping[str, Moment]]
    #: The axes of every numeric field of the file, by its dotted name.
    family_axes: ClassVar[Mapping[str, tuple[str, ...]]]
    family_uncertain: ClassVar[tuple[Uncertain, ...]] = ()
    #: What `family_variant` does besides changing the parameters.
    family_variant_note: ClassVar[str] = ""
    #: What it is estimated from: the flows between jobs in spells (one family), a yearly panel with
    #: rents, a table with `family_columns`, or whole careers without places.
    family_data: ClassVar[Literal["flows", "panel", "table", "careers"] | None] = None
    family_columns: ClassVar[Mapping[str, Column]] = MappingProxyType({})
    #: The labels of the parameters that a user may supply to an estimation.
    family_supplied: ClassVar[Mapping[str, str]] = MappingProxyType({})

    @property
    def name(self) -> str:
        return self._header.name

    @property
    def provenance(self) -> Provenance:
        return self._header.provenance

    @property
    def units(self) -> Units:
        return self._header.units

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 hash of the content, whatever the file's layout."""
        content = json.loads(self._json, parse_int=float)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """The content of the model's file. Edit it and pass it to `load_model` for a variant."""
        content: dict[str, Any] = json.loads(self._json)
        return content

    def __repr__(self) -> str:
        return f"<{self.family} model {self.name!r}, {self.provenance.kind}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A model travels to a worker as its file."""
        return working_copy, (type(self), self._json)

    @cached_property
    def _without_draws(self) -> dict[str, Any]:
        return {key: value for key, value in self.to_dict().items() if key != "draws"}

    @property
    def parameter_values(self) -> Mapping[str, Any]:
        """As in the file."""
        return MappingProxyType(self._without_draws["parameters"])

    def parameter_shaped(self, name: str, value: float) -> Any:
        """One number for all entries of a parameter, as in a file."""
        return np.full(np.shape(self.parameter_values[name]), value).tolist()

    @property
    def draws(self) -> Draws | None:
        return self._header.draws

    def edited(self, parameters: Mapping[str, Any], **fields: Any) -> Self:
        """With some parameters and other fields replaced, and without draws."""
        own = self._without_draws
        content = own | fields | {"parameters": {**own["parameters"], **parameters}}
        return self.from_content(content)

    @classmethod
    def from_content(cls, content: Mapping[str, Any]) -> Self:
        return cls.family_read(Fields(content), lambda: json.dumps(content))

    @cached_property
    def _kept(self) -> dict[object, Any]:
        return {}

    def family_once(self, key: object, work: Callable[[], Result]) -> Result:
        """For work that may fail or run out of time. Threads that race store equal results."""
        if key not in self._kept:
            self._kept[key] = work()
        result: Result = self._kept[key]
        return result

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        return list_outcomes(self.family_measures())

    @property
    @abstractmethod
    def levers(self) -> tuple[Lever | Option, ...]:
        """What a scenario can change."""

    @property
    @abstractmethod
    def presets(self) -> tuple[Scenario, ...]:
        """Ready-made scenarios."""

    @property
    def family_opening(self) -> Scenario:
        """What the dashboard shows first."""
        return self.presets[0]

    @classmethod
    @abstractmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
        """Check a parsed file. Call `as_json` only afterwards."""

    @abstractmethod
    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> "Equilibrium":
        """A checked equilibrium, or a `SolveError`. `deadline` is on `time.monotonic()`."""

    @abstractmethod
    def family_parameters(self) -> tuple[Parameter, ...]: ...

    @abstractmethod
    def family_members(self) -> Mapping[str, Sequence[object]]:
        """What each axis in `family_axes` runs over."""

    @abstractmethod
    def family_views(self) -> tuple[View, ...]: ...

    @abstractmethod
    def family_measures(self) -> tuple[Measure, ...]:
        """What `Equilibrium.family_outcomes` holds."""

    def family_follow(self, start: "Equilibrium", course: Course) -> Iterator[Waypoint]:
        """The curve of equilibria from `start`, which is at share 0.

        Without it, a sweep solves every point and shows no unstable stretches.
        """
        return iter(())

    def family_variant(self, changes: Mapping[str, Any], deadline: float) -> Self:
        """The same economy with other parameters. A `SolveError` if it has no such baseline."""
        return self.edited(changes)

    def family_marginal_effects(self, settings: Settings) -> pd.DataFrame:
        raise InputError(
            f"Models of the {self.family} family have no marginal effects. Use solve()."
        )

    def family_simulate(self, people: int, duration: float, rng: np.random.Generator) -> Jobs:
        """The jobs of a sample of everyone who lives in the baseline during `duration`."""
        raise InputError(f"Models of the {self.family} family have no careers to simulate.")

    @classmethod
    def family_estimate(
        cls, evidence: Evidence, near: Fitted | None, advance: Callable[[float], None]
    ) -> Fitted:
        """`near` is the estimate of which this is a draw. `advance` takes the share done."""
        raise NotImplementedError

    def family_simulate_panel(
        self, workers: int, years: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        """Its `location` and `year` count from 0.

        Columns that begin with "true_" are left out unless they are asked for.
        """
        raise NotImplementedError

    @classmethod
    def family_check_request(cls, request: PanelRequest) -> None:
        """Before any data is read."""
        raise NotImplementedError

    @classmethod
    def family_estimate_panel(
        cls, panel: WorkerYears, request: PanelRequest, advance: Callable[[float], None]
    ) -> PanelFit:
        raise NotImplementedError

    def family_simulate_table(
        self, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        """With `location` and `family_columns`, as a sample of so many workers would show them."""
        raise NotImplementedError

    def family_estimate_table(self, rows: TableRows, request: TableRequest) -> PanelFit:
        """What the table cannot tell stays as in this model."""
        raise NotImplementedError

    def family_simulate_careers(
        self, workers: int, years: int, rng: np.random.Generator
    ) -> pd.DataFrame:
        """Its `start` and `end`, or its `year`, and its `birth_year` are in years from 0."""
        raise NotImplementedError

    @classmethod
    def family_estimate_careers(cls, careers: Careers, request: CareerRequest) -> CareerFit:
        raise NotImplementedError

    @property
    def family_has_policies(self) -> bool:
        """False if its levers only account for what is, and no budget pays for any."""
        return any(isinstance(lever, Lever) and lever.charged for lever in self.levers)

    @property
    def family_places(self) -> tuple[Dimension, Places] | None:
        """For a family whose equilibria have `family_by_place`."""
        return None

    @property
    def family_groups(self) -> Groups:
        """Its places, few enough for a chart."""
        raise NotImplementedError

    @property
    def family_locations(self) -> tuple[int, ...]:
        """How many identical locations each place stands for, if `family_split` can part them."""
        return ()

    @property
    def family_critical_elasticity(self) -> float:
        """The housing elasticity above which the baseline is unstable."""
        return math.inf

    @property
    def family_fits_places(self) -> bool:
        return type(self).family_fit_places is not Model.family_fit_places

    def family_fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        """With a baseline that has the table's populations and wages, and is stable by default."""
        raise NotImplementedError

    def family_split(self, place: int, shares: tuple[float, float]) -> dict[str, Any]:
        """The numeric fields of the file, with two places that take these shares of one."""
        raise NotImplementedError

    def family_stable_elasticities(self) -> Array | None:
        """Lower ones than the model's default, if the baseline is unstable at that."""
        return None

    def family_comparable(self, other: "Model") -> bool:
        """Whether `family_decompose` can explain the difference from `other`."""
        return False

    def family_decompose(self, later: Self, settings: Settings, deadline: float) -> pd.DataFrame:
        raise InputError(f"Models of the {self.family} family cannot be compared with each other.")


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium(ABC):
    """A solved scenario, beside its model's baseline."""

    model: Model
    scenario: Scenario
    diagnostics: Diagnostics

    family_tables: ClassVar[Mapping[str, Callable[[Any], pd.DataFrame]]]

    @property
    def table_names(self) -> tuple[str, ...]:
        return tuple(self.family_tables)

    def table(self, name: str) -> pd.DataFrame:
        """A tidy table: its dimensions, `measure` and `unit`, then the numbers."""
        check_table_name(name, self.table_names)
        return self.family_tables[name](self)

    def to_dict(self) -> dict[str, Any]:
        """What `sortscape solve --json` prints. Undefined numbers are None."""
        baseline, scenario = self.family_summaries()
        diagnostics = asdict(self.diagnostics) | {
            "critical_elasticity": self.model.family_critical_elasticity,
            "model": identify(self.model),
        }
        content = {"baseline": baseline, "scenario": scenario, "diagnostics": diagnostics}
        return {key: plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        return f"<equilibrium of {self.model.name!r} under {self.scenario!r}>"

    def family_overview(self) -> Panel:
        """The main findings and charts."""
        view = next(view for view in self.model.family_views() if view.topic == "overview")
        return view.build(self, {option.name: option.default for option in view.options})

    @property
    def family_credible(self) -> bool:
        """False if it lies beyond what the model can speak to. A warning then says why."""
        return True

    def family_by_place(self) -> tuple[PlaceOutcome, ...]:
        return ()

    @property
    def family_treated(self) -> Mask:
        """The places that the policy is aimed at."""
        return np.zeros(0, bool)

    def family_payers(self) -> str:
        """Sentences on who pays for the policy."""
        return ""

    @abstractmethod
    def family_outcomes(self) -> Array:
        """The numbers of the model's `family_measures`, in their order."""

    @abstractmethod
    def family_summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        """The main outcomes of the baseline and of the scenario, as numbers and arrays."""


@lru_cache(maxsize=8)
def working_copy(family: type[Model], content: str) -> Model:
    """Recent models are kept, since each remembers its solved baseline."""
    return family.family_read(Fields(json.loads(content)), lambda: content)


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"{quoted(model)} is not a model. Get one from load_model().")


def settings_of(model: Model, scenario: Scenario) -> Settings:
    check_model(model)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"{quoted(scenario)} is not a scenario. Use Scenario() or load_scenario()."
        )
    return resolve(model.levers, scenario)


def spelt_out(model: Model, scenario: Scenario, name: str | None = None) -> Scenario:
    """With every assumption stated."""
    settings = settings_of(model, scenario)
    return scenario_from_settings(model.levers, settings, scenario.name if name is None else name)


def check_table_name(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(f"There is no table {quoted(name)}. {suggestion(name, known)}")


def identify(model: Model) -> dict[str, str]:
    """What every export says about its model."""
    return {
        "name": model.name,
        "family": model.family,
        "provenance": model.provenance.kind,
        "fingerprint": model.fingerprint,
    }
