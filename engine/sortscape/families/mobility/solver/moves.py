"""The chances of moving between states: non-employment, and then each firm type."""

import numpy as np

from sortscape.numerics.arrays import Array


def acceptance(value: Array) -> Array:
    """(5), from the firm type of the second last axis to that of the last."""
    chance: Array = value[..., None, :] / (value[..., None] + value[..., None, :])
    return chance


def transitions(value: Array, offer: Array, layoff: Array, hiring: Array) -> Array:
    """M of (4), from arrays with the firm type last. Its diagonal is for moves within a type."""
    *classes, types = value.shape
    moves = np.zeros((*classes, types + 1, types + 1))
    moves[..., 0, 1:], moves[..., 1:, 0] = hiring, layoff
    moves[..., 1:, 1:] = offer[..., None, :] * acceptance(value)
    return moves
