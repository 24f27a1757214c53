"""Newton's method at a fixed share of the change."""

from collections.abc import Callable

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.system import Point, State, System

#: The largest scaled residual of any solution that is returned.
TOLERANCE = 1e-10
_ITERATIONS = 60
#: This many are enough from the solution of a similar system.
_ITERATIONS_NEARBY = 15
_MOST_HALVINGS = 12
_MOST_STAGES = 200
_SHORTEST_STAGE = 1e-5


def damped_newton(
    system: System[State], point: Point[State], iterations: int = _ITERATIONS
) -> Point[State] | None:
    """Return the solution near a rough guess, stable or not, or None if there is none in reach."""
    for _ in range(iterations):
        if point.error < TOLERANCE:
            return point
        step = np.append(point.jacobian.solve(-point.residual), 0.0)
        length = np.abs(step).max()
        if not np.isfinite(length):
            return None
        # Short steps keep us with the solution that the guess was meant to select.
        step *= min(1.0, stride(point) / length)
        better = _backtrack(system, point, step)
        if better is None:
            return None
        point = better
    return None


def _backtrack(system: System[State], point: Point[State], step: Array) -> Point[State] | None:
    """Halve the step until it leads to smaller residuals."""
    for _ in range(_MOST_HALVINGS):
        trial = system.evaluate(point.position + step, point)
        if np.linalg.norm(trial.residual) < np.linalg.norm(point.residual):
            return trial
        step = step / 2
    return None


def step_by_step(
    at: Callable[[float], tuple[System[State], float]], guess: Array
) -> Point[State] | None:
    """Return the solution of `at(1)`, from a guess for `at(0)`. Each is a system, and its share.

    Steps shorten where Newton's method fails. It cannot pass a fold, and asks for no stability.
    The first evaluation has no point `near`, so the systems must take None for that.
    """
    reached = 0.0
    step = 0.0
    slope = 0 * guess
    solved = None
    for _ in range(_MOST_STAGES):
        target = min(reached + step, 1.0)
        system, share = at(target)
        position = np.append(guess + (target - reached) * slope, share)
        start = system.evaluate(position, solved)  # type: ignore[arg-type]
        point = damped_newton(system, start, _ITERATIONS if solved is None else _ITERATIONS_NEARBY)
        if point is None:
            step /= 3
            if step < _SHORTEST_STAGE:
                return None
            continue
        if target == 1:
            return point
        if step == 0:
            # With `at(0)` solved, try the whole way at once.
            step = 1.0
        else:
            slope = (point.unknowns - guess) / step
            step *= 2
        reached = target
        solved = point
        guess = point.unknowns
    return None


def stride(point: Point[State]) -> float:
    """Return the longest step to take from here. Far out, unknowns change in proportion."""
    return max(0.5, float(np.abs(point.unknowns).max()) / 8)
