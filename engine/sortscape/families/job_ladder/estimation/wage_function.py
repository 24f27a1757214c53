"""The regression (13) of log wages on pairs of types and on locations, from totals by cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.matches import FEWEST_MATCHES
from sortscape.numerics.arrays import Array


class Cells(NamedTuple):
    #: By site, period, worker type and firm type: the number of matches, and their log wages' sum.
    totals: Array
    #: The sum of squared log wages.
    squares: float


@dataclass(frozen=True)
class WageFunction:
    """In its methods, `side` is 0 for workers and 1 for firms."""

    match: Array  # (periods, worker types, firm types)
    site: Array  # with a mean of zero over matches
    count: Array  # of matches, shaped as `match`
    #: The root of the mean squared error.
    error: float

    def type_count(self, side: int) -> int:
        return int(self.match.shape[1 + side])

    def distances(self, side: int) -> Array:
        """Return the root mean squared gap in log wages between any two of a side's types."""
        rows = np.moveaxis(self.match, 1 + side, 0).reshape(self.type_count(side), -1)
        partners = self.count.sum(axis=1 + side).ravel()
        gaps: Array = np.sqrt(np.average((rows[:, None] - rows) ** 2, axis=2, weights=partners))
        return gaps

    def pay_by_type(self) -> tuple[Array, Array]:
        """Return the pay of worker types and of firm types, at the same mix of partners."""
        share = self.count / self.count.sum()
        return (
            np.einsum("tkm,tm->k", self.match, share.sum(axis=1)),
            np.einsum("tkm,tk->m", self.match, share.sum(axis=2)),
        )


def fit_wages(cells: Cells) -> WageFunction:
    """Fit the wage function by least squares.

    A pair of types with too few matches gets the sum of a worker's and a firm's part.
    """
    sites, *shape, _ = cells.totals.shape
    count, total = cells.totals.reshape(sites, -1, 2).transpose(2, 0, 1).copy()
    at_site = count.sum(axis=1) + 1e-12
    in_cell = count.sum(axis=0)
    design, ridge = _terms(shape)
    enough = in_cell @ design >= FEWEST_MATCHES
    design = design[:, enough]

    # The sites' effects are swept out first.
    site_mean = total.sum(axis=1) / at_site
    within = np.diag(in_cell) - count.T @ (count / at_site[:, None])
    slopes = np.linalg.solve(
        design.T @ within @ design + np.diag(ridge[enough]),
        design.T @ (total.sum(axis=0) - site_mean @ count),
    )
    match = design @ slopes
    site = site_mean - count @ match / at_site

    fitted = site[:, None] + match
    squared_errors = cells.squares + ((count * fitted - 2 * total) * fitted).sum()
    level = np.average(site, weights=at_site)
    return WageFunction(
        match=(match + level).reshape(shape),
        site=site - level,
        count=in_cell.reshape(shape),
        error=float(np.sqrt(max(squared_errors, 0) / at_site.sum())),
    )


def _terms(shape: Sequence[int]) -> tuple[Array, Array]:
    """Return the dummies of each cell, and a slight ridge for each dummy.

    The ridges grow with the terms' detail, so that the simpler ones explain all that they can.
    """
    _, worker_types, firm_types = shape
    period, worker, firm = np.indices(shape).reshape(3, -1)
    terms = (
        (period, 1e-5),
        (worker, 1e-5),
        (firm, 1e-5),
        (period * worker_types + worker, 1e-3),
        (period * firm_types + firm, 1e-3),
        (np.arange(period.size), 1e-1),
    )
    design = np.hstack([np.eye(codes.max() + 1)[codes] for codes, _ in terms])
    ridge = np.concatenate([np.full(codes.max() + 1, weight) for codes, weight in terms])
    return design, ridge
