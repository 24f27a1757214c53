"""Newton's method at a fixed share of the change."""

from collections.abc import Callable

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.system import Point, State, System

#: The largest scaled residual of any solution that is returned.
TOLERANCE = 1e-10


def damped_newton(
    system: System[State], point: Point[State], iterations: int = 60
) -> Point[State] | None:
    """The solution near a rough guess, stable or not."""
    for _ in range(iterations):
        if point.error < TOLERANCE:
            return point
        step = np.append(point.jacobian.solve(-point.residual), 0.0)
        length = np.abs(step).max()
        if not np.isfinite(length):
            return None
        # Short steps keep us with the solution that the guess was meant to select.
        step *= min(1.0, stride(point) / length)
        for _ in range(12):
            trial = system.evaluate(point.position + step, point)
            if np.linalg.norm(trial.residual) < np.linalg.norm(point.residual):
                break
            step /= 2
        else:
            return None
        point = trial
    return None


def step_by_step(
    at: Callable[[float], tuple[System[State], float]], guess: Array
) -> Point[State] | None:
    """The solution of `at(1)`, from a guess for `at(0)`. Each is a system, and its share.

    Steps shorten where Newton's method fails. It cannot pass a fold, and asks for no stability.
    """
    reached, step, found = 0.0, 0.0, None
    drift = 0 * guess
    for _ in range(200):
        system, share = at(target := min(reached + step, 1.0))
        start = np.append(guess + (target - reached) * drift, share)
        point = damped_newton(system, system.evaluate(start, found), 15 if found else 60)  # type: ignore[arg-type]
        if point is None:
            if (step := step / 3) < 1e-5:
                return None
            continue
        if target == 1:
            return point
        drift = (point.position[:-1] - guess) / step if step else drift
        reached, step, found, guess = target, 2 * step or 1.0, point, point.position[:-1]
    return None


def stride(point: Point[State]) -> float:
    """The longest step to take from here: far out, unknowns change in proportion."""
    return max(0.5, float(np.abs(point.position[:-1]).max()) / 8)
