"""The same economy with other parameters, or in the cities of a table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sortscape.core.abilities import Uncertain
from sortscape.core.header import stated_origins
from sortscape.core.place_fit import FIT_TARGETS, PlaceFit, PlaceTable
from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.families.wage_posting.parameters import (
    PARAMETER_NAMES,
    Parameters,
    Start,
    check_size,
)
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.solver.inversion import invert
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording

UNCERTAIN = (
    Uncertain("worker_mobility", "Workers' response to value", 20),
    Uncertain("firm_mobility", "Firms' response to profits", 20),
    Uncertain("vacancy_curvature", "Curvature of vacancy costs", 20),
    Uncertain("matching_elasticity", "Matches' elasticity to vacancies", 20),
    Uncertain("migration_cost", "Migration cost", 20),
    Uncertain("housing_share", "Spending on housing", 20),
    Uncertain("pareto_shape", "Shape of firms' productivity"),
    Uncertain("agglomeration", "Agglomeration"),
)
REFIT_NOTE = (
    "Amenities, productivities, location costs and housing supply are refitted in each variant, so "
    "that its baseline has the model's residents, firms, wages and rents in every city."
)
_ORIGINS = {
    "log_amenity": ("fitted", "To the table's populations."),
    "log_productivity": ("fitted", "To the table's mean wages."),
    "location_cost": ("assumed", "So that firms' mean size follows wages as in the source model."),
    "log_housing_supply": ("fitted", "To the table's rents."),
    "log_commercial_supply": ("assumed", "Premises' rents are in proportion to those of homes."),
    "skill_share": ("assumed", "The source model's national mix, in every city."),
    "wage_unit": ("fitted", "To the table's mean wage."),
}
_NOTES = (
    "People are born where others live, and each place is one birthplace. With many small places, "
    "nearly everyone then leaves home, so gains differ little by birthplace.",
    "The model's wages are what firms pay for the same skill. A table's wages also reflect skills, "
    "so cities' productivities differ too much.",
)


def file_fields(
    p: Parameters, aim: Start, rents: Array | None = None, deadline: float = np.inf
) -> dict[str, Any]:
    """The parameters and the start that make `aim` the baseline. Its wages and rents are money."""
    own = aim._replace(wage=aim.wage / p.wage_unit)
    rents = None if rents is None else rents / p.wage_unit
    fitted, _ = invert(p, own, rents, deadline)
    parameters = {name: getattr(fitted, name) for name in PARAMETER_NAMES}
    content: dict[str, Any] = plain({"parameters": parameters, "start": aim._asdict()})
    return content


def same_cities(a: Allocation, p: Parameters, deadline: float) -> dict[str, Any]:
    aim = Start(a.population, a.firms.sum(axis=1), a.mean_wage)
    return file_fields(p, aim, np.array([a.rent, a.premises_rent]), deadline)


def resized(p: Parameters, cities: int, people: Array) -> Parameters:
    """With empty fundamentals for so many cities. `people` live in the old ones."""
    check_size(cities, p.productivity_points)
    names = (
        "log_amenity",
        "log_productivity",
        "location_cost",
        "log_housing_supply",
        "log_commercial_supply",
    )
    empty: dict[str, Any] = dict.fromkeys(names, np.zeros(cities))
    elasticity = np.full(cities, np.median(p.housing_elasticity))
    skills = np.tile(people @ p.skill_share, (cities, 1))
    return replace(p, **empty, housing_elasticity=elasticity, skill_share=skills)


def fit_places(source: Allocation, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
    people, old = shares_of(table.population), source.population
    p = resized(source.parameters, people.size, old)
    level = float(people @ table.wage / (old @ source.mean_wage))
    p = replace(
        p,
        wage_unit=p.wage_unit * level,
        housing_elasticity=table.elasticities(p.housing_elasticity),
    )
    if (low := table.wage < 1.25 * p.benefit * p.wage_unit).any():
        raise InputError(
            f"The mean wage of {table.names[low.argmax()]!r} is hardly above the model's benefit, "
            f"which is {wording.percent(p.benefit * p.wage_unit / float(people @ table.wage), 0)} "
            "of the national mean. Merge that place with another, or lower the model's benefit."
        )
    order = np.argsort(source.mean_wage)
    density = (source.firms.sum(axis=1) / old)[order]
    firms = people * np.interp(table.wage / level, source.mean_wage[order], density)
    premises = table.rent * level * (old @ source.premises_rent) / (people @ table.rent)
    advance(0.1)
    fields = file_fields(p, Start(people, firms, table.wage), np.array([table.rent, premises]))
    return PlaceFit(
        {"regions": list(table.names), "targets": list(FIT_TARGETS), **fields},
        stated_origins(_ORIGINS | table.elasticity_origin),
        _NOTES,
    )
