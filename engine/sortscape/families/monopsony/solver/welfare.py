"""Gains in expected utility (C.2) and (C.3). Each is the log of an equivalent rise in income.

Throughout, `before` is the baseline, measured in the same economy as `after`.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, logit


class Split(NamedTuple):
    """A gain in social welfare, and its two parts."""

    total: float
    efficiency: float
    redistribution: float


def baseline_levels(before: Allocation) -> Array:
    """Return the log of each skill group's mean income, less the mean of those logs."""
    shares = before.parameters.skill_share
    log_income = np.log(before.total_income.sum(axis=0) / shares)
    relative: Array = log_income - shares @ log_income
    return relative


def worker_gains(before: Allocation, after: Allocation) -> Array:
    """Return the gain of each skill group."""
    parameters = after.parameters
    shares = before.workers / parameters.skill_share

    def gain_from(log_utility: Array) -> Array:
        changes = log_utility - before.log_utility
        return _gain(shares, changes, parameters.city_labour_elasticity, after.policy.workers_move)

    gains = gain_from(after.log_utility)
    if after.has_remote:
        all_employers = np.log(after.wage_index.sum(axis=0)) / parameters.firm_labour_elasticity
        gains += after.remote_share * (gain_from(after.log_living + all_employers) - gains)
    return gains + log_entry(before, after) / parameters.firm_labour_elasticity


def entrepreneur_gains(before: Allocation, after: Allocation, income: Array | None = None) -> Array:
    """Return the gain of each cluster, from `income` (C, K) or else from its income in `after`."""
    if income is None:
        income = after.entrepreneur_income
    return _gains_without_entry(before, after, income) - log_entry(before, after)


def log_entry(before: Allocation, after: Allocation) -> float:
    """Return the change in the log number of firms under free entry (F.2).

    It divides all profits alike and moves nobody, so it follows from the equilibrium without it.
    """
    if not after.policy.free_entry:
        return 0.0
    gains = _gains_without_entry(before, after, after.entrepreneur_income)
    return float(np.average(gains, weights=after.parameters.firms_per_worker))


def split_gain(before: Allocation, after: Allocation, weights: Array | None = None) -> Split:
    """Split the gain of workers and entrepreneurs together (section 6.2).

    `weights` are for one person of each type. Efficiency is the gain that all types would share if
    their spending were rescaled to make gains equal, with the same total, locations and rents.
    """
    gains = np.append(worker_gains(before, after), entrepreneur_gains(before, after))
    masses = after.parameters.type_masses
    total = float(np.average(gains, weights=masses if weights is None else masses * weights))
    efficiency = -float(np.log(np.average(np.exp(-gains), weights=_spending_by_type(after))))
    return Split(total, efficiency, total - efficiency)


def planner_weights(allocation: Allocation) -> Array:
    """Return each type's mean spending, which at the optimum is its welfare weight."""
    return _spending_by_type(allocation) / allocation.parameters.type_masses


def _spending_by_type(allocation: Allocation) -> Array:
    """Return the total spending of each skill group, and then of each cluster's entrepreneurs."""
    entrepreneurs = (allocation.firms * allocation.entrepreneur_income).sum(axis=0)
    return np.append(allocation.total_income.sum(axis=0), entrepreneurs)


def _gains_without_entry(before: Allocation, after: Allocation, income: Array) -> Array:
    parameters = after.parameters
    shares = before.firms / parameters.firms_per_worker
    changes = np.log(income / before.entrepreneur_income)
    return _gain(shares, changes, parameters.firm_location_elasticity, after.policy.firms_move)


def _gain(shares: Array, changes: Array, elasticity: float, moves: Array) -> Array:
    """Return each type's gain from changes in each city's log utility.

    Those who must stay get the change in their own city.
    """
    _, log_sum = logit(np.log(shares) + elasticity * changes)
    if_mobile = log_sum / elasticity
    if_staying = (shares * changes).sum(axis=0)
    gain: Array = moves * if_mobile + (1 - moves) * if_staying
    return gain
