"""The numbers that sweeps, the optimiser and briefings work with."""

from typing import Any

import numpy as np

from sortscape.core.header import Units
from sortscape.core.measures import Measure
from sortscape.core.positional import unbound
from sortscape.families.monopsony import budget, welfare
from sortscape.families.monopsony.labels import Labels
from sortscape.families.monopsony.parameters import Parameters
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

WELFARE = (
    "Welfare is the log of the income that would be worth as much, with taxes, land rents, housing "
    "costs, amenities and the choice of employers counted in. A log point is about 1% of income. "
    "Its mean counts each worker alike, so moving money to the poor raises it."
)
_OWNERS = (
    "Entrepreneurs' profits are not part of workers' welfare. Land rents are: workers own the land."
)
_SPREAD = (
    "The spread between cities is the standard deviation of their mean log earnings, with any "
    "subsidy. Cities keep their baseline weights, so that emptying one does not lower it."
)
_SPENDING = "Spending is all money paid out: subsidies, transfers and any refunds."


def declare_measures(p: Parameters, labels: Labels, units: Units) -> tuple[Measure[Any], ...]:
    """In the order of `outcomes`."""
    flow, cents, notes = units.flow, 2 + units.extra_decimals, (WELFARE, _OWNERS)
    sizes = tuple(labels.in_band @ p.skill_share)
    return (
        unbound("mean_welfare", "Mean welfare of workers", "log income", 2, "mean", notes=notes),
        unbound("welfare", "Welfare", "log income", 2, "welfare", labels.bands, sizes, notes=notes),
        unbound("population_share", "Share of residents", "share", 2, "people", labels.regions,
                level=True),
        unbound("rent", "Rent", flow, cents, over=labels.regions, level=True),
        unbound("output_per_resident", "Output per worker", flow, cents, "output"),
        unbound("regional_wage_spread", "Spread between cities, at baseline sizes", "log wage", 2,
                "regional-inequality", level=True, notes=(_SPREAD,)),
        unbound("spending", "Spending per worker", flow, cents, "spending", notes=(_SPENDING,)),
        unbound("income_tax", "Flat income tax", "share", 2, "payer"),
        unbound("entrepreneur_welfare", "Mean welfare of entrepreneurs", "log income", 2, "payer"),
    )  # fmt: skip


def baseline_welfare(before: Allocation) -> Array:
    """By skill group: the log of its mean income, less the mean of those logs."""
    shares = before.parameters.skill_share
    logs = np.log(before.total_income.sum(axis=0) / shares)
    relative: Array = logs - shares @ logs
    return relative


def outcomes(labels: Labels, before: Allocation, a: Allocation) -> Array:
    p, weights = a.parameters, before.population
    levels = baseline_welfare(before) + welfare.worker_gains(before, a)
    earnings = a.city_mean(np.log(a.earnings))
    return np.hstack(
        [
            p.skill_share @ levels,
            labels.band_weights @ levels,
            a.population,
            a.rent,
            a.output,
            np.sqrt(weights @ (earnings - weights @ earnings) ** 2),
            budget.spending(a),
            budget.income_tax(a),
            np.average(welfare.entrepreneur_gains(before, a), weights=p.firms_per_worker),
        ]
    )
