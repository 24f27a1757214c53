"""Whether a solution is stable: that is, whether guesses near it are revised towards it."""

from sortscape.numerics.system import Point, State

_LARGEST_REPORTED = 1e6


def largest_eigenvalue(point: Point[State], guessed: int, rough: bool = False) -> float:
    """Return the largest real part of an eigenvalue of the map from guessed to implied values.

    All other equations hold throughout. A solution is stable when this is at most 1, and a `rough`
    value tells only that.
    """
    return 1 + point.jacobian.growth(guessed, rough)


def instability(point: Point[State], guessed: int) -> float:
    """Return a number that is positive if the solution is unstable.

    It is finite, so that its root can be found.
    """
    return min(largest_eigenvalue(point, guessed, rough=True), _LARGEST_REPORTED) - 1
