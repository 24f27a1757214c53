"""Job values: how intense they are, and what they go with (section 5)."""

import numpy as np
from scipy.special import xlogy

from sortscape.families.mobility.parameters import LONG, SHORT, Parameters
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.solver.moves import by_state
from sortscape.numerics.arrays import Array

HORIZON_YEARS = 20
INTEREST = 0.05


def normalised(parameters: Parameters) -> Array:
    """Return the job values, scaled to sum to 1 over the firm types."""
    shares: Array = parameters.job_value / parameters.job_value.sum(axis=1, keepdims=True)
    return shares


def intensity(parameters: Parameters) -> Array:
    """Return the divergence of job values from indifference, by worker type, class and tenure."""
    shares = normalised(parameters)
    firm_types = shares.shape[1]
    divergence: Array = xlogy(shares, shares * firm_types).sum(axis=1).clip(min=0)
    return divergence


def correlation(first: Array, second: Array) -> Array:
    """Return the correlation over firm types, unweighted as in Table 5.

    It is NaN where one of the two does not vary.
    """
    first_gap = first - first.mean(axis=1, keepdims=True)
    second_gap = second - second.mean(axis=1, keepdims=True)
    both_vary = (np.ptp(first, axis=1) > 0) & (np.ptp(second, axis=1) > 0)
    scale = np.sqrt((first_gap**2).sum(axis=1) * (second_gap**2).sum(axis=1))
    ratio: Array = (first_gap * second_gap).sum(axis=1) / np.where(both_vary, scale, np.nan)
    return ratio


def present_value(cohort: Cohort, flow: Array, experience: int) -> Array:
    """Return the value of `flow` over the horizon, by worker type, firm type and tenure.

    The value is given as a constant flow. The job is held as the class `experience` begins, and a
    short one is new. Non-employment pays nothing. A new spell is valued as one that stays short,
    plus the gain from turning long.
    """
    parameters = cohort.parameters
    periods = HORIZON_YEARS * parameters.per_year
    discount = (1 + INTEREST) ** (-1 / parameters.per_year)
    first_year = int(parameters.class_start[experience])
    class_by_period = parameters.class_of(first_year + np.arange(periods) // parameters.per_year)
    pay = by_state(flow)
    discounted_stay = discount * cohort.stay
    discounted_moves = discount * cohort.moves
    log_short_stay = np.log(discounted_stay[:, :, SHORT])

    worker_types, _, tenures, state_count = pay.shape
    states = np.arange(state_count)
    # This is the value of a spell that keeps its tenure for ever.
    value = np.zeros((worker_types, tenures, state_count))
    new_spell = np.zeros((worker_types, state_count))
    gain_if_long = np.zeros((periods + 1, state_count, worker_types))
    log_survival = np.zeros_like(gain_if_long)
    for period in reversed(range(periods)):
        now = class_by_period[period]
        moving = (discounted_moves[:, now] @ new_spell[:, None, :, None])[..., 0]
        value = pay[:, now] + discounted_stay[:, now] * value + moving
        gain_if_long[period] = (value[:, LONG] - value[:, SHORT]).T
        log_survival[period] = log_survival[period + 1] + log_short_stay[:, now].T
        turns_long = np.minimum(period + parameters.short_periods, periods)
        lasting = np.exp(log_survival[period] - log_survival[turns_long, states])
        new_spell = value[:, SHORT] + (lasting * gain_if_long[turns_long, states]).T

    annuity = (1 - discount**periods) / (1 - discount)
    flows: Array = np.stack([new_spell, value[:, LONG]], axis=-1)[:, 1:] / annuity
    return flows


def present_values(cohort: Cohort, flow: Array) -> Array:
    """Return `present_value` for every experience class, and so shaped like `flow`."""
    classes = range(flow.shape[2])
    return np.stack([present_value(cohort, flow, experience) for experience in classes], axis=2)
