"""Who gains and who pays (section 6.4). Every amount is a flow per resident."""

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

BIRTH_VALUE_NOTE = (
    "The value of a career (the birth value) is the steady payment that a newborn would trade for "
    "all of it: wages, amenities and the choice of jobs, less rents, moves and taxes."
)
EARLY_YEARS_NOTE = (
    "Early years count most in the value of a career. Moving money to the regions where people "
    "start out therefore raises it, even if the country as a whole gains nothing."
)


def mean_over_types(parameters: Parameters, by_type: Array) -> float:
    """Return the mean, weighted by the number of people of each worker type."""
    return float(by_type @ parameters.worker_type_share)


def mean_birth_value(allocation: Allocation) -> float:
    return mean_over_types(allocation.parameters, allocation.birth_value)


def landlord_gain(before: Allocation, after: Allocation) -> Array:
    """Return each region's change in producer surplus: the area left of the supply curve."""
    revenue_change = after.rent * after.population - before.rent * before.population
    # Adding zero turns a negative zero into a plain one.
    gain: Array = revenue_change / (1 + after.policy.elasticity) + 0
    return gain


def budget(allocation: Allocation) -> dict[str, float]:
    """Return two lines of spending, net of any negative subsidies, and three of revenue."""
    policy = allocation.policy
    created = allocation.parameters.vacancy_exit_rate * allocation.vacancies
    taxed_vacancies = (policy.by_firm_type(policy.job_payer) * created).sum(axis=1)
    regional_subsidies = float(policy.subsidy @ allocation.population)
    job_subsidies = float(policy.job_subsidy @ created.ravel())
    return {
        "regional_subsidies": regional_subsidies,
        "job_subsidies": job_subsidies,
        "head_tax": allocation.tax * float(policy.head_payer @ allocation.population),
        "job_taxes": float(allocation.job_tax @ taxed_vacancies),
        "outside_money": 0.0 if policy.head_payer.any() else regional_subsidies + job_subsidies,
    }


def spending(allocation: Allocation) -> float:
    """Return all money paid out. A refund of a negative subsidy's revenue is a subsidy too."""
    policy = allocation.policy
    regions = allocation.rent.size
    created = allocation.parameters.vacancy_exit_rate * allocation.vacancies.ravel()
    head_refund = max(-allocation.tax, 0) * policy.head_payer
    job_refund = np.repeat(np.maximum(-allocation.job_tax, 0), regions) * policy.job_payer
    per_resident = np.maximum(policy.subsidy, 0) + head_refund
    per_vacancy = np.maximum(policy.job_subsidy, 0) + job_refund
    return float(per_resident @ allocation.population + per_vacancy @ created)
