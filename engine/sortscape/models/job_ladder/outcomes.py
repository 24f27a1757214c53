"""The numbers that sweeps, the optimiser and briefings work with."""

import numpy as np

from sortscape.models.header import Units
from sortscape.models.job_ladder import welfare
from sortscape.models.job_ladder.allocation import Allocation
from sortscape.models.job_ladder.inequality import inequality
from sortscape.models.job_ladder.labels import Labels
from sortscape.models.job_ladder.parameters import Parameters
from sortscape.models.job_ladder.views.parts import BIRTH_VALUE, EARLY_YEARS
from sortscape.models.outcomes import Measure
from sortscape.numerics.arrays import Array

_LANDLORDS = "Landlords' gains are not part of the value of a career, and do not add up with it."
_SPREAD = (
    "The regional wage spread is the standard deviation of the regions' mean log wages. Regions "
    "keep their baseline weights, so that emptying one does not lower it."
)
_SPENDING = "Spending is all money paid out: subsidies, and any refunds. Taxes are not subtracted."


def declare_measures(p: Parameters, labels: Labels, units: Units) -> tuple[Measure, ...]:
    """In the order of `outcomes`."""
    flow, cents = units.flow, 2 + units.extra_decimals
    workers, regions = labels.workers, labels.regions
    career, sizes = (BIRTH_VALUE, EARLY_YEARS, _LANDLORDS), tuple(p.birth_share.sum(axis=1))
    return (
        Measure("mean_birth_value", "Value of the average career", flow, cents, "mean",
                notes=career),
        Measure("birth_value", "Value of a career", flow, cents, "welfare", workers, sizes,
                notes=career),
        Measure("birth_value_gap", "Gap between the best and worst career", flow, cents),
        Measure("population_share", "Share of residents", "share", 1, "people", regions,
                level=True),
        Measure("rent", "Rent", flow, cents, over=regions, level=True),
        Measure("output_per_resident", "Output per resident", flow, cents, "output"),
        Measure("regional_wage_spread", "Regional wage spread", "log wage", 2,
                "regional-inequality", level=True, notes=(_SPREAD,)),
        Measure("nonemployment_rate", "Non-employment", "share", 2, level=True),
        Measure("spending", "Spending per resident", flow, cents, "spending", notes=(_SPENDING,)),
        Measure("head_tax", "Head tax per payer", flow, cents, "payer"),
        Measure("landlord_gain", "Landlords' gain per resident", flow, cents, "payer"),
        Measure("outside_money", "Outside money per resident", flow, cents, "outside"),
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
