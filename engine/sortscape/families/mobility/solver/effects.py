"""Worker and firm effects in mean wages, and the parts of the variance that follow from them.

`log_wage` and `jobs` are by worker type, firm type, and then any axes of classes.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array

#: The label of each part of the variance of log wages.
VARIANCE_LABELS = {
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
    """Return the effects of MB3 (the paper's 9), by least squares over the jobs."""
    shares = _shares_of_jobs(jobs)
    log_wage = log_wage.reshape(shares.shape)
    workers = np.diag(shares.sum(axis=(1, 2)))
    firms = np.diag(shares.sum(axis=(0, 2)))
    classes = np.diag(shares.sum(axis=(0, 1)))
    worker_firm = shares.sum(axis=2)
    worker_class = shares.sum(axis=1)
    firm_class = shares.sum(axis=0)
    normal = np.block(
        [
            [workers, worker_firm, worker_class],
            [worker_firm.T, firms, firm_class],
            [worker_class.T, firm_class.T, classes],
        ]
    )
    weighted = shares * (log_wage - (shares * log_wage).sum())
    right = np.hstack(
        [weighted.sum(axis=(1, 2)), weighted.sum(axis=(0, 2)), weighted.sum(axis=(0, 1))]
    )
    coefficients = np.linalg.lstsq(normal, right, rcond=1e-13)[0]
    worker, firm, career = np.split(coefficients, [len(workers), len(workers) + len(firms)])
    return Effects(
        worker=worker - worker @ workers.diagonal(),
        firm=firm - firm @ firms.diagonal(),
        career=career - career @ classes.diagonal(),
    )


def variance_parts(log_wage: Array, jobs: Array, residual: float) -> dict[str, float]:
    """Split the variance of log wages by the terms of MB3, as appendix D does."""
    shares = _shares_of_jobs(jobs)
    effects = project(log_wage, jobs)
    worker = effects.worker[:, None, None]
    firm = effects.firm[:, None]
    career = effects.career
    mean = shares.ravel() @ log_wage.ravel()
    match = log_wage.reshape(shares.shape) - (mean + worker + firm + career)

    def over_jobs(term: Array) -> float:
        return float((shares * term).sum())

    return {
        "worker": over_jobs(worker**2),
        "firm": over_jobs(firm**2),
        "sorting": over_jobs(2 * worker * firm),
        "match": over_jobs(match**2),
        "career": over_jobs(career * (career + 2 * worker + 2 * firm)),
        "residual": residual,
    }


def _shares_of_jobs(jobs: Array) -> Array:
    """Return shares that sum to 1, with all classes on one last axis."""
    shares: Array = jobs / jobs.sum()
    return shares.reshape(*jobs.shape[:2], -1)
