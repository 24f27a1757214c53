"""Steps in time that are short around each change, and long far from any."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sortscape.numerics.arrays import Array

_FEWEST_STEPS = 8


def graded_dates(
    changes: Sequence[float], horizon: float, shortest: float, growth: float, parts: int = 1
) -> Array:
    """Return dates from the first change to `horizon` after the last, with every change among them.

    A step is about `shortest` plus `growth` times its distance from the nearest change. With
    several `parts` each step is cut into so many, which keeps the dates of the coarser grid.
    """
    stretches = [np.array([changes[0]])]
    for start, end in pairwise(changes):
        # The steps' length must vary smoothly, or results from two grids do not extrapolate well.
        length = end - start
        radius = np.sqrt(length**2 / 4 + shortest * length / growth)
        edge = np.arctanh(length / 2 / radius)
        count = max(_FEWEST_STEPS, math.ceil(2 * edge * length / radius / growth))
        positions = np.linspace(-edge, edge, parts * count + 1)[1:-1]
        stretches.append(np.append(start + length / 2 + radius * np.tanh(positions), end))

    edge = np.log1p(growth * horizon / shortest)
    positions = np.linspace(0, edge, parts * math.ceil(edge / growth) + 1)[1:]
    stretches.append(changes[-1] + shortest / growth * np.expm1(positions))
    return np.concatenate(stretches)
