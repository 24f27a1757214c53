"""Who sorts where, and why (sections 6.1 and 6.3)."""

import numpy as np
from scipy.special import softmax

from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of
from sortscape.numerics.information import mutual_information

DRIVERS = ("actual", "other_side_unsorted", "equal_size", "both")


def worker_shares(a: Allocation) -> Array:
    """Where each worker type's employed live."""
    return shares_of(a.employed.sum(axis=1))


def firm_shares(a: Allocation) -> Array:
    """Where each firm type's filled jobs are."""
    return shares_of(a.employed.sum(axis=0))


def match_matrix(a: Allocation) -> Array:
    """Shares of all employment, by worker type and firm type."""
    matrix: Array = a.employed.sum(axis=2) / a.employed.sum()
    return matrix


def region_information(a: Allocation) -> tuple[float, float]:
    """What a worker's own type, and what their firm's type, reveals about their region."""
    return mutual_information(a.employed.sum(axis=1)), mutual_information(a.employed.sum(axis=0))


def firm_sorting_share(a: Allocation) -> float:
    """ω^firm. NaN if nobody sorts."""
    workers, firms = region_information(a)
    return firms / (workers + firms) if workers + firms else np.nan


def _counterfactuals(masses: Array, locations: Array) -> dict[str, Array]:
    """The versions of Figure 10 of a distribution whose last axis is the region.

    "Equal size" makes every location equally large, so that splitting a region changes nothing.
    """
    size = masses.reshape(-1, locations.size).sum(axis=0) / masses.sum()
    equal = locations / locations.sum()
    pooled = masses.sum(axis=-1, keepdims=True)
    return dict(
        zip(DRIVERS, (masses, pooled * size, masses / size * equal, pooled * equal), strict=True)
    )


def worker_drivers(a: Allocation) -> dict[str, Array]:
    """`worker_shares` if vacancies were spread differently; acceptance probabilities stay."""
    p = a.parameters
    vacancies = p.firm_type_share[:, None] * a.vacancy_share
    shares = {}
    for name, spread in _counterfactuals(vacancies, p.location_count).items():
        mass = a.behaviour.masses_with(a.contact_rate * spread * p.skill_requirement[:, :, None])
        shares[name] = shares_of(mass[:, 1:].sum(axis=1))
    return shares


def firm_drivers(a: Allocation) -> dict[str, Array]:
    """`vacancy_share` if workers were spread differently; acceptance and quit rates stay."""
    p = a.parameters
    _, M, N = p.shape
    ending = p.interest_rate + p.separation_rate[:, :, None] + a.quits[:, 1:]
    profit = a.wage * (1 - p.worker_share) / p.worker_share
    shares = {}
    for name, mass in _counterfactuals(a.mass, p.location_count).items():
        filling = a.meeting_rate * a.behaviour.reach_of(mass) / a.search_units(mass)
        waiting = (p.interest_rate + p.vacancy_exit_rate) * ending + filling * p.interest_rate
        value = np.einsum("km,kmn->mn", p.skill_requirement, filling * profit / waiting)  # (11)
        index = value / p.firm_taste_scale + a.prices.transfer.reshape(M, N)
        shares[name] = softmax(index + np.log(p.location_count), axis=1)
    return shares
