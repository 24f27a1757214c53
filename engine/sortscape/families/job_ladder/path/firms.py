"""Firms over time: one sweep back for the values of jobs, entry, and the offers that follow.

Money is divided by σᶠ here. `meeting` is the rate at which a vacancy meets one search unit, so a
vacancy is filled at the rate `meeting` × reach.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

_TOLERANCE = 1e-11


class Firms(NamedTuple):
    requirement: Array  # (K, Q) η, which is 0 for non-employment
    separation: Array  # (K, Q) δ
    effort: Array  # (Q,) 1 or s
    firm_share: Array  # (Q,) ψ
    log_locations: Array  # (N,)
    job_payer: Array  # (N, Q) 1 where jobs pay the tax for their firm type's subsidy
    interest_rate: float
    exit_rate: float
    vacancy_exit_rate: float
    match_efficiency: float
    match_elasticity: float
    entry_cost: float


class Entry(NamedTuple):
    """What firms do at each step."""

    offers: Array  # (T, K, N, Q) λ times the job's share of all vacancies
    created: Array  # (T, N, Q) new vacancies per unit of time
    job_tax: Array  # (T, Q)
    #: (T,) What a job tax fails to raise per vacancy, where no tax could raise enough.
    shortfall: Array
    #: At the first step, (K, N, Q) each.
    job_value: Array
    vacancy_value: Array


class Market(NamedTuple):
    """One step's jobs, (K, N, Q) each.

    A job that is filled now is worth (`earnings` + ending × Ω) / (r + 1 / Δt + ending).
    """

    earnings: Array
    ending: Array  # δ + μ
    reach: Array
    patience: float  # r + 1 / Δt


@kernel
def _balancing_tax(needed: float) -> tuple[float, float]:
    """Solve t exp(−t) = `needed`, since jobs flee their tax. Return t, and what it cannot raise."""
    if needed >= np.exp(-1.0):
        return 1.0, needed - np.exp(-1.0)
    tax = 0.0 if needed > 0 else -np.log1p(-needed)
    for _ in range(60):
        step = (needed * np.exp(tax) - tax) / (1.0 - tax)
        tax += step
        if abs(step) < _TOLERANCE:
            break
    return tax, 0.0


@kernel
def _vacancy_values(
    firms: Firms, market: Market, meeting: float, values: Array, mean: Array, slope: Array
) -> None:
    """Fill in Ω (K, N, Q), its `mean` over types (N, Q), and that mean's slope in log `meeting`."""
    K, N, Q = values.shape
    waiting = firms.interest_rate + firms.vacancy_exit_rate
    mean[:] = 0.0
    slope[:] = 0.0
    for k in range(K):
        for n in range(N):
            for j in range(1, Q):
                filling = meeting * market.reach[k, n, j]
                unfilled = waiting * (market.patience + market.ending[k, n, j])
                inverse = 1.0 / (unfilled + filling * market.patience)
                values[k, n, j] = filling * market.earnings[k, n, j] * inverse
                mean[n, j] += firms.requirement[k, j] * values[k, n, j]
                slope[n, j] += firms.requirement[k, j] * values[k, n, j] * unfilled * inverse


@kernel
def _locate(
    firms: Firms, mean_value: Array, subsidy: Array, location: Array, job_tax: Array
) -> tuple[float, float]:
    """Fill in φ (N, Q) and the job taxes. Return the value of entering, and taxes' shortfall."""
    N, Q = location.shape
    entering = 0.0
    shortfall = 0.0
    for j in range(1, Q):
        top = -np.inf
        for n in range(N):
            location[n, j] = firms.log_locations[n] + mean_value[n, j] + subsidy[n, j]
            top = max(top, location[n, j])
        paid = 0.0
        payers = 0.0
        for n in range(N):
            location[n, j] = np.exp(location[n, j] - top)
            paid += location[n, j] * subsidy[n, j]
            payers += location[n, j] * firms.job_payer[n, j]
        job_tax[j] = 0.0
        if payers > 0:
            job_tax[j], missing = _balancing_tax(paid / payers)
            shortfall += missing
        kept = np.exp(-job_tax[j])
        total = 0.0
        for n in range(N):
            if firms.job_payer[n, j]:
                location[n, j] *= kept
            total += location[n, j]
        for n in range(N):
            location[n, j] /= total
        entering += firms.firm_share[j] * (top + np.log(total))
    return entering, shortfall


@kernel
def _all_vacancies(firms: Firms, meeting: float, searchers: float) -> float:
    """Return the stock of vacancies at which the matching function gives that `meeting`."""
    exponent = 1.0 / (firms.match_elasticity - 1.0)
    return float(searchers * (meeting * searchers / firms.match_efficiency) ** exponent)


