"""A table of employers, with their cities' flows: its columns, and a simulated one."""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds
from sortscape.estimation.panel_types import Column
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of

_POSITIVE, _RATE = Bounds(0, open_low=True), Bounds(0, 1, open_low=True)
COLUMNS = MappingProxyType(
    {
        "wage": Column("What an employer pays for the same skill", _POSITIVE),
        "size": Column("Its number of workers", _POSITIVE),
        "job_finding_rate": Column("Of the city's unemployed", _RATE, by_location=True),
        "job_switching_rate": Column("Of the city's employed", _RATE, by_location=True),
        "separation_rate": Column("Into unemployment", _RATE, by_location=True),
        "rent": Column("Of a home", _POSITIVE, by_location=True),
        "land": Column(
            "Its supply of land, such as the number of cities that it groups",
            _POSITIVE,
            by_location=True,
            needed=False,
        ),
        "migration_rate": Column(
            "The share of those born there who live elsewhere",
            _RATE,
            by_location=True,
            needed=False,
        ),
    }
)
_SIZE_NOISE, _PERIODS = 0.2, 20  # our assumptions: in logs; and for how long flows are seen


def simulate(
    a: Allocation, names: Sequence[object], workers: int, noise: float, rng: np.random.Generator
) -> pd.DataFrame:
    """The employers of about so many workers."""
    p, ladder, count = (
        a.parameters,
        a.ladder,
        max(1, round(workers * a.firms.sum() / a.employed.sum())),
    )
    city, point = np.divmod(
        np.sort(rng.choice(a.firms.size, count, p=shares_of(a.firms.ravel()))), p.shape[1]
    )
    vacancies = ladder.profit ** (1 / p.vacancy_curvature)
    offers = shares_of(a.firms * vacancies)
    rank = np.cumsum(offers, axis=1)[city, point] - rng.random(count) * offers[city, point]
    k = ladder.contact_rate[city] / p.turnover
    hires = k / (ladder.tightness[city] * (1 + k * (1 - rank)) ** 2)
    wage = p.firm_productivity[point] * a.local.tfp[city] - ladder.profit[city, point] / hires

    def seen(rate: Array | float, among: Array) -> Array:
        exposure = _PERIODS * workers * among
        rates: Array = np.maximum(rng.poisson(rate * exposure), 1) / exposure
        return rates[city]

    return pd.DataFrame(
        {
            "location": np.array(names)[city],
            "wage": p.wage_unit * wage * rng.lognormal(0, noise, count),
            "size": vacancies[city, point]
            * hires
            * rng.lognormal(-(_SIZE_NOISE**2) / 2, _SIZE_NOISE, count),
            "job_finding_rate": seen(p.search_advantage * ladder.contact_rate, ladder.unemployed),
            "job_switching_rate": seen(a.switching_rate, a.employed),
            "separation_rate": seen(p.separation_rate, a.employed),
            "rent": a.rent[city],
            "land": np.exp(p.log_housing_supply - p.log_housing_supply.min())[city],
            "migration_rate": 1 - a.migration.diagonal()[city],
            "true_productivity": p.wage_unit * p.firm_productivity[point] * a.local.tfp[city],
        }
    )
