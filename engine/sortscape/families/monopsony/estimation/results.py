"""What an estimation hands back: the model's file, its checks, and charts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sortscape.core.header import data_target
from sortscape.core.levers import numbered
from sortscape.core.views import Chart
from sortscape.estimation.data.preparation import region_names
from sortscape.estimation.data.worker_years import WorkerYears
from sortscape.estimation.findings import Tables, by_id, dropped_table
from sortscape.estimation.fitted import Draft, Fitted, parameter_table
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.estimation.bootstrap import Draw, file_draws
from sortscape.families.monopsony.estimation.elasticities import FROM_THE_PAPER, Elasticities
from sortscape.families.monopsony.estimation.options import MonopsonyOptions
from sortscape.families.monopsony.estimation.panel import PanelData
from sortscape.families.monopsony.estimation.structure import Structure
from sortscape.families.monopsony.estimation.wages import Jobs
from sortscape.families.monopsony.parameters import PAPER
from sortscape.families.monopsony.refit import file_fields, stable_places
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.files.tables.cells import Ids
from sortscape.numerics.arrays import Array, shares_of, sums_by
from sortscape.presentation.charts import by

#: The clusters overlap if a job's firm has, on average, no cluster with this chance.
_UNSURE = 0.7
_FEW_FIRMS = 20
#: One city in so many counts as large.
_CITIES_PER_LARGE_ONE = 13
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
_ONLY_IN_DRAWS = "Only the bootstrap draws change it."
_NOTES = (
    "The elasticities assume that lasting changes in stayers' wages come from productivity, and "
    "not from amenities or from the supply of housing.",
    "A sample of workers leaves out small firms, and hides when firms open and close. The supply "
    "of firms to a city then needs to be supplied.",
)


@dataclass(frozen=True, eq=False)
class Recovered:
    """What the steps of the estimation have found."""

    elasticities: Elasticities
    jobs: Jobs
    structure: Structure
    #: The equilibrium that has the data's cities.
    allocation: Allocation
    #: By cluster and firm.
    chances: Array
    #: By city and cluster, the years in which its firms have staff.
    firms: Array
    clusters_asked: int


def describe(
    data: PanelData, recovered: Recovered, draws: Sequence[Draw], options: MonopsonyOptions
) -> Fitted:
    rows = data.rows
    allocation = recovered.allocation
    population = (
        sums_by(recovered.jobs.city, recovered.jobs.years) / np.unique(data.panel.year).size
    )
    fields: dict[str, Any] = {
        "regions": region_names(rows.location),
        **file_fields(allocation),
        "places": {"population": population.tolist(), **stable_places(allocation)},
        "targets": _targets(data.panel, allocation, recovered.firms),
    }
    origins = {name: {"origin": "assumed", "note": FROM_THE_PAPER} for name in PAPER}
    origins |= {name: {"origin": "estimated", "note": note} for name, note in _ORIGINS.items()}
    stored_draws = file_draws(draws)
    if stored_draws:
        fields["parameters"]["housing_elasticity_factor"] = 1.0
        origins["housing_elasticity_factor"] = {"origin": "assumed", "note": _ONLY_IN_DRAWS}
    counts = {
        "workers": len(rows.worker.labels),
        "firms": rows.owner.size,
        "locations": len(rows.location.labels),
        "worker_years": rows.record.size,
    }
    model_notes = [*_NOTES, data.wage_note]
    return Fitted(
        draft=Draft(fields, years=rows.years[[0, -1]].tolist(), draws=stored_draws),
        name=options.name,
        source=(
            f"{counts['worker_years']:,} yearly records of {counts['workers']:,} workers and "
            f"{counts['firms']:,} firms in {counts['locations']:,} locations, with seed "
            f"{options.seed}."
        ),
        time_unit=data.units.time,
        currency=data.units.currency,
        origins=origins | recovered.elasticities.origins,
        warnings=[
            *data.warnings,
            *recovered.elasticities.warnings,
            *_doubts(data.panel, recovered),
            *_failed_draws(draws),
        ],
        model_notes=model_notes,
        notes=[*data.reading_notes, *model_notes],
        summary={
            "rows_read": data.records.rows_read,
            **counts,
            "draws": len(draws) - draws.count(None) if stored_draws else 0,
            "akm": data.connected["summary"],
        },
        tables=_tables(data, recovered, population),
        charts=_charts(allocation, recovered.firms),
    )


def _targets(panel: WorkerYears, allocation: Allocation, firms: Array) -> list[dict[str, Any]]:
    """Return the data's moments. The fit imposes the first three, and the others are tests."""
    earnings = Earnings(allocation)
    city = panel.city[panel.firm]
    mean = sums_by(city, panel.log_wage) / np.bincount(city)
    mean_square = sums_by(city, panel.log_wage**2) / np.bincount(city)
    variance = float(panel.log_wage.var() - allocation.parameters.earnings_noise**2)
    moments = (
        ("mean_log_earnings", panel.log_wage.mean(), 0.01),
        ("urban_premium", earnings.gradient(mean), 0.002),
        ("between_total", earnings.covariance(mean, mean), 0.001),
        ("individual_total", variance, 0.1 * abs(variance)),
        ("within_total_slope", earnings.gradient(mean_square - mean**2), 0.01),
        ("firm_count_slope", earnings.gradient(np.log(firms.sum(axis=1))), 0.1),
    )
    return [data_target(name, value, room) for name, value, room in moments if np.isfinite(value)]


