"""Top-coded wages: a warning about them, and their imputation.

The imputation follows Card, Heining and Kline (2013) and Dauth and Eppelsheimer (2020): a Tobit in
each cell, on the worker's other wages and those of colleagues. It is repeated year by year on the
wages drawn so far, so that someone who is always at the ceiling gets a lasting level of pay.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.piles import find_ceilings
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import is_plausible_age
from sortscape.estimation.data.tobit import fit_tobit
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

_SAMPLED_WAGES = 150_000
#: A smaller share of top-coded wages gets no warning.
_FEW_TOP_CODED = 0.005
#: With a larger share, the imputed wages get one.
_MANY_TOP_CODED = 0.25
_AGE_GROUPS = (30, 40, 50)
#: A cell with fewer wages below the ceiling takes the Tobit of the next larger cell.
_SMALLEST_CELL = 300
_FEWEST_WAGES = 50
#: About so many of a cell's records are enough for its Tobit.
_FITTED_RECORDS = 5000
_ROUNDS = 6
#: Means of other wages are shrunk towards the year's mean, as by so many more wages.
_SHRINKAGE = 0.3


def ceiling_warnings(records: Records) -> Iterator[str]:
    """Yield warnings about absurd wages, and about wages that pile up at a ceiling."""
    # A fixed stride could meet the same year of every worker.
    stride = 1 + records.log_wage.size // _SAMPLED_WAGES
    rows = stride * np.arange(records.log_wage.size // stride)
    rows += np.random.default_rng(0).integers(stride, size=rows.size)
    log_wage = records.log_wage[rows]
    absurd = np.count_nonzero(records.log_wage > np.median(log_wage) + np.log(300))
    if absurd:
        yield (
            f"Wages above 300 times the median: {absurd:,}. They are used as they are. If they are "
            "codes for missing values, leave those cells empty."
        )
    ceiling = find_ceilings(log_wage, _years(records, rows), _regions(records, rows))
    share = np.mean(log_wage >= ceiling)
    if share > _FEW_TOP_CODED:
        yield (
            f"{share:.1%} of wages pile up at a ceiling ({_amounts(ceiling)}) or lie above it, so "
            "they look top-coded. They are used as they are, which understates the pay of the top "
            "workers and firms. Impute them (--impute-top-coded)."
        )


def impute_top_coded(records: Records, seed: int) -> Records:
    """Return the records with a draw for each wage at or above a ceiling, and a note about it."""
    year = _years(records, slice(None))
    ceiling = find_ceilings(records.log_wage, year, _regions(records, slice(None)))
    is_censored = records.log_wage >= ceiling
    share = is_censored.mean()
    if not share:
        warning = "No ceiling was found at which wages pile up, so none were imputed."
        return replace(records, warnings=[*records.warnings, warning])
    if np.count_nonzero(~is_censored) < _FEWEST_WAGES:
        raise InputError(
            f"Fewer than {_FEWEST_WAGES} wages lie below the ceiling, which is too few to impute "
            "the others from. Use more data, or leave out --impute-top-coded."
        )
    note = (
        f"Top-coded wages that are imputed: {is_censored.sum():,} ({share:.1%}), at or above a "
        f"ceiling of {_amounts(ceiling)}. Each is a random draw from a Tobit regression, so it "
        "says little about one person."
    )
    warnings = list(records.warnings)
    if share > _MANY_TOP_CODED:
        warnings.append(
            f"{share:.0%} of wages are imputed, so the results rest on the assumption that log "
            "wages have a normal upper tail."
        )
    rng = np.random.default_rng(seed)
    log_wage = _draw_wages(records, year, np.minimum(records.log_wage, ceiling), is_censored, rng)
    return replace(records, log_wage=log_wage, notes=[*records.notes, note], warnings=warnings)


def _years(records: Records, rows: Integers | slice) -> Integers:
    """Return the year in which some records start, counted from the first."""
    if records.timeline is None:
        return np.zeros(records.log_wage[rows].size, np.int16)
    start = records.timeline.start[rows]
    year_by_day = year_of(np.arange(start.min(), start.max() + 1.0))
    years: Integers = (year_by_day - year_by_day[0]).astype(np.int16)[start - start.min()]
    return years


def _regions(records: Records, rows: Integers | slice) -> Integers:
    """Return codes from 0 for the locations of some records, or else for their firms."""
    if records.location is None:
        return records.firm.codes[rows]
    return records.location.codes[rows] + 1


def _amounts(ceiling: Array) -> str:
    lowest = f"{np.exp(ceiling.min()):,.6g}"
    highest = f"{np.exp(ceiling.max(where=np.isfinite(ceiling), initial=-np.inf)):,.6g}"
    return lowest if lowest == highest else f"{lowest} to {highest}"


class _Cell(NamedTuple):
    #: The records to which its Tobit is fitted.
    fitted: Integers
    #: The top-coded records that are drawn from it.
    drawn: Integers


class _Predictors:
    """What predicts a record's wage, apart from that wage. Wages are less their year's mean."""

    def __init__(self, records: Records, wage: Array, is_censored: Mask) -> None:
        self.wage = wage.copy()
        self.age = _ages(records)
        self._is_censored = is_censored
        self._matches = find_matches(records)
        controls = records.controls.values()
        self._numbers = [values for values in controls if not isinstance(values, Ids)]
        if records.hours is not None:
            self._numbers.append(np.log(records.hours))
        self._scales = [(values.mean(), values.std() or 1.0) for values in self._numbers]

        worker = self._matches.worker
        self._match_count = np.bincount(self._matches.of_record).astype(float)
        self._match_total = self._matches.total(wage)
        self.worker_count = sums_by(worker, self._match_count)
        self._worker_total = sums_by(worker, self._match_total)
        match_censored = np.bincount(self._matches.of_record[is_censored], minlength=worker.size)
        self._worker_censored = sums_by(worker, match_censored)
        self._colleagues = self._of_colleagues(self._match_count)
        self._firm_share = self._of_colleagues(match_censored) / (self._colleagues + _SHRINKAGE)
        self.update_firms()

    def update_firms(self) -> None:
        self._firm_mean = self._of_colleagues(self._match_total) / (self._colleagues + _SHRINKAGE)
        self._employers_total = sums_by(self._matches.worker, self._match_count * self._firm_mean)

    def set_wages(self, rows: Integers, wage: Array) -> None:
        change = wage - self.wage[rows]
        match = self._matches.of_record[rows]
        self.wage[rows] = wage
        np.add.at(self._match_total, match, change)
        np.add.at(self._worker_total, self._matches.worker[match], change)

    def of(self, rows: Integers) -> Array:
        """Return a row of regressors for each of some records."""
        match = self._matches.of_record[rows]
        worker = self._matches.worker[match]
        wage = self.wage[rows]
        others = self.worker_count[worker] - 1 + _SHRINKAGE
        worker_mean = (self._worker_total[worker] - wage) / others
        others_in_match = self._match_count[match] - 1
        gap_in_match = self._match_total[match] - wage - others_in_match * worker_mean
        columns = [
            np.ones(rows.size),
            worker_mean,
            (self._worker_censored[worker] - self._is_censored[rows]) / others,
            gap_in_match / (others_in_match + 1),
            self._firm_mean[match],
            self._firm_share[match],
            # The part of the worker's mean that is due to their employers.
            (self._employers_total[worker] - self._firm_mean[match]) / others,
            np.log1p(self._colleagues[match]),
        ]
        if self.age is not None:
            columns.append(self.age[rows] / 10 - 4)
        for values, (mean, spread) in zip(self._numbers, self._scales, strict=True):
            columns.append((values[rows] - mean) / spread)
        return np.column_stack(columns)

    def _of_colleagues(self, by_match: Array | Integers) -> Array:
        """Return for each match the total over the other matches at its firm."""
        firm = self._matches.firm
        totals: Array = sums_by(firm, by_match)[firm] - by_match
        return totals


def _ages(records: Records) -> Array | None:
    """Return each record's age at its start. An unknown one counts as 40."""
    if records.timeline is None or records.timeline.birth is None:
        return None
    age = (records.timeline.start - records.timeline.birth) / DAYS_PER_YEAR
    return np.where(is_plausible_age(age), age, 40.0)


