"""The best policy within bounds and a budget, and the frontier between two objectives."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sortscape.analysis.objectives import Objective, available_objectives, read_objective
from sortscape.analysis.policy_checks import policy_warnings, rounded, search_warnings
from sortscape.analysis.search import Climb, Goal, Space, best_of, climb, probe, scatter
from sortscape.analysis.study import (
    Study,
    free_gains,
    solve_baseline,
    status_columns,
    tidy_outcomes,
)
from sortscape.core.equilibrium import Equilibrium, outcome_values, solve_settings
from sortscape.core.fields import Bounds, number, quoted
from sortscape.core.lever_parts import read_spans, turn_all
from sortscape.core.measures import with_role
from sortscape.core.model import Model, levers_of, outcomes_of, settings_of
from sortscape.core.scenario import Scenario, scenario_from_settings
from sortscape.errors import InputError, SolveError
from sortscape.numerics.arrays import Array, frozen
from sortscape.presentation import wording
from sortscape.running.runner import Runner, runner_or_default

MOST_LEVERS = 6
FRONTIER = ("output", "worst-off")
_FRONTIER_POINTS = 9


@dataclass(frozen=True, eq=False, repr=False)
class BestPolicy(Study):
    equilibrium: Equilibrium
    objective: Objective
    space: Space
    baseline: Array
    #: Candidates of `search`. Those of the frontier run from efficient to equitable.
    best: Array
    frontier: Array
    #: Efficiency and equity, or nothing.
    frontier_objectives: tuple[Objective, ...]

    def gain(self, objective: Objective, candidates: Array) -> Array:
        """The objective's change from the baseline."""
        level = objective.level(self.space.outcomes(candidates))
        return np.asarray(level - objective.level(self.baseline))

    def _request(self) -> Mapping[str, object]:
        objectives = self.objective, *self.frontier_objectives
        return {
            "levers": {span.dial.name: (span.low, span.high) for span in self.space.spans},
            "objective": self.objective.name,
            "weights": next((each.given for each in objectives if each.given), None),
            "budget": self.space.budget,
            "allow_tipping": self.space.allow_tipping,
            "frontier": [each.name for each in self.frontier_objectives] or None,
        }

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables = {"best": self._best, "outcomes": self._outcomes}
        return tables | ({"frontier": self._frontier} if self.frontier_objectives else {})

    def _policies(self, candidates: Array, objectives: Sequence[Objective]) -> pd.DataFrame:
        space = self.space
        names = (span.dial.name for span in space.spans)
        return pd.DataFrame(
            dict(zip(names, space.values(candidates).T, strict=True))
            | {objective.name: self.gain(objective, candidates) for objective in objectives}
            | {"spending": space.cost(candidates)}
            | status_columns(space.rows(candidates))
        )

    def _best(self) -> pd.DataFrame:
        return self._policies(self.best[None], [self.objective])

    def _frontier(self) -> pd.DataFrame:
        return self._policies(self.frontier, self.frontier_objectives)

    def _outcomes(self) -> pd.DataFrame:
        return tidy_outcomes(self.model, {}, self.space.outcomes(self.best[None]), self.baseline)


def optimize(
    model: Model,
    levers: Mapping[str, tuple[float, float]],
    scenario: Scenario | None = None,
    *,
    objective: str = "mean",
    weights: Sequence[float] | None = None,
    budget: float = math.inf,
    allow_tipping: bool = True,
    frontier: tuple[str, str] | None = FRONTIER,
    runner: Runner | None = None,
) -> BestPolicy:
    """The best stable equilibrium found as `levers` vary within their bounds.

    The other levers stay as in `scenario`. `budget` caps all money paid out, per resident and unit
    of time. `frontier` names an objective for efficiency and one for equity.
    """
    scenario, runner = Scenario() if scenario is None else scenario, runner_or_default(runner)
    space = _read_space(model, levers, scenario, budget, allow_tipping)
    aim, *pair = _read_objectives(model, objective, frontier, weights)
    baseline = outcome_values(solve_baseline(model, space.settings, runner.pulse()))

    search = _Search(model, space, runner)
    goals = [search.goal(each) for each in (aim, *pair)]
    search.climb([(goal, None) for goal in dict.fromkeys(goals)], 3, (0.3, 0.6 if pair else 1.0))
    efficient = search.frontier(*goals) if pair else search.pool[:0]
    best = rounded(model, space, search.best(goals[0]), runner.pulse())

    settings = turn_all(space.settings, space.spans, space.values(best))
    chosen = scenario_from_settings(levers_of(model), settings, "Best policy")
    equilibrium = solve_settings(model, settings, runner.pulse().deadline(), chosen)
    warnings = (
        *equilibrium.diagnostics.warnings,
        *policy_warnings(model, space, best, runner.pulse()),
        *free_gains(equilibrium, settings),
        *search_warnings(space, search.pool, efficient),
    )
    return BestPolicy(
        model, scenario, warnings, equilibrium, aim, space, baseline, best, efficient, tuple(pair)
    )


