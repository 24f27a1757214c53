"""The numbers that sweeps, the optimiser and briefings work with."""

from typing import Any

import numpy as np

from sortscape.core.header import Units
from sortscape.core.measures import Measure
from sortscape.core.positional import unbound
from sortscape.families.job_ladder import welfare
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.labels import Labels
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.views.parts import BIRTH_VALUE, EARLY_YEARS
from sortscape.numerics.arrays import Array

_LANDLORDS = "Landlords' gains are not part of the value of a career, and do not add up with it."
_SPREAD = (
    "The regional wage spread is the standard deviation of the regions' mean log wages. Regions "
    "keep their baseline weights, so that emptying one does not lower it."
)
_SPENDING = "Spending is all money paid out: subsidies, and any refunds. Taxes are not subtracted."


def declare_measures(p: Parameters, labels: Labels, units: Units) -> tuple[Measure[Any], ...]:
    """In the order of `outcomes`."""
    flow, cents = units.flow, 2 + units.extra_decimals
    workers, regions = labels.workers, labels.regions
    career, sizes = (BIRTH_VALUE, EARLY_YEARS, _LANDLORDS), tuple(p.birth_share.sum(axis=1))
    return (
        unbound("mean_birth_value", "Value of the average career", flow, cents, "mean",
                notes=career),
        unbound("birth_value", "Value of a career", flow, cents, "welfare", workers, sizes,
                notes=career),
        unbound("birth_value_gap", "Gap between the best and worst career", flow, cents),
        unbound("population_share", "Share of residents", "share", 1, "people", regions,
                level=True),
        unbound("rent", "Rent", flow, cents, over=regions, level=True),
        unbound("output_per_resident", "Output per resident", flow, cents, "output"),
        unbound("regional_wage_spread", "Regional wage spread", "log wage", 2,
                "regional-inequality", level=True, notes=(_SPREAD,)),
        unbound("nonemployment_rate", "Non-employment", "share", 2, level=True),
        unbound("spending", "Spending per resident", flow, cents, "spending", notes=(_SPENDING,)),
        unbound("head_tax", "Head tax per payer", flow, cents, "payer"),
        unbound("landlord_gain", "Landlords' gain per resident", flow, cents, "payer"),
        unbound("outside_money", "Outside money per resident", flow, cents, "outside"),
    )  # fmt: skip


def outcomes(baseline: Allocation, a: Allocation) -> Array:
    values = welfare.birth_value(a.parameters, a.value)
    wages, weights = inequality(a).mean, baseline.employment_share
    return np.hstack(
        [
            welfare.mean_over_types(a.parameters, values),
            values,
            np.ptp(values),
            a.population,
            a.rent,
            a.output,
            np.sqrt(weights @ (wages - weights @ wages) ** 2),
            a.nonemployment_rate,
            welfare.spending(a),
            a.tax,
            welfare.landlord_gain(baseline, a).sum(),
            welfare.budget(a)["outside_money"],
        ]
    )
