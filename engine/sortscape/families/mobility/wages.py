"""Worker and firm effects in mean wages (9), and the two measures of sorting (section 6.1)."""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array
from sortscape.numerics.information import entropy, mutual_information

COMPONENTS = {
    "worker": "Worker effect",
    "firm": "Firm effect",
    "sorting": "Sorting",
    "match": "Match effect",
    "career": "Tenure and experience",
    "residual": "Residual",
}


class Effects(NamedTuple):
    """Each has a mean of zero."""

    worker: Array
    firm: Array
    career: Array


def project(log_wage: Array, jobs: Array) -> Effects:
    """By least squares. Both are by worker type, firm type, and then any classes."""
    shares = (jobs / jobs.sum()).reshape(*jobs.shape[:2], -1)
    wages = log_wage.reshape(shares.shape)
    weighted = shares * (wages - (shares * wages).sum())
    kl, kx, lx = (shares.sum(axis) for axis in (2, 1, 0))
    others = (1, 2), (0, 2), (0, 1)
    k, firms, x = (np.diag(shares.sum(axes)) for axes in others)
    normal = np.block([[k, kl, kx], [kl.T, firms, lx], [kx.T, lx.T, x]])
    solved = np.linalg.lstsq(normal, np.hstack([weighted.sum(axes) for axes in others]), 1e-13)[0]
    parts = zip(np.split(solved, np.cumsum(kl.shape)), (k, firms, x), strict=True)
    return Effects(*(effect - effect @ share.diagonal() for effect, share in parts))


def wage_sorting(matches: Array, effects: Effects) -> float:
    """The correlation of worker and firm effects; 0 if one of them does not vary."""
    shares = matches / matches.sum()
    workers, firms = shares.sum(axis=1), shares.sum(axis=0)
    a, b = effects.worker - workers @ effects.worker, effects.firm - firms @ effects.firm
    variances = workers @ a**2, firms @ b**2
    return float(a @ shares @ b / np.sqrt(np.prod(variances))) if min(variances) > 1e-20 else 0.0


def type_sorting(matches: Array) -> float:
    """Mutual information over the smaller entropy: 0 for independent types, and at most 1."""
    information = mutual_information(matches)
    return information and information / min(entropy(matches.sum(axis)) for axis in (0, 1))


def variance_parts(log_wage: Array, jobs: Array, residual: float) -> dict[str, float]:
    """`COMPONENTS`, as in appendix D. They sum to the variance of log wages."""
    shares, effects = (jobs / jobs.sum()).reshape(*jobs.shape[:2], -1), project(log_wage, jobs)
    a, b, x = effects.worker[:, None, None], effects.firm[:, None], effects.career
    match = log_wage.reshape(shares.shape) - (shares.ravel() @ log_wage.ravel() + a + b + x)
    terms = a**2, b**2, 2 * a * b, match**2, x * (x + 2 * a + 2 * b)
    parts = [*(float((shares * term).sum()) for term in terms), residual]
    return dict(zip(COMPONENTS, parts, strict=True))
