"""The public `Study`, and the function through which the engine reads its results."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from sortscape._version import __version__
from sortscape.core.display import Charted
from sortscape.core.model import Model, identify
from sortscape.core.scenario import Scenario
from sortscape.core.strict_json import plain
from sortscape.core.tidy import check_table_name
from sortscape.files.scenario_file import scenario_text

#: By name, the function that makes each tidy table.
TableMakers = dict[str, Callable[[], pd.DataFrame]]


@dataclass(frozen=True, eq=False, repr=False)
class Results(ABC):
    """What stands behind a `Study`. Each kind of study has a subclass that adds the numbers."""

    model: Model

    @abstractmethod
    def tables(self) -> TableMakers:
        """Return the study's tables, with the main one first."""

    @abstractmethod
    def request(self) -> Mapping[str, object]:
        """Return the arguments, besides the model and the scenario, that give these results."""

    def summary(self) -> Mapping[str, Any]:
        """Return any further keys of the JSON output."""
        return {}


SomeResults = TypeVar("SomeResults", bound=Results)


@dataclass(frozen=True, eq=False, repr=False)
class Study(Charted):
    """Tidy tables and warnings. Get one from `appraise`, `path`, `compare` or another study.

    Attributes
    ----------
    model : Model
        The model that was studied.
    scenario : Scenario
        The scenario that the study starts from. For a comparison, it is the baseline.
    warnings : tuple of str
        What a reader should know before using the numbers, in plain text.
    table_names : tuple of str
        The names that `table` takes. They depend on the kind of study.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> study = sortscape.compare(model, [sortscape.Scenario(subsidy={"Poor": 5})])
    >>> study.table_names
    ('outcomes', 'levers', 'amounts', 'accounts')
    """

    model: Model
    scenario: Scenario
    warnings: tuple[str, ...]
    _results: Results

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return tuple(self._results.tables())

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the study's tidy tables.

        Parameters
        ----------
        name : str
            One of `table_names`.

        Returns
        -------
        pandas.DataFrame
            A new frame. In most tables a row is one `outcome`, with its `measure` and `unit`, for
            one scenario, point or variant.

        Raises
        ------
        InputError
            If there is no table of that name.

        Examples
        --------
        >>> model = sortscape.load_model("west-germany")
        >>> study = sortscape.compare(model, [sortscape.Scenario(subsidy={"Poor": 5})])
        >>> list(study.table("levers").columns)
        ['name', 'lever', 'unit', 'baseline', 'scenario']
        """
        check_table_name(name, self.table_names)
        make_table = self._results.tables()[name]
        return make_table()

    def to_dict(self) -> dict[str, Any]:
        """Return what the study's command prints with `--json`.

        Returns
        -------
        dict
            The `version`, the `model`, the text of the `scenario`, the other arguments as
            `request`, the `warnings`, and the `tables` as lists of rows. An undefined number is
            None.

        Examples
        --------
        >>> model = sortscape.load_model("west-germany")
        >>> study = sortscape.sweep(model, {"subsidy.Poor": (0, 2)}, points=3)
        >>> study.to_dict()["request"]
        {'levers': {'subsidy.Poor': [0.0, 2.0]}, 'points': 3}
        """
        content = {
            "version": __version__,
            "model": identify(self.model),
            "scenario": scenario_text(self.scenario),
            "request": self._results.request(),
            "warnings": self.warnings,
            **self._results.summary(),
            "tables": {name: self.table(name).to_dict("records") for name in self.table_names},
        }
        return {key: plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        tables = ", ".join(self.table_names)
        return f"<{type(self).__name__} of {self.model.name!r}, with the tables {tables}>"


def results_of(study: Study, kind: type[SomeResults]) -> SomeResults:
    """Return the numbers behind a study, for code that knows its kind."""
    assert isinstance(study._results, kind)
    return study._results
