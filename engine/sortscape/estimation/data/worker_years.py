"""From cleaned records to a row for each worker and year."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.core.places import MOST_PLACES
from sortscape.errors import InputError
from sortscape.estimation.akm.decomposition import FEWEST_MATCHES
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.window import distinct
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Integers

_MIDYEAR = 181  # days into the year


class YearlyRows(NamedTuple):
    """The job that each worker has in the middle of each year."""

    record: Integers
    year: Integers  # a place in `years`
    years: Integers
    worker: Ids
    #: A firm counts once for each of its locations. `owner` is its code in the records.
    firm: Integers
    owner: Integers
    location: Ids  # by firm


def _used(codes: Integers, labels: pa.Array) -> Ids:
    used, renumbered = np.unique(codes, return_inverse=True)
    return Ids(renumbered, labels.take(used))


def yearly_rows(records: Records) -> YearlyRows:
    timeline, location = records.timeline, records.location
    assert timeline is not None and location is not None
    if timeline.wave and np.diff(distinct(timeline.start)).max(initial=0) > 366:
        raise InputError(
            "This family needs data for every year, and some are missing. Use a run of years."
        )
    years = np.arange(timeline.years[0], timeline.years[1] + 1)
    looks = day_of(years.astype(float)) + _MIDYEAR
    first, last = (np.searchsorted(looks, days) for days in (timeline.start, timeline.end))
    record = np.repeat(np.arange(first.size), last - first)
    if not record.size:
        raise InputError("No job lasts over the middle of a year. Use a longer panel.")
    year = np.arange(record.size) - (np.cumsum(last - first) - last)[record]
    places = len(location.labels)
    pairs = records.firm.codes[record].astype(np.int64) * places + location.codes[record]
    pairs, firm = np.unique(pairs, return_inverse=True)
    located = _used(pairs % places, location.labels)
    if not 2 <= len(located.labels) <= MOST_PLACES:
        raise InputError(
            f"This family takes 2 to {MOST_PLACES:,} locations, and the data has "
            f"{len(located.labels):,}. Use cities or labour markets."
        )
    stays = np.unique(records.worker.codes[record].astype(np.int64) * places + located.codes[firm])
    if (few := np.bincount(stays % places) < FEWEST_MATCHES).any():
        raise InputError(
            f"Locations with fewer than {FEWEST_MATCHES} workers: {few.sum():,}, such as "
            f"{quoted(located.labels[int(few.argmax())].as_py())}. Their wages would show in the "
            "model. Merge them with others, or leave them out."
        )
    worker, years = (
        _used(records.worker.codes[record], records.worker.labels),
        years[year.min() : year.max() + 1],
    )
    return YearlyRows(record, year - year.min(), years, worker, firm, pairs // places, located)