def _draw_wages(
    records: Records, year: Integers, log_wage: Array, is_censored: Mask, rng: np.random.Generator
) -> Array:
    """Return the log wages, with a draw above it in place of each censored one."""
    year_mean = sums_by(year, log_wage) / np.maximum(np.bincount(year), 1)
    wage = log_wage - year_mean[year]
    predictors = _Predictors(records, wage, is_censored)
    # The wage of someone who is seen once is far harder to predict.
    splits = [(predictors.worker_count == 1)[records.worker.codes].view(np.int8), year]
    if predictors.age is not None:
        splits.append(np.digitize(predictors.age, _AGE_GROUPS).astype(np.int8))
    categories = [*records.traits.values(), *records.controls.values()]
    splits += [ids.codes + 1 for ids in categories if isinstance(ids, Ids)]
    cells = list(_cells(splits, is_censored, rng))

    for _ in range(_ROUNDS):
        for fitted, drawn in cells:
            tobit = fit_tobit(predictors.of(fitted), wage[fitted], is_censored[fitted])
            # A worker's wages are drawn one after the other, so that each builds on the last.
            for rows in _grouped(drawn, year).values():
                predictors.set_wages(rows, tobit.draw_above(predictors.of(rows), wage[rows], rng))
        predictors.update_firms()
    return np.where(is_censored, predictors.wage + year_mean[year], log_wage)


def _cells(splits: list[Integers], is_censored: Mask, rng: np.random.Generator) -> Iterator[_Cell]:
    """Yield cells that cover the censored records. Small ones give up their last splits."""
    levels = [np.zeros(is_censored.size, np.int32)]
    for codes in splits:
        combined = levels[-1].astype(np.int64) * (int(codes.max()) + 1) + codes
        levels.append(pd.factorize(combined)[0].astype(np.int32))
    waiting = np.flatnonzero(is_censored)
    luck = rng.random(is_censored.size, np.float32)
    while waiting.size:
        cell = levels.pop()
        seen = np.bincount(cell[~is_censored], minlength=int(cell.max()) + 1)
        is_large = seen >= (_SMALLEST_CELL if levels else 0)
        is_served = is_large[cell[waiting]]
        drawn = _grouped(waiting[is_served], cell)
        waiting = waiting[~is_served]
        chance = np.zeros(seen.size, np.float32)
        chance[list(drawn)] = _FITTED_RECORDS / seen[list(drawn)]
        fitted = _grouped(np.flatnonzero(luck < chance[cell]), cell)
        for code, rows in drawn.items():
            yield _Cell(fitted[code], rows)


def _grouped(rows: Integers, codes: Integers) -> dict[int, Integers]:
    """Return some records by their code."""
    rows = rows[np.argsort(codes[rows], kind="stable")]
    distinct, starts = np.unique(codes[rows], return_index=True)
    return dict(zip(distinct.tolist(), np.split(rows, starts)[1:], strict=True))
