"""Where careers begin, and how people move on from there.

People are born without a job, so a first job can lie in another region than the birthplace.
"""

import numpy as np
from scipy.special import expit

from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def first_jobs(allocation: Allocation) -> Array:
    """Return the first jobs by worker type and region, as shares of all births."""
    parameters = allocation.parameters
    K, M, N = parameters.shape
    value = allocation.value / parameters.worker_taste_scale
    cost = parameters.moving_cost / parameters.worker_taste_scale
    offers = allocation.offers.reshape(K, M, N) * parameters.qualification[0, :, None]
    own_location = np.diag(1 / parameters.location_count)
    elsewhere = 1 - own_location
    if parameters.reach is not None:
        elsewhere *= parameters.reach

    waiting = _before_first_job(allocation)
    jobs = np.zeros((K, N))
    for k, m in np.ndindex(K, M):
        gain = value[k, m + 1] - value[k, 0, :, None]  # by birthplace and the job's region
        accepted = own_location * expit(gain) + elsewhere * expit(gain - cost[k])
        jobs[k] += offers[k, m] * (waiting[k] @ accepted)
    return jobs / parameters.exit_rate


def first_job_share(allocation: Allocation, worker_type: int | None = None) -> float:
    """Return the first region's share of the first jobs of one worker type, or of all."""
    jobs = first_jobs(allocation)
    by_region = jobs.sum(axis=0) if worker_type is None else jobs[worker_type]
    return float(by_region[0] / by_region.sum())


def net_leaving_rate(allocation: Allocation) -> Array:
    """Return each region's leavers less its arrivals, per resident, among those who have worked.

    In a steady state, they are the first jobs that are not needed to replace ended careers.
    """
    have_worked = allocation.population - _before_first_job(allocation).sum(axis=0)
    entrants = first_jobs(allocation).sum(axis=0)
    rate: Array = allocation.parameters.exit_rate * (entrants / have_worked - 1)
    return rate


def _before_first_job(allocation: Allocation) -> Array:
    """Return the mass of people who have not worked yet, by worker type and region."""
    parameters = allocation.parameters
    ending = allocation.quits[:, 0] + parameters.exit_rate
    mass: Array = parameters.exit_rate * parameters.birth_share / ending
    return mass