@kernel
def _vacancy_sources(
    firms: Firms, market: Market, meeting: float, mass: Array, location: Array
) -> tuple[float, float]:
    """Return the vacancies that ended jobs leave behind, and those that one entrant adds."""
    K, N, Q = mass.shape
    returning = 0.0
    per_entrant = 0.0
    for k in range(K):
        for n in range(N):
            for j in range(1, Q):
                duration = 1.0 / (firms.vacancy_exit_rate + meeting * market.reach[k, n, j])
                returning += (market.ending[k, n, j] + firms.exit_rate) * mass[k, n, j] * duration
                share = firms.requirement[k, j] * firms.firm_share[j] * location[n, j]
                per_entrant += share * duration
    return returning, per_entrant


@kernel
def _meeting_without_entry(
    firms: Firms, market: Market, meeting: float, mass: Array, location: Array, searchers: float
) -> float:
    """Return the `meeting` at which ended jobs alone make up the stock of vacancies."""
    for _ in range(200):
        returning, _ = _vacancy_sources(firms, market, meeting, mass, location)
        tightness = returning / searchers
        implied = firms.match_efficiency * tightness ** (firms.match_elasticity - 1.0) / searchers
        if not abs(implied / meeting - 1.0) > _TOLERANCE:
            break
        meeting = implied
    return meeting


@kernel
def sweep_entry(
    firms: Firms,
    steps: Array,
    regime: Integers,
    profit: Array,
    subsidy: Array,
    masses: Array,
    quits: Array,
    reach: Array,
    terminal_job_value: Array,
    meeting: float,
) -> Entry:
    """Return what firms do, from the terminal value of a filled job backwards.

    `regime` (T,) is 1 where the policy is in force, and picks the `profit` (2, K, N, Q) and the
    `subsidy` (2, N, Q). The paths are (T, K, N, Q), and `meeting` is a first guess.
    """
    T, K, N, Q = masses.shape
    offers = np.zeros((T, K, N, Q))
    created = np.zeros((T, N, Q))
    job_tax = np.zeros((T, Q))
    shortfall = np.zeros(T)
    job_value = terminal_job_value.copy()
    vacancy_value = np.zeros((K, N, Q))
    earnings = np.empty((K, N, Q))
    ending = np.empty((K, N, Q))
    mean = np.empty((N, Q))
    slope = np.empty((N, Q))
    location = np.zeros((N, Q))
    for t in range(T - 1, -1, -1):
        mass = masses[t]
        searchers = 0.0
        for k in range(K):
            for n in range(N):
                for j in range(Q):
                    earnings[k, n, j] = profit[regime[t], k, n, j] + job_value[k, n, j] / steps[t]
                    ending[k, n, j] = firms.separation[k, j] + quits[t, k, n, j]
                    searchers += firms.effort[j] * mass[k, n, j]
        market = Market(earnings, ending, reach[t], firms.interest_rate + 1.0 / steps[t])

        # Firms enter until a vacancy just repays its cost.
        for _ in range(100):
            _vacancy_values(firms, market, meeting, vacancy_value, mean, slope)
            entering, shortfall[t] = _locate(firms, mean, subsidy[regime[t]], location, job_tax[t])
            step = (firms.entry_cost - entering) / (location * slope * firms.firm_share).sum()
            if not abs(step) > _TOLERANCE:
                break
            meeting *= np.exp(min(max(step, -1.0), 1.0))
        stock = _all_vacancies(firms, meeting, searchers)
        returning, per_entrant = _vacancy_sources(firms, market, meeting, mass, location)
        entrants = (stock - returning) / per_entrant
        if entrants < 0:  # none does, and the vacancies that exist are worth less than they cost
            entrants = 0.0
            meeting = _meeting_without_entry(firms, market, meeting, mass, location, searchers)
            _vacancy_values(firms, market, meeting, vacancy_value, mean, slope)

        for k in range(K):
            for n in range(N):
                for j in range(1, Q):
                    created[t, n, j] = entrants * firms.firm_share[j] * location[n, j]
                    inflow = firms.requirement[k, j] * created[t, n, j]
                    inflow += (ending[k, n, j] + firms.exit_rate) * mass[k, n, j]
                    vacancies = inflow / (firms.vacancy_exit_rate + meeting * reach[t, k, n, j])
                    offers[t, k, n, j] = meeting * vacancies
                    worth = earnings[k, n, j] + ending[k, n, j] * vacancy_value[k, n, j]
                    job_value[k, n, j] = worth / (market.patience + ending[k, n, j])
    return Entry(offers, created, job_tax, shortfall, job_value, vacancy_value)
