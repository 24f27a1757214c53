"""Job values: how intense they are, and what they go with (section 5)."""

import numpy as np
from scipy.special import xlogy

from sortscape.families.mobility.parameters import LONG, SHORT, Parameters
from sortscape.families.mobility.solver.cohort import Cohort, by_state
from sortscape.numerics.arrays import Array

HORIZON, INTEREST = 20, 0.05
THIRDS = "low", "middle", "high"


def normalised(p: Parameters) -> Array:
    shares: Array = p.job_value / p.job_value.sum(axis=1, keepdims=True)
    return shares


def intensity(p: Parameters) -> Array:
    """The divergence of γ from indifference, by worker type, class and tenure."""
    shares = normalised(p)
    divergence: Array = xlogy(shares, shares * shares.shape[1]).sum(axis=1).clip(0)
    return divergence


def correlation(first: Array, second: Array) -> Array:
    """Over firm types, unweighted as in Table 5. NaN where one of the two does not vary."""
    a, b = (each - each.mean(axis=1, keepdims=True) for each in (first, second))
    varied = (np.ptp(first, axis=1) > 0) & (np.ptp(second, axis=1) > 0)
    scale = np.sqrt((a**2).sum(axis=1) * (b**2).sum(axis=1))
    ratio: Array = (a * b).sum(axis=1) / np.where(varied, scale, np.nan)
    return ratio


def present_value(cohort: Cohort, flow: Array, experience: int) -> Array:
    """Of `flow` over `HORIZON` years, as a constant flow, by worker type, firm type and tenure.

    The job is held as the class of `experience` begins, and a short one is new. Non-employment
    pays nothing. A new spell is valued as one that stays short, plus the gain from turning long.
    """
    p, pay = cohort.parameters, by_state(flow)
    periods, discount = HORIZON * p.per_year, (1 + INTEREST) ** (-1 / p.per_year)
    classes = p.class_of(int(p.class_start[experience]) + np.arange(periods) // p.per_year)
    (K, _, _, S), kept = pay.shape, discount * cohort.stay
    moves, log_kept = discount * cohort.moves, np.log(kept[:, :, SHORT])
    value, new, states = np.zeros((K, 2, S)), np.zeros((K, S)), np.arange(S)
    gain, log_survival = np.zeros((2, periods + 1, S, K))
    for t in reversed(range(periods)):
        e, turns = classes[t], np.minimum(t + p.short_periods, periods)
        value = pay[:, e] + kept[:, e] * value + (moves[:, e] @ new[:, None, :, None])[..., 0]
        gain[t] = (value[:, LONG] - value[:, SHORT]).T
        log_survival[t] = log_survival[t + 1] + log_kept[:, e].T
        lasting = np.exp(log_survival[t] - log_survival[turns, states])
        new = value[:, SHORT] + (lasting * gain[turns, states]).T
    annuity = (1 - discount**periods) / (1 - discount)
    flows: Array = np.stack([new, value[:, LONG]], axis=-1)[:, 1:] / annuity
    return flows


def present_values(cohort: Cohort, flow: Array) -> Array:
    """For every class, and so shaped like `flow`."""
    return np.stack([present_value(cohort, flow, e) for e in range(flow.shape[2])], axis=2)
