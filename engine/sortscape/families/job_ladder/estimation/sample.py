"""Cleaned records with all that the later stages derive from them."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from sortscape.core.header import PER_YEAR
from sortscape.errors import InputError
from sortscape.estimation.data.matches import Matches, find_matches
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.stages import Stage
from sortscape.estimation.wage_units import WageUnits, wage_units
from sortscape.families.job_ladder.estimation.entrants import Entrants
from sortscape.families.job_ladder.estimation.evidence import USUAL_CAREER, Evidence
from sortscape.families.job_ladder.estimation.histories import DAYS_LEFT, NO_SPLIT, tabulate
from sortscape.families.job_ladder.estimation.identification import has_own_effect
from sortscape.families.job_ladder.estimation.lance import FIRMS, WORKERS, Market, Types, Typing
from sortscape.families.job_ladder.estimation.options import JobLadderOptions
from sortscape.families.job_ladder.estimation.wage_function import WageFunction, fit_wages
from sortscape.families.job_ladder.estimation.years_and_ages import adjusted_wages
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array, Integers

#: Shorter data cannot tell the end of a career from a long time without a job.
_YEARS_TO_SEE_EXITS = 10
_FEWEST_MATCHES = 200
#: About so many wages are enough for their median.
_WAGES_FOR_MEDIAN = 100_000


class Sample:
    def __init__(
        self, records: Records, options: JobLadderOptions, fit_years: Callable[[Matches], Stage]
    ) -> None:
        """`fit_years` returns the year and age effects of `years_and_ages.fit_jointly`."""
        assert records.timeline is not None and records.location is not None
        self.records = records
        self.options = options
        self.timeline = records.timeline
        self.timeline.check_flows_are_seen()
        self.locations = len(records.location.labels)
        if self.locations < options.region_types:
            noun = "locations" if self.locations > 1 else "location"
            raise InputError(
                f"There are {options.region_types} region types, but the data has only "
                f"{self.locations} {noun}. A model needs at least two, and one for each region "
                "type."
            )
        self.matches = find_matches(records)
        self.trend = Trend(self.timeline)
        self.years_and_ages = fit_years(self.matches)
        #: By record, without year and age effects.
        self.log_wage = adjusted_wages(records, self.years_and_ages)
        #: By match.
        self.days = self.matches.total(self._lengths())
        self.match_wage = self.mean_by_match(self.log_wage)

        #: By location. Those without an effect of their own share a site.
        self.has_own_effect = has_own_effect(self.matches, self.locations)
        codes = np.where(self.has_own_effect, np.arange(self.locations), -1)
        self.site = np.unique(codes, return_inverse=True)[1].astype(np.int16)
        #: By location, an effect on log wages that LANCE takes as given.
        self._held_effect = np.zeros(self.locations)

        self.split_day = NO_SPLIT
        #: By match, whether most of its days lie in the later period.
        self.period = np.zeros(self.matches.worker.size, bool)
        if options.split_year is not None:
            self.split_day = int(day_of(np.array(float(options.split_year))))
            later_days = np.clip(self.timeline.end - float(self.split_day), 0, self._lengths())
            self.period = 2 * self.matches.total(later_days) >= self.days
        self.entrants = Entrants(records, self.split_day)

    def holding(self, effect: Array) -> "Sample":
        """Return the sample with these effects of the locations, which are then not estimated."""
        held = copy(self)
        held.has_own_effect = np.zeros(self.locations, bool)
        held.site = np.zeros(self.locations, np.int16)
        held._held_effect = effect - effect[self.matches.location].mean()
        return held

    def location_effects(self, wages: WageFunction) -> Array:
        if not self.site.any():  # A single site shows no differences.
            return self._held_effect
        return wages.site[self.site]

    def mean_by_region(self, by_match: Array, region: Integers) -> Array:
        """Return each region's mean over the matches that have a value; NaN if none has."""
        known = np.isfinite(by_match)
        of_match = region[self.matches.location[known]]
        regions = int(region.max()) + 1
        count = np.bincount(of_match, minlength=regions)
        mean: Array = np.bincount(of_match, by_match[known], regions) / np.where(
            count, count, np.nan
        )
        return mean

    def check_size(self) -> None:
        periods = 1 if self.split_day == NO_SPLIT else 2
        fewest = np.bincount(self.period, minlength=periods).min()
        if fewest >= _FEWEST_MATCHES:
            return
        if periods == 1:
            raise InputError(
                f"The data has {fewest} matches of a worker and a firm, and a model needs at least "
                f"{_FEWEST_MATCHES}. Use more data."
            )
        first, last = self.timeline.years
        raise InputError(
            f"A split in {self.options.split_year} leaves one period {fewest} matches, and each "
            f"needs {_FEWEST_MATCHES}. The data runs from {first} to {last}: choose a year well "
            "within that."
        )

    def _lengths(self) -> Array:
        return (self.timeline.end - self.timeline.start).astype(float)

    def mean_by_match(self, by_record: Array) -> Array:
        """Return each match's mean over its days."""
        return self.matches.total(self._lengths() * by_record) / self.days

    def market(self, log_wage: Array) -> Market:
        """Return the matches as LANCE takes them, with these log wages."""
        site = self.site[self.matches.location]
        if self._held_effect.any():
            log_wage = log_wage - self._held_effect[self.matches.location]
        return Market.of(self.matches, self.period, site, int(self.site.max()) + 1, log_wage)

    def predicted_wages(self, typing: Typing) -> Array:
        """Return each match's log wage according to the wage function."""
        worker_type = typing.types[WORKERS][self.matches.worker]
        firm_type = typing.types[FIRMS][self.matches.firm]
        predicted: Array = typing.wages.match[self.period.view(np.int8), worker_type, firm_type]
        predicted += self.location_effects(typing.wages)[self.matches.location]
        return predicted

    @cached_property
    def units(self) -> WageUnits:
        some_wages = self.log_wage[:: 1 + self.log_wage.size // _WAGES_FOR_MEDIAN]
        return wage_units(self.records, self.options, float(np.exp(np.median(some_wages))))

    @property
    def career_years(self) -> float | None:
        """The mean length of a career, or None if it is to be estimated."""
        if self.options.career_years is not None:
            return self.options.career_years
        first, last = self.timeline.years
        return USUAL_CAREER if last + 1 - first < _YEARS_TO_SEE_EXITS else None

    def evidence(
        self,
        market: Market,
        types: Types,
        region: Integers,
        reach: Array | None,
        missed_wage: Array,
        weights: Array,
    ) -> Evidence:
        """Add the spells up by type and region, with each worker counted `weights` times."""
        wages = fit_wages(market.cells(types, weights))
        size = np.bincount(self.matches.location, minlength=self.locations) + 1e-9
        effect = self.location_effects(wages)
        region_wage = np.bincount(region, size * effect) / np.bincount(region, size)
        wave = self.timeline.wave
        longest_gap = 0 if wave else self.options.longest_gap
        totals = tabulate(self.records, types, region, self.split_day, longest_gap, weights)
        # Looking once a day, or once a wave, misses as much as if half that time were hidden.
        shortest_gap = max(longest_gap + (wave or 1) / 2, self.timeline.shortest_gap)
        per_year = PER_YEAR[self.units.time]
        per_day = per_year / 365
        career_years = self.career_years
        return Evidence(
            log_wage=wages.match,
            region_wage=region_wage,
            locations=np.bincount(region).astype(float),
            time=totals.days * per_day,
            hires=totals.hires,
            losses=totals.losses,
            vanishings=totals.vanishings,
            time_left=DAYS_LEFT * per_day,
            shortest_gap=shortest_gap * per_day,
            per_year=per_year,
            exit_rate=None if career_years is None else 1 / (career_years * per_year),
            reach=reach,
            first_jobs=self.entrants.first_jobs(types[WORKERS], region, weights, per_day),
            missed_wage=missed_wage,
        )
