"""Small made-up economies of the wage-posting family."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np

import sortscape
from sortscape.families.wage_posting.parameters import Start
from sortscape.families.wage_posting.refit import file_fields, resized
from tests.support.internals import inside

WAGE_UNIT = 100.0


def towns(france, cities=3, **changes):
    """Return a model of a few cities called A, B, ..., with `changes` to France's parameters."""
    source = inside(france)
    parameters = resized(source.parameters, cities, source.baseline.population)
    parameters = replace(parameters, wage_unit=WAGE_UNIT, **changes)
    people = np.linspace(1, 3, cities)
    size_rank = np.linspace(0, 1, cities)
    shares = people / people.sum()
    aim = Start(
        population=shares, firms=shares * (0.16 - 0.09 * size_rank), wage=105 + 15 * size_rank
    )
    rents = np.array([30 * people**0.15, 30 + 5 * size_rank])
    content = france.to_dict() | file_fields(parameters, aim, rents)
    content["regions"] = list(ascii_uppercase[:cities])
    del content["region_labels"], content["targets"]
    return sortscape.load_model(content)
