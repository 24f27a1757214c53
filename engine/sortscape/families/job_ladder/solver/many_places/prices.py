"""What a position means to workers and firms."""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank

#: A part of a low-rank matrix: the rows that it affects, and their gradient in the position.
_Term = tuple[Array, Array]


class LowRankPrices(NamedTuple):
    """As `few_places.markets.Prices`. The slopes' rows are laid out as the inputs of `Demand`."""

    inputs: Array  # (J + N,)
    d_inputs: LowRank
    location: Array
    transfer: Array
    d_transfer: LowRank
    wage: Array
    wage_slope: Array
    cost: Array
    cost_slope: Array


def read_prices(economy: Economy, policy: Policy, position: Array) -> LowRankPrices:
    """Return the offers (JL4), flow utilities, wages (JL1) and moving costs at this position."""
    parameters = economy.parameters
    _, M, N = parameters.shape
    t = position[-1]

    transfer, transfer_terms = _transfers(economy, policy, position)
    d_transfer = LowRank.diagonal(np.zeros(economy.size), *transfer_terms)
    index = economy.markets.log_locations + (position[economy.jobs] + transfer).reshape(M, N)
    log_location = index - np.logaddexp.reduce(index, axis=1, keepdims=True)  # (9)
    log_type_rate = position[economy.contact] + np.log(parameters.firm_type_share)[:, None]
    log_offers = log_type_rate + log_location
    location = np.exp(log_location).ravel()
    # All of a firm type's log offers move with log λ, and against the log-sum of its logit.
    shares = economy.by_firm_type * economy.on_jobs(location)
    d_type_level = economy.unit(economy.contact) - shares - shares @ d_transfer

    rent = parameters.rent * np.exp(position[economy.rents])
    flow, flow_terms = _regional_flows(economy, policy, position, rent)
    diagonal = np.zeros(economy.size)
    diagonal[economy.jobs] = 1.0
    diagonal[economy.rents] = -rent / economy.markets.flow_scale
    d_inputs = LowRank.diagonal(
        diagonal, *transfer_terms, (economy.by_firm_type, d_type_level), *flow_terms
    )

    wage, wage_slope = _wages(economy, policy, t)
    cost_slope = parameters.moving_cost * policy.moving_cost_change
    return LowRankPrices(
        inputs=np.r_[log_offers.ravel(), flow],
        d_inputs=d_inputs,
        location=location,
        transfer=transfer,
        d_transfer=d_transfer,
        wage=wage,
        wage_slope=wage_slope,
        cost=parameters.moving_cost + t * cost_slope,
        cost_slope=cost_slope,
    )


def _transfers(economy: Economy, policy: Policy, position: Array) -> tuple[Array, list[_Term]]:
    """Return each job's subsidy less its tax, over σᶠ, and its slopes in t and in the taxes."""
    _, M, N = economy.parameters.shape
    subsidy = policy.job_subsidy / economy.parameters.firm_taste_scale
    tax = policy.job_payer * np.repeat(position[economy.job_taxes], N)
    tax_slots = np.array([economy.unit(economy.job_taxes.start + m) for m in range(M)])
    by_share = (economy.on_jobs(subsidy), economy.unit(-1))
    by_taxes = (-economy.by_firm_type * economy.on_jobs(policy.job_payer), tax_slots)
    return position[-1] * subsidy - tax, [by_share, by_taxes]


def _regional_flows(
    economy: Economy, policy: Policy, position: Array, rent: Array
) -> tuple[Array, list[_Term]]:
    """Return a − p + τ of (JL2), and its slopes over `flow_scale` in t and in the head tax."""
    flow_scale = economy.markets.flow_scale
    flow = economy.parameters.amenity - rent + position[-1] * policy.subsidy
    flow -= policy.head_payer * flow_scale * np.sinh(position[economy.head_tax])
    by_share = np.zeros(economy.size)
    by_share[economy.rents] = policy.subsidy / flow_scale
    by_tax = np.zeros(economy.size)
    by_tax[economy.rents] = -policy.head_payer * np.cosh(position[economy.head_tax])
    return flow, [(by_share, economy.unit(-1)), (by_tax, economy.unit(economy.head_tax))]


def _wages(economy: Economy, policy: Policy, t: float) -> tuple[Array, Array]:
    """Return the wages (JL1) with a share t of the gains in productivity, and their slope in t."""
    _, _, N = economy.parameters.shape
    worker_gain = policy.worker_gain[:, None]
    firm_gain = np.repeat(np.r_[0.0, policy.firm_gain], N)
    baseline = economy.parameters.worker_share * economy.markets.output
    wage = baseline * (1 + t * worker_gain) * (1 + t * firm_gain)
    slope = baseline * (worker_gain + firm_gain + 2 * t * worker_gain * firm_gain)
    return wage, slope