def _doubts(panel: WorkerYears, recovered: Recovered) -> Iterator[str]:
    asked = recovered.clusters_asked
    _, kept, _ = recovered.allocation.parameters.shape
    if kept < asked:
        yield f"The data supports only {kept} of the {asked} firm clusters that were asked for."
    jobs = recovered.jobs
    confidence = np.average(recovered.chances.max(axis=0)[jobs.firm], weights=jobs.years)
    if confidence < _UNSURE:
        yield (
            f"The clusters overlap: only about {confidence:.0%} of jobs are at a firm whose "
            "cluster is known. Results for a single cluster are unreliable. Try fewer clusters."
        )
    thin_cities = np.count_nonzero(np.bincount(panel.city) < _FEW_FIRMS)
    if thin_cities:
        yield (
            f"Cities with fewer than {_FEW_FIRMS} firms: {thin_cities}. Their productivity also "
            "reflects which firms they happen to have. Merge them, or read their results with care."
        )


def _failed_draws(draws: Sequence[Draw]) -> Iterator[str]:
    failed = draws.count(None)
    if failed > 0.1 * len(draws):
        yield (
            f"{failed} of {len(draws)} bootstrap draws could not be estimated, so the bands "
            "understate the uncertainty."
        )


def _tables(data: PanelData, recovered: Recovered, population: Array) -> Tables:
    rows = data.rows
    allocation = recovered.allocation
    log_productivity = allocation.parameters.log_city_productivity
    cities = {
        "workers": population,
        "log_productivity": log_productivity - allocation.population @ log_productivity,
        "rent": allocation.rent,
    }
    workers = {"type": recovered.structure.group + 1, "log_skill": recovered.structure.log_skill}
    firm_ids = Ids(rows.firm, data.records.firm.labels.take(rows.owner))
    firms = {
        "location": rows.location.labels.take(rows.location.codes).to_pandas(),
        "type": recovered.chances.argmax(axis=0) + 1,
        "confidence": recovered.chances.max(axis=0).round(3),
    }
    return {
        "elasticities": partial(parameter_table, recovered.elasticities.rows()),
        "dropped": partial(dropped_table, data.records.dropped),
        "regions": partial(by_id, "location", rows.location, **cities),
        "workers": partial(by_id, "worker", rows.worker, **workers),
        "firms": partial(by_id, "firm", firm_ids, **firms),
    }


def _charts(allocation: Allocation, firms: Array) -> tuple[Chart, ...]:
    parameters = allocation.parameters
    cities, cluster_count = firms.shape
    clusters = numbered("firm_type", "Firm cluster", cluster_count)

    def bars(title: str, series: str, values: Array, unit: str) -> Chart:
        return Chart(title, "bars", by(clusters, {series: values}), unit)

    large_count = max(1, cities // _CITIES_PER_LARGE_ONE)
    large = allocation.population >= np.sort(allocation.population)[-large_count]
    in_large = {
        "Data": shares_of(firms.T) @ large,
        "Model": shares_of(allocation.firms.T) @ large,
    }
    title = "Firms in the largest city"
    if large.sum() > 1:
        title = f"Firms in the {large.sum()} largest cities"
    amenity = parameters.log_firm_amenity @ parameters.skill_share
    return (
        bars("Pay at mean skill", "log z", parameters.log_firm_productivity, "log z"),
        bars("Return to skill", "θ", parameters.skill_complementarity, "θ"),
        bars("Amenities, for the average worker", "Amenity", amenity, "log G"),
        Chart(title, "lines", by(clusters, in_large, 100), "% of the cluster", decimals=1),
    )
