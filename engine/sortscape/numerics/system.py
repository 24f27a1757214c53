"""A system of equations F(x, t) = 0, where t is the share of some change that is in place."""

from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.jacobian import Jacobian

#: Whatever else a system works out on the way to its residuals.
State = TypeVar("State")


@dataclass(frozen=True)
class Point(Generic[State]):
    """The system evaluated at `position` = (x, t)."""

    position: Array
    residual: Array
    jacobian: Jacobian
    state: State

    @property
    def unknowns(self) -> Array:
        """x, as a view of the position."""
        return self.position[:-1]

    @property
    def share(self) -> float:
        """t, the last entry of the position."""
        return float(self.position[-1])

    @property
    def error(self) -> float:
        """The largest residual, which is NaN if the evaluation failed."""
        return float(np.abs(self.residual).max())

    def failed_at(self, position: Array) -> "Point[State]":
        """Return a stand-in for a point nearby that could not be evaluated."""
        return replace(self, position=position, residual=self.residual * np.nan)


class System(Protocol[State]):
    """Equations whose unknowns are scaled so that a change of 1 is large.

    Each residual is the pressure on its own unknown to rise. The first `guessed` residuals read
    implied minus guessed value, and define stability. The other unknowns are fast: they adjust so
    quickly that their equations hold while the guesses are revised.
    """

    @property
    def guessed(self) -> int: ...

    def evaluate(self, position: Array, near: Point[State]) -> Point[State]:
        """Return the point at `position`.

        `near` only starts inner iterations, so the result does not depend on it.
        """

    def obstacle(self, point: Point[State]) -> str | None:
        """Return why the search should end, if an unknown has run off or lost its meaning."""
