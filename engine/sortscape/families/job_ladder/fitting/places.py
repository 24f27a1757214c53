"""From a source model and a table of places to the fields of a new model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sortscape.core.distance import usual_nearby_distance
from sortscape.core.draws import Draws
from sortscape.core.header import stated_origins
from sortscape.core.parameter_table import stated_values
from sortscape.core.place_fit import FIT_TARGETS, PlaceFit, PlaceTable, Responses
from sortscape.core.scenario import Scenario, resolve
from sortscape.core.strict_json import plain
from sortscape.errors import SolveError
from sortscape.families.job_ladder.fitting.inversion import Aims
from sortscape.families.job_ladder.fitting.responses import Wanted, adjusted, fit_responses
from sortscape.families.job_ladder.measures.responses import moves_between_regions
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.parameters import AXES, Parameters, check_size
from sortscape.families.job_ladder.policy import USUAL_ELASTICITY
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, shares_of, to_digits

#: These parameters are money, and are converted to the table's currency.
_AMOUNTS = ("worker_taste_scale", "firm_taste_scale", "moving_cost")
#: With so many locations in the smallest place, rounding changes no location's size by over 13%.
_FEWEST_LOCATIONS = 4
_MOST_LOCATIONS = 100_000
#: They are fitted again for each draw.
_NATIONAL_FITS = ("firm_type_share", "match_efficiency", "entry_cost")
_OF_REACH = ("mean_reach", "distance_decay", "nearby_distance")
_TO_RATES = "To the source model's non-employment and job-filling rates."
_TO_ELASTICITY = "The source model's, scaled to the labour supply elasticity."
_ORIGINS = {
    "location_count": ("assumed", "In proportion to the sizes of the places."),
    "birth_share": ("assumed", "In proportion to the sizes, with one mix of types."),
    "rent": ("assumed", "From the table."),
    "amenity": ("fitted", "To the sizes of the table's places."),
    "type_amenity": ("fitted", "To the table's skill shares."),
    "log_region_productivity": ("fitted", "To the table's mean wages."),
    "match_efficiency": ("fitted", _TO_RATES),
    "entry_cost": ("fitted", _TO_RATES),
    "firm_type_share": ("fitted", "To the source model's jobs at each firm type."),
    "on_the_job_search": ("fitted", "To the source model's rate of changes of job."),
    "worker_taste_scale": ("fitted", _TO_ELASTICITY),
    "firm_taste_scale": ("fitted", _TO_ELASTICITY),
    "moving_cost": ("fitted", "The source model's, raised or lowered to the migration rate."),
    "mean_reach": ("assumed", "A worker hears from as many locations as in the source model."),
    "nearby_distance": ("assumed", "Half of the median distance to the nearest other place."),
}
_NOTES = (
    "Birthplaces: people are born in proportion to today's sizes, with the same mix of worker "
    "types everywhere. So the baseline has hardly any net migration.",
    "A place is a number of equal locations, in proportion to its size. Size alone therefore "
    "gives a place no advantage, and workers sort by wages.",
    "Jobs at each firm type, non-employment and changes of job are as in the source model. But "
    "weaker responses mean that tastes count for more than pay in the choice of a job, so workers "
    "climb the ladder less. The level of a career's value is mostly tastes, and means nothing.",
    "Amenities are whatever keeps each place at its size, given its wage and rent. They mostly "
    "offset those two, so do not read them as quality of life.",
)


def fit_places(
    source: JobLadderModel, table: PlaceTable, advance: Callable[[float], None]
) -> PlaceFit:
    """Fit the places to the table, and how people respond to its `responses`."""
    baseline = source.baseline
    workers, firms, _ = source.parameters.shape
    check_size(workers, firms, len(table.names))
    responses = table.responses
    assert responses is not None
    aims = Aims.like(baseline, shares_of(table.population), table.counts_jobs, table.wage)
    aims = aims._replace(skill_share=table.skill_share)
    unfitted = _with_distance(_equal_places(baseline, table), table, responses)
    more_locations = unfitted.location_count.sum() / source.parameters.location_count.sum()
    per_year = source.units.per_year
    wanted = Wanted(
        elasticity=responses.labour_supply_elasticity.value,
        migration_rate=responses.migration_rate.value / per_year,
        job_to_job_rate=baseline.job_to_job_rate,
    )
    rise = np.log(baseline.moves.sum() / wanted.migration_rate + 1e-3)
    guess = baseline.contact_rate * more_locations, float(rise)
    with np.errstate(all="ignore"):
        found = fit_responses(unfitted, aims, wanted, guess, advance)
    if found is None:
        raise SolveError(
            "No amenities and productivities were found that give this table. Look for a "
            "size or a wage that is mistyped, or merge the smallest places."
        )
    fit, numbers = found
    fitted, start = fit.with_amenities_like(baseline, table.exchange_rate)
    parameters = stated_values(fitted) | {"location_count": fitted.location_count.astype(int)}
    elasticities, about_housing = _housing_elasticities(source, table)
    fields: dict[str, Any] = {
        "regions": table.names,
        "places": {"housing_elasticity": elasticities},
        "targets": FIT_TARGETS,
        "parameters": parameters,
        "start": vars(start),
    }
    if draws := _carried_draws(source, table, numbers):
        fields["draws"] = draws
    origins = {name: origin for name, origin in _origins(responses) if name in parameters}
    moves = per_year * moves_between_regions(fit.baseline)
    return PlaceFit(plain(fields), stated_origins(origins), (about_housing, *_NOTES), moves)


def _equal_places(source: Allocation, table: PlaceTable) -> Parameters:
    """Return the source's parameters for the table's places, all of them equally productive."""
    parameters = _in_table_currency(source.parameters, table)
    sizes = shares_of(table.population)
    location_size = max(sizes.min() / _FEWEST_LOCATIONS, 1 / _MOST_LOCATIONS)
    locations = np.maximum((sizes / location_size).round(), 1.0)
    # A worker hears from as many locations as in the source, however finely the places are cut.
    # Otherwise the moving cost would have to make up for their number.
    in_reach = parameters.location_count.sum()
    if parameters.reach is not None:
        in_reach = source.population @ parameters.reach @ parameters.location_count
    # With the source's mix of matches, this productivity gives the table's mean wage.
    productivity = source.employment_share @ parameters.log_region_productivity
    productivity += np.log(sizes @ table.wage / source.mean_wage)
    return replace(
        parameters,
        location_count=locations,
        mean_reach=float(in_reach / locations.sum()),
        birth_share=np.outer(parameters.worker_type_share, sizes),
        log_region_productivity=np.full(sizes.size, productivity),
        rent=table.rent,
        amenity=table.rent,
        type_amenity=None,
        offer_reach=None,
    )


def _in_table_currency(parameters: Parameters, table: PlaceTable) -> Parameters:
    amounts = {name: table.exchange_rate * getattr(parameters, name) for name in _AMOUNTS}
    return replace(parameters, **amounts)


def _with_distance(parameters: Parameters, table: PlaceTable, responses: Responses) -> Parameters:
    if table.kilometres is None or not responses.distance_decay:
        return replace(parameters, distance_decay=None, nearby_distance=None, kilometres=None)
    return replace(
        parameters,
        distance_decay=responses.distance_decay.value,
        nearby_distance=usual_nearby_distance(table.kilometres),
        kilometres=table.kilometres,
    )


def _housing_elasticities(source: JobLadderModel, table: PlaceTable) -> tuple[Array, str]:
    """Return the model's default elasticities, and a note on where they come from."""
    given = table.housing_elasticity
    if given is not None and not np.isnan(given).any():
        return given, "The housing elasticities are those of the table."
    elasticity = float(np.median(resolve(source.levers, Scenario())["housing_elasticity"]))
    whose = "the source model's"
    if table.exchange_rate != 1:  # another currency suggests another country
        elasticity = USUAL_ELASTICITY
        whose = "our usual one"
    if given is not None:
        note = f"The housing elasticities are the table's, and in its gaps {whose}, {elasticity:g}."
        return np.where(np.isnan(given), elasticity, given), note
    note = (
        f"The table has no housing elasticities, so every place gets {whose}, {elasticity:g}. "
        "It decides how much of a subsidy goes to landlords, so check it for your country."
    )
    return np.full(len(table.names), elasticity), note


