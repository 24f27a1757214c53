"""A user's spells: as they are given, and as arrays with one entry for each row."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from sortscape.core.fields import choice
from sortscape.files.tables import dates
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.sources import Source, source_name
from sortscape.numerics.arrays import Array, Integers

MOST_ROWS = 200_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Spells:
    """A file or frame, with whatever is needed to read it.

    `columns` maps roles to columns, such as {"worker": "persnr"}. `locations` is a second table
    with each firm's location, and `rents` one with each location's rent.
    """

    source: Source
    _: KW_ONLY
    columns: Mapping[str, object] = field(default_factory=dict)
    locations: Source | None = None
    rents: Source | None = None
    date_format: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    _most_rows: int = MOST_ROWS
    _simulated: bool = False

    def __post_init__(self) -> None:
        source_name(self.source)
        for table in (self.locations, self.rents):
            if table is not None:
                source_name(table)
        if self.date_format is not None:
            choice(self.date_format, "The date format", dates.DATE_FORMATS)
        if self.decimal is not None:
            choice(self.decimal, "The decimal mark", (".", ","))


@dataclass
class Rows:
    """As in the file. Times are days since 1970, NaN where missing."""

    worker: Ids
    firm: Ids
    log_wage: Array  # −∞ for a wage of zero or less
    location: Ids | None = None
    start: Array | None = None
    end: Array | None = None  # None for a yearly panel
    birth: Array | None = None
    traits: dict[str, Ids] = field(default_factory=dict)
    has_iab_names: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def time_keys(codes: Integers, days: Array | Integers | int) -> Integers:
    """Numbers that sort by the code, which is their upper half, and then by the day."""
    keys: Integers = (codes.astype(np.int64) << 32) + (np.asarray(days, np.int64) + 2**31)
    return keys
