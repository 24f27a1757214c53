"""The whole search, which gathers its sample and all its climbs in one pool of candidates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sortscape.analysis.objectives import Objective
from sortscape.analysis.rows import Row, Rows, Status, count_status, stack
from sortscape.analysis.search.checks import rounded
from sortscape.analysis.search.climbing import Climb, Goal, climb, ranked
from sortscape.analysis.search.space import Space, probe, scatter
from sortscape.core.model import Model
from sortscape.errors import SolveError
from sortscape.presentation import wording
from sortscape.running.runner import Runner, Stage

_POINTS_IN_A_TASK = 8
#: The share of the work that is done after the sample, and after the peaks if a frontier follows.
_AFTER_SAMPLE = 0.3
_AFTER_PEAKS = 0.6
#: Candidates within this share of every lever's reach are neighbours.
_NEIGHBOURHOOD = 0.25


class _Effort(NamedTuple):
    frontier_points: int
    #: The number of climbs towards an objective's peak, and towards each point of the frontier.
    peak_climbs: int
    frontier_climbs: int


_USUAL_EFFORT = _Effort(frontier_points=9, peak_climbs=3, frontier_climbs=2)
#: Where every candidate is appraised.
_LESS_EFFORT = _Effort(frontier_points=5, peak_climbs=2, frontier_climbs=1)


class Search:
    """Every candidate goes into one pool, so that no answer is beaten by a point met elsewhere.

    Making one solves the sample, and raises `SolveError` if none of its policies is allowed.
    """

    def __init__(self, model: Model, space: Space, runner: Runner) -> None:
        self._model = model
        self._space = space
        self._runner = runner
        self._effort = _LESS_EFFORT if space.appraised else _USUAL_EFFORT
        points = scatter(space)
        batches = np.array_split(points, math.ceil(len(points) / _POINTS_IN_A_TASK))
        tasks = [(space, batch) for batch in batches]
        self.pool: Rows = np.concatenate(runner.map(probe, model, tasks, (0.0, _AFTER_SAMPLE)))
        self._sample: Rows = self.pool[space.allowed(self.pool)]
        if not len(self._sample):
            raise SolveError(self._why_none_is_allowed())
        least_reach = 1e-4 * (space.high - space.low)
        self._reach = np.maximum(np.ptp(self._sample["levers"], axis=0), least_reach)

    def find_peaks(self, objectives: Sequence[Objective], frontier_follows: bool) -> None:
        """Climb towards the best policy by each objective."""
        goals = dict.fromkeys(self._goal(objective) for objective in objectives)
        stage = (_AFTER_SAMPLE, _AFTER_PEAKS if frontier_follows else 1.0)
        self._climb([(goal, None) for goal in goals], self._effort.peak_climbs, stage)

    def best_policy(self, objective: Objective) -> Row:
        """Return the best candidate so far, rounded as it is printed."""
        best = self._best(self._goal(objective))
        return rounded(self._model, self._space, best, self._runner.pulse())

    def find_frontier(self, objective: Objective, efficiency: Objective, equity: Objective) -> Rows:
        """Return the most efficient policy at even steps in equity, from efficient to equitable.

        One more step is the equity of the best policy by `objective`.
        """
        efficient = self._goal(efficiency)
        equitable = self._goal(equity)

        def equity_at_peak(goal: Goal) -> float:
            return float(equity.merit(self._best(goal)["outcomes"]))

        lowest = equity_at_peak(efficient)
        highest = equity_at_peak(equitable)
        at_best_policy = max(equity_at_peak(self._goal(objective)), lowest)
        count = self._effort.frontier_points
        floors = np.unique([*np.linspace(lowest, highest, count), at_best_policy])
        floors -= 1e-12 * abs(highest)  # so that rounding rules out no policy at its own floor
        conditions = [replace(equitable, floor=float(floor)) for floor in floors]

        has_trade_off = highest - lowest > 1e-5 * equitable.spread
        between_ends = conditions[1:-1] if has_trade_off else []
        problems = [(efficient, condition) for condition in between_ends]
        self._climb(problems, self._effort.frontier_climbs, (_AFTER_PEAKS, 1.0))

        steps = stack([self._best(efficient, condition) for condition in (None, *conditions[1:])])
        gains_equity = np.diff(equitable.excess(steps)) > 1e-4
        distinct = [steps[0], *steps[1:][gains_equity]]
        pulse = self._runner.pulse()
        return stack([rounded(self._model, self._space, policy, pulse) for policy in distinct])

    def _goal(self, objective: Objective) -> Goal:
        spread = float(np.ptp(objective.merit(self._sample["outcomes"])))
        least_spread = 10.0 ** -(objective.measure(self._model).decimals + 3)
        return Goal(objective, max(spread, least_spread))

    def _best(self, goal: Goal, condition: Goal | None = None) -> Row:
        best: Row = ranked(self._space, self.pool, goal, condition)[0]
        return best

    def _climb(
        self, problems: Sequence[tuple[Goal, Goal | None]], starts: int, stage: Stage
    ) -> None:
        """Climb from several starts for each pair of a goal and a condition."""
        tasks = [
            Climb(self._space, start, self._reach, goal, condition)
            for goal, condition in problems
            for start in self._apart(ranked(self._space, self.pool, goal, condition), starts)
        ]
        peaks = self._runner.map(climb, self._model, tasks, stage)
        self.pool = np.concatenate([self.pool, *peaks])

    def _apart(self, best_first: Rows, count: int) -> Iterator[Row]:
        """Give the best candidates that are not neighbours, since those climb the same hill."""
        for _ in range(count):
            if not len(best_first):
                return
            yield best_first[0]
            levers = best_first["levers"]
            distant = (np.abs(levers - levers[0]) > _NEIGHBOURHOOD * self._reach).any(axis=1)
            at_rest = levers == self._space.origin
            uses_other_levers = (at_rest != at_rest[0]).any(axis=1)
            best_first = best_first[distant | uses_other_levers]

    def _why_none_is_allowed(self) -> str:
        space = self._space
        costs = space.cost(self.pool[space.stable(self.pool)])
        if costs.size:
            cheapest = wording.flow(costs.min(), self._model.units)
            return (
                f"No policy within the bounds fits the budget: the cheapest found spends "
                f"{cheapest} per resident, counting the levers that stay as they are. Raise the "
                "budget, or set those levers to zero."
            )
        if count_status(self.pool, Status.NO_PATH):
            return (
                "No policy was found within the bounds that has a path over time. Let the bounds "
                "include zero, or choose objectives of the long run."
            )
        if space.budgeted:
            return (
                "No policy was found within the bounds that spends the yearly budget and has a "
                "stable equilibrium. Lower that budget, or treat more places."
            )
        condition = "" if space.allow_tipping else " without tipping"
        return (
            f"No policy was found within the bounds that has a stable equilibrium{condition}. Let "
            "the bounds include zero, shrink the levers that stay as they are, or lower the "
            "housing elasticity."
        )
