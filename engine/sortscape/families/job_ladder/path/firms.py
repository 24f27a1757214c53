"""Firms over time: one sweep back for the values of jobs and entry, and the offers that follow.

Money is divided by σᶠ here. `meeting` is the rate at which a vacancy meets one search unit, so a
vacancy is filled at the rate `meeting` × reach.
"""

from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Mask
from sortscape.numerics.jit import inlined, kernel

_TOLERANCE = 1e-11
_MOST_ROUNDS = 300


class Firms(NamedTuple):
    requirement: Array  # (K, Q) η, which is 0 for non-employment
    separation: Array  # (K, Q) δ
    effort: Array  # (Q,) 1 or s
    firm_share: Array  # (Q,) ψ
    log_locations: Array  # (N,)
    job_payer: Array  # (Q, N) 1 where jobs pay the tax for their firm type's subsidy
    interest_rate: float
    exit_rate: float
    vacancy_exit_rate: float
    match_efficiency: float
    match_elasticity: float
    entry_cost: float


class Labour(NamedTuple):
    """What workers do at each step, (T, K, Q, N) each."""

    mass: Array
    quits: Array
    #: The number of search units that would take a job.
    reach: Array


class Entry(NamedTuple):
    """What firms do at each step."""

    offers: Array  # (T, K, Q, N) λ times the job's share of all vacancies
    created: Array  # (T, Q, N) new vacancies per unit of time
    job_tax: Array  # (T, Q)
    #: (T,) Where no vacancy repays its cost.
    stopped: Mask
    #: (T,) What a job tax fails to raise per vacancy, where no tax could raise enough.
    shortfall: Array
    #: (T,) How far log `meeting` is from free entry, or from the matching function without entry.
    error: Array
    #: At the first step, (K, Q, N) each.
    job_value: Array
    vacancy_value: Array


class Market(NamedTuple):
    """One step's jobs, (K, Q, N) each.

    A job that is filled now is worth (`earnings` + ending × Ω) / (r + 1 / Δt + ending).
    """

    earnings: Array
    ending: Array  # δ + μ
    mass: Array
    reach: Array
    searchers: float
    patience: float  # r + 1 / Δt


@inlined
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


@inlined
def _locate(
    firms: Firms, market: Market, meeting: float, subsidy: Array, location: Array, job_tax: Array
) -> tuple[float, float, float]:
    """Fill in φ (Q, N) and the job taxes.

    Return the profit of entering, its slope in log `meeting`, and the taxes' shortfall.
    """
    K, Q, N = market.reach.shape
    waiting = firms.interest_rate + firms.vacancy_exit_rate
    slopes = np.zeros((Q, N))
    profit = -firms.entry_cost
    slope = 0.0
    shortfall = 0.0
    for j in range(1, Q):
        for n in range(N):
            location[j, n] = firms.log_locations[n] + subsidy[j, n]
        for k in range(K):
            share = firms.requirement[k, j]
            for n in range(N):
                filling = meeting * market.reach[k, j, n]
                unfilled = waiting * (market.patience + market.ending[k, j, n])
                inverse = 1.0 / (unfilled + filling * market.patience)
                value = share * filling * market.earnings[k, j, n] * inverse
                location[j, n] += value
                slopes[j, n] += value * unfilled * inverse
        top = -np.inf
        for n in range(N):
            top = max(top, location[j, n])
        paid = 0.0
        payers = 0.0
        for n in range(N):
            location[j, n] = np.exp(location[j, n] - top)
            paid += location[j, n] * subsidy[j, n]
            payers += location[j, n] * firms.job_payer[j, n]
        job_tax[j] = 0.0
        if payers > 0:
            job_tax[j], missing = _balancing_tax(paid / payers)
            shortfall += missing
        kept = np.exp(-job_tax[j])
        total = 0.0
        for n in range(N):
            if firms.job_payer[j, n]:
                location[j, n] *= kept
            total += location[j, n]
        for n in range(N):
            location[j, n] /= total
            slope += firms.firm_share[j] * location[j, n] * slopes[j, n]
        profit += firms.firm_share[j] * (top + np.log(total))
    return profit, slope, shortfall


@inlined
def _glut(firms: Firms, market: Market, meeting: float) -> float:
    """Return the log of `meeting` over what it would be with only the vacancies of ended jobs."""
    K, Q, N = market.mass.shape
    vacancies = 0.0
    for k in range(K):
        for j in range(1, Q):
            for n in range(N):
                ended = (market.ending[k, j, n] + firms.exit_rate) * market.mass[k, j, n]
                vacancies += ended / (firms.vacancy_exit_rate + meeting * market.reach[k, j, n])
    congestion = (1.0 - firms.match_elasticity) * np.log(vacancies / market.searchers)
    return float(np.log(meeting * market.searchers / firms.match_efficiency) + congestion)


