"""The search for a best policy: a scattered sample, and climbs from its best points.

A candidate is one row of numbers: the levers' values, and then a row of `study`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.analysis.objectives import Objective
from sortscape.analysis.study import OUTCOMES, STATUS, Status, as_row, attempt
from sortscape.core.lever_parts import Span, turn_all
from sortscape.core.model import Model
from sortscape.core.scenario import Settings
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

_MARGIN = 1e-7  # a climb aims this far inside its constraints, so that it ends within them
#: The nearest that a lever in use comes to rest, as a share of its reach.
AJAR = 1e-8


@dataclass(frozen=True)
class Space:
    """The policies that may be chosen."""

    settings: Settings
    spans: tuple[Span, ...]
    budget: float
    #: Where spending is among the outcomes, if the family reports it.
    spending: int | None
    allow_tipping: bool

    @property
    def low(self) -> Array:
        return np.array([span.low for span in self.spans])

    @property
    def high(self) -> Array:
        return np.array([span.high for span in self.spans])

    @property
    def origin(self) -> Array:
        """As near to doing nothing as the bounds allow."""
        return np.clip([span.dial.lever.default for span in self.spans], self.low, self.high)

    def values(self, candidates: Array) -> Array:
        return candidates[..., : len(self.spans)]

    def rows(self, candidates: Array) -> Array:
        return candidates[..., len(self.spans) :]

    def outcomes(self, candidates: Array) -> Array:
        return self.rows(candidates)[..., OUTCOMES]

    def cost(self, candidates: Array) -> Any:
        outcomes = self.outcomes(candidates)
        return 0 * outcomes[..., 0] if self.spending is None else outcomes[..., self.spending]

    def stable(self, candidates: Array) -> Any:
        worst = Status.TIPPED if self.allow_tipping else Status.STABLE
        return self.rows(candidates)[..., STATUS] <= worst

    def allowed(self, candidates: Array) -> Any:
        return self.stable(candidates) & (self.cost(candidates) <= self.budget)

    def evaluate(self, model: Model, values: Array, pulse: Pulse) -> Array:
        settings = turn_all(self.settings, self.spans, values)
        return np.hstack([values, as_row(model, attempt(model, settings, pulse))])


def scatter(space: Space) -> Array:
    """The same points every time: spread over the bounds, their faces and the levers' zeros."""
    from scipy.stats import qmc  # slow to import

    count, origin = len(space.spans), space.origin
    cube = qmc.Sobol(2 * count, scramble=False).random_base2(min(8, 4 + count))
    inside = space.low + cube[:, :count] * (space.high - space.low)
    faces = np.select(
        [cube[:, count:] < 0.3, cube[:, count:] < 0.4, cube[:, count:] < 0.6],
        [origin, space.low, space.high],
        inside,
    )
    alone = [np.where(np.eye(count), end, origin) for end in (space.low, space.high)]
    return np.unique(np.vstack([origin, space.high, inside, faces, *alone]), axis=0)


def probe(model: Model, task: tuple[Space, Array], pulse: Pulse) -> Array:
    """Each point, pulled towards the origin until it is stable and affordable."""
    space, points = task
    found = []
    for done, values in enumerate(points):
        pulse.advance(done / len(points))
        for _ in range(8):
            found.append(candidate := space.evaluate(model, values, pulse))
            if space.allowed(candidate) or (values == space.origin).all():
                break
            pull = 0.97 * space.budget / space.cost(candidate) if space.stable(candidate) else 0.35
            values = space.origin + pull * (values - space.origin)
    return np.array(found)


@dataclass(frozen=True)
class Goal:
    """An objective, the spread of its merit in the sample, and the least that it must reach."""

    objective: Objective
    spread: float
    floor: float = 0.0

    def excess(self, outcomes: Array) -> Any:
        return (self.objective.merit(outcomes) - self.floor) / self.spread


@dataclass(frozen=True)
class Climb:
    space: Space
    start: Array
    #: For each lever, a large step.
    reach: Array
    goal: Goal
    condition: Goal | None


def best_of(space: Space, candidates: Array, goal: Goal, condition: Goal | None) -> Array:
    """Those that qualify, best first. Of equally good ones, the cheaper comes first."""
    qualifies = space.allowed(candidates)
    if condition:
        qualifies &= condition.excess(space.outcomes(candidates)) >= 0
    chosen: Array = candidates[qualifies]
    merit = goal.excess(space.outcomes(chosen)).round(9)
    return chosen[np.lexsort((space.cost(chosen), -merit))]


def climb(model: Model, task: Climb, pulse: Pulse) -> Array:
    """The best candidate met on the way up from a start that qualifies.

    Spending has a kink where a lever is at rest, and who pays can change there. So each ascent
    keeps every lever on one side. Those at rest first stay there, then may rise, then may fall.
    """
    space, best = task.space, task.start
    for way in (0, 1, -1):
        moved = np.sign(space.values(best) - space.origin)
        room = (space.high if way > 0 else space.low) != space.origin
        sides = np.where(moved == 0, way * room, moved)
        if sides.any() and (way == 0 or (sides != moved).any()):
            best = _Ascent(model, task, best, sides, pulse).run()
    return best


