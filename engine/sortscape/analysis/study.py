"""What comparisons, sweeps, best policies and robustness checks have in common."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from sortscape._version import __version__
from sortscape.core.equilibrium import Equilibrium, is_credible, outcome_values, solve_settings
from sortscape.core.levers import Lever
from sortscape.core.measures import with_role
from sortscape.core.model import Model, has_policies, identify, levers_of, outcomes_of
from sortscape.core.scenario import Scenario, Settings, scale_policy
from sortscape.core.strict_json import plain
from sortscape.core.tidy import check_table_name
from sortscape.errors import NoEquilibriumError, SolveError
from sortscape.files.scenario_file import scenario_text
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.running.runner import Pulse


class Status(IntEnum):
    """What became of one solve."""

    STABLE = 0
    TIPPED = 1
    UNSTABLE = 2
    NO_EQUILIBRIUM = 3
    NOT_SOLVED = 4
    NO_BASELINE = 5

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


#: A solve travels as one row of numbers: its status, whether it is credible, and the outcomes.
STATUS, CREDIBLE, OUTCOMES = 0, 1, slice(2, None)


def status_of(equilibrium: Equilibrium) -> Status:
    if not equilibrium.diagnostics.stable:
        return Status.UNSTABLE
    return Status.STABLE if equilibrium.diagnostics.tipping_point is None else Status.TIPPED


def status_words(rows: Array) -> list[str]:
    return [Status(int(code)).words for code in rows[..., STATUS].ravel()]


def attempt(model: Model, settings: Settings, pulse: Pulse) -> Equilibrium | Status:
    """Running out of time is an error, since it says nothing about the economy."""
    deadline = pulse.deadline()
    try:
        return solve_settings(model, settings, deadline)
    except NoEquilibriumError:
        return Status.NO_EQUILIBRIUM
    except SolveError:
        if time.monotonic() > deadline:
            raise
        return Status.NOT_SOLVED


def as_row(model: Model, result: Equilibrium | Status) -> Array:
    if isinstance(result, Status):
        return np.hstack([result, 1, np.full(len(outcomes_of(model)), np.nan)])
    # From an unstable baseline, the numbers reflect the tipping rather than the policy.
    credible = is_credible(result) and result.diagnostics.tipping_point != 0
    return np.hstack([status_of(result), credible, outcome_values(result)])


def free_gains(equilibrium: Equilibrium, settings: Settings) -> Iterator[str]:
    """Warnings about what flatters a policy beside those that pay their way."""
    model = equilibrium.model
    for outcome in with_role(outcomes_of(model), "outside"):
        if (amount := outcome_values(equilibrium)[outcome.index]) > 0:
            yield (
                f"The gains include {wording.flow(amount, model.units)} per resident of outside "
                "money, which nobody in the model pays."
            )
    free = [
        lever.label.lower()
        for lever in levers_of(model)
        if isinstance(lever, Lever)
        and lever.policy
        and not lever.charged
        and settings[lever.name].any()
    ]
    if free and has_policies(model):
        yield f"The change in {wording.listing(free)} is not charged, so it counts as free."


def solve_baseline(model: Model, settings: Settings, pulse: Pulse) -> Equilibrium:
    """Under the assumptions in `settings`."""
    return solve_settings(model, scale_policy(levers_of(model), settings, 0), pulse.deadline())


def outcome_columns(model: Model, repeats: int = 1) -> dict[str, list[str]]:
    """The columns that say which outcome each row of a table holds."""
    return {
        "outcome": [outcome.name for outcome in outcomes_of(model)] * repeats,
        "measure": [outcome.measure.name for outcome in outcomes_of(model)] * repeats,
        "unit": [outcome.measure.unit for outcome in outcomes_of(model)] * repeats,
    }


def status_columns(rows: Array) -> dict[str, Any]:
    return {"status": status_words(rows), "credible": rows[:, CREDIBLE] == 1}


def case_columns(model: Model, cases: Mapping[str, Any], count: int) -> dict[str, Any]:
    """For a row for each of `count` cases and each outcome. `cases` sets the cases apart."""
    repeated = {name: np.repeat(column, len(outcomes_of(model))) for name, column in cases.items()}
    return {**repeated, **outcome_columns(model, count)}


def tidy_outcomes(
    model: Model, cases: Mapping[str, Any], outcomes: Array, baseline: Array
) -> pd.DataFrame:
    return pd.DataFrame(
        case_columns(model, cases, len(outcomes))
        | {
            "baseline": np.broadcast_to(baseline, outcomes.shape).ravel(),
            "scenario": outcomes.ravel(),
            "change": (outcomes - baseline).ravel(),
        }
    )


@dataclass(frozen=True, eq=False, repr=False)
class Study(ABC):
    """The result of an analysis: tidy tables, and warnings in plain text."""

    model: Model
    #: What the analysis starts from.
    scenario: Scenario
    warnings: tuple[str, ...]

    @abstractmethod
    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]: ...

    @abstractmethod
    def _request(self) -> Mapping[str, object]:
        """The arguments, besides the model and the scenario, that give this result again."""

    @property
    def table_names(self) -> tuple[str, ...]:
        return tuple(self._tables())

    def table(self, name: str) -> pd.DataFrame:
        check_table_name(name, self.table_names)
        return self._tables()[name]()

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`. Undefined numbers are None."""
        content: dict[str, Any] = plain(
            {
                "version": __version__,
                "model": identify(self.model),
                "scenario": scenario_text(self.scenario),
                "request": self._request(),
                "warnings": self.warnings,
                "tables": {name: self.table(name).to_dict("records") for name in self.table_names},
            }
        )
        return content

    def __repr__(self) -> str:
        kind, tables = type(self).__name__, ", ".join(self.table_names)
        return f"<{kind} of {self.model.name!r}, with the tables {tables}>"
