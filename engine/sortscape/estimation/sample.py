"""Cleaned records with all that the later stages derive from them."""

import numpy as np

from sortscape.core.header import PER_YEAR
from sortscape.errors import InputError
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.evidence import USUAL_CAREER, Evidence
from sortscape.estimation.histories import DAYS_LEFT, NO_SPLIT, tabulate
from sortscape.estimation.identification import has_own_effect
from sortscape.estimation.lance import FIRMS, WORKERS, Market, Solution
from sortscape.estimation.options import Options, usual_wage_unit
from sortscape.estimation.wage_function import fit_wages
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array, Integers

#: Shorter data cannot tell the end of a career from a long time without a job.
_YEARS_TO_SEE_EXITS = 10
_FEWEST_MATCHES = 200


class Sample:
    def __init__(self, records: Records, options: Options) -> None:
        assert records.timeline is not None and records.location is not None
        self.records, self.options, self.timeline = records, options, records.timeline
        self.locations = len(records.location.labels)
        if self.locations < options.region_types:
            raise InputError(
                f"There are {options.region_types} region types, but the data has only "
                f"{self.locations} location{'s' * (self.locations > 1)}. A model needs at least "
                "two, and one for each region type."
            )
        self.matches = matches = find_matches(records)
        self.trend = Trend(self.timeline)
        self.log_wage = records.log_wage - self.trend.effects(records.log_wage)
        self.days = matches.total(self._lengths())
        self.match_wage = self.mean_by_match(self.log_wage)
        self.has_own_effect = has_own_effect(matches, self.locations)
        codes = np.where(self.has_own_effect, np.arange(self.locations), -1)
        #: By location. Those without an effect of their own share a site.
        self.site = np.unique(codes, return_inverse=True)[1].astype(np.int16)

        self.split_day, self.period = NO_SPLIT, np.zeros(matches.worker.size, bool)
        if options.split_year is not None:
            self.split_day = int(day_of(np.array(float(options.split_year))))
            later = np.clip(self.timeline.end - float(self.split_day), 0, self._lengths())
            self.period = 2 * matches.total(later) >= self.days

    def check_size(self) -> None:
        sizes = np.bincount(self.period, minlength=1 + (self.split_day != NO_SPLIT))
        if sizes.min() >= _FEWEST_MATCHES:
            return
        first, last = self.timeline.years
        raise InputError(
            f"The data has {sizes[0]} matches of a worker and a firm, and a model needs at least "
            f"{_FEWEST_MATCHES}. Use more data."
            if sizes.size == 1
            else f"A split in {self.options.split_year} leaves one period {sizes.min()} matches, "
            f"and each needs {_FEWEST_MATCHES}. The data runs from {first} to {last}: choose a "
            "year well within that."
        )

    def _lengths(self) -> Array:
        return (self.timeline.end - self.timeline.start).astype(float)

    def mean_by_match(self, by_record: Array) -> Array:
        return self.matches.total(self._lengths() * by_record) / self.days

    def market(self, log_wage: Array) -> Market:
        site = self.site[self.matches.location]
        return Market.of(self.matches, self.period, site, int(self.site.max()) + 1, log_wage)

    def fitted(self, solution: Solution) -> Array:
        matches, wages, types = self.matches, solution.wages, solution.types
        pair = types[WORKERS][matches.worker], types[FIRMS][matches.firm]
        fitted: Array = wages.match[self.period.view(np.int8), *pair]
        fitted += wages.site[self.site][matches.location]
        return fitted

    @property
    def typical_wage(self) -> float:
        return float(np.exp(np.median(self.log_wage[:: 1 + self.log_wage.size // 100_000])))

    @property
    def wage_per(self) -> str:
        return self.options.wage_per or usual_wage_unit(self.typical_wage)

    @property
    def career_years(self) -> float | None:
        first, last = self.timeline.years
        short = last + 1 - first < _YEARS_TO_SEE_EXITS
        return self.options.career_years or (USUAL_CAREER if short else None)

    def evidence(
        self, market: Market, types: tuple[Integers, Integers], region: Integers, weights: Array
    ) -> Evidence:
        """With each worker counted `weights` times."""
        wages = fit_wages(market.cells(types, weights))
        size = np.bincount(self.matches.location, minlength=self.locations) + 1e-9
        region_wage = np.bincount(region, size * wages.site[self.site]) / np.bincount(region, size)
        wave = self.timeline.wave
        gap = 0 if wave else self.options.longest_gap
        totals = tabulate(self.records, types, region, self.split_day, gap, weights)
        per_year, career = PER_YEAR[self.wage_per], self.career_years
        per_day = per_year / 365
        return Evidence(
            wages.match,
            region_wage * (market.sites > 1),
            np.bincount(region).astype(float),
            totals[0] * per_day,
            *totals[1:],
            time_left=DAYS_LEFT * per_day,
            # Looking once a day, or once a wave, misses as much as if half that time were hidden.
            shortest_gap=(gap + (wave or 1) / 2) * per_day,
            per_year=per_year,
            exit_rate=None if career is None else 1 / (career * per_year),
        )
