"""The array types, and small operations on arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


def sums_by(codes: NDArray[Any], values: NDArray[Any], size: int = 0) -> Array:
    """Return the sum of the values for each code, and at least `size` sums."""
    # NumPy declares the wrong type for this result.
    return np.bincount(codes, values, size).astype(float, copy=False)


def frozen(values: ArrayLike) -> Array:
    """Return a read-only copy, which is safe to share between threads."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array


def logit(log_weights: Array) -> tuple[Array, Array]:
    """Return shares over the first axis, and the log of the weights' sum."""
    top = log_weights.max(axis=0)
    weights = np.exp(log_weights - top)
    total = weights.sum(axis=0)
    return weights / total, top + np.log(total)


def to_digits(values: ArrayLike, digits: int) -> Any:
    """Round to significant digits, and return plain numbers and lists for a file."""
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values).tolist()


def shares_of(amounts: Array) -> Array:
    """Rescale the last axis to sum to 1."""
    shares: Array = amounts / amounts.sum(axis=-1, keepdims=True)
    return shares
