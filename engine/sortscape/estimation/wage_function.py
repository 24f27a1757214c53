"""The regression (13) of log wages on pairs of types and on locations, from totals by cell."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sortscape.estimation.akm.decomposition import FEWEST_MATCHES
from sortscape.numerics.arrays import Array


class Cells(NamedTuple):
    #: By site, period, worker type and firm type: the number of matches, and their log wages' sum.
    totals: Array
    squares: float


@dataclass(frozen=True)
class WageFunction:
    match: Array  # (periods, worker types, firm types)
    site: Array  # with a mean of zero over matches
    count: Array  # of matches, shaped as `match`
    #: The root of the mean squared error.
    error: float

    def distances(self, axis: int) -> Array:
        """Between worker types (0) or firm types (1): the root mean squared gap in log wages."""
        rows = np.moveaxis(self.match, 1 + axis, 0).reshape(self.match.shape[1 + axis], -1)
        partners = self.count.sum(axis=1 + axis).ravel()
        gaps: Array = np.sqrt(np.average((rows[:, None] - rows) ** 2, 2, partners))
        return gaps

    def pay_by_type(self) -> tuple[Array, Array]:
        """Of worker types and of firm types, at the same mix of partners."""
        share = self.count / self.count.sum()
        return (
            np.einsum("tkm,tm->k", self.match, share.sum(axis=1)),
            np.einsum("tkm,tk->m", self.match, share.sum(axis=2)),
        )


def fit_wages(cells: Cells) -> WageFunction:
    """A pair of types with too few matches gets the sum of a worker's and a firm's part."""
    sites, *shape, _ = cells.totals.shape
    count, total = cells.totals.reshape(sites, -1, 2).transpose(2, 0, 1).copy()
    at_site, in_cell = count.sum(axis=1) + 1e-12, count.sum(axis=0)
    period, worker, firm = np.indices(shape).reshape(3, -1)
    # Slight ridges, so that the simpler terms explain all that they can.
    terms = (
        (period, 1e-5), (worker, 1e-5), (firm, 1e-5), (period * shape[1] + worker, 1e-3),
        (period * shape[2] + firm, 1e-3), (np.arange(in_cell.size), 1e-1),
    )  # fmt: skip
    design = np.hstack([np.eye(codes.max() + 1)[codes] for codes, _ in terms])
    ridge = np.concatenate([np.full(codes.max() + 1, weight) for codes, weight in terms])
    enough = in_cell @ design >= FEWEST_MATCHES
    design, site_mean = design[:, enough], total.sum(axis=1) / at_site
    within = np.diag(in_cell) - count.T @ (count / at_site[:, None])
    slopes = np.linalg.solve(
        design.T @ within @ design + np.diag(ridge[enough]),
        design.T @ (total.sum(axis=0) - site_mean @ count),
    )
    match = design @ slopes
    site = site_mean - count @ match / at_site
    fitted = site[:, None] + match
    squares = cells.squares + ((count * fitted - 2 * total) * fitted).sum()
    level = np.average(site, weights=at_site)
    error = float(np.sqrt(max(squares, 0) / at_site.sum()))
    return WageFunction((match + level).reshape(shape), site - level, in_cell.reshape(shape), error)
