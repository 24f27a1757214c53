"""A regional subsidy by Newton's method in dense NumPy, with exact derivatives.

It jumps from the baseline to the whole policy, and checks no stability.
"""

from typing import Any

import numpy as np
from scipy.special import expit, softmax

from sortscape.numerics.arrays import Array


def solve_densely(plain: Any, x: Array) -> Array:
    """The masses. `plain` is a `PlainEconomy`, and `x` its baseline."""
    K, M, N = plain.shape
    values = K * (M + 1) * N
    for _ in range(20):
        s = plain.state(x)
        discounting = np.linalg.inv(_outflow(s, plain.p.interest_rate + plain.p.exit_rate))
        while np.abs(s.bellman).max() > 1e-10 * s.sw:
            flow = (plain.p.interest_rate + plain.p.exit_rate) * s.bellman.reshape(K, -1, 1)
            x[:values] += (discounting @ flow).ravel() / s.sw
            s = plain.state(x)
        residual = plain.residual(x)[values:]
        if np.abs(residual).max() < 1e-10:
            mass: Array = s.mass
            return mass
        jacobian, d_value = _derivatives(plain, s, discounting)
        step = np.linalg.solve(jacobian, -residual)
        x = x + np.r_[(d_value @ step).ravel() / s.sw, step]
    raise RuntimeError("The dense NumPy version did not converge.")


def _outflow(s: Any, rate: float) -> Any:
    return (rate + s.rates.sum(axis=2))[:, :, None] * np.eye(s.rates.shape[1]) - s.rates


def _derivatives(plain: Any, s: Any, discounting: Array) -> tuple[Array, Array]:
    """In vacancy values, log λ, log rents and the head tax."""
    p, (K, M, N) = plain.p, plain.shape
    J, S = M * N, (M + 1) * N
    unit = np.eye(J + N + 2)
    d_omega, d_contact, d_rent, d_tax = unit[:J], unit[J], unit[J + 1 : -1], 10 * unit[-1]
    mean = np.einsum("mn,mny->my", s.phi, d_omega.reshape(M, N, -1))
    d_log_offers = d_omega - mean.repeat(N, axis=0) + d_contact
    d_flow = -s.rent[:, None] * d_rent - np.outer(plain.head_payer, d_tax)

    def flows(chance: Array) -> Any:
        return (s.offers * chance).reshape(K, S, J)

    density = plain.local * expit(s.stay) * expit(-s.stay) + s.moves * expit(-s.move)
    hires, marginal, mass = flows(s.accept), flows(density) / s.sw, s.mass.reshape(K, S, 1)
    d_value = discounting @ (s.sw * flows(s.option) @ d_log_offers + np.tile(d_flow, (M + 1, 1)))
    d_quits = hires @ d_log_offers + marginal @ d_value[:, N:]
    d_quits -= marginal.sum(axis=2, keepdims=True) * d_value
    hired, weighing = hires.swapaxes(1, 2) @ mass, (mass * marginal).swapaxes(1, 2)
    d_hired = weighing.sum(axis=2, keepdims=True) * d_value[:, N:] - weighing @ d_value
    inflow = -mass * d_quits
    inflow[:, N:] += d_hired + hired * d_log_offers
    d_mass = np.linalg.solve(_outflow(s, p.exit_rate).swapaxes(1, 2), inflow)
    by_state = d_mass.sum(axis=0).reshape(M + 1, N, -1)
    d_population, d_searchers = by_state.sum(axis=0), plain.effort @ by_state.sum(axis=1)
    d_log_filling = (d_hired + hires.swapaxes(1, 2) @ d_mass) / hired - d_searchers / s.searchers
    d_log_filling += (s.alpha - 1) / s.alpha * d_contact

    waiting = (s.r + p.vacancy_exit_rate) * s.ending
    weight = (plain.eta[:, :, None] * s.by_type * waiting / (waiting + s.filling * s.r)) / s.sf
    relative = d_log_filling - d_quits[:, N:] / s.ending.reshape(K, J, 1)
    d_implied = (weight.reshape(K, J, 1) * relative).sum(axis=0)
    entering = plain.psi[:, None] * softmax(np.log(p.location_count) + s.implied / s.sf, axis=1)
    stock, population = 1 / (1 + plain.elasticity[:, None]), s.mass.sum(axis=(0, 1))
    d_deficit = (plain.subsidy - s.tax * plain.head_payer) @ d_population
    rows = (
        d_implied - d_omega,
        entering.ravel() @ d_implied,
        (1 - stock) * d_rent - stock * d_population / population[:, None],
        (d_deficit - plain.head_payer @ population * d_tax) / 10,
    )
    return np.vstack(rows), d_value
