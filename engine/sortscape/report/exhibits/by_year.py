"""Changes year by year, in some places and in the rest of the country."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import HasPlaces
from sortscape.core.accounts import Transition
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.model import required
from sortscape.core.timing import Timing
from sortscape.core.views import Chart, Mark
from sortscape.numerics.arrays import Array, Mask
from sortscape.report.exhibits.lead import treated_name
from sortscape.report.exhibits.parts import capital, in_large_units
from sortscape.report.study_figures import IN_THE_LONG_RUN, LINE, POINT_COLUMNS, STATUS, YEARS


@dataclass(frozen=True, eq=False)
class Focus:
    """The places that an exhibit is about."""

    places: Mask
    #: As it is written inside a sentence.
    name: str
    #: As it is written in a legend.
    label: str

    @property
    def groups(self) -> dict[str, Mask]:
        if self.places.all():
            return {self.label: self.places}
        return {self.label: self.places, "Elsewhere": ~self.places}


@dataclass(frozen=True, eq=False)
class Changes:
    """Each has the places as its last axis. People and jobs are for the whole workforce."""

    people: Array
    jobs: Array
    rent: Array | None

    def in_year(self, year: int) -> "Changes":
        rent = None if self.rent is None else self.rent[year]
        return Changes(self.people[year], self.jobs[year], rent)


def focus_of(appraisal: Appraisal, place: int | None = None) -> Focus:
    """Return the picked place, or else the treated ones, or else the whole country."""
    labels = required(appraisal.model, HasPlaces).regions.labels
    if place is not None:
        return Focus(np.arange(len(labels)) == place, labels[place], labels[place])
    if not appraisal.is_local:
        return Focus(np.ones(len(labels), bool), "the country", "The country")
    name = treated_name(appraisal)
    return Focus(appraisal.treated, name, name if appraisal.treated.sum() == 1 else capital(name))


def changes_by_year(appraisal: Appraisal, transition: Transition) -> Changes:
    return Changes(
        people=transition.population_change * appraisal.workforce,
        jobs=transition.employment_change * appraisal.workforce,
        rent=transition.rent_change,
    )


def long_run_changes(appraisal: Appraisal) -> Changes | None:
    """Return where a policy leads, or None for a temporary one."""
    if appraisal.equilibrium is None or appraisal.timing.is_temporary:
        return None
    outcomes = outcomes_by_place(appraisal.equilibrium)
    people = outcomes["population"]
    rent = outcomes.get("rent")
    is_money = rent is not None and rent.unit == appraisal.model.units.flow
    return Changes(
        people=(people.after - people.before) / people.before.sum() * appraisal.workforce,
        jobs=appraisal.job_change,
        rent=rent.after - rent.before if rent and is_money else None,
    )


def mean_rent(rent: Array, people: Array, places: Mask) -> Array:
    """Return the mean over the places, weighted by the `people` of each in the baseline."""
    mean: Array = rent[..., places] @ people[places] / people[places].sum()
    return mean


def charts_by_year(appraisal: Appraisal, transition: Transition, focus: Focus) -> dict[str, Chart]:
    """Return the charts named `people`, `jobs`, `rent` and `cost`, as far as there are any."""
    units = appraisal.model.units
    rows = changes_by_year(appraisal, transition)
    if end := long_run_changes(appraisal):
        rows = _with_last_row(rows, end)
    drawing = _Drawing(appraisal.timing, len(transition.years))
    charts = {}
    if not focus.places.all():
        people = {name: rows.people[:, mask].sum(axis=1) for name, mask in focus.groups.items()}
        charts["people"] = drawing.counts("People in the workforce: change", people, "people")
    jobs = {name: rows.jobs[:, mask].sum(axis=1) for name, mask in focus.groups.items()}
    charts["jobs"] = drawing.counts("Jobs: change", jobs, "jobs")
    if rows.rent is not None:
        weights = transition.gains.people.sum(axis=0)
        rents = {name: mean_rent(rows.rent, weights, mask) for name, mask in focus.groups.items()}
        charts["rent"] = drawing.chart("Rent: change", rents, units.flow, 2 + units.extra_decimals)
    cost = transition.spending * units.per_year * appraisal.workforce
    if end:
        cost = np.append(cost, appraisal.yearly_cost)
    if cost.any():
        unit = f"{units.symbol} a year"
        charts["cost"] = drawing.counts("Cost of the whole policy", {"Cost": cost}, unit)
    return charts


def jobs_by_scenario(appraisals: Mapping[str, Appraisal]) -> Chart | None:
    """Chart each scenario's jobs, in its treated places if all have some. It needs every path."""
    transitions = {name: each.transition for name, each in appraisals.items() if each.transition}
    if len(transitions) < len(appraisals):
        return None
    listed = list(appraisals.values())
    all_local = all(appraisal.is_local for appraisal in listed)
    all_stay = not any(appraisal.timing.is_temporary for appraisal in listed)
    year_count = min(len(transition.years) for transition in transitions.values())
    series = {}
    for name, transition in transitions.items():
        appraisal = appraisals[name]
        jobs = changes_by_year(appraisal, transition).jobs[:year_count]
        if all_stay:
            jobs = np.vstack([jobs, appraisal.job_change])
        series[name] = (jobs[:, appraisal.treated] if all_local else jobs).sum(axis=1)
    same_years = len({appraisal.timing for appraisal in listed}) == 1
    drawing = _Drawing(listed[0].timing if same_years else None, year_count)
    where = "treated places" if all_local else "the country"
    return drawing.counts(f"Jobs in {where}: change", series, "jobs")


def _with_last_row(by_year: Changes, end: Changes) -> Changes:
    rent = by_year.rent
    if rent is not None and end.rent is not None:
        rent = np.vstack([rent, end.rent])
    return Changes(
        people=np.vstack([by_year.people, end.people]),
        jobs=np.vstack([by_year.jobs, end.jobs]),
        rent=rent,
    )


@dataclass(frozen=True)
class _Drawing:
    """Makes charts by year. A series with one more value than there are years has a long run."""

    #: It is None if the series have different ones.
    timing: Timing | None
    year_count: int

    def counts(self, title: str, series: Mapping[str, Array], unit: str) -> Chart:
        divisor, large_unit = in_large_units(np.array(list(series.values())), unit)
        scaled = {name: values / divisor for name, values in series.items()}
        return self.chart(title, scaled, large_unit, decimals=0 if divisor == 1 else 2)

    def chart(self, title: str, series: Mapping[str, Array], unit: str, decimals: int) -> Chart:
        # A user's name must not be taken for a column that describes the points.
        values = pd.DataFrame(series).rename(columns={name: f"“{name}”" for name in POINT_COLUMNS})
        years = list(range(self.year_count))
        data = values.iloc[years].copy()
        data[LINE] = 0
        data[STATUS] = "on the way"
        if len(values) > self.year_count:
            level = values.iloc[[-1, -1]].copy()
            level[LINE] = 1
            level[STATUS] = IN_THE_LONG_RUN
            data = pd.concat([data, level])
            years += [0, years[-1]]
        data.index = pd.Index(years, name=YEARS)
        return Chart(title, "curves", data, unit, decimals, marks=self._marks())

    def _marks(self) -> tuple[Mark, ...]:
        timing = self.timing
        last_year = self.year_count - 1
        if timing is None or timing.start >= last_year:
            return ()
        if timing.is_temporary:
            return (Mark(timing.start, min(timing.end, last_year), "Policy in force"),)
        return (Mark(timing.start, timing.start, "Policy starts"),) if timing.start else ()
