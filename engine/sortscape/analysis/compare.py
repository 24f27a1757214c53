"""Scenarios side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal, appraise_long_run, with_path
from sortscape.analysis.appraising import AppraisalResults
from sortscape.analysis.rows import Rows, Status, stack
from sortscape.analysis.solves import free_gain_warnings, row_of
from sortscape.analysis.study import Results, Study, TableMakers
from sortscape.analysis.tables import status_columns, tidy_outcomes
from sortscape.core.abilities import Appraises
from sortscape.core.budget import YEARLY_BUDGET, NothingToScaleError
from sortscape.core.equilibrium import Equilibrium, applied_settings, solve_settings
from sortscape.core.fields import Bounds, number, quoted
from sortscape.core.lever_parts import LeverPart
from sortscape.core.levers import Lever, Option
from sortscape.core.model import Model, has_policies, levers_of, offered, settings_of
from sortscape.core.scenario import Levers, Scenario, Settings, has_policy, is_moved, scale_policy
from sortscape.errors import InputError, NoEquilibriumError, SolveError
from sortscape.files.scenario_file import scenario_text
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.running.runner import Pulse, Runner, runner_or_default

MOST_SCENARIOS = 4
NO_POLICY = "No policy"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Study):
    """The study that `compare` returns."""


@dataclass(frozen=True)
class Case:
    """One scenario of a comparison, under a name that no other has."""

    name: str
    scenario: Scenario
    #: With the subsidies as any yearly budget scaled them, if there is an equilibrium.
    settings: Settings
    result: Equilibrium | SolveError

    @property
    def equilibrium_or_status(self) -> Equilibrium | Status:
        if isinstance(self.result, NoEquilibriumError):
            return Status.NO_EQUILIBRIUM
        if isinstance(self.result, SolveError):
            return Status.NOT_SOLVED
        return self.result

    @property
    def warnings(self) -> tuple[str, ...]:
        if isinstance(self.result, SolveError):
            return (str(self.result),)
        return *self.result.diagnostics.warnings, *free_gain_warnings(self.result, self.settings)


@dataclass(frozen=True)
class LeverRow:
    """One lever, or one place of it, and its value in each case."""

    name: str
    label: str
    lever: Lever | Option
    values: tuple[float | str, ...]
    place: tuple[int | None, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonResults(Results):
    #: The baseline comes first.
    cases: tuple[Case, ...]
    #: One for each case.
    rows: Rows
    #: Paths are found later, and under the same runner.
    pulse: Pulse
    #: By name, the appraisals whose paths have been looked for.
    _with_paths: dict[str, Appraisal] = field(default_factory=dict)

    @property
    def baseline(self) -> Case:
        return self.cases[0]

    @property
    def others(self) -> tuple[Case, ...]:
        return self.cases[1:]

    @property
    def changes(self) -> Array:
        """The change from the baseline, by other case and outcome."""
        outcomes: Array = self.rows["outcomes"]
        return outcomes[1:] - outcomes[:1]

    @property
    def lever_rows(self) -> list[LeverRow]:
        return list(_lever_rows(levers_of(self.model), [case.settings for case in self.cases]))

    @property
    def policies(self) -> dict[str, Equilibrium]:
        """By name, the solved cases that have a policy. The baseline may be one of them."""
        return {
            case.name: case.result
            for case in self.cases
            if isinstance(case.result, Equilibrium)
            and has_policy(levers_of(self.model), case.settings)
        }

    @property
    def knows_paths(self) -> bool:
        """Whether every path has been looked for, so that `appraisals` is quick."""
        return self._with_paths.keys() >= self.policies.keys()

    def appraisals(self, with_paths: bool = True) -> dict[str, Appraisal]:
        """Set each of the `policies` against no policy, if the family can. Paths are kept."""
        if offered(self.model, Appraises) is None:
            return {}
        if not with_paths:
            return {name: appraise_long_run(solved) for name, solved in self.policies.items()}
        for name, solved in self.policies.items():
            if name not in self._with_paths:
                self._with_paths[name] = _appraise_in_time(solved, self.pulse)
        return {name: self._with_paths[name] for name in self.policies}

    def request(self) -> Mapping[str, object]:
        return {"scenarios": {case.name: scenario_text(case.scenario) for case in self.others}}

    def tables(self) -> TableMakers:
        tables: TableMakers = {"outcomes": self._outcome_table, "levers": self._lever_table}
        if offered(self.model, Appraises):
            tables["amounts"] = self._amounts_table
            tables["accounts"] = self._accounts_table
        return tables

    def _appraisal_rows(self, table_name: str) -> Iterator[dict[str, object]]:
        """Give the rows of one of the tables of `appraise`, for each policy that has it."""
        for name, appraisal in self.appraisals().items():
            make_table = AppraisalResults(self.model, appraisal).tables().get(table_name)
            rows = make_table().to_dict("records") if make_table else []
            for row in rows:
                cells = {str(column): value for column, value in row.items()}
                yield {"name": name, **cells, "warnings": " ".join(appraisal.warnings)}

    def _amounts_table(self) -> pd.DataFrame:
        columns = ["name", "measure", "unit", "value", "warnings"]
        return pd.DataFrame(self._appraisal_rows("amounts"), columns=columns)

    def _accounts_table(self) -> pd.DataFrame:
        columns = ["name", "account", "unit", "per_head", "total", "warnings"]
        return pd.DataFrame(self._appraisal_rows("accounts"), columns=columns)

    def _outcome_table(self) -> pd.DataFrame:
        cases = {
            "name": [case.name for case in self.others],
            "against": [self.baseline.name for _ in self.others],
            **status_columns(self.rows[1:]),
        }
        return tidy_outcomes(self.model, cases, self.rows[1:], self.rows[0]["outcomes"])

    def _lever_table(self) -> pd.DataFrame:
        table = []
        for row in self.lever_rows:
            unit = row.lever.unit if isinstance(row.lever, Lever) else ""
            # JSON and spreadsheets have no infinity.
            before, *others = ("inf" if value == np.inf else value for value in row.values)
            for case, after in zip(self.others, others, strict=True):
                table.append((case.name, row.name, unit, before, after))
        return pd.DataFrame(table, columns=["name", "lever", "unit", "baseline", "scenario"])


def compare(
    model: Model,
    scenarios: Sequence[Scenario],
    *,
    baseline: Scenario | None = None,
    yearly_budget: float | None = None,
    runner: Runner | None = None,
) -> Comparison:
    """Set up to four scenarios against a baseline.

    Parameters
    ----------
    model : Model
        The model to solve.
    scenarios : list of Scenario
        One to four scenarios. One without an equilibrium gets a warning and no numbers.
    baseline : Scenario, optional
        What the changes are measured against. By default it is no policy, under the assumptions
        of the first scenario.
    yearly_budget : float, optional
        The subsidies of every scenario, and of a baseline that has any, are scaled until they cost
        this much a year in the long run. It replaces the scenarios' own budgets.
    runner : Runner, optional
        It limits the time of each solve and each path, and can cancel the work.

    Returns
    -------
    Study
        Its tables are `outcomes` and `levers`. If the family has policies, `amounts` and `accounts`
        set each solved policy against no policy, whatever the baseline. They need the paths, which
        are found when first asked for, so their column `warnings` holds those of the paths.

    Raises
    ------
    InputError
        If a scenario does not fit the model, there are too few or too many, or one has a
        policy but no subsidy to spend the budget on.
    SolveError
        If the baseline has no equilibrium.
    CancelledError
        If the runner is cancelled.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> small = sortscape.Scenario("Small", subsidy={"Poor": 1})
    >>> large = sortscape.Scenario("Large", subsidy={"Poor": 5})
    >>> outcomes = sortscape.compare(model, [small, large]).table("outcomes")
    >>> outcomes.groupby("name")["status"].first().to_dict()
    {'Large': 'stable', 'Small': 'stable'}
    >>> rich = sortscape.Scenario("Rich", subsidy={"Rich": 1})
    >>> amounts = sortscape.compare(model, [small, rich], yearly_budget=2e9).table("amounts")
    >>> [f"{cost:.3g}" for cost in amounts.query("measure == 'yearly_cost'")["value"]]
    ['2e+09', '2e+09']
    """
    if not isinstance(scenarios, list | tuple):
        raise InputError(f"{quoted(scenarios)} is not a list of scenarios. Put them in a list.")
    if not 1 <= len(scenarios) <= MOST_SCENARIOS:
        raise InputError(f"There are {len(scenarios)} scenarios. Give 1 to {MOST_SCENARIOS}.")
    pulse = runner_or_default(runner).pulse()
    if yearly_budget is not None:
        scenarios = [_with_budget(model, scenario, yearly_budget) for scenario in scenarios]
        if baseline is not None:
            baseline = _with_budget(model, baseline, yearly_budget)
    checked = [(scenario, settings_of(model, scenario)) for scenario in scenarios]
    levers = levers_of(model)

    if baseline is None:
        baseline = Scenario()
        _, first_settings = checked[0]
        baseline_settings = scale_policy(levers, first_settings, 0)
    else:
        baseline_settings = settings_of(model, baseline)
    name = _name(levers, baseline, baseline_settings, "Baseline scenario")
    first = _solve_case(model, name, baseline, baseline_settings, pulse)
    if isinstance(first.result, SolveError):
        raise SolveError(f"{first.name} cannot be the baseline. {first.result}")

    cases = [first]
    for position, (scenario, settings) in enumerate(checked, 1):
        if scenario == baseline and has_policy(levers, settings):
            continue
        name = _unique(_name(levers, scenario, settings, f"Scenario {position}"), cases)
        cases.append(_solve_case(model, name, scenario, settings, pulse))
    if len(cases) == 1:
        raise InputError("The only scenario is the baseline. Add another to compare with it.")

    rows = stack([row_of(model, case.equilibrium_or_status) for case in cases])
    results = ComparisonResults(model, tuple(cases), rows, pulse)
    return Comparison(model, baseline, tuple(_warnings(cases)), results)


def _with_budget(model: Model, scenario: Scenario, yearly_budget: float) -> Scenario:
    """Return the scenario with that budget, unless it has no policy."""
    settings = settings_of(model, scenario)
    budget = number(yearly_budget, YEARLY_BUDGET, Bounds(0, open_low=True))
    if not has_policies(model):
        raise InputError("This model has no subsidies to scale. Leave the yearly budget out.")
    if not has_policy(levers_of(model), settings):
        return scenario
    return Scenario(scenario.name, **{**scenario.levers, YEARLY_BUDGET: budget})


def _appraise_in_time(equilibrium: Equilibrium, pulse: Pulse) -> Appraisal:
    """Return the appraisal. A path that takes too long counts as not found, as a solve does."""
    appraisal = appraise_long_run(equilibrium)
    deadline = pulse.deadline()
    try:
        return with_path(appraisal, deadline)
    except SolveError as error:
        return replace(appraisal, path_failure=error)


def _name(levers: Levers, scenario: Scenario, settings: Settings, if_unnamed: str) -> str:
    if scenario.name:
        return scenario.name
    return if_unnamed if has_policy(levers, settings) else NO_POLICY


def _unique(name: str, earlier: Sequence[Case]) -> str:
    """Return the name, with a number after it if an earlier case has it."""
    taken = {case.name for case in earlier}
    unique = name
    copy = 1
    while unique in taken:
        copy += 1
        unique = f"{name} ({copy})"
    return unique


def _solve_case(
    model: Model, name: str, scenario: Scenario, settings: Settings, pulse: Pulse
) -> Case:
    try:
        equilibrium = solve_settings(model, settings, pulse.deadline(), scenario)
    except SolveError as error:
        return Case(name, scenario, settings, error)
    except NothingToScaleError as error:
        raise NothingToScaleError(f"{name}: {error}") from None
    return Case(name, scenario, applied_settings(equilibrium), equilibrium)


def _warnings(cases: Sequence[Case]) -> Iterator[str]:
    """Give each warning once, with the names of its cases unless it applies to all."""
    distinct = dict.fromkeys(warning for case in cases for warning in case.warnings)
    for warning in distinct:
        names = [case.name for case in cases if warning in case.warnings]
        if len(names) == len(cases):
            yield warning
        else:
            yield f"{wording.listing(names, MOST_SCENARIOS + 1)}: {warning}"


def _lever_rows(levers: Levers, cases: Sequence[Settings]) -> Iterator[LeverRow]:
    """List the main assumptions, and every other lever that any case moves."""
    for lever in levers:
        moved = any(is_moved(lever, settings) for settings in cases)
        if (lever.policy or lever.advanced) and not moved:
            continue
        values = np.array([settings[lever.name] for settings in cases])
        if isinstance(lever, Option):
            yield LeverRow(lever.name, lever.label, lever, tuple(values.tolist()))
        elif moved or not lever.own:  # otherwise the model states the values
            yield from _rows_by_place(lever, values)


def _rows_by_place(lever: Lever, values: Array) -> Iterator[LeverRow]:
    """Give one row if each case has one value everywhere, or else a row for each place.

    The first axis of `values` runs over the cases.
    """
    by_place = values.reshape(len(values), -1).T
    columns: dict[tuple[int | None, ...], Array]
    if (by_place == by_place[0]).all():
        everywhere = (None,) * len(lever.over)
        columns = {everywhere: by_place[0]}
    else:
        columns = dict(zip(np.ndindex(lever.shape), by_place, strict=True))
    for place, column in columns.items():
        if not lever.policy or (column != lever.default).any():
            part = LeverPart(lever, place)
            yield LeverRow(part.name, part.label, lever, tuple(column.tolist()), place)
