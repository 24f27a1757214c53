"""A local job ladder: (12), (31) and (40) to (48), solved exactly for a grid of productivities.

Firms of one productivity all make the same profit x on a vacancy, and spread their wages over one
stretch of the offer distribution F. With D = 1 + k (1 − F), a vacancy yields k / (θ D²) workers.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.wage_posting.parameters import Parameters
from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


class Ladder(NamedTuple):
    """By market, with any leading axes."""

    tightness: Array
    contact_rate: Array
    unemployed: Array
    reservation_wage: Array
    #: The flow value of search to the unemployed: the last term of (29).
    prospects: Array
    #: The mean value of a job over that of unemployment.
    job_value: Array
    output: Array
    wage_bill: Array
    #: With an axis for productivity: the x that firms would make.
    profit: Array


def ladders(
    p: Parameters, firms: Array, profit: Array, people: Array, tfp: Array, benefit: Array,
    contact_rate: Array | None = None,
) -> Ladder:  # fmt: skip
    """When firms (…, N) post vacancies for an expected `profit`. The contact rate may be given."""
    vacancies = firms * profit ** (1 / p.vacancy_curvature)
    shape, flat = vacancies.shape[:-1], (-1, vacancies.shape[-1])
    markets = np.empty((*shape, 4))
    markets[..., 0], markets[..., 1], markets[..., 2] = people, tfp, benefit
    markets[..., 3] = p.matching_efficiency if contact_rate is None else contact_rate
    totals, implied = _climb(
        vacancies.reshape(flat).copy(),
        np.broadcast_to(profit, vacancies.shape).reshape(flat).copy(),
        markets.reshape(-1, 4),
        p.firm_productivity,
        p.discount_rate,
        p.turnover,
        p.search_advantage,
        p.matching_elasticity * (contact_rate is None),
    )
    return Ladder._make([*totals.reshape(-1, *shape), implied.reshape(vacancies.shape)])


@kernel
def _climb(
    vacancies: Array, x: Array, markets: Array, z: Array, rho: float, delta: float, zeta: float,
    psi: float,
) -> tuple[Array, Array]:  # fmt: skip
    R, N = vacancies.shape
    totals, implied, D = np.empty((8, R)), np.empty((R, N)), np.empty(N + 1)
    for row in range(R):
        m, T, b, mu = markets[row]
        V = vacancies[row].sum()
        theta = V / m
        for _ in range(500):  # the unemployed search more, so their number matters a little
            k, last = mu * theta**psi / delta, theta
            theta = V * (1 + zeta * k) / (m * zeta * (1 + k))
            if not abs(theta / last - 1) > 4e-16:
                break
        lam = mu * theta**psi
        k, r = lam / delta, rho + delta

        # From the top down, with q = 1 − F, and dw = 2 x θ D dF.
        q, log_rate, D[N] = 0.0, np.log(r), 1.0
        search = surplus = output = margins = 0.0
        for j in range(N - 1, -1, -1):
            dq = vacancies[row, j] / V
            lower, next_log = q + dq, np.log(r + lam * (q + dq))
            linear = (dq - r / lam * (next_log - log_rate)) / lam  # ∫ q / (r + λ q)
            search += x[row, j] * (dq * (q + lower) / 2 - rho * linear) / delta
            surplus += x[row, j] * linear
            D[j] = 1 + k * lower
            output += z[j] * T * vacancies[row, j] * k / (theta * D[j] * D[j + 1])
            margins += x[row, j] * vacancies[row, j]
            q, log_rate = lower, next_log
        H = 2 * theta * search
        reservation = b + lam * (zeta - 1) * H
        earned, below = 0.0, reservation
        for j in range(N):
            earned += (z[j] * T - below) * k / (theta * D[j] ** 2)
            implied[row, j], below = earned, z[j] * T
        totals[0, row], totals[1, row], totals[2, row] = theta, lam, m / (1 + zeta * k)
        totals[3, row], totals[4, row] = reservation, zeta * lam * H
        totals[5, row] = 2 * theta * (1 + k) * surplus
        totals[6, row], totals[7, row] = output, output - margins
    return totals, implied


def gross_profit(p: Parameters, profit: Array) -> Array:
    """A firm's revenue less wages and vacancy costs, from its profit on a vacancy."""
    power = 1 + 1 / p.vacancy_curvature
    gross: Array = profit**power / power
    return gross


def profits_in_place(
    p: Parameters, firms: Array, people: Array, tfp: Array, benefit: Array,
    contact_rate: Array | None = None,
) -> Array | None:  # fmt: skip
    """The x of each market's own equilibrium, where firms and people stay; or None."""
    profit, speed = np.ones_like(firms), 0.8 / (1 + 1 / p.vacancy_curvature)
    for _ in range(2000):
        implied = ladders(p, firms, profit, people, tfp, benefit, contact_rate).profit
        gap = np.log(np.maximum(implied, profit / 10) / profit)
        if not np.abs(gap).max() > 1e-12:
            return profit if np.isfinite(gap).all() else None
        profit = profit * np.exp(speed * gap)
    return None
