"""The same types of workers and firms, in the places of a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sortscape.core.housing import stable_elasticities
from sortscape.core.place_fit import FIT_TARGETS, PlaceFit, PlaceTable
from sortscape.core.strict_json import plain
from sortscape.errors import SolveError
from sortscape.families.job_ladder.parameters import check_size
from sortscape.families.job_ladder.policy import USUAL_ELASTICITY
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.baseline import find_baseline, instability_of
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.many_places.inversion import Aims, invert
from sortscape.numerics.arrays import shares_of

_AMOUNTS = ("worker_taste_scale", "firm_taste_scale", "moving_cost")
_ORIGINS = {
    "location_count": ("assumed", "Every place is one location, whatever its size."),
    "birth_share": ("assumed", "In proportion to the populations, with one mix of types."),
    "rent": ("assumed", "From the table."),
    "amenity": ("fitted", "To the table's populations."),
    "log_region_productivity": ("fitted", "To the table's mean wages."),
    "match_efficiency": ("fitted", "To the source model's non-employment and job-filling rates."),
    "entry_cost": ("fitted", "To the source model's non-employment and job-filling rates."),
}
_NOTES = (
    "Birthplaces: people are born in proportion to today's populations, with the same mix of "
    "worker types everywhere. So no place has net migration in the baseline.",
    "Amenities are whatever keeps each population in place. A large place is one labour market "
    "with many offers, so its amenity can come out low. Do not read amenities as quality of life.",
    "A move costs the same between any two places. Distance plays no part, so neighbours feel a "
    "policy no more than distant places do.",
)


def fit_places(source: Allocation, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
    own, rate, places = source.parameters, table.exchange_rate, len(table.names)
    check_size(*own.shape[:2], places)
    population = shares_of(table.population)
    # The same productivity everywhere, with the source's mix of matches, gives the table's mean.
    level = source.employment_share @ own.log_region_productivity
    level += np.log(population @ table.wage / source.mean_wage)
    equal = replace(
        own,
        location_count=np.ones(places),
        log_region_productivity=np.full(places, level),
        rent=table.rent,
        **{name: rate * getattr(own, name) for name in _AMOUNTS},
    )
    aims = Aims(population, table.wage, source.nonemployment_rate, source.job_filling_rate)
    with np.errstate(all="ignore"):
        found = invert(equal, aims, source.contact_rate, advance)
    if found is None:
        raise SolveError(
            "No amenities and productivities were found that give this table. Look for a "
            "population or a wage that is mistyped, or merge the smallest places."
        )
    fitted, start = found
    net_amenity = rate * source.population @ (own.amenity - source.rent)
    fitted = replace(fitted, amenity=fitted.amenity + net_amenity)
    economy = Economy(fitted)
    baseline = Allocation(economy, economy.no_policy(), find_baseline(economy, start, np.inf).point)
    given = table.housing_elasticity
    wanted = np.full(places, USUAL_ELASTICITY) if given is None else given
    fields = {
        "regions": table.names,
        "places": {
            "housing_elasticity": stable_elasticities(
                partial(instability_of, baseline), wanted, given is not None
            )
        },
        "targets": FIT_TARGETS,
        "parameters": vars(fitted) | {"location_count": [1] * places},
        "start": vars(start),
    }
    converted = dict.fromkeys(
        _AMOUNTS if rate != 1 else (), ("assumed", f"The source model's, times {rate:.4g}.")
    )
    origins = {name: {"origin": o, "note": n} for name, (o, n) in (_ORIGINS | converted).items()}
    return PlaceFit(plain(fields), origins, _NOTES)
