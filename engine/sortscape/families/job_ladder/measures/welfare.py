"""Who gains and who pays (section 6.4). Every amount is a flow per resident."""

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

SPENDING_LINES = ("regional_subsidies", "job_subsidies", "state_homes")
BIRTH_VALUE_NOTE = (
    "The value of a career (the birth value) is the steady payment that a newborn in the long-run "
    "state would trade for all of it: wages, amenities and the choice of jobs, less rents, moves "
    "and taxes. It is not the gain of anyone alive today."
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
    """Return each region's change in producer surplus: the area left of private supply."""
    revenue_change = after.rent * after.private_homes - before.rent * before.private_homes
    # Adding zero turns a negative zero into a plain one.
    gain: Array = revenue_change / (1 + after.policy.elasticity) + 0
    return gain


def net_cost_of_homes(allocation: Allocation) -> Array:
    """Return what the state's homes in each region cost, less the rent that they bring in."""
    cost = allocation.policy.home_cost * allocation.parameters.rent
    return allocation.state_homes * (cost - allocation.rent) + 0


def budget(allocation: Allocation) -> dict[str, float]:
    """Return the `SPENDING_LINES`, net of negative subsidies and of rents, and three of revenue."""
    policy = allocation.policy
    created = allocation.parameters.vacancy_exit_rate * allocation.vacancies
    taxed_vacancies = (policy.by_firm_type(policy.job_payer) * created).sum(axis=1)
    regional_subsidies = float(policy.subsidy @ allocation.population)
    job_subsidies = float(policy.job_subsidy @ created.ravel())
    state_homes = float(net_cost_of_homes(allocation).sum())
    net_spending = regional_subsidies + job_subsidies + state_homes
    return {
        "regional_subsidies": regional_subsidies,
        "job_subsidies": job_subsidies,
        "head_tax": allocation.tax * float(policy.head_payer @ allocation.population),
        "job_taxes": float(allocation.job_tax @ taxed_vacancies),
        "outside_money": 0.0 if policy.head_payer.any() else net_spending,
        "state_homes": state_homes,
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
    for_homes = np.maximum(net_cost_of_homes(allocation), 0).sum()
    return float(per_resident @ allocation.population + per_vacancy @ created + for_homes)
