"""Compensating differentials between cities and between firms, in logs of income."""

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def between_cities(allocation: Allocation) -> dict[str, Array]:
    """Return the parts of log U against the first city, by city and skill group.

    They are for those who work on site. Only their differences between cities mean anything.
    """
    income = (allocation.job_share * np.log(allocation.income)).sum(axis=1)
    amenities = allocation.parameters.log_city_amenity + allocation.log_amenity_change
    return _against_the_first(
        income=income,
        rent=allocation.log_living - amenities,
        employers=allocation.log_utility - allocation.log_living - income,
        amenities=amenities,
    )


def between_firms(allocation: Allocation) -> dict[str, Array]:
    """Return the parts of a job's value against the first cluster, by cluster and skill group.

    Both firms are in the same city, and cities count by where the group works.
    """
    parameters = allocation.parameters
    city_weights = allocation.jobs.sum(axis=1, keepdims=True) / parameters.skill_share
    return _against_the_first(
        income=(city_weights * np.log(allocation.income)).sum(axis=0),
        amenities=parameters.log_firm_amenity,
    )


def _against_the_first(**parts: Array) -> dict[str, Array]:
    return {name: part - part[0] for name, part in parts.items()}
