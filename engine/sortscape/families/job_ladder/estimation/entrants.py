"""The workers whose first job the data shows."""

import numpy as np

from sortscape.estimation.data.records import Records
from sortscape.estimation.data.sorted_codes import same_as_previous
from sortscape.estimation.data.timeline import is_plausible_age
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.families.job_ladder.estimation.evidence import FirstJobs
from sortscape.families.job_ladder.estimation.histories import NO_SPLIT
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, Mask

#: Each period needs so many, or births cannot come from first jobs.
FEWEST_ENTRANTS = 100
_OLDEST_ENTRANT = 30
#: Those who appear in the data's first years may only have been between two jobs.
_YEARS_SKIPPED_WITH_AGES = 1
_YEARS_SKIPPED_WITHOUT_AGES = 3
#: A year with so many times the usual number of entrants shows a wider register, not births.
_SURGE = 3


class Entrants:
    """Workers who appear well after the data begins, and are young then if ages are known."""

    def __init__(self, records: Records, split_day: int) -> None:
        timeline = records.timeline
        assert timeline is not None and records.location is not None
        first_record = np.flatnonzero(~same_as_previous(records.worker.codes))
        start = timeline.start[first_record]
        age = np.full(start.size, np.nan)
        if timeline.birth is not None:
            age = (start - timeline.birth[first_record]) / DAYS_PER_YEAR
        self._has_ages = is_plausible_age(age).mean() > 0.5
        self._years = _YEARS_SKIPPED_WITH_AGES if self._has_ages else _YEARS_SKIPPED_WITHOUT_AGES

        first_day = int(start.min())
        is_entrant = start - first_day >= 365 * self._years
        if self._has_ages:
            is_entrant &= is_plausible_age(age) & (age < _OLDEST_ENTRANT + 1)
        record = first_record[is_entrant]
        record = record[_in_usual_years(timeline.start[record])]
        self._worker = records.worker.codes[record]
        self._location = records.location.codes[record]

        splits = [] if split_day == NO_SPLIT else [split_day]
        self._period = np.searchsorted(splits, timeline.start[record], "right")
        #: The days since the data began on which each period begins, and the last one ends.
        self._edges = np.array([first_day, *splits, timeline.last_day], float) - first_day
        by_period = np.bincount(self._period, minlength=len(splits) + 1)
        self.are_enough = bool(by_period.min() >= FEWEST_ENTRANTS)

    def description(self) -> str:
        if self._has_ages:
            return (
                f"Births come from the first jobs of {self._worker.size:,} workers who appear "
                f"after the data's first year, aged at most {_OLDEST_ENTRANT}."
            )
        return (
            f"Births come from the first jobs of {self._worker.size:,} workers who appear after "
            f"the data's first {self._years} years. Ages are not known, so those who can be "
            "expected to be back from a long gap are taken off."
        )

    def first_jobs(
        self, worker_type: Integers, region: Integers, weights: Array, per_day: float
    ) -> FirstJobs | None:
        """Add the entrants up, each counted `weights` times. `per_day` converts days to time."""
        if not self.are_enough:
            return None
        count = np.zeros((self._edges.size - 1, worker_type.max() + 1, region.max() + 1))
        cell = self._period, worker_type[self._worker], region[self._location]
        np.add.at(count, cell, weights[self._worker])
        return FirstJobs(
            jobs=count,
            edges=self._edges * per_day,
            skipped=365 * self._years * per_day,
            are_young=bool(self._has_ages),
        )


def _in_usual_years(start: Integers) -> Mask:
    """Return which of these first days lie in a year without a surge of them."""
    if not start.size:
        return np.zeros(0, bool)
    _, year, count = np.unique(
        year_of(start.astype(float)), return_inverse=True, return_counts=True
    )
    usual: Mask = count <= _SURGE * np.median(count)
    return usual[year]
