"""From clusters and wages to the model's skills, amenities and location of firms."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sortscape.families.monopsony.estimation.wages import Jobs, Wages
from sortscape.families.monopsony.parameters import PAPER, Parameters
from sortscape.families.monopsony.refit import with_margins
from sortscape.numerics.arrays import Array, Integers, shares_of, sums_by

#: In worker-years. Each city and each cluster gets so many with the country's mix of skills, so
#: that no amenity is infinite.
_PSEUDO_COUNT = 20.0
_LEAST_SIGNAL = 0.05  # of the variance of measured skill
_APPEAL_ROUNDS = 200
_MOST_NOISE = 2.0  # that a model file allows


class Structure(NamedTuple):
    #: They lack the fundamentals of cities.
    parameters: Parameters
    workers: Array  # (C, A)
    #: By worker.
    log_skill: Array
    group: Integers


def structure(
    jobs: Jobs, cluster: Integers, wages: Wages, firms: Array, groups: int, known: Mapping[str, Any]
) -> Structure:
    """Return the skills, firms and residents that these clusters and wages imply.

    `firms` has the firm-years of each city and cluster, and `known` the elasticities.
    """
    worker_skill = _worker_skills(jobs, cluster, wages)
    group = _equal_groups(worker_skill, sums_by(jobs.worker, jobs.years), groups)
    job_group = group[jobs.worker]
    cities, clusters = firms.shape
    skills = int(group.max()) + 1
    cells = (jobs.city.astype(int) * clusters + cluster[jobs.firm]) * skills + job_group
    counts = sums_by(cells, jobs.years, firms.size * skills).reshape(cities, clusters, skills)
    group_sizes = counts.sum(axis=(0, 1))

    log_skill = sums_by(job_group, jobs.years * worker_skill[jobs.worker]) / group_sizes
    log_match = wages.log_z[:, None] + np.outer(wages.theta, log_skill)
    amenity = np.log(_firm_appeal(counts, firms)) / known["firm_labour_elasticity"] - log_match
    given = PAPER | dict(known)
    given["housing_elasticity"] = np.full(cities, given["housing_elasticity"])
    parameters = Parameters(
        **given,
        log_skill=log_skill,
        skill_share=shares_of(group_sizes),
        log_firm_productivity=wages.log_z,
        skill_complementarity=wages.theta,
        firms_per_worker=firms.sum(axis=0) / group_sizes.sum(),
        log_firm_amenity=amenity - amenity[0],
        log_city_amenity=np.zeros((cities, skills)),
        log_city_productivity=np.zeros(cities),
        log_housing_supply=np.zeros(cities),
        earnings_noise=min(jobs.transient**0.5, _MOST_NOISE),
    )
    residents = counts.sum(axis=1) + _PSEUDO_COUNT * parameters.skill_share
    population = shares_of(counts.sum(axis=(1, 2)))
    workers = with_margins(residents, population, parameters.skill_share)
    return Structure(parameters, workers, worker_skill, group)


def _worker_skills(jobs: Jobs, cluster: Integers, wages: Wages) -> Array:
    """Return workers' log skills, shrunk to take the noise out of their variance."""
    signal, precision = wages.skill_signals(jobs, cluster)
    worker_precision = sums_by(jobs.worker, precision)
    years = sums_by(jobs.worker, jobs.years)
    skill = sums_by(jobs.worker, precision * signal) / worker_precision
    skill -= np.average(skill, weights=years)
    noise_share = float(years @ (1 / worker_precision) / (years @ skill**2))
    skill *= np.sqrt(max(1 - noise_share, _LEAST_SIGNAL))
    return skill


def _equal_groups(skill: Array, years: Array, groups: int) -> Integers:
    """Return each worker's group. Groups rise in skill, and have equally many worker-years."""
    order = np.argsort(skill)
    years_below = np.cumsum(years[order]) - years[order] / 2
    group = np.empty(skill.size, int)
    group[order] = groups * years_below // years.sum()
    return np.unique(group, return_inverse=True)[1]


def _firm_appeal(counts: Array, firms: Array) -> Array:
    """Return (z aᶿ G)^ε by cluster and skill, from the `counts` of jobs (C, K, A).

    It maximises the likelihood of (E.23).
    """
    staff = counts.sum(axis=0) + _PSEUDO_COUNT * shares_of(counts.sum(axis=(0, 1)))
    residents = counts.sum(axis=1)
    appeal: Array = np.ones_like(staff)
    for _ in range(_APPEAL_ROUNDS):
        appeal = staff / (firms.T @ (residents / (firms @ appeal)))
        appeal /= appeal.sum(axis=0)
    return appeal
