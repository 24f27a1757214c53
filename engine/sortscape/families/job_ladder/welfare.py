"""Who gains and who pays (section 6.4). Every amount is a flow per resident."""

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def birth_value(p: Parameters, value: Array) -> Array:
    """(r + ρ) times the mean of `value` (K, M + 1, N) over each type's birthplaces."""
    flow: Array = p.discount_rate * np.average(value[:, 0], axis=1, weights=p.birth_share)
    return flow


def mean_over_types(p: Parameters, by_type: Array) -> float:
    """Weighted by the number of people of each type."""
    return float(by_type @ p.birth_share.sum(axis=1))


def landlord_gain(baseline: Allocation, a: Allocation) -> Array:
    """By region, the change in producer surplus: the area left of the supply curve."""
    elasticity = a.policy.elasticity
    revenue = a.rent * a.population - baseline.rent * baseline.population
    gain: Array = revenue / (1 + elasticity) + 0
    return gain


def budget(a: Allocation) -> dict[str, float]:
    """Two lines of spending, net of any negative subsidies, and three of revenue."""
    created = a.parameters.vacancy_exit_rate * a.vacancies
    job_payer = a.policy.job_payer.reshape(created.shape)
    regional = float(a.policy.subsidy @ a.population)
    jobs = float(a.policy.job_subsidy @ created.ravel())
    return {
        "regional_subsidies": regional,
        "job_subsidies": jobs,
        "head_tax": a.tax * float(a.policy.head_payer @ a.population),
        "job_taxes": float(a.job_tax @ (job_payer * created).sum(axis=1)),
        "outside_money": 0.0 if a.policy.head_payer.any() else regional + jobs,
    }


def spending(a: Allocation) -> float:
    """All money paid out. A refund of a negative subsidy's revenue is a subsidy too."""
    policy, created = a.policy, a.parameters.vacancy_exit_rate * a.vacancies.ravel()
    job_refund = np.repeat(np.maximum(-a.job_tax, 0), a.rent.size) * policy.job_payer
    per_resident = np.maximum(policy.subsidy, 0) + max(-a.tax, 0) * policy.head_payer
    per_vacancy = np.maximum(policy.job_subsidy, 0) + job_refund
    return float(per_resident @ a.population + per_vacancy @ created)
