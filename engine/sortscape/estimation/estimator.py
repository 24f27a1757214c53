"""The interface between a family's estimator and the code that runs any of them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import pandas as pd

from sortscape.core.abilities import Ability
from sortscape.core.model import Model, required
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.table_reading import Column
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.options import Options
from sortscape.estimation.sample_design import SampleDesign
from sortscape.estimation.stages import Stages
from sortscape.files.tables.sources import source_name
from sortscape.running.runner import Runner

OwnOptions = TypeVar("OwnOptions", bound=Options, covariant=True)

#: What users can ask of the way that an estimator runs: to keep stages, and to use a cluster.
STAGES = "stages"
SCHEDULER = "scheduler"


@dataclass(frozen=True)
class Inputs:
    """The data that an estimator reads."""

    #: It completes the words "a family that is estimated from".
    description: str
    #: The columns of a table, besides its `location`. None stands for workers' spells.
    columns: Mapping[str, Column] | None = None
    #: Whether the rows have locations, which can also come from a second table.
    locations: bool = True
    #: Whether it needs rents, as a column or as a table of their own.
    rents: bool = False
    #: Whether it uses what is observed about workers and firms, such as education.
    traits: bool = False
    #: The size of the sample data that the dashboard offers.
    sample_workers: int = 20_000

    @property
    def is_table(self) -> bool:
        return self.columns is not None


@dataclass(frozen=True)
class Request(Generic[OwnOptions]):
    """One estimation: its data, its checked options, and where it runs."""

    family: str
    spells: Spells
    options: OwnOptions
    stages: Stages
    runner: Runner

    @property
    def source(self) -> str:
        """The name of the data's file, to put in front of a message about it."""
        return source_name(self.spells.source)


class Estimator(ABC, Generic[OwnOptions]):
    """A family's way from a model to data, and from data back to a model."""

    inputs: Inputs
    options: type[OwnOptions]
    #: Whether it runs when the user names no family.
    is_default: bool = False
    #: Those of `STAGES` and `SCHEDULER` that it honours. Asking for another gets a warning.
    facilities: tuple[str, ...] = ()
    #: Options that it inherits and does not read. They have no box, and setting one gets a warning.
    ignored_options: tuple[str, ...] = ()

    @abstractmethod
    def simulate(self, model: Model, design: SampleDesign) -> pd.DataFrame:
        """Return data that `fit` can read, from the model's baseline.

        Columns that no real data would hold begin with "true_". A part of `design` that has no
        meaning for the family is refused with an `InputError`.
        """

    @abstractmethod
    def fit(self, request: Request[OwnOptions]) -> Fitted:
        """Read the data and estimate the parameters."""


AnyEstimator = Estimator[Any]


class Estimable(Ability, Protocol):
    """Data can be simulated from the family's models, and models estimated from data."""

    when_lacking: ClassVar[str] = "cannot be simulated or estimated. Choose another model."

    @classmethod
    @abstractmethod
    def estimator(cls) -> AnyEstimator:
        """Import and return the family's estimator, which most visits never need."""


def estimator_of(model: Model) -> AnyEstimator:
    """Return the estimator of the model's family, or say in words that it has none."""
    return required(model, Estimable).estimator()
