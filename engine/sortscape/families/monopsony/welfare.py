"""Gains in expected utility (C.2) and (C.3). Each is the log of an equivalent rise in income."""

from typing import NamedTuple

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, logit


def _gain(shares: Array, changes: Array, elasticity: float, moves: Array) -> Array:
    """From changes in each city's log utility. Those who must stay get their own city's."""
    choosing = logit(np.log(shares) + elasticity * changes)[1] / elasticity
    gain: Array = moves * choosing + (1 - moves) * (shares * changes).sum(axis=0)
    return gain


def _with_fixed_numbers(before: Allocation, a: Allocation, income: Array) -> Array:
    p, changes = a.parameters, np.log(income / before.entrepreneur_income)
    return _gain(
        before.firms / p.firms_per_worker, changes, p.firm_location_elasticity, a.policy.firms_move
    )


def log_entry(before: Allocation, a: Allocation) -> float:
    """The change in the number of firms under free entry (F.2).

    It divides all profits alike and moves nobody, so it follows from the equilibrium without it.
    """
    if not a.policy.free_entry:
        return 0.0
    gains = _with_fixed_numbers(before, a, a.entrepreneur_income)
    return float(np.average(gains, weights=a.parameters.firms_per_worker))


def entrepreneur_gains(before: Allocation, a: Allocation, income: Array | None = None) -> Array:
    """By cluster. `before` is the baseline, measured in the same economy."""
    income = a.entrepreneur_income if income is None else income
    return _with_fixed_numbers(before, a, income) - log_entry(before, a)


def worker_gains(before: Allocation, a: Allocation) -> Array:
    """By skill group."""
    p, shares = a.parameters, before.workers / a.parameters.skill_share

    def gain(log_utility: Array) -> Array:
        return _gain(
            shares,
            log_utility - before.log_utility,
            p.city_labour_elasticity,
            a.policy.workers_move,
        )

    gains = gain(a.log_utility)
    if a.has_remote:
        everywhere = np.log(a.wage_index.sum(axis=0)) / p.firm_labour_elasticity
        gains += a.remote_share * (gain(a.log_living + everywhere) - gains)
    return gains + log_entry(before, a) / p.firm_labour_elasticity


class Split(NamedTuple):
    total: float
    efficiency: float
    redistribution: float


def split_gain(before: Allocation, a: Allocation, weights: Array | None = None) -> Split:
    """Over workers and entrepreneurs, with `weights` for one person of each type (section 6.2).

    Efficiency is the gain that all types would share if their spending were rescaled to make gains
    equal, with the same total, locations and rents.
    """
    p, gains = a.parameters, np.r_[worker_gains(before, a), entrepreneur_gains(before, a)]
    spent = np.r_[a.total_income.sum(axis=0), (a.firms * a.entrepreneur_income).sum(axis=0)]
    masses = np.r_[p.skill_share, p.firms_per_worker]
    total = float(np.average(gains, weights=masses if weights is None else masses * weights))
    efficiency = -float(np.log(np.average(np.exp(-gains), weights=spent)))
    return Split(total, efficiency, total - efficiency)


def planner_weights(a: Allocation) -> Array:
    """At the optimum, each type's weight is its mean spending."""
    p = a.parameters
    firms = (a.firms * a.entrepreneur_income).sum(axis=0) / p.firms_per_worker
    return np.append(a.total_income.sum(axis=0) / p.skill_share, firms)