@kernel
def _sweep_jobs(
    firms: Firms,
    steps: Array,
    labour: Labour,
    profits: Array,
    subsidies: Array,
    searchers: Array,
    meeting: float,
    entry: Entry,
) -> tuple[Array, Array]:
    """Take the `entry`'s values back from the last step, and return each step's meeting and φ."""
    T, K, Q, N = labour.mass.shape
    waiting = firms.interest_rate + firms.vacancy_exit_rate
    meetings = np.empty(T)
    locations = np.zeros((T, Q, N))
    earnings = np.empty((K, Q, N))
    ending = np.empty((K, Q, N))
    for t in range(T - 1, -1, -1):
        speed = 1.0 / steps[t]
        patience = firms.interest_rate + speed
        for k in range(K):
            for j in range(1, Q):
                for n in range(N):
                    earnings[k, j, n] = profits[t, k, j, n] + speed * entry.job_value[k, j, n]
                    ending[k, j, n] = firms.separation[k, j] + labour.quits[t, k, j, n]
        market = Market(earnings, ending, labour.mass[t], labour.reach[t], searchers[t], patience)
        # Firms enter until a vacancy just repays its cost, unless ended jobs alone leave too many.
        for _ in range(_MOST_ROUNDS):
            profit, slope, shortfall = _locate(
                firms, market, meeting, subsidies[t], locations[t], entry.job_tax[t]
            )
            glut = _glut(firms, market, meeting)
            entry.stopped[t] = glut > profit / slope
            entry.shortfall[t] = 0.0 if entry.stopped[t] else shortfall
            entry.error[t] = glut if entry.stopped[t] else profit / slope
            if not _TOLERANCE < abs(entry.error[t]) < np.inf:
                break
            meeting *= np.exp(-min(max(entry.error[t], -1.0), 1.0))
        meetings[t] = meeting
        for k in range(K):
            for j in range(1, Q):
                for n in range(N):
                    filling = meeting * labour.reach[t, k, j, n]
                    share = filling / (waiting + filling)
                    value = earnings[k, j, n] / (patience + ending[k, j, n] * (1.0 - share))
                    entry.job_value[k, j, n] = value
                    entry.vacancy_value[k, j, n] = share * value
    return meetings, locations


def _post_vacancies(
    firms: Firms, labour: Labour, meetings: Array, locations: Array, stocks: Array, entry: Entry
) -> None:
    """Fill in the `entry`'s new vacancies and offers, given the `stocks` of all vacancies."""
    meeting = meetings[:, None, None, None]
    duration = 1 / (firms.vacancy_exit_rate + meeting * labour.reach)
    inflow = labour.quits + (firms.separation[:, :, None] + firms.exit_rate)
    inflow *= labour.mass
    inflow[:, :, 0] = 0.0
    shares = firms.firm_share[:, None] * locations
    per_entrant = (np.einsum("kq,tkqn->tqn", firms.requirement, duration) * shares).sum(axis=(1, 2))
    entrants = (stocks - np.einsum("tkqn,tkqn->t", inflow, duration)) / per_entrant
    entry.created[:] = np.maximum(entrants, 0)[:, None, None] * shares
    inflow += firms.requirement[:, :, None] * entry.created[:, None]
    duration *= meeting
    np.multiply(inflow, duration, out=entry.offers)


def sweep_entry(
    firms: Firms,
    steps: Array,
    labour: Labour,
    profits: Array,
    subsidies: Array,
    last_job_value: Array,
    meeting: float,
) -> Entry:
    """Return what firms do, for `profits` (T, K, Q, N) and `subsidies` (T, Q, N).

    `meeting` is a first guess.
    """
    entry = Entry(
        offers=np.empty(profits.shape),
        created=np.zeros(subsidies.shape),
        job_tax=np.zeros(subsidies.shape[:2]),
        stopped=np.zeros(steps.size, bool),
        shortfall=np.zeros(steps.size),
        error=np.zeros(steps.size),
        job_value=last_job_value.copy(),
        vacancy_value=np.zeros(last_job_value.shape),
    )
    searchers = np.einsum("tkqn->tq", labour.mass) @ firms.effort
    meetings, locations = _sweep_jobs(
        firms, steps, labour, profits, subsidies, searchers, meeting, entry
    )
    exponent = 1 / (firms.match_elasticity - 1)
    stocks = searchers * (meetings * searchers / firms.match_efficiency) ** exponent
    _post_vacancies(firms, labour, meetings, locations, stocks, entry)
    return entry
