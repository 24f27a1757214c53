"""What wages, sizes and flows reveal directly, before any equilibrium is solved (appendix G)."""

from typing import NamedTuple

import numpy as np

from sortscape.errors import InputError
from sortscape.families.wage_posting.solver.inversion import appeal_of
from sortscape.numerics.arrays import Array, shares_of

#: Of a city's offers. Above them, employers are too few to show how wages rise.
EDGES = np.linspace(0, 0.95, 20)
RANKS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


class Rungs(NamedTuple):
    """By city and stretch of its offer distribution."""

    #: log(θ x), and the log of an employer's share of the city's vacancies.
    profit: Array
    vacancies: Array
    wage: Array
    product: Array
    #: By city, at `RANKS` of employment.
    quantiles: Array


def rungs(city: np.ndarray, wage: Array, size: Array, k: Array) -> Rungs:
    """(31) gives each employer's rank among offers. On a stretch, Δw = 2 θ x ∫ D dF."""
    rows, middle = [], (EDGES[1:] + EDGES[:-1]) / 2
    for own, friction in ((np.flatnonzero(city == c), each) for c, each in enumerate(k)):
        own = own[np.argsort(wage[own], kind="stable")]
        above = np.append(0, np.cumsum(shares_of(size[own])))
        offers = above * (1 + friction) / (1 + friction * above)
        rank, depth = (offers[1:] + offers[:-1]) / 2, 1 + friction * (1 - middle)
        wages, employers = (
            np.interp(EDGES, rank, wage[own]),
            np.interp(EDGES, offers, np.arange(offers.size)),
        )
        slope, paid = np.diff(wages) / np.diff(EDGES), (wages[1:] + wages[:-1]) / 2
        if not (slope > 0).all():
            raise InputError(
                "Many employers in one city pay exactly the same, which this model rules out. Use "
                "unrounded wages, and leave out any at a legal minimum."
            )
        quantiles = np.interp(RANKS, (above[1:] + above[:-1]) / 2, wage[own])
        rows.append(
            (
                np.log(slope / (2 * depth)),
                np.log(np.diff(EDGES) / np.diff(employers)),
                paid,
                paid + slope * depth / (2 * friction),
                quantiles,
            )
        )
    return Rungs(*map(np.array, zip(*rows, strict=True)))


def search_advantage(finding: Array, switching: float, delta: float, employed: Array) -> float:
    from scipy.optimize import brentq  # slow to import

    def miss(zeta: float) -> float:
        k = finding / zeta / delta
        return (
            float(np.average(delta * ((1 + 1 / k) * np.log1p(k) - 1), weights=employed)) - switching
        )

    if not miss(0.2) > 0 > miss(20):
        raise InputError(
            "The job-switching rate does not fit the rates of finding and losing a job. Give all "
            "three as shares, per the same unit of time."
        )
    return float(brentq(miss, 0.2, 20))


def migration_cost(people: Array, rate: float, chi: float) -> float:
    from scipy.optimize import brentq

    def miss(cost: float) -> float:
        appeal = appeal_of(people, away := (1 - cost) ** chi)
        return 1 - float(people @ (appeal / ((1 - away) * appeal + away * appeal.sum()))) - rate

    return float(brentq(miss, 0, 0.9)) if miss(0) > 0 > miss(0.9) else 0.0 if miss(0) <= 0 else 0.9


def regress(y: Array, x: Array) -> tuple[float, float]:
    """With its standard error; infinite if there are too few cities."""
    if x.size < 4 or np.ptp(x) < 1e-9:
        return np.nan, np.inf
    (slope, _), covariance = np.polyfit(x, y, 1, cov=True)
    return float(slope), float(np.sqrt(covariance[0, 0]))
