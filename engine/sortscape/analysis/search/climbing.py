"""From one candidate up to the nearest peak."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.analysis.objectives import Objective
from sortscape.analysis.rows import Row, Rows, stack
from sortscape.analysis.search.space import Space
from sortscape.core.model import Model
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

#: The nearest that a lever in use comes to rest, as a share of its reach.
NEAREST_TO_REST = 1e-8
#: Within this share of its reach from rest, a lever is barely in use.
BARELY_IN_USE = 10 * NEAREST_TO_REST
#: A climb aims this far inside its constraints, so that it ends within them.
_MARGIN = 1e-7
#: The loss of a policy that is ruled out, in spreads of the objective.
_WALL = 10.0
#: Losses that differ by less than this are equally good.
_NEGLIGIBLE_LOSS = 1e-6
#: The edge of the first simplex, and the distance at which a cliff is near, as shares of the reach.
_SIMPLEX_EDGE = 0.05
_NEAR = 0.02
#: SLSQP's tolerance and its step for slopes. A path or a scaled budget has fewer exact digits.
_FINE = {"ftol": 1e-8, "eps": 1e-6}
_COARSE = {"ftol": 1e-7, "eps": 1e-4}


@dataclass(frozen=True)
class Goal:
    """An objective, the spread of its merit in the sample, and the least that it must reach."""

    objective: Objective
    spread: float
    floor: float = 0.0

    def excess(self, candidates: Row | Rows) -> Any:
        """Return by how many spreads the merit lies above the floor."""
        return (self.objective.merit(candidates["outcomes"]) - self.floor) / self.spread


@dataclass(frozen=True)
class Climb:
    """The task of improving on `start` by `goal`, while any `condition` stays above its floor."""

    space: Space
    start: Row
    #: For each lever, a large step.
    reach: Array
    goal: Goal
    condition: Goal | None


def ranked(space: Space, candidates: Rows, goal: Goal, condition: Goal | None) -> Rows:
    """Return the candidates that qualify, best first. Of equally good ones, the cheaper leads."""
    qualifies = space.allowed(candidates)
    if condition:
        qualifies &= condition.excess(candidates) >= 0
    chosen: Rows = candidates[qualifies]
    merit = goal.excess(chosen).round(9)
    return chosen[np.lexsort((space.cost(chosen), -merit))]


def climb(model: Model, task: Climb, pulse: Pulse) -> Rows:
    """Return the best candidate met on the way up from a start that qualifies, as the only row.

    Spending has a kink where a lever is at rest, and who pays can change there. So each ascent
    keeps every lever on one side. Those at rest first stay there, then may rise, then may fall.
    """
    space = task.space
    best = task.start
    for way in (0, 1, -1):
        moved = np.sign(best["levers"] - space.origin)
        bound = space.high if way > 0 else space.low
        way_from_rest = np.where(bound != space.origin, way, 0)
        sides = np.where(moved == 0, way_from_rest, moved)
        is_new = way == 0 or (sides != moved).any()
        if sides.any() and is_new:
            best = _Ascent(model, task, best, sides, pulse).run()
    return stack([best])


class _Ascent:
    """A local search in which each lever keeps to the side of rest in `sides`: -1, 0 or 1.

    A `step` has a number for each lever that is free to move, in units of its reach from the start.
    """

    def __init__(self, model: Model, task: Climb, start: Row, sides: Array, pulse: Pulse) -> None:
        space = task.space
        self._model = model
        self._task = task
        self._space = space
        self._pulse = pulse
        self._free = sides != 0
        #: Every candidate so far, by its levers' values.
        self._seen = {start["levers"].tobytes(): start}
        self._start_excess = task.goal.excess(start)

        near_end = space.origin + NEAREST_TO_REST * sides * task.reach
        far_end = np.select([sides > 0, sides < 0], [space.high, space.low], near_end)
        ends = np.sort([near_end, far_end], axis=0)
        self._centre = np.clip(start["levers"], *ends)
        #: The lowest and the highest step, with a row for each free lever.
        self._bounds = ((ends - self._centre) / task.reach)[:, self._free].T

    def run(self) -> Row:
        if not self._follow_slopes():
            self._feel_along_cliff()
        return self._without_idle_levers(self._best())

    def _follow_slopes(self) -> bool:
        """Climb by SLSQP, and return whether that ends on a peak with no cliff nearby."""
        from scipy.optimize import minimize  # slow to import

        precision = _COARSE if self._space.is_costly else _FINE
        result = minimize(
            self._loss,
            np.zeros(len(self._bounds)),
            method="SLSQP",
            bounds=self._bounds,
            constraints=[{"type": "ineq", "fun": self._slack}],
            options={**precision, "maxiter": 25},
        )
        reached = self._candidate(result.x)
        if not result.success:
            return False
        on_top = self._loss(result.x) <= self._loss(self._step_to_best()) + _NEGLIGIBLE_LOSS
        return bool(on_top and self._space.allowed(reached) and not self._met_cliff_near(reached))

    def _feel_along_cliff(self) -> None:
        """Climb by Nelder–Mead, as slopes say nothing of where equilibria tip or end."""
        from scipy.optimize import minimize  # slow to import

        here = self._step_to_best()
        has_room_above = here + _SIMPLEX_EDGE <= self._bounds[:, 1]
        inward = np.where(has_room_above, _SIMPLEX_EDGE, -_SIMPLEX_EDGE)
        options = {
            "initial_simplex": np.vstack([here, here + np.diag(inward)]),
            "xatol": 1e-4,
            "fatol": 1e-5,
            "maxfev": 40 * here.size**2 if here.size < 3 else 250,
        }
        minimize(
            self._walled_loss, here, method="Nelder-Mead", bounds=self._bounds, options=options
        )

    def _met_cliff_near(self, candidate: Row) -> bool:
        seen = stack(list(self._seen.values()))
        distance = np.abs(seen["levers"] - candidate["levers"]) / self._task.reach
        nearby = seen[distance.max(axis=1) < _NEAR]
        return bool(np.ptp(nearby["status"]) > 0)

    def _without_idle_levers(self, best: Row) -> Row:
        """Put the levers that are barely in use at rest, unless that matters."""
        task = self._task
        origin = self._space.origin
        levers = best["levers"]
        idle = np.abs(levers - origin) < BARELY_IN_USE * task.reach
        if (levers == origin)[idle].all():
            return best
        simpler = self._space.evaluate(self._model, np.where(idle, origin, levers), self._pulse)
        loss = task.goal.excess(best) - task.goal.excess(simpler)
        qualifies = len(ranked(self._space, stack([simpler]), task.goal, task.condition)) > 0
        return simpler if qualifies and loss < _NEGLIGIBLE_LOSS else best

    def _best(self) -> Row:
        seen = stack(list(self._seen.values()))
        best: Row = ranked(self._space, seen, self._task.goal, self._task.condition)[0]
        return best

    def _step_to_best(self) -> Array:
        step = (self._best()["levers"] - self._centre) / self._task.reach
        return np.asarray(np.clip(step[self._free], *self._bounds.T))

    def _candidate(self, step: Array) -> Row:
        space = self._space
        reach = self._task.reach
        levers = self._centre.copy()
        levers[self._free] += np.nan_to_num(step) * reach[self._free]
        for end in (space.low, space.high):  # rounding must not leave a lever short of its bound
            levers = np.where(np.abs(levers - end) < 0.1 * NEAREST_TO_REST * reach, end, levers)
        levers = np.clip(levers, space.low, space.high)
        key = levers.tobytes()
        if key not in self._seen:
            self._seen[key] = space.evaluate(self._model, levers, self._pulse)
        return self._seen[key]

    def _loss(self, step: Array) -> float:
        candidate = self._candidate(step)
        if not self._space.stable(candidate):
            return _WALL
        return float(self._start_excess - self._task.goal.excess(candidate))

    def _slack(self, step: Array) -> Array:
        """Return the room in the budget and in the condition. It is negative if one is broken."""
        space = self._space
        condition = self._task.condition
        candidate = self._candidate(step)
        if not space.stable(candidate):
            return np.full(2, -1.0)
        in_budget = 1 - space.cost(candidate) / max(space.budget, 1e-12)
        in_condition = condition.excess(candidate) if condition else 1
        return np.array([in_budget - _MARGIN, in_condition - _MARGIN])

    def _walled_loss(self, step: Array) -> float:
        if self._slack(step).min() >= -_MARGIN:
            return self._loss(step)
        return _WALL