def _read_space(
    model: Model, levers: object, scenario: Scenario, budget: float, allow_tipping: bool
) -> Space:
    settings = settings_of(model, scenario)
    spans = read_spans(levers_of(model), settings, levers, 1, MOST_LEVERS)
    budget = number(budget, "The budget", Bounds(0, math.inf))
    spending = next((outcome.index for outcome in with_role(outcomes_of(model), "spending")), None)
    if spending is None and budget < math.inf:
        raise InputError("This model has no spending to cap. Leave out the budget.")
    return Space(settings, spans, budget, spending, bool(allow_tipping))


def _read_objectives(
    model: Model, objective: str, frontier: object, weights: object
) -> list[Objective]:
    if frontier is None or (frontier is FRONTIER and {*FRONTIER} - {*available_objectives(model)}):
        frontier = ()
    elif not isinstance(frontier, list | tuple) or len(frontier) != 2 or frontier[0] == frontier[1]:
        raise InputError(f"frontier is {quoted(frontier)}. Name two different objectives.")
    assert isinstance(frontier, list | tuple)
    objectives = [read_objective(model, name, weights) for name in (objective, *frontier)]
    if weights is not None and "weighted" not in (each.name for each in objectives):
        raise InputError("The weights would be ignored. Choose the objective 'weighted'.")
    return objectives


class _Search:
    """Every candidate goes into one pool, so that no answer is beaten by a point met elsewhere."""

    def __init__(self, model: Model, space: Space, runner: Runner) -> None:
        self._model, self._space, self._runner = model, space, runner
        points = scatter(space)
        batches = [(space, batch) for batch in np.array_split(points, math.ceil(len(points) / 8))]
        self.pool = np.vstack(runner.map(probe, model, batches, (0.0, 0.3)))
        self._sample = self.pool[space.allowed(self.pool)]
        if not len(self._sample):
            raise SolveError(self._why_none())
        self._reach = np.maximum(
            np.ptp(space.values(self._sample), axis=0), 1e-4 * (space.high - space.low)
        )

    def _why_none(self) -> str:
        costs = self._space.cost(self.pool[self._space.stable(self.pool)])
        if costs.size:
            cheapest = wording.flow(costs.min(), self._model.units)
            return (
                f"No policy within the bounds fits the budget: the cheapest found spends "
                f"{cheapest} per resident, counting the levers that stay as they are. Raise the "
                "budget, or set those levers to zero."
            )
        return (
            "No policy was found within the bounds that has a stable equilibrium"
            f"{'' if self._space.allow_tipping else ' without tipping'}. Let the bounds include "
            "zero, shrink the levers that stay as they are, or lower the housing elasticity."
        )

    def goal(self, objective: Objective) -> Goal:
        spread = float(np.ptp(objective.merit(self._space.outcomes(self._sample))))
        return Goal(objective, max(spread, 10.0 ** -(objective.measure(self._model).decimals + 3)))

    def best(self, goal: Goal, condition: Goal | None = None) -> Array:
        best: Array = best_of(self._space, self.pool, goal, condition)[0]
        return best

    def climb(
        self, problems: list[tuple[Goal, Goal | None]], starts: int, stage: tuple[float, float]
    ) -> None:
        climbs = [
            Climb(self._space, start, self._reach, *problem)
            for problem in problems
            for start in self._apart(best_of(self._space, self.pool, *problem), starts)
        ]
        self.pool = np.vstack([self.pool, *self._runner.map(climb, self._model, climbs, stage)])

    def _apart(self, ranked: Array, count: int) -> Iterator[Array]:
        """The best candidates that are not neighbours, since neighbours climb the same hill."""
        space = self._space
        for _ in range(count):
            if not len(ranked):
                return
            yield ranked[0]
            values = space.values(ranked)
            distant = (np.abs(values - values[0]) > 0.25 * self._reach).any(axis=1)
            at_rest = values == space.origin
            ranked = ranked[distant | (at_rest != at_rest[0]).any(axis=1)]

    def frontier(self, aim: Goal, efficiency: Goal, equity: Goal) -> Array:
        """The most efficient policy at even steps in equity, and at that of the best policy."""
        merit, outcomes = equity.objective.merit, self._space.outcomes
        own, *ends = (merit(outcomes(self.best(goal))) for goal in (aim, efficiency, equity))
        steps = np.unique([*np.linspace(ends[0], ends[1], _FRONTIER_POINTS), max(own, ends[0])])
        steps -= 1e-12 * abs(ends[1])
        conditions = [replace(equity, floor=float(floor)) for floor in steps]
        trade_off = ends[1] - ends[0] > 1e-5 * equity.spread
        self.climb([(efficiency, c) for c in conditions[1:-1] if trade_off], 2, (0.6, 1.0))

        found = np.array([self.best(efficiency, c) for c in (None, *conditions[1:])])
        distinct = found[np.r_[True, np.diff(equity.excess(outcomes(found))) > 1e-4]]
        pulse = self._runner.pulse()
        return frozen([rounded(self._model, self._space, each, pulse) for each in distinct])
