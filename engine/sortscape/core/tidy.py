"""From arrays to tidy tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sortscape.core.fields import quoted, suggestion
from sortscape.core.levers import Dimension
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.errors import InputError
from sortscape.numerics.arrays import Mask

#: A measure's name, its unit, and an array over the table's dimensions for each value column.
Block = tuple[str, str, Mapping[str, ArrayLike]]
#: By name: a unit, and how to get the numbers from one side.
Statistics = Mapping[str, tuple[str, Callable[[Any], Any]]]


def check_table_name(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(f"There is no table {quoted(name)}. {suggestion(name, known)}")


def tidy(dimensions: Sequence[Dimension], measures: Sequence[Block]) -> pd.DataFrame:
    """One row for each measure and each combination of the dimensions' keys."""
    shape = tuple(len(dimension) for dimension in dimensions)
    places = np.indices(shape).reshape(len(shape), int(np.prod(shape)))
    keys = {d.name: np.array(d.keys)[place] for d, place in zip(dimensions, places, strict=True)}
    blocks = [
        pd.DataFrame(
            keys
            | {"measure": measure, "unit": unit}
            | {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
        )
        for measure, unit, columns in measures
    ]
    return pd.concat(blocks, ignore_index=True)


def compared(measure: str, unit: str, baseline: ArrayLike, scenario: ArrayLike) -> Block:
    change = np.subtract(scenario, baseline)
    return measure, unit, {"baseline": baseline, "scenario": scenario, "change": change}


def of_both(both: Sequence[Any], over: Sequence[Dimension], statistics: Statistics) -> pd.DataFrame:
    """`both` are the baseline and the scenario, in whatever form the statistics take."""
    return tidy(over, [compared(n, unit, *map(of, both)) for n, (unit, of) in statistics.items()])


def place_table(places: Dimension, outcomes: Sequence[PlaceOutcome], treated: Mask) -> pd.DataFrame:
    measures = (compared(each.name, each.unit, each.before, each.after) for each in outcomes)
    return tidy(
        [places], [(name, unit, {"treated": treated, **rest}) for name, unit, rest in measures]
    )