def _origins(responses: Responses) -> Iterator[tuple[str, tuple[str, str]]]:
    yield from _ORIGINS.items()
    if decay := responses.distance_decay:
        origin = "assumed" if decay.standard_error is None else "estimated"
        yield "distance_decay", (origin, decay.source)


def _carried_draws(
    source: JobLadderModel, table: PlaceTable, numbers: Array
) -> Mapping[str, Any] | None:
    """Return the source's draws of all that is not about places, adjusted as the model was."""
    draws: Draws | None = source.header.draws
    if draws is None:
        return None
    carried = [name for name in draws.values[0] if _is_carried(name)]
    if not carried:
        return None
    # A draw that has match productivities is fitted to the table when it is used.
    names = dict.fromkeys([*carried, *_AMOUNTS, "on_the_job_search", "log_match_productivity"])
    by_name: dict[str, list[Any]] = {name: [] for name in names}
    for draw in draws.values:
        changes: dict[str, Any] = {name: np.array(draw[name], float) for name in carried}
        drawn = _in_table_currency(replace(source.parameters, **changes), table)
        drawn = adjusted(drawn, *numbers)
        for name in names:
            by_name[name].append(to_digits(getattr(drawn, name), 7))
    method = (
        f"The draws of “{source.name}”, with their taste scales and moving costs adjusted as this "
        "model's were. Each is fitted again to the table's sizes and wages, but not to the "
        "responses, which therefore vary. Births and rents do not."
    )
    return {"method": method, "parameters": by_name}


def _is_carried(name: str) -> bool:
    of_places = "region" in AXES[f"parameters.{name}"] or name in _OF_REACH
    return not of_places and name not in _NATIONAL_FITS
