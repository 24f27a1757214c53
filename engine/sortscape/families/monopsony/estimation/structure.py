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


class Structure(NamedTuple):
    #: Without the fundamentals of cities.
    parameters: Parameters
    workers: Array  # (C, A)
    #: By worker.
    log_skill: Array
    group: Integers


def skill_groups(
    jobs: Jobs, cluster: Integers, wages: Wages, groups: int
) -> tuple[Array, Integers]:
    """Workers' log skills, shrunk to take the noise out of their variance; and equal groups."""
    signal, precision = wages.skill_signals(jobs, cluster)
    known, years = sums_by(jobs.worker, precision), sums_by(jobs.worker, jobs.years)
    skill = sums_by(jobs.worker, precision * signal) / known
    skill -= np.average(skill, weights=years)
    skill *= np.sqrt(max(1 - float(years @ (1 / known) / (years @ skill**2)), 0.05))
    order, group = np.argsort(skill), np.empty(skill.size, int)
    group[order] = groups * (np.cumsum(years[order]) - years[order] / 2) // years.sum()
    return skill, np.unique(group, return_inverse=True)[1]


def firm_appeal(counts: Array, firms: Array) -> Array:
    """(z aᶿ G)^ε by cluster and skill: the likelihood's maximum for (E.23), from jobs (C, K, A)."""
    staff = counts.sum(axis=0) + _PSEUDO_COUNT * shares_of(counts.sum(axis=(0, 1)))
    appeal: Array = np.ones_like(staff)
    residents = counts.sum(axis=1)
    for _ in range(200):
        appeal = staff / (firms.T @ (residents / (firms @ appeal)))
        appeal /= appeal.sum(axis=0)
    return appeal


def structure(
    jobs: Jobs, cluster: Integers, wages: Wages, firms: Array, groups: int, known: Mapping[str, Any]
) -> Structure:
    """`firms` has the firm-years of each city and cluster, and `known` the elasticities."""
    skill, group = skill_groups(jobs, cluster, wages, groups)
    (C, K), A, own = firms.shape, int(group.max()) + 1, group[jobs.worker]
    cells = (jobs.city.astype(int) * K + cluster[jobs.firm]) * A + own
    counts = sums_by(cells, jobs.years, C * K * A).reshape(C, K, A)
    sizes = counts.sum(axis=(0, 1))
    log_skill = sums_by(own, jobs.years * skill[jobs.worker]) / sizes
    log_match = wages.log_z[:, None] + np.outer(wages.theta, log_skill)
    amenity = np.log(firm_appeal(counts, firms)) / known["firm_labour_elasticity"] - log_match
    values = PAPER | dict(known)
    values["housing_elasticity"] = np.full(C, values["housing_elasticity"])
    p = Parameters(
        **values,
        log_skill=log_skill,
        skill_share=shares_of(sizes),
        log_firm_productivity=wages.log_z,
        skill_complementarity=wages.theta,
        firms_per_worker=firms.sum(axis=0) / sizes.sum(),
        log_firm_amenity=amenity - amenity[0],
        log_city_amenity=np.zeros((C, A)),
        log_city_productivity=np.zeros(C),
        log_housing_supply=np.zeros(C),
        earnings_noise=min(jobs.transient**0.5, 2.0),
    )
    residents = counts.sum(axis=1) + _PSEUDO_COUNT * p.skill_share
    workers = with_margins(residents, shares_of(counts.sum(axis=(1, 2))), p.skill_share)
    return Structure(p, workers, skill, group)
