"""A regional subsidy by Newton's method in dense NumPy, with exact derivatives.

It jumps from the baseline to the whole policy, and checks no stability. `plain` is a `PlainEconomy`
and `state` one of its states. A name `d_x` is the gradient of x in the vacancy values, log λ, the
log rents and the head tax.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, softmax

from sortscape.numerics.arrays import Array
from tests.oracles.job_ladder import TAX_UNIT


class _WorkerSlopes(NamedTuple):
    d_value: Array
    d_quits: Array
    d_mass: Array
    #: Hires into each job, at unchanged offer rates.
    d_log_hires: Array


def solve_densely(plain: Any, x: Array) -> Array:
    """Return the masses under the policy of `plain`, starting from its baseline `x`."""
    K, M, N = plain.shape
    value_count = K * (M + 1) * N
    discount_rate = plain.parameters.interest_rate + plain.parameters.exit_rate
    scale = plain.parameters.worker_taste_scale
    for _ in range(20):
        state = plain.state(x)
        discounting = np.linalg.inv(_outflow(state, discount_rate))
        while np.abs(state.bellman).max() > 1e-10 * scale:
            flow = discount_rate * state.bellman.reshape(K, -1, 1)
            x[:value_count] += (discounting @ flow).ravel() / scale
            state = plain.state(x)
        residual = plain.residual(x)[value_count:]
        if np.abs(residual).max() < 1e-10:
            mass: Array = state.mass
            return mass
        jacobian, d_value = _derivatives(plain, state, discounting)
        step = np.linalg.solve(jacobian, -residual)
        x = x + np.r_[(d_value @ step).ravel() / scale, step]
    raise RuntimeError("The dense NumPy version did not converge.")


def _outflow(state: Any, rate: float) -> Any:
    """Return the matrix rate − M, where M holds the flow rates between states."""
    rates = state.rates
    return (rate + rates.sum(axis=2))[:, :, None] * np.eye(rates.shape[1]) - rates


def _derivatives(plain: Any, state: Any, discounting: Array) -> tuple[Array, Array]:
    """Return the Jacobian of the markets' residuals, and the gradient of workers' values."""
    parameters = plain.parameters
    K, M, N = plain.shape
    J = M * N
    unit = np.eye(J + N + 2)
    d_guessed = unit[:J]
    d_contact = unit[J]
    d_log_rent = unit[J + 1 : -1]
    d_tax = TAX_UNIT * unit[-1]
    d_log_sum = np.einsum("mn,mny->my", state.phi, d_guessed.reshape(M, N, -1))
    d_log_offers = d_guessed - d_log_sum.repeat(N, axis=0) + d_contact
    d_flow = -state.rent[:, None] * d_log_rent - np.outer(plain.head_payer, d_tax)

    workers = _worker_slopes(plain, state, discounting, d_log_offers, d_flow)
    d_mass_by_state = workers.d_mass.sum(axis=0).reshape(M + 1, N, -1)
    d_population = d_mass_by_state.sum(axis=0)
    d_searchers = plain.effort @ d_mass_by_state.sum(axis=1)
    alpha = parameters.match_elasticity
    d_log_filling = workers.d_log_hires - d_searchers / state.searchers
    d_log_filling += (alpha - 1) / alpha * d_contact

    r = parameters.interest_rate
    scale = parameters.firm_taste_scale
    waiting = (r + parameters.vacancy_exit_rate) * state.ending
    weight = plain.eta[:, :, None] * state.by_type * waiting / (waiting + state.filling * r) / scale
    d_log_ratio = d_log_filling - workers.d_quits[:, N:] / state.ending.reshape(K, J, 1)
    d_implied = (weight.reshape(K, J, 1) * d_log_ratio).sum(axis=0)

    index = np.log(parameters.location_count) + state.implied / scale
    entrants = plain.psi[:, None] * softmax(index, axis=1)
    stock_weight = 1 / (1 + plain.elasticity[:, None])
    population = state.mass.sum(axis=(0, 1))
    d_deficit = (plain.subsidy - state.tax * plain.head_payer) @ d_population
    rows = (
        d_implied - d_guessed,
        entrants.ravel() @ d_implied,
        (1 - stock_weight) * d_log_rent - stock_weight * d_population / population[:, None],
        (d_deficit - plain.head_payer @ population * d_tax) / TAX_UNIT,
    )
    return np.vstack(rows), workers.d_value


def _worker_slopes(
    plain: Any, state: Any, discounting: Array, d_log_offers: Array, d_flow: Array
) -> _WorkerSlopes:
    K, M, N = plain.shape
    S = (M + 1) * N
    scale = plain.parameters.worker_taste_scale

    def times_offers(chance: Array) -> Any:
        return (state.offers * chance).reshape(K, S, M * N)

    density = plain.local * expit(state.stay) * expit(-state.stay)
    density = density + state.moves * expit(-state.move)
    hire_rates = times_offers(state.accept)
    marginal = times_offers(density) / scale
    mass = state.mass.reshape(K, S, 1)
    d_gain = scale * times_offers(state.option) @ d_log_offers + np.tile(d_flow, (M + 1, 1))
    d_value = discounting @ d_gain
    d_quits = hire_rates @ d_log_offers + marginal @ d_value[:, N:]
    d_quits -= marginal.sum(axis=2, keepdims=True) * d_value

    hires = hire_rates.swapaxes(1, 2) @ mass
    undecided = (mass * marginal).swapaxes(1, 2)
    d_accepted = undecided.sum(axis=2, keepdims=True) * d_value[:, N:] - undecided @ d_value
    d_inflow = -mass * d_quits
    d_inflow[:, N:] += d_accepted + hires * d_log_offers
    d_mass = np.linalg.solve(_outflow(state, plain.parameters.exit_rate).swapaxes(1, 2), d_inflow)
    d_log_hires = (d_accepted + hire_rates.swapaxes(1, 2) @ d_mass) / hires
    return _WorkerSlopes(d_value, d_quits, d_mass, d_log_hires)
