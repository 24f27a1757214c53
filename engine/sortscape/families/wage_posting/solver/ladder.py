"""A local job ladder: (12), (31) and (40) to (48), solved exactly for a grid of productivities.

Firms of one productivity all make the same profit x on a vacancy, and spread their wages over one
stretch of the offer distribution F. With D = 1 + k (1 − F), a vacancy yields k / (θ D²) workers.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.wage_posting.parameters import Parameters
from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel

_MOST_ROUNDS = 2000
_PROFIT_TOLERANCE = 1e-12


class Markets(NamedTuple):
    """What the firms of each labour market take as given. Arrays may have any leading axes."""

    people: Array
    tfp: Array
    benefit: Array
    #: If it is given, it replaces the matching function.
    contact_rate: Array | None = None


class Ladder(NamedTuple):
    """The outcomes of each labour market. Arrays may have any leading axes."""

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
    #: The x that firms would make, with a last axis for their productivity.
    profit: Array


def vacancies_of(parameters: Parameters, firms: Array, profit: Array) -> Array:
    """Return the vacancies that so many firms post for this profit on each (WP2)."""
    vacancies: Array = firms * profit ** (1 / parameters.vacancy_curvature)
    return vacancies


def gross_profit(parameters: Parameters, profit: Array) -> Array:
    """Return a firm's revenue less wages and vacancy costs (WP5), from its profit on a vacancy."""
    power = 1 + 1 / parameters.vacancy_curvature
    gross: Array = profit**power / power
    return gross


def job_switching_rate(k: Array, turnover: float) -> Array:
    """Return the formula of appendix G.1, where k is the contact rate over `turnover`."""
    rate: Array = turnover * ((1 + 1 / k) * np.log1p(k) - 1)
    return rate


def solve_ladders(parameters: Parameters, firms: Array, profit: Array, markets: Markets) -> Ladder:
    """Return the ladders when `firms` (…, N) post vacancies for an expected `profit` on each."""
    vacancies = vacancies_of(parameters, firms, profit)
    market_shape = vacancies.shape[:-1]
    points = vacancies.shape[-1]
    given = np.empty((*market_shape, 4))
    given[..., 0] = markets.people
    given[..., 1] = markets.tfp
    given[..., 2] = markets.benefit
    if markets.contact_rate is None:
        given[..., 3] = parameters.matching_efficiency
        matching_elasticity = parameters.matching_elasticity
    else:
        given[..., 3] = markets.contact_rate
        matching_elasticity = 0.0
    # The copies are contiguous and writable, so that the kernel is compiled only once.
    totals, implied = climb_ladders(
        vacancies.reshape(-1, points).copy(),
        np.broadcast_to(profit, vacancies.shape).reshape(-1, points).copy(),
        given.reshape(-1, 4),
        parameters.firm_productivity,
        parameters.discount_rate,
        parameters.turnover,
        parameters.search_advantage,
        matching_elasticity,
    )
    return Ladder._make([*totals.reshape(-1, *market_shape), implied.reshape(vacancies.shape)])


@kernel
def climb_ladders(
    vacancies: Array,
    x: Array,
    markets: Array,
    z: Array,
    rho: float,
    delta: float,
    zeta: float,
    psi: float,
) -> tuple[Array, Array]:
    """Solve (WP1), (WP2), (WP3) and (WP4) in R markets, for N productivities `z`.

    `vacancies` and the profits `x` are (R, N). `markets` (R, 4) holds the people m, the
    productivity T, the benefit b and the matching efficiency μ. `delta` includes the exit rate.

    Return the first eight fields of `Ladder` (8, R), and the profits that they imply (R, N).
    """
    R, N = vacancies.shape
    totals = np.empty((8, R))
    implied = np.empty((R, N))
    D = np.empty(N + 1)
    for row in range(R):
        m, T, b, mu = markets[row]
        V = vacancies[row].sum()
        theta = V / m
        for _ in range(500):  # the unemployed search more, so their number matters a little
            k = mu * theta**psi / delta
            last_theta = theta
            theta = V * (1 + zeta * k) / (m * zeta * (1 + k))
            if not abs(theta / last_theta - 1) > 4e-16:  # NaN ends it too
                break
        lam = mu * theta**psi
        k = lam / delta
        r = rho + delta

        # Integrate from the top wage down, with q = 1 − F, and dw = 2 x θ D dF.
        q = 0.0
        log_rate = np.log(r)
        D[N] = 1.0
        search = 0.0
        surplus = 0.0
        output = 0.0
        margins = 0.0
        for j in range(N - 1, -1, -1):
            dq = vacancies[row, j] / V
            next_q = q + dq
            next_log_rate = np.log(r + lam * next_q)
            linear = (dq - r / lam * (next_log_rate - log_rate)) / lam  # ∫ q / (r + λ q)
            search += x[row, j] * (dq * (q + next_q) / 2 - rho * linear) / delta
            surplus += x[row, j] * linear
            D[j] = 1 + k * next_q
            output += z[j] * T * vacancies[row, j] * k / (theta * D[j] * D[j + 1])
            margins += x[row, j] * vacancies[row, j]
            q = next_q
            log_rate = next_log_rate
        H = 2 * theta * search
        reservation_wage = b + lam * (zeta - 1) * H

        # Where two stretches meet, the more productive firm earns the gap on every worker.
        earned = 0.0
        below = reservation_wage
        for j in range(N):
            earned += (z[j] * T - below) * k / (theta * D[j] ** 2)
            implied[row, j] = earned
            below = z[j] * T

        totals[0, row] = theta
        totals[1, row] = lam
        totals[2, row] = m / (1 + zeta * k)  # unemployed
        totals[3, row] = reservation_wage
        totals[4, row] = zeta * lam * H  # prospects
        totals[5, row] = 2 * theta * (1 + k) * surplus  # job value
        totals[6, row] = output
        totals[7, row] = output - margins  # wage bill
    return totals, implied


def profits_in_place(parameters: Parameters, firms: Array, markets: Markets) -> Array | None:
    """Return the x of each market's own equilibrium where firms and people stay, if it has one."""
    profit = np.ones_like(firms)
    speed = 0.8 / (1 + 1 / parameters.vacancy_curvature)
    for _ in range(_MOST_ROUNDS):
        implied = solve_ladders(parameters, firms, profit, markets).profit
        gap = np.log(np.maximum(implied, profit / 10) / profit)
        if not np.isfinite(gap).all():
            return None
        if np.abs(gap).max() <= _PROFIT_TOLERANCE:
            return profit
        profit = profit * np.exp(speed * gap)
    return None
