"""What a family gets, and returns, when it is estimated from a yearly panel and cities' rents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sortscape.models.views import Chart
from sortscape.numerics.arrays import Array, Integers


@dataclass(frozen=True, eq=False)
class WorkerYears:
    """A row for each worker and year, sorted in that order. Every code occurs.

    A firm with several locations counts as one firm in each. Year and age effects are taken out.
    """

    worker: Integers
    firm: Integers
    year: Integers  # from 0
    log_wage: Array
    #: By firm.
    city: Integers
    firm_effect: Array  # of the AKM model; NaN outside the largest connected set
    #: By city, and by year if they are known for every year; otherwise one column.
    log_rent: Array


@dataclass(frozen=True)
class PanelRequest:
    #: None for the family's usual number.
    worker_types: int | None
    firm_types: int | None
    starts: int
    seed: int
    #: Values for some of `Model.family_supplied`.
    supplied: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class PanelFit:
    #: Of the model's file, with its `places` and `targets`.
    fields: Mapping[str, Any]
    origins: Mapping[str, Mapping[str, str]]
    notes: Sequence[str]
    warnings: Sequence[str]
    #: With the columns `parameter`, `value`, `standard_error` and `source`.
    elasticities: pd.DataFrame
    #: Columns by worker, by firm and by city.
    workers: Mapping[str, Any]
    firms: Mapping[str, Any]
    cities: Mapping[str, Any]
    charts: tuple[Chart, ...]
