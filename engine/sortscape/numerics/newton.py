"""Newton's method at a fixed share of the change."""

import numpy as np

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


def stride(point: Point[State]) -> float:
    """The longest step to take from here: far out, unknowns change in proportion."""
    return max(0.5, float(np.abs(point.position[:-1]).max()) / 8)