class _Ascent:
    """Works in steps of `reach` from the start. `sides` is -1, 0 or 1 for each lever."""

    def __init__(self, model: Model, task: Climb, start: Array, sides: Array, pulse: Pulse) -> None:
        self._model, self._task, self._free, self._pulse = model, task, sides != 0, pulse
        self._space = space = task.space
        self._seen = {space.values(start).tobytes(): start}
        self._height = task.goal.excess(space.outcomes(start))
        near = space.origin + AJAR * sides * task.reach
        ends = np.sort([near, np.select([sides > 0, sides < 0], [space.high, space.low], near)], 0)
        self._centre = np.clip(space.values(start), *ends)
        self._bounds = ((ends - self._centre) / task.reach)[:, self._free].T

    def run(self) -> Array:
        from scipy.optimize import minimize

        constraints = [{"type": "ineq", "fun": self._slack}]
        smooth = minimize(
            self._loss, np.zeros(len(self._bounds)), method="SLSQP", bounds=self._bounds,
            constraints=constraints, options={"ftol": 1e-8, "eps": 1e-6, "maxiter": 25},
        )  # fmt: skip
        reached = self._candidate(smooth.x)
        on_top = smooth.success and self._loss(smooth.x) <= self._loss(self._step_to_best()) + 1e-6
        if not on_top or not self._space.allowed(reached) or self._met_cliff_near(reached):
            # Slopes say nothing of a cliff, where the economy tips or has no equilibrium.
            here = self._step_to_best()
            inward = np.where(here + 0.05 <= self._bounds[:, 1], 0.05, -0.05)
            simplex = np.vstack([here, here + np.diag(inward)])
            options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-5}
            minimize(
                self._walled_loss, here, method="Nelder-Mead", bounds=self._bounds,
                options=options | {"maxfev": 40 * here.size**2 if here.size < 3 else 250},
            )  # fmt: skip
        return self._at_rest(self._best())

    def _met_cliff_near(self, candidate: Array) -> bool:
        space, seen = self._space, np.array(list(self._seen.values()))
        distance = np.abs(space.values(seen) - space.values(candidate)) / self._task.reach
        return bool(np.ptp(space.rows(seen)[distance.max(axis=1) < 0.02, STATUS]) > 0)

    def _at_rest(self, best: Array) -> Array:
        """Without the levers that are barely in use, unless that matters."""
        space, task, values = self._space, self._task, self._space.values(best)
        idle = np.abs(values - space.origin) < 10 * AJAR * task.reach
        if (values == space.origin)[idle].all():
            return best
        plain = space.evaluate(self._model, np.where(idle, space.origin, values), self._pulse)
        loss = task.goal.excess(space.outcomes(best)) - task.goal.excess(space.outcomes(plain))
        qualifies = len(best_of(space, plain[None], task.goal, task.condition))
        return plain if qualifies and loss < 1e-6 else best

    def _best(self) -> Array:
        seen = np.array(list(self._seen.values()))
        best: Array = best_of(self._space, seen, self._task.goal, self._task.condition)[0]
        return best

    def _step_to_best(self) -> Array:
        step: Array = (self._space.values(self._best()) - self._centre) / self._task.reach
        return np.asarray(np.clip(step[self._free], *self._bounds.T))

    def _candidate(self, step: Array) -> Array:
        space, values = self._space, self._centre.copy()
        values[self._free] += np.nan_to_num(step) * self._task.reach[self._free]
        for end in (space.low, space.high):  # rounding must not leave a lever short of its bound
            values = np.where(np.abs(values - end) < 0.1 * AJAR * self._task.reach, end, values)
        values = np.clip(values, space.low, space.high)
        if values.tobytes() not in self._seen:
            self._seen[values.tobytes()] = space.evaluate(self._model, values, self._pulse)
        return self._seen[values.tobytes()]

    def _loss(self, step: Array) -> float:
        candidate = self._candidate(step)
        if not self._space.stable(candidate):
            return 10.0
        return float(self._height - self._task.goal.excess(self._space.outcomes(candidate)))

    def _slack(self, step: Array) -> Array:
        """In the budget and in the condition. Negative where one is broken."""
        space, condition, candidate = self._space, self._task.condition, self._candidate(step)
        if not space.stable(candidate):
            return np.full(2, -1.0)
        money = 1 - space.cost(candidate) / max(space.budget, 1e-12)
        equity = condition.excess(space.outcomes(candidate)) if condition else 1
        return np.array([money - _MARGIN, equity - _MARGIN])

    def _walled_loss(self, step: Array) -> float:
        return self._loss(step) if self._slack(step).min() >= -_MARGIN else 10.0
