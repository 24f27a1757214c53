"""The gains of `welfare`, split by the city and the firm where people are in the baseline.

The paper's welfare is an expectation, taken before anyone's tastes are drawn. Here everyone keeps
their tastes, so those who had chosen a subsidised place gain most. The mean over a type is the
paper's figure. Each gain is the log of an equivalent rise in income.
"""

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.welfare import log_entry
from sortscape.numerics.arrays import Array


def gains_by_first_choice(shares: Array, changes: Array, elasticity: float) -> Array:
    """Return the mean gain of those who had chosen each option of a logit, and may choose again.

    Options run down the first axis. Nobody gains less than their own option's change. Above that,
    the chance of gaining at most x is 1 / Σ share × exp(elasticity × max(change − x, 0)), whatever
    the first choice. Its integral from one change to the next larger one has a closed form.
    """
    order = changes.argsort(axis=0)
    largest = changes.max(axis=0)
    share = np.take_along_axis(shares, order, axis=0).clip(min=1e-100)
    weight = np.exp(elasticity * (np.take_along_axis(changes, order, axis=0) - largest))

    share_below = share.cumsum(axis=0)[:-1]
    weight_above = _sums_to_the_end(share * weight)[1:]
    growth = share_below * np.diff(weight, axis=0) / (share_below * weight[:-1] + weight_above)
    integrals = np.zeros_like(weight)
    integrals[:-1] = np.log1p(growth) / (elasticity * share_below)

    gains: Array = np.empty_like(weight)
    np.put_along_axis(gains, order, largest - _sums_to_the_end(integrals), axis=0)
    return gains


def _sums_to_the_end(values: Array) -> Array:
    return values[::-1].cumsum(axis=0)[::-1]


def worker_gains_by_job(before: Allocation, after: Allocation) -> tuple[Array, Array]:
    """Return the gains (C, K, A) of those who stay on site, and of those who may work remotely.

    The chance to change cities is worth the same to all of a city's skill group.
    """
    parameters = after.parameters
    elasticity = parameters.firm_labour_elasticity
    against_city = _gains_against_city(before, after) + log_entry(before, after) / elasticity

    def gains_from(log_utility: Array) -> Array:
        changes = log_utility - before.log_utility
        shares = before.workers / parameters.skill_share
        if_mobile = gains_by_first_choice(shares, changes, parameters.city_labour_elasticity)
        by_city = np.where(after.policy.workers_move, if_mobile, changes)
        gains: Array = by_city[:, None] + against_city
        return gains

    all_employers = np.log(after.wage_index.sum(axis=0)) / elasticity
    return gains_from(after.log_utility), gains_from(after.log_living + all_employers)


def _gains_against_city(before: Allocation, after: Allocation) -> Array:
    """Return how much more the holders of each job gain than their skill group in their city."""
    elasticity = after.parameters.firm_labour_elasticity
    wider_choice = np.log(after.firms / before.firms) / elasticity
    changes = np.log(after.income / before.income) + wider_choice[:, :, None]
    shares = before.job_share.swapaxes(0, 1)
    gains = gains_by_first_choice(shares, changes.swapaxes(0, 1), elasticity)
    against_city: Array = gains - (shares * gains).sum(axis=0)
    return against_city.swapaxes(0, 1)


def entrepreneur_gains_by_city(before: Allocation, after: Allocation) -> Array:
    """Return the gains (C, K) of those who have a firm in the baseline."""
    parameters = after.parameters
    changes = np.log(after.entrepreneur_income / before.entrepreneur_income)
    shares = before.firms / parameters.firms_per_worker
    if_mobile = gains_by_first_choice(shares, changes, parameters.firm_location_elasticity)
    return np.where(after.policy.firms_move, if_mobile, changes) - log_entry(before, after)
