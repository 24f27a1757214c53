"""The chances of moving between states: non-employment, and then each firm type."""

import numpy as np

from sortscape.numerics.arrays import Array


def by_state(values: Array) -> Array:
    """Turn the firm types on the second axis into states on the last, with 0 for non-employment."""
    by_firm_type = np.moveaxis(values, 1, -1)
    nonemployment = np.zeros_like(by_firm_type[..., :1])
    return np.ascontiguousarray(np.concatenate([nonemployment, by_firm_type], axis=-1))


def acceptance(value: Array) -> Array:
    """Return the chance that an offer is taken, which is the fraction in MB2 (the paper's 5).

    The worker's own firm type is on the second last axis, and that of the offer on the last.
    """
    own = value[..., None]
    offered = value[..., None, :]
    chance: Array = offered / (own + offered)
    return chance


def transitions(value: Array, offer: Array, layoff: Array, hiring: Array) -> Array:
    """Return M of MB2 (the paper's 4), by state and next state.

    The arguments have the firm type on their last axis. The result's diagonal is for moves between
    two firms of one type.
    """
    *other_axes, firm_types = value.shape
    moves = np.zeros((*other_axes, firm_types + 1, firm_types + 1))
    moves[..., 0, 1:] = hiring
    moves[..., 1:, 0] = layoff
    moves[..., 1:, 1:] = offer[..., None, :] * acceptance(value)
    return moves
