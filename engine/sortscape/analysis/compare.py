"""Scenarios side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.analysis.study import (
    OUTCOMES,
    Status,
    Study,
    as_row,
    free_gains,
    status_columns,
    tidy_outcomes,
)
from sortscape.core.equilibrium import Equilibrium, solve_settings
from sortscape.core.fields import quoted
from sortscape.core.lever_parts import LeverPart
from sortscape.core.levers import Lever, Option
from sortscape.core.model import Model, levers_of, settings_of
from sortscape.core.scenario import Levers, Scenario, Settings, has_policy, is_moved, scale_policy
from sortscape.errors import InputError, NoEquilibriumError, SolveError
from sortscape.files.scenario_file import scenario_text
from sortscape.numerics.arrays import Array, frozen
from sortscape.presentation import wording
from sortscape.running.runner import Runner, runner_or_default

MOST_SCENARIOS = 4
NO_POLICY = "No policy"


@dataclass(frozen=True)
class Case:
    name: str
    scenario: Scenario
    settings: Settings
    result: Equilibrium | SolveError

    @property
    def row(self) -> Equilibrium | Status:
        if isinstance(self.result, Equilibrium):
            return self.result
        none = isinstance(self.result, NoEquilibriumError)
        return Status.NO_EQUILIBRIUM if none else Status.NOT_SOLVED

    @property
    def warnings(self) -> tuple[str, ...]:
        if isinstance(self.result, Equilibrium):
            return *self.result.diagnostics.warnings, *free_gains(self.result, self.settings)
        return (str(self.result),)


@dataclass(frozen=True)
class LeverRow:
    """One lever, or one place of it, and its value in each case."""

    name: str
    label: str
    lever: Lever | Option
    values: tuple[float | str, ...]
    place: tuple[int | None, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Study):
    #: The baseline comes first.
    cases: tuple[Case, ...]
    rows: Array

    @property
    def lever_rows(self) -> list[LeverRow]:
        return list(_lever_rows(levers_of(self.model), [case.settings for case in self.cases]))

    def _request(self) -> Mapping[str, object]:
        return {"scenarios": {case.name: scenario_text(case.scenario) for case in self.cases[1:]}}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"outcomes": self._outcomes, "levers": self._levers}

    def _outcomes(self) -> pd.DataFrame:
        cases = {
            "name": [case.name for case in self.cases[1:]],
            "against": [self.cases[0].name for _ in self.cases[1:]],
            **status_columns(self.rows[1:]),
        }
        return tidy_outcomes(self.model, cases, self.rows[1:, OUTCOMES], self.rows[0, OUTCOMES])

    def _levers(self) -> pd.DataFrame:
        def written(value: float | str) -> float | str:
            return "inf" if value == np.inf else value  # JSON and spreadsheets have no infinity

        rows = [
            (case.name, row.name, getattr(row.lever, "unit", ""), *map(written, (row.values[0], v)))
            for row in self.lever_rows
            for case, v in zip(self.cases[1:], row.values[1:], strict=True)
        ]
        return pd.DataFrame(rows, columns=["name", "lever", "unit", "baseline", "scenario"])


def compare(
    model: Model,
    scenarios: Sequence[Scenario],
    *,
    baseline: Scenario | None = None,
    runner: Runner | None = None,
) -> Comparison:
    """Up to four scenarios against `baseline`, or else against no policy.

    A scenario without an equilibrium gets a warning and no numbers; the baseline must have one.
    """
    if not isinstance(scenarios, list | tuple):
        raise InputError(f"{quoted(scenarios)} is not a list of scenarios. Put them in a list.")
    if not 1 <= len(scenarios) <= MOST_SCENARIOS:
        raise InputError(f"There are {len(scenarios)} scenarios. Give 1 to {MOST_SCENARIOS}.")
    pulse, taken = runner_or_default(runner).pulse(), set[str]()

    def case(scenario: Scenario, settings: Settings, unnamed: str) -> Case:
        name = base = scenario.name or (
            unnamed if has_policy(levers_of(model), settings) else NO_POLICY
        )
        for copy in range(2, 2 + len(taken)):
            name = f"{base} ({copy})" if name in taken else name
        taken.add(name)
        try:
            return Case(
                name,
                scenario,
                settings,
                solve_settings(model, settings, pulse.deadline(), scenario),
            )
        except SolveError as error:
            return Case(name, scenario, settings, error)

    settings = [settings_of(model, scenario) for scenario in scenarios]
    if baseline is None:
        baseline = Scenario()
        first = case(baseline, scale_policy(levers_of(model), settings[0], 0), "")
    else:
        first = case(baseline, settings_of(model, baseline), "Baseline scenario")
    if isinstance(first.result, SolveError):
        raise SolveError(f"{first.name} cannot be the baseline. {first.result}")
    others = [
        case(*each, f"Scenario {number}")
        for number, each in enumerate(zip(scenarios, settings, strict=True), 1)
        if each[0] != baseline or not has_policy(levers_of(model), each[1])
    ]
    if not others:
        raise InputError("The only scenario is the baseline. Add another to compare with it.")
    cases = (first, *others)
    rows = frozen([as_row(model, each.row) for each in cases])
    return Comparison(model, baseline, tuple(_warnings(cases)), cases, rows)


def _warnings(cases: Sequence[Case]) -> Iterator[str]:
    """One that applies to several cases is given once."""
    for warning in dict.fromkeys(warning for case in cases for warning in case.warnings):
        names = [case.name for case in cases if warning in case.warnings]
        yield warning if len(names) == len(cases) else f"{wording.listing(names, 5)}: {warning}"


def _lever_rows(levers: Levers, cases: Sequence[Settings]) -> Iterator[LeverRow]:
    """The main assumptions, and every other lever that any case moves."""
    for lever in levers:
        values = np.array([settings[lever.name] for settings in cases])
        if (lever.policy or lever.advanced) and not any(is_moved(lever, case) for case in cases):
            continue
        if isinstance(lever, Option):
            yield LeverRow(lever.name, lever.label, lever, tuple(values.tolist()))
            continue
        flat = values.reshape(len(cases), -1)
        places: list[tuple[int | None, ...]] = list(np.ndindex(lever.shape))
        if lever.own and (values == lever.defaults).all():
            continue  # the model states them
        if (flat == flat[:, :1]).all():
            places = [(None,) * len(lever.over)]
        for place, column in zip(places, flat.T, strict=False):
            if not lever.policy or (column != lever.default).any():
                dial = LeverPart(lever, place)
                yield LeverRow(dial.name, dial.label, lever, tuple(column.tolist()), place)
