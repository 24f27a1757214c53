"""Entropy and mutual information, in nats."""

from scipy.special import xlogy

from sortscape.numerics.arrays import Array

_ROUNDING_ERROR = 1e-13


def entropy(masses: Array) -> float:
    shares = masses / masses.sum()
    return -float(xlogy(shares, shares).sum())


def mutual_information(masses: Array) -> float:
    """Return the mutual information between the rows and the columns of a table of masses."""
    information = entropy(masses.sum(axis=0)) + entropy(masses.sum(axis=1)) - entropy(masses)
    return information if information > _ROUNDING_ERROR else 0.0
