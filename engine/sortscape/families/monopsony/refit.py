"""The same economy with other elasticities, or in the cities of a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sortscape.core.abilities import Uncertain
from sortscape.core.header import stated_origins
from sortscape.core.housing import stable_elasticities
from sortscape.core.place_fit import FIT_TARGETS, PlaceFit, PlaceTable
from sortscape.core.strict_json import plain
from sortscape.families.monopsony.parameters import PARAMETER_NAMES, Parameters, check_size
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, instability_of, start_at
from sortscape.families.monopsony.solver.inversion import (
    fundamentals,
    place_firms,
    with_mean_earnings,
)
from sortscape.numerics.arrays import Array, shares_of

UNCERTAIN = (
    Uncertain("firm_labour_elasticity", "Labour supply to a firm", 20),
    Uncertain("city_labour_elasticity", "Labour supply to a city", 20),
    Uncertain("firm_location_elasticity", "Supply of firms to a city", 20),
    Uncertain("housing_share", "Workers' spending on housing", 20),
    Uncertain("floor_space_share", "Floor space's share of output", 20),
    Uncertain("agglomeration", "Agglomeration"),
    Uncertain("amenity_spillover", "Elasticities of endogenous amenities"),
)
REFIT_NOTE = (
    "Amenities, city productivity and housing supply are refitted in each variant, so that its "
    "baseline has the model's residents, pay and rents in every city."
)
_ORIGINS = {
    "log_city_amenity": ("fitted", "To the table's populations, and an assumed mix of skills."),
    "log_city_productivity": ("fitted", "To the table's mean wages."),
    "log_housing_supply": ("fitted", "To the table's rents."),
}
_NOTES = (
    "Skills: the table shows none, so a city's mix of skills follows its size as in the source "
    "model. All other differences in wages are put down to city productivity, which overstates it. "
    "This model has no birthplaces.",
    "Amenities are whatever keeps each population in place. Distance plays no part, so neighbours "
    "feel a policy no more than distant cities do.",
)


def file_fields(a: Allocation) -> dict[str, Any]:
    """The parameters and the start that make this allocation the baseline."""
    p = fundamentals(a)
    content: dict[str, Any] = plain(
        {
            "parameters": {name: getattr(p, name) for name in PARAMETER_NAMES},
            "start": vars(start_at(a)),
        }
    )
    return content


def stable_places(fitted: Allocation) -> dict[str, Any]:
    """For the file's `places`: lower housing elasticities, if it is unstable at its own."""
    baseline = find_baseline(fundamentals(fitted), start_at(fitted))
    own = baseline.parameters.housing_elasticity
    defaults = stable_elasticities(partial(instability_of, baseline, baseline.policy), own)
    return {} if defaults is own else {"housing_elasticity": defaults.tolist()}


def same_cities(baseline: Allocation, p: Parameters) -> dict[str, Any]:
    """Firms' amenities change too, so that each firm stays as attractive against the others."""
    own = baseline.parameters
    appeal = own.firm_labour_elasticity * (own.log_match + own.log_firm_amenity)
    p = replace(p, log_firm_amenity=appeal / p.firm_labour_elasticity - p.log_match)
    return file_fields(
        place_firms(p, baseline.workers, np.log(baseline.pay), baseline.rent, baseline.firms)
    )


def with_margins(weights: Array, population: Array, skill_share: Array) -> Array:
    """Residents by city and skill, rescaled until both sets of totals hold."""
    for _ in range(10_000):
        weights = weights * skill_share / weights.sum(axis=0)
        gap = population / weights.sum(axis=1)
        if np.abs(gap - 1).max() < 1e-14:
            break
        weights = weights * gap[:, None]
    return weights


def fit_places(source: Allocation, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
    own, cities = source.parameters, len(table.names)
    check_size(cities, *own.shape[1:])
    population, size = shares_of(table.population), np.log(source.population)
    size -= source.population @ size
    mix = np.log(source.workers / source.population[:, None])
    tilt = (source.population * size) @ mix / max(source.population @ size**2, 1e-9)
    # Beyond the source's range of sizes, the tilt is not carried further.
    new_size = (np.log(population) - population @ np.log(population)).clip(size.min(), size.max())
    workers = with_margins(np.exp(np.outer(new_size, tilt)), population, own.skill_share)
    elasticity = table.elasticities(own.housing_elasticity)
    p = replace(
        own,
        log_city_amenity=0 * workers,
        log_city_productivity=np.zeros(cities),
        log_housing_supply=np.zeros(cities),
        housing_elasticity=elasticity,
    )
    advance(0.1)
    fitted = with_mean_earnings(p, workers, table.wage, table.rent)
    advance(0.7)
    return PlaceFit(
        {
            "regions": list(table.names),
            "places": stable_places(fitted),
            "targets": list(FIT_TARGETS),
            **file_fields(fitted),
        },
        stated_origins(_ORIGINS | table.elasticity_origin),
        _NOTES,
    )
