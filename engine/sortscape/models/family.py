"""The interface between a model family and everything that is written once for all families."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.models.diagnostics import Diagnostics
from sortscape.models.fields import Fields, quoted, suggestion
from sortscape.models.header import Header, Provenance, Units
from sortscape.models.levers import Lever, Option
from sortscape.models.scenario import Scenario, Settings
from sortscape.models.views import View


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
    family_equations: ClassVar[str]  # Markdown with LaTeX
    family_moments: ClassVar[Mapping[str, Moment]]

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
    def family_views(self) -> tuple[View, ...]: ...

    def family_marginal_effects(self, settings: Settings) -> pd.DataFrame:
        raise InputError(
            f"Models of the {self.family} family have no marginal effects. Use solve()."
        )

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
        if name not in self.family_tables:
            raise InputError(
                f"There is no table {quoted(name)}. {suggestion(name, self.table_names)}"
            )
        return self.family_tables[name](self)

    def to_dict(self) -> dict[str, Any]:
        """What `sortscape solve --json` prints. Undefined numbers are None."""
        baseline, scenario = self.family_summaries()
        diagnostics = asdict(self.diagnostics) | {"model": identify(self.model)}
        content = {"baseline": baseline, "scenario": scenario, "diagnostics": diagnostics}
        return {key: plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        return f"<equilibrium of {self.model.name!r} under {self.scenario!r}>"

    @abstractmethod
    def family_summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        """The main outcomes of the baseline and of the scenario, as numbers and arrays."""


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"{quoted(model)} is not a model. Get one from load_model().")


def identify(model: Model) -> dict[str, str]:
    """What every export says about its model."""
    return {
        "name": model.name,
        "family": model.family,
        "provenance": model.provenance.kind,
        "fingerprint": model.fingerprint,
    }


def plain(value: Any) -> Any:
    """The same content in types that strict JSON holds."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value
