"""From cleaned records to a row for each worker and year."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sortscape.core.fields import quoted
from sortscape.core.places import MOST_PLACES
from sortscape.errors import InputError
from sortscape.estimation.data.matches import FEWEST_MATCHES
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import Timeline
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array, Integers, Mask

#: In days after the new year.
_MIDYEAR = 181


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


class YearlyRows(NamedTuple):
    """The job that each worker has in the middle of each year."""

    record: Integers
    #: By row, a position in `years`.
    year: Integers
    years: Integers
    worker: Ids
    #: By row. A firm counts once for each of its locations.
    firm: Integers
    #: By firm, its code in the records.
    owner: Integers
    #: By firm.
    location: Ids


def yearly_rows(records: Records) -> YearlyRows:
    """Return the yearly rows of records that have a timeline and locations."""
    assert records.timeline is not None and records.location is not None
    records.timeline.check_no_year_is_missing()
    first_year, last_year = records.timeline.years
    years = np.arange(first_year, last_year + 1)
    record, year = _midyear_jobs(records.timeline, years)

    # One number stands for a pair of a firm or a worker, and a location.
    location_count = len(records.location.labels)
    sites, firm = np.unique(
        records.firm.codes[record].astype(np.int64) * location_count
        + records.location.codes[record],
        return_inverse=True,
    )
    location = _renumbered(sites % location_count, records.location.labels)
    if not 2 <= len(location.labels) <= MOST_PLACES:
        raise InputError(
            f"This family takes 2 to {MOST_PLACES:,} locations, and the data has "
            f"{len(location.labels):,}. Use cities or labour markets."
        )
    stays = np.unique(
        records.worker.codes[record].astype(np.int64) * location_count + location.codes[firm]
    )
    _check_anonymous(np.bincount(stays % location_count), location)
    return YearlyRows(
        record=record,
        year=year - year.min(),
        years=years[year.min() : year.max() + 1],
        worker=_renumbered(records.worker.codes[record], records.worker.labels),
        firm=firm,
        owner=sites // location_count,
        location=location,
    )


def _midyear_jobs(timeline: Timeline, years: Integers) -> tuple[Integers, Integers]:
    """Return a record and a position in `years` for each midyear that a record covers."""
    midyears = day_of(years.astype(float)) + _MIDYEAR
    first = np.searchsorted(midyears, timeline.start)
    stop = np.searchsorted(midyears, timeline.end)
    record = np.repeat(np.arange(first.size), stop - first)
    if not record.size:
        raise InputError("No job lasts over the middle of a year. Use a longer panel.")
    row_less_year = np.cumsum(stop - first) - stop
    return record, np.arange(record.size) - row_less_year[record]


def _renumbered(codes: Integers, labels: pa.Array) -> Ids:
    """Return ids with only the labels that occur."""
    used, renumbered = np.unique(codes, return_inverse=True)
    return Ids(renumbered, labels.take(used))


def _check_anonymous(worker_counts: Integers, location: Ids) -> None:
    too_few = worker_counts < FEWEST_MATCHES
    if too_few.any():
        example = location.labels[int(too_few.argmax())].as_py()
        raise InputError(
            f"Locations with fewer than {FEWEST_MATCHES} workers: {too_few.sum():,}, such as "
            f"{quoted(example)}. Their wages would show in the model. Merge them with others, or "
            "leave them out."
        )
