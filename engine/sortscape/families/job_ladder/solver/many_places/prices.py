"""What a position means to workers and firms."""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank


class PlacePrices(NamedTuple):
    """As `market_kernel.Prices`. The slopes' rows are laid out as the inputs of `Demand`."""

    inputs: Array  # (J + N,)
    d_inputs: LowRank
    location: Array
    transfer: Array
    d_transfer: LowRank
    wage: Array
    wage_slope: Array
    cost: Array
    cost_slope: Array


def read_prices(economy: Economy, policy: Policy, position: Array) -> PlacePrices:
    p, markets, t = economy.parameters, economy.markets, position[-1]
    _, M, N = p.shape
    along_t, own = economy.unit(-1), economy.by_firm_type

    subsidy = policy.job_subsidy / p.firm_taste_scale
    transfer = t * subsidy - policy.job_payer * np.repeat(position[economy.job_taxes], N)
    taxes = np.array([economy.unit(economy.job_taxes.start + m) for m in range(M)])
    by_transfer = (
        (economy.on_jobs(subsidy), along_t),
        (-own * economy.on_jobs(policy.job_payer), taxes),
    )
    d_transfer = LowRank.diagonal(0 * along_t, *by_transfer)
    index = markets.log_locations + (position[: M * N] + transfer).reshape(M, N)
    log_location = index - np.logaddexp.reduce(index, axis=1, keepdims=True)  # (9)
    log_offers = position[economy.contact] + np.log(p.firm_type_share)[:, None] + log_location
    location = np.exp(log_location).ravel()
    shares = own * economy.on_jobs(location)
    d_log_scale = economy.unit(economy.contact) - shares - shares @ d_transfer

    rent, head_tax = p.rent * np.exp(position[economy.rents]), position[economy.head_tax]
    flow = p.amenity - rent + t * policy.subsidy
    flow -= policy.head_payer * markets.flow_scale * np.sinh(head_tax)
    diagonal, by_subsidy, by_tax = np.zeros((3, economy.size))
    diagonal[: M * N], diagonal[economy.rents] = 1.0, -rent / markets.flow_scale
    by_subsidy[economy.rents] = policy.subsidy / markets.flow_scale
    by_tax[economy.rents] = -policy.head_payer * np.cosh(head_tax)
    d_inputs = LowRank.diagonal(
        diagonal, *by_transfer, (own, d_log_scale), (by_subsidy, along_t),
        (by_tax, economy.unit(economy.head_tax)),
    )  # fmt: skip

    worker, firm = policy.worker_gain[:, None], np.repeat(np.r_[0.0, policy.firm_gain], N)
    wage, cost_slope = p.worker_share * markets.output, p.moving_cost * policy.moving_cost_change
    return PlacePrices(
        np.r_[log_offers.ravel(), flow], d_inputs, location, transfer, d_transfer,
        wage * (1 + t * worker) * (1 + t * firm), wage * (worker + firm + 2 * t * worker * firm),
        p.moving_cost + t * cost_slope, cost_slope,
    )  # fmt: skip
