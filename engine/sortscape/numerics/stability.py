"""Stability of a solution."""

from sortscape.numerics.system import Point, State


def largest_eigenvalue(point: Point[State], guessed: int, rough: bool = False) -> float:
    """The largest real part among the eigenvalues of the map from guessed to implied values.

    All other equations hold throughout. A solution is stable when this is at most 1, and a `rough`
    value tells only that.
    """
    return 1 + point.jacobian.growth(guessed, rough)


def instability(point: Point[State], guessed: int) -> float:
    """Positive if the solution is unstable. It is finite, so that its root can be found."""
    return min(largest_eigenvalue(point, guessed, rough=True), 1e6) - 1
