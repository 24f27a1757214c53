"""The outcomes as tidy tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.tidy import compared, place_table, tidy
from sortscape.families.monopsony import budget, differentials, shapley, welfare
from sortscape.families.monopsony.outcomes import baseline_welfare
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved

_LOG = "log income"


def _economy(e: Solved) -> pd.DataFrame:
    before, after = e.summaries()
    units = {
        "output": e.model.units.flow,
        "urban_premium": "elasticity",
        "co_location": "covariance",
        "variance_between_cities": "log wage²",
        "city_gini": "index",
        "income_tax": "share",
        "rebate": "ratio",
    }
    return tidy(
        [],
        [
            compared("mean_welfare", _LOG, 0.0, e.mean_gain()),
            *(
                compared(f"{name}_gain", _LOG, 0.0, gain)
                for name, gain in e.split._asdict().items()
            ),
            *(compared(name, unit, before[name], after[name]) for name, unit in units.items()),
            compared("matching", "correlation", *(each.matching for each in e.earnings)),
            compared("firms_per_worker", "ratio", *(each.sum() for each in e.firms)),
        ],
    )


def _regions(e: Solved) -> pd.DataFrame:
    (before, after), flow = e.summaries(), e.model.units.flow
    units = {
        "population_share": "share",
        "high_skilled_share": "share",
        "rent": flow,
        "mean_wage": flow,
    }
    units |= {"mean_log_wage": "log wage", "sd_log_wage": "log wage"}
    measures = [compared(name, unit, before[name], after[name]) for name, unit in units.items()]
    parts = (
        compared(f"{name}_part", "log wage", *(each.parts[name] for each in e.earnings))
        for name in e.earnings[0].parts
    )
    return tidy([e.model.labels.regions], [*measures, *parts])


def _welfare(e: Solved) -> pd.DataFrame:
    level = baseline_welfare(e.before)
    return tidy([e.model.labels.skills], [compared("welfare", _LOG, level, level + e.gains)])


def _entrepreneurs(e: Solved) -> pd.DataFrame:
    gains = welfare.entrepreneur_gains(*e.both)
    return tidy([e.model.labels.firms], [compared("welfare", _LOG, 0.0, gains)])


def _budget(e: Solved) -> pd.DataFrame:
    lines = budget.lines(e.after).items()
    return tidy([], [compared(name, e.model.units.flow, 0.0, amount) for name, amount in lines])


def _workers(e: Solved) -> pd.DataFrame:
    labels = e.model.labels
    shares = (labels.band_weights @ (a.workers / a.parameters.skill_share).T for a in e.both)
    return tidy([labels.bands, labels.regions], [compared("population_share", "share", *shares)])


def _firms(e: Solved) -> pd.DataFrame:
    labels, kept = e.model.labels, e.after.policy.kept_profit
    return tidy(
        [labels.firms, labels.regions],
        [
            compared("firm_share", "share", *((a.firms / a.firms.sum(axis=0)).T for a in e.both)),
            compared("employment_share", "share", *(a.jobs.sum(axis=2).T for a in e.both)),
            compared("profit_tax", "share", 0.0, 0.0 if kept is None else 1 - kept.T),
        ],
    )


def _matches(e: Solved) -> pd.DataFrame:
    labels = e.model.labels

    def by_band(a: Allocation, values: Array | float) -> Array:
        totals: Array = ((a.jobs * values) @ labels.in_band.T).T
        return totals

    def tax(a: Allocation) -> Array:
        return 1 - by_band(a, a.labour_income) / budget.rebate(a) / by_band(a, a.earnings)

    return tidy(
        [labels.bands, labels.firms, labels.regions],
        [
            compared("employment_share", "share", *(by_band(a, 1) for a in e.both)),
            compared(
                "wage",
                e.model.units.flow,
                *(by_band(a, a.earnings) / by_band(a, 1) for a in e.both),
            ),
            compared("income_tax", "share", *map(tax, e.both)),
        ],
    )


def _differentials(
    e: Solved, over: Dimension, of: Callable[[Allocation], Mapping[str, Array]]
) -> pd.DataFrame:
    labels = e.model.labels
    before, after = (
        {name: labels.band_weights @ part.T for name, part in of(a).items()} for a in e.both
    )
    return tidy(
        [labels.bands, over], [compared(name, _LOG, before[name], after[name]) for name in before]
    )


def _urban_premium(e: Solved) -> pd.DataFrame:
    slopes = [
        {name: each.gradient(part) for name, part in each.parts.items()} for each in e.earnings
    ]
    return tidy(
        [], [compared(name, "elasticity", slopes[0][name], slopes[1][name]) for name in slopes[0]]
    )


def _shapley(e: Solved) -> pd.DataFrame:
    values = e.model.causes(np.inf)
    measures: Sequence[Any] = [
        (
            name,
            "covariance" if name == "co_location" else "elasticity",
            {"baseline": added, "share": added / added.sum()},
        )
        for name, added in zip(shapley.EFFECTS, values.T, strict=True)
        if abs(added.sum()) > 1e-10
    ]
    causes = Dimension("cause", "Cause", shapley.CAUSES, shapley.CAUSES)
    return tidy(
        [causes],
        measures or [("urban_premium", "elasticity", {"baseline": values[:, 0], "share": np.nan})],
    )


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": _regions,
        "welfare": _welfare,
        "entrepreneurs": _entrepreneurs,
        "budget": _budget,
        "workers": _workers,
        "firms": _firms,
        "matches": _matches,
        "differentials": lambda e: _differentials(
            e, e.model.labels.regions, differentials.between_cities
        ),
        "firm_differentials": lambda e: _differentials(
            e, e.model.labels.firms, differentials.between_firms
        ),
        "urban_premium": _urban_premium,
        "shapley": _shapley,
        "places": lambda e: place_table(e.model.labels.regions, e.by_place(), e.treated),
    }
)
