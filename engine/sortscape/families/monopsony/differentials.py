"""Compensating differentials between cities and between firms, in logs of income."""

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def between_cities(a: Allocation) -> dict[str, Array]:
    """The parts of log U, by city and skill group, for those who work on site.

    Only their differences between cities mean anything.
    """
    p = a.parameters
    income = (a.job_share * np.log(a.income)).sum(axis=1)
    amenities = p.log_city_amenity + a.log_amenity_change
    parts = {
        "income": income,
        "rent": a.log_living - amenities,
        "employers": a.log_utility - a.log_living - income,
        "amenities": amenities,
    }
    return {name: part - part[0] for name, part in parts.items()}


def between_firms(a: Allocation) -> dict[str, Array]:
    """By cluster and skill group, against the first cluster of the same city.

    Cities count by where the group works.
    """
    p, hired = a.parameters, a.jobs.sum(axis=1, keepdims=True) / a.parameters.skill_share
    parts = {"income": (hired * np.log(a.income)).sum(axis=0), "amenities": p.log_firm_amenity}
    return {name: part - part[0] for name, part in parts.items()}
