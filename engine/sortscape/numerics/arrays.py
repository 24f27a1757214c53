"""The one array type."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def frozen(values: ArrayLike) -> Array:
    """A read-only copy, safe to share between threads."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array
