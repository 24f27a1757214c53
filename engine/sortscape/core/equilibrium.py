"""The public `Equilibrium`, and the functions through which the engine reads its solution."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, final

import pandas as pd

from sortscape.core.abilities import ExplainsPayers, HasOwnTables, HasPlaces, HasStabilityLimit
from sortscape.core.budget import WORKFORCE, budget_of, spend
from sortscape.core.chances import chance_warnings
from sortscape.core.diagnostics import Diagnostics
from sortscape.core.display import Charted
from sortscape.core.family import Solution
from sortscape.core.measures import evaluate
from sortscape.core.model import (
    Model,
    family_of,
    identify,
    levers_of,
    offered,
    outcomes_of,
    required,
)
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.scenario import Scenario, Settings, scale_policy
from sortscape.core.strict_json import plain
from sortscape.core.tidy import check_table_name
from sortscape.core.views import Attempt, Exhibit
from sortscape.numerics.arrays import Array, Mask

#: The one table of a family that has none of its own.
_MEASURE_TABLE = "outcomes"


@final
@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium(Charted):
    """A solved scenario, beside its model's baseline. Get one from `solve`.

    Attributes
    ----------
    model : Model
        The model that was solved.
    scenario : Scenario
        The scenario that was solved.
    diagnostics : Diagnostics
        The `residual`, whether the equilibrium is `stable`, its `largest_eigenvalue`, any
        `tipping_point` on the way, the `route` that led to it, and `warnings` in plain text.
    table_names : tuple of str
        The names that `table` takes. They depend on the family.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> result = sortscape.solve(model, sortscape.Scenario(subsidy={"Poor": 5}))
    >>> result.diagnostics.stable
    True
    """

    model: Model
    scenario: Scenario
    _solution: Solution = field(repr=False)

    @property
    def diagnostics(self) -> Diagnostics:
        """How the equilibrium was reached, and how far it can be trusted."""
        diagnostics = self._solution.diagnostics
        if doubts := chance_warnings(family_of(self.model).model):
            return replace(diagnostics, warnings=(*doubts, *diagnostics.warnings))
        return diagnostics

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        ability = offered(self.model, HasOwnTables)
        return tuple(ability.tables) if ability else (_MEASURE_TABLE,)

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the result's tidy tables.

        Parameters
        ----------
        name : str
            One of `table_names`.

        Returns
        -------
        pandas.DataFrame
            The table's dimensions, `measure` and `unit`, and then its numbers: in most tables
            `baseline`, `scenario` and `change`.

        Raises
        ------
        InputError
            If there is no table of that name.

        Examples
        --------
        >>> result = sortscape.solve(sortscape.load_model("west-germany"))
        >>> list(result.table("regions").columns)
        ['region', 'measure', 'unit', 'baseline', 'scenario', 'change']
        """
        check_table_name(name, self.table_names)
        if ability := offered(self.model, HasOwnTables):
            return ability.tables[name](self._solution)
        return _measure_table(self)

    def to_dict(self) -> dict[str, Any]:
        """Return what `sortscape solve --json` prints.

        Returns
        -------
        dict
            The parts `baseline`, `scenario` and `diagnostics`. An undefined number is None.

        Examples
        --------
        >>> result = sortscape.solve(sortscape.load_model("west-germany"))
        >>> result.to_dict()["diagnostics"]["model"]["provenance"]
        'calibrated'
        """
        baseline, scenario = _summaries(self)
        limit = offered(self.model, HasStabilityLimit)
        diagnostics = asdict(self.diagnostics) | {
            "critical_elasticity": limit.critical_elasticity if limit else math.inf,
            "model": identify(self.model),
        }
        content = {"baseline": baseline, "scenario": scenario, "diagnostics": diagnostics}
        return {key: plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        return f"<equilibrium of {self.model.name!r} under {self.scenario!r}>"


def solve_settings(
    model: Model, settings: Settings, deadline: float, scenario: Scenario | None = None
) -> Equilibrium:
    """Solve checked settings. Pass their `scenario` if the result goes to a user."""
    family = family_of(model)
    budget = budget_of(settings)
    if budget is None:
        solution = family.solve(settings, deadline)
    else:
        solution = spend(
            levers=family.levers,
            settings=settings,
            budget=budget,
            solve=lambda scaled: family.solve(scaled, deadline),
            cost_of=lambda solved: _yearly_cost(model, solved),
        )
    return Equilibrium(model, Scenario() if scenario is None else scenario, solution)


def _yearly_cost(model: Model, solution: Solution) -> float:
    measures = [measure for measure in family_of(model).measures if measure.role == "spending"]
    per_head = float(evaluate(measures, solution).sum()) if measures else 0.0
    return per_head * model.units.per_year * float(solution.settings[WORKFORCE])


def yearly_cost(equilibrium: Equilibrium) -> float:
    """Return all that a policy pays out in a year of the long run, for the whole workforce."""
    return _yearly_cost(equilibrium.model, equilibrium._solution)


def applied_settings(equilibrium: Equilibrium) -> Settings:
    """Return the settings that were solved, with the subsidies as a yearly budget scaled them."""
    return equilibrium._solution.settings


def solution_of(equilibrium: Equilibrium) -> Any:
    """Return the result in its family's own terms."""
    return equilibrium._solution


def outcome_values(equilibrium: Equilibrium) -> Array:
    """Return the value of each of the model's outcomes, which stands at the outcome's `index`."""
    return evaluate(family_of(equilibrium.model).measures, equilibrium._solution)


def is_credible(equilibrium: Equilibrium) -> bool:
    return equilibrium._solution.credible


def overview_of(equilibrium: Equilibrium) -> Exhibit:
    """Return the main findings and charts."""
    family = family_of(equilibrium.model)
    solution = equilibrium._solution
    view = next(view for view in family.views if view.topic == "overview")
    if view.takes == "attempt":
        return view.build(Attempt(family.model, solution.settings, solution), view.default_picks)
    return view.build(solution, view.default_picks)


def payers_of(equilibrium: Equilibrium) -> str:
    """Return sentences on who pays for the policy, or nothing if the family has none."""
    ability = offered(equilibrium.model, ExplainsPayers)
    return ability.payers(equilibrium._solution) if ability else ""


def outcomes_by_place(equilibrium: Equilibrium) -> dict[str, PlaceOutcome]:
    """Return what the map can show, by name."""
    outcomes = required(equilibrium.model, HasPlaces).place_outcomes(equilibrium._solution)
    return {outcome.name: outcome for outcome in outcomes}


def treated_mask(equilibrium: Equilibrium) -> Mask:
    """Return which places the policy is aimed at."""
    return required(equilibrium.model, HasPlaces).treated(equilibrium._solution)


def _measure_table(equilibrium: Equilibrium) -> pd.DataFrame:
    model = equilibrium.model
    no_policy = scale_policy(levers_of(model), applied_settings(equilibrium), 0)
    before = outcome_values(solve_settings(model, no_policy, math.inf))
    after = outcome_values(equilibrium)
    outcomes = outcomes_of(model)
    return pd.DataFrame(
        {
            "outcome": [outcome.name for outcome in outcomes],
            "measure": [outcome.measure.name for outcome in outcomes],
            "unit": [outcome.measure.unit for outcome in outcomes],
            "baseline": before,
            "scenario": after,
            "change": after - before,
        }
    )


def _summaries(equilibrium: Equilibrium) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    if ability := offered(equilibrium.model, HasOwnTables):
        return ability.summaries(equilibrium._solution)
    table = _measure_table(equilibrium).set_index("outcome")
    return dict(table["baseline"]), dict(table["scenario"])
