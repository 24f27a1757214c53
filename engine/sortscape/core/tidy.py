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
#: By name, a unit and the formula that gives the numbers of the baseline or of the scenario.
Statistics = Mapping[str, tuple[str, Callable[[Any], Any]]]


def check_table_name(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(f"There is no table {quoted(name)}. {suggestion(name, known)}")


def tidy(dimensions: Sequence[Dimension], measures: Sequence[Block]) -> pd.DataFrame:
    """Return a table with a row for each measure and each combination of the dimensions' keys."""
    shape = tuple(len(dimension) for dimension in dimensions)
    positions = np.indices(shape).reshape(len(shape), int(np.prod(shape)))
    keys = {
        dimension.name: np.array(dimension.keys)[position]
        for dimension, position in zip(dimensions, positions, strict=True)
    }
    frames = []
    for measure, unit, columns in measures:
        numbers = {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
        frames.append(pd.DataFrame({**keys, "measure": measure, "unit": unit, **numbers}))
    return pd.concat(frames, ignore_index=True)


def compared(measure: str, unit: str, baseline: ArrayLike, scenario: ArrayLike) -> Block:
    change = np.subtract(scenario, baseline)
    return measure, unit, {"baseline": baseline, "scenario": scenario, "change": change}


def of_both(both: Sequence[Any], over: Sequence[Dimension], statistics: Statistics) -> pd.DataFrame:
    """Tabulate statistics of the baseline and the scenario, given in the form that they take."""
    baseline, scenario = both
    blocks = [
        compared(name, unit, formula(baseline), formula(scenario))
        for name, (unit, formula) in statistics.items()
    ]
    return tidy(over, blocks)


def place_table(places: Dimension, outcomes: Sequence[PlaceOutcome], treated: Mask) -> pd.DataFrame:
    blocks = []
    for outcome in outcomes:
        name, unit, columns = compared(outcome.name, outcome.unit, outcome.before, outcome.after)
        blocks.append((name, unit, {"treated": treated, **columns}))
    return tidy([places], blocks)
