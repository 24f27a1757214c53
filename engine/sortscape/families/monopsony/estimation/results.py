"""What an estimation hands back: the model's file, its checks, and charts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sortscape.core.levers import numbered
from sortscape.core.views import Chart
from sortscape.estimation.panel_types import PanelFit, WorkerYears
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.estimation.elasticities import Elasticities
from sortscape.families.monopsony.estimation.structure import Structure
from sortscape.families.monopsony.estimation.wages import Jobs
from sortscape.families.monopsony.parameters import PAPER
from sortscape.families.monopsony.refit import file_fields, stable_places
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of, sums_by
from sortscape.presentation.charts import by

_UNSURE, _FEW_FIRMS = 0.7, 20
_ORIGINS = {
    "log_skill": "Means of equal groups, from each worker's wages.",
    "skill_share": "Shares of the worker-years.",
    "log_firm_productivity": "From movers' wages. The pay at mean skill, over cluster 1's.",
    "skill_complementarity": "From movers' wages. Their mean over jobs is 1.",
    "firms_per_worker": "Counted in the data.",
    "log_firm_amenity": "From who works where within cities.",
    "log_city_amenity": "From who lives where.",
    "log_city_productivity": "From each city's wages, given its skills and the firms these draw.",
    "log_housing_supply": "From each city's mean rent.",
    "earnings_noise": "From the years of one job.",
}
_NOTES = (
    "The elasticities assume that lasting changes in stayers' wages come from productivity, and "
    "not from amenities or from the supply of housing.",
    "A sample of workers leaves out small firms, and hides when firms open and close. The supply "
    "of firms to a city then needs to be supplied.",
)


def _targets(panel: WorkerYears, fitted: Allocation, firms: Array) -> Iterator[dict[str, Any]]:
    """The fit imposes the first three. The others are tests."""
    e, city = Earnings(fitted), panel.city[panel.firm]
    mean, square = (sums_by(city, panel.log_wage**power) / np.bincount(city) for power in (1, 2))
    total = float(panel.log_wage.var() - fitted.parameters.earnings_noise**2)
    for moment, value, tolerance in (
        ("mean_log_earnings", panel.log_wage.mean(), 0.01),
        ("urban_premium", e.gradient(mean), 0.002),
        ("between_total", e.covariance(mean, mean), 0.001),
        ("individual_total", total, 0.1 * abs(total)),
        ("within_total_slope", e.gradient(square - mean**2), 0.01),
        ("firm_count_slope", e.gradient(np.log(firms.sum(axis=1))), 0.1),
    ):
        if np.isfinite(value):
            bounds = {"low": float(value - tolerance), "high": float(value + tolerance)}
            yield {"moment": moment, "origin": "data", "value": float(value), **bounds}


def _doubts(panel: WorkerYears, jobs: Jobs, likely: Array, asked: int, kept: int) -> Iterator[str]:
    if kept < asked:
        yield f"The data supports only {kept} of the {asked} firm clusters that were asked for."
    if (sure := np.average(likely.max(axis=0)[jobs.firm], weights=jobs.years)) < _UNSURE:
        yield (
            f"The clusters overlap: only about {sure:.0%} of jobs are at a firm whose cluster is "
            "known. Results for a single cluster are unreliable. Try fewer clusters."
        )
    if few := np.count_nonzero(np.bincount(panel.city) < _FEW_FIRMS):
        yield (
            f"Cities with fewer than {_FEW_FIRMS} firms: {few}. Their productivity also reflects "
            "which firms they happen to have. Merge them, or read their results with care."
        )


def _charts(fitted: Allocation, firms: Array) -> tuple[Chart, ...]:
    p, clusters = fitted.parameters, numbered("firm_type", "Firm cluster", firms.shape[1])
    large = fitted.population >= np.sort(fitted.population)[-max(1, len(firms) // 13)]
    shares = {"Data": firms, "Model": fitted.firms}
    shares = {name: shares_of(each.T) @ large for name, each in shares.items()}
    amenity = {"Amenity": p.log_firm_amenity @ p.skill_share}
    where = (
        f"Firms in the {large.sum()} largest cities"
        if large.sum() > 1
        else "Firms in the largest city"
    )
    return (
        Chart(
            "Pay at mean skill", "bars", by(clusters, {"log z": p.log_firm_productivity}), "log z"
        ),
        Chart("Return to skill", "bars", by(clusters, {"θ": p.skill_complementarity}), "θ"),
        Chart("Amenities, for the average worker", "bars", by(clusters, amenity), "log G"),
        Chart(where, "lines", by(clusters, shares, 100), "% of the cluster", 1),
    )


def panel_fit(
    panel: WorkerYears, known: Elasticities, jobs: Jobs, found: Structure, fitted: Allocation,
    likely: Array, firms: Array, asked: int,
) -> PanelFit:  # fmt: skip
    fields, p = file_fields(fitted), fitted.parameters
    people = sums_by(jobs.city, jobs.years) / (panel.year.max() + 1)
    origins = {name: {"origin": "assumed", "note": "Hong's figure for Canada."} for name in PAPER}
    origins |= {name: {"origin": "estimated", "note": note} for name, note in _ORIGINS.items()}
    return PanelFit(
        fields=fields
        | {
            "places": {"population": people.tolist(), **stable_places(fitted)},
            "targets": list(_targets(panel, fitted, firms)),
        },
        origins=origins | known.origins,
        notes=_NOTES,
        warnings=[*known.warnings, *_doubts(panel, jobs, likely, asked, p.shape[1])],
        elasticities=known.table(),
        workers={"type": found.group + 1, "log_skill": found.log_skill},
        firms={"type": likely.argmax(axis=0) + 1, "confidence": likely.max(axis=0).round(3)},
        cities={
            "workers": people,
            "log_productivity": p.log_city_productivity
            - fitted.population @ p.log_city_productivity,
            "rent": fitted.rent,
        },
        charts=_charts(fitted, firms),
    )
