"""What a family gets, and returns, when it is estimated from a yearly panel or from a table."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sortscape.core.fields import Bounds
from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array, Integers, Mask


@dataclass(frozen=True, eq=False)
class WorkerYears:
    """A row for each worker and year, sorted in that order. Every code occurs.

    A firm with several locations counts as one firm in each. Year and age effects are taken out.
    """

    worker: Integers
    firm: Integers
    year: Integers  # from 0
    log_wage: Array
    #: True where one record, and so one wage, stands for several years.
    repeated: Mask
    #: By firm.
    city: Integers
    firm_effect: Array  # of the AKM model; NaN outside the largest connected set
    #: By city, and by year with NaN for gaps; or one column, if they do not vary by year.
    log_rent: Array


@dataclass(frozen=True)
class PanelRequest:
    #: None for the family's usual number.
    worker_types: int | None
    firm_types: int | None
    starts: int
    seed: int
    #: Values for some of `estimator_of(Model).supplied`.
    supplied: Mapping[str, float]


@dataclass(frozen=True)
class Column:
    """Of a table with a `location`. One that is `by_location` has one value for each."""

    meaning: str
    #: None for names.
    bounds: Bounds | None
    by_location: bool = False
    needed: bool = True


@dataclass(frozen=True, eq=False)
class TableRows:
    locations: tuple[str, ...]
    #: By row: a place in `locations`, and the other columns.
    location: Integers
    numbers: Mapping[str, Any]
    by_location: Mapping[str, Array]


@dataclass(frozen=True)
class TableRequest:
    seed: int
    generations: int  # of a global search
    supplied: Mapping[str, float]
    #: Takes the share that is done.
    advance: Callable[[float], None]
    #: Like `map`, but in parallel.
    map: Callable[[Callable[[Any], Any], Any], list[Any]]


@dataclass(frozen=True, eq=False)
class PanelFit:
    #: Of the model's file, with its `places` and `targets`.
    fields: Mapping[str, Any]
    origins: Mapping[str, Mapping[str, str]]
    notes: Sequence[str]
    warnings: Sequence[str]
    #: With the columns `parameter`, `value`, `standard_error` and `source`.
    elasticities: pd.DataFrame
    charts: tuple[Chart, ...]
    #: Columns by city, by worker and by firm.
    cities: Mapping[str, Any]
    workers: Mapping[str, Any] = field(default_factory=dict)
    firms: Mapping[str, Any] = field(default_factory=dict)


def origins_of(
    names: Sequence[str], estimated: Collection[str], supplied: Collection[str]
) -> dict[str, dict[str, str]]:
    """For an estimate that starts from another model."""
    notes = dict.fromkeys(names, "As in the model that the estimate starts from.")
    notes |= dict.fromkeys(supplied, "Supplied by the user.")
    origins = {name: {"origin": "assumed", "note": note} for name, note in notes.items()}
    return origins | {name: {"origin": "estimated"} for name in estimated}
