"""A yearly panel and a table by location, as estimators get them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sortscape.core.fields import Bounds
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
    starts: int


@dataclass(frozen=True)
class Column:
    """A column of a table that also has a `location`."""

    meaning: str
    #: None if it holds names.
    bounds: Bounds | None
    #: Whether it has one value for each location.
    by_location: bool = False
    needed: bool = True


@dataclass(frozen=True, eq=False)
class TableRows:
    locations: tuple[str, ...]
    #: By row: a place in `locations`, and the other columns.
    location: Integers
    numbers: Mapping[str, Any]
    by_location: Mapping[str, Array]
