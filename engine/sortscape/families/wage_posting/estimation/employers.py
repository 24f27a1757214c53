"""A table of employers, with their cities' flows: its columns, and a simulated one."""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds
from sortscape.estimation.data.table_reading import Column
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of

_POSITIVE = Bounds(0, open_low=True)
_RATE = Bounds(0, 1, open_low=True)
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
#: Our assumptions: the noise in log sizes, and for how many periods flows are seen.
_SIZE_NOISE = 0.2
_PERIODS = 20


def simulate(
    baseline: Allocation,
    cities: Sequence[object],
    workers: int,
    noise: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Return the employers of about so many workers, with this noise in their log wages."""
    parameters = baseline.parameters
    ladder = baseline.ladder
    count = max(1, round(workers * baseline.firms.sum() / baseline.employed.sum()))
    cells = np.sort(rng.choice(baseline.firms.size, count, p=shares_of(baseline.firms.ravel())))
    city, point = np.divmod(cells, parameters.shape[1])  # `point` is on the productivity grid

    vacancies = ladder.profit ** (1 / parameters.vacancy_curvature)
    offers = shares_of(baseline.firms * vacancies)
    rank = np.cumsum(offers, axis=1)[city, point] - rng.random(count) * offers[city, point]
    friction = ladder.contact_rate[city] / parameters.turnover
    staff_per_vacancy = friction / (ladder.tightness[city] * (1 + friction * (1 - rank)) ** 2)
    productivity = parameters.firm_productivity[point]
    tfp = baseline.local.tfp[city]
    wage = productivity * tfp - ladder.profit[city, point] / staff_per_vacancy
    wage_error = rng.lognormal(0, noise, count)
    size_error = rng.lognormal(-(_SIZE_NOISE**2) / 2, _SIZE_NOISE, count)

    def seen(rate: Array | float, share_at_risk: Array) -> Array:
        """Return the rate of each employer's city, from a Poisson count of at least one."""
        exposure = _PERIODS * workers * share_at_risk
        rates: Array = np.maximum(rng.poisson(rate * exposure), 1) / exposure
        return rates[city]

    finding_rate = parameters.search_advantage * ladder.contact_rate
    log_land = parameters.log_housing_supply - parameters.log_housing_supply.min()
    return pd.DataFrame(
        {
            "location": np.array(cities)[city],
            "wage": parameters.wage_unit * wage * wage_error,
            "size": vacancies[city, point] * staff_per_vacancy * size_error,
            "job_finding_rate": seen(finding_rate, ladder.unemployed),
            "job_switching_rate": seen(baseline.switching_rate, baseline.employed),
            "separation_rate": seen(parameters.separation_rate, baseline.employed),
            "rent": baseline.rent[city],
            "land": np.exp(log_land)[city],
            "migration_rate": 1 - baseline.migration.diagonal()[city],
            "true_productivity": parameters.wage_unit * productivity * tfp,
        }
    )
