"""Let the unknowns drift with their residuals until they rest: this finds stable solutions."""

import numpy as np

from sortscape.numerics.newton import TOLERANCE, damped_newton, stride
from sortscape.numerics.system import Point, State, System

#: Markets clear this many times faster than guesses are revised.
_MARKET_SPEED = 100.0


def settle(
    system: System[State], point: Point[State], steps: int = 400
) -> Point[State] | str | None:
    """Implicit Euler steps on dx/dτ = F(x), which lengthen into Newton steps near a stable rest.

    Returns the obstacle if the drift runs into one, and None if it keeps cycling or breaks down.
    """
    size = point.residual.size
    speed = np.where(np.arange(size) < system.guessed, 1.0, _MARKET_SPEED)
    duration = 0.1 / _MARKET_SPEED
    for _ in range(steps):
        if not np.isfinite(point.error):
            return None
        if obstacle := system.obstacle(point):
            return obstacle
        growth, direction = point.jacobian.fastest_drift(system.guessed, _MARKET_SPEED)
        if not np.isfinite(growth):
            return None
        if point.error < TOLERANCE and growth <= 0:
            return point

        if point.error < TOLERANCE:  # balanced on an unstable point, as symmetry can arrange
            step = 1e-3 * direction
        else:
            # Longer implicit steps would be drawn to an unstable point.
            duration = min(3 * duration, 0.5 / growth if growth > 0 else 1e12)
            for _ in range(60):
                step = point.jacobian.solve(-point.residual, damping=1 / (duration * speed))
                if np.abs(step).max() <= stride(point) / 2:
                    break
                duration /= 2
        point = system.evaluate(point.position + np.append(step, 0.0), point)
    return None


def find_root(system: System[State], guess: Point[State], near: bool) -> Point[State] | None:
    """A guess that is `near` selects its root, stable or not. Others first settle."""
    if near and (found := damped_newton(system, guess)):
        return found
    rest = settle(system, guess)
    return rest if isinstance(rest, Point) else damped_newton(system, guess)
