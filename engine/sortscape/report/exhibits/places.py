"""Where a policy lands: any outcome by place, and what spills over to the untreated."""

from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import Equilibrium, outcomes_by_place, treated_mask
from sortscape.core.model import required
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.views import BASELINE, SCENARIO, Chart, Exhibit, Headline, Mark
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation import wording
from sortscape.report import place_figures
from sortscape.report.exhibits.parts import running, with_unit
from sortscape.report.outlines import CREDIT

#: What a chart can show of an outcome, and what readers call it.
SHOWN = MappingProxyType(
    {"change": "Change", "spillovers": "Spillovers", "before": "Baseline", "after": "Scenario"}
)
_CHANGES = ("change", "spillovers")
#: A chart of the highest and the lowest places has so many of each.
_AT_EACH_END = 7
_SMALLEST_POPULATION_CHANGE = 0.0005
_ON_SPILLOVERS = (
    "Spillovers are the changes in untreated places. They include any tax that those places pay."
)
_ON_CIRCLES = f"A circle's area shows the baseline population, down to a minimum. {CREDIT}"


class ByPlace:
    """An equilibrium's outcomes by place. `name` names one, and `shown` is a key of `SHOWN`."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        geography = required(equilibrium.model, HasPlaces)
        self.outcomes = outcomes_by_place(equilibrium)
        self._regions = geography.regions
        self._places = geography.places
        self._main = [outcome for outcome in self.outcomes.values() if outcome.main]
        self._treated = treated_mask(equilibrium)
        self._partly_treated = bool(self._treated.any() and not self._treated.all())

    def exhibit(self, name: str = "population", shown: str = "change") -> Exhibit:
        if shown == "spillovers" and self._treated.all():
            return Exhibit("Every place is treated, so there are no spillovers to show.")
        charts = [self.chart(name, shown)]
        is_map = charts[0].kind == "map"
        if self._regions.many and (is_map or len(self._regions) > 2 * _AT_EACH_END):
            charts.append(self._extremes(self.outcomes[name], shown))
        elif shown == "change" and self._partly_treated and (~self._treated).sum() > 1:
            charts.append(self.chart(name, "spillovers"))
        notes = []
        if self._partly_treated:
            notes.append(_ON_SPILLOVERS)
        if is_map:
            notes.append(_ON_CIRCLES)
        return Exhibit(self.finding(), tuple(self._headlines()), tuple(charts), tuple(notes))

    def chart(self, name: str = "population", shown: str = "change") -> Chart:
        """Return a map if the model has coordinates, or else a ranking."""
        outcome = self.outcomes[name]
        values = self._values(outcome, shown)
        chart = Chart(
            title=f"{outcome.label}: {SHOWN[shown].lower()}",
            kind="ranking" if self._places.lat is None else "map",
            data=self._chart_data(outcome, values),
            unit=outcome.unit,
            decimals=outcome.decimals,
        )
        if shown not in _CHANGES:
            return chart
        return replace(
            chart,
            unit=f"Change, {outcome.change_unit}",
            decimals=_change_decimals(outcome, values),
            marks=(Mark(0, 0, ""),),
        )

    def finding(self) -> str:
        people = self.outcomes["population"]
        change = people.change

        def change_at(place: int) -> str:
            return _change_words(people, change[place])

        labels = self._regions.labels
        if np.abs(change).max() < _SMALLEST_POPULATION_CHANGE:
            return "No place's population changes."
        if not self._partly_treated:
            lowest = int(change.argmin())
            highest = int(change.argmax())
            return (
                f"The change in population runs from {change_at(lowest)} in {labels[lowest]} to "
                f"{change_at(highest)} in {labels[highest]}."
            )
        treated, treated_name = self._group(treated=True)
        untreated, untreated_name = self._group(treated=False)
        in_treated = _change_words(people, people.change_in(treated))
        in_untreated = _change_words(people, people.change_in(untreated))
        finding = (
            f"The population changes by {in_treated} in {treated_name}, and by {in_untreated} in "
            f"{untreated_name}."
        )
        if untreated.sum() > 1:
            largest = int(np.where(untreated, np.abs(change), -1).argmax())
            finding += f" The largest spillover is {change_at(largest)}, in {labels[largest]}."
        return finding

    def table(self, name: str) -> tuple[pd.DataFrame, dict[str, int]]:
        """Return one outcome in full and the main ones' changes, and each column's decimals."""
        columns: dict[str, Any] = {"Place": self._regions.labels, "Treated": self._treated}
        decimals = {}

        def add(heading: str, values: Array, digits: int) -> None:
            columns[heading] = values.round(digits) + 0  # which turns −0 into 0
            decimals[heading] = digits

        chosen = self.outcomes[name]
        add(f"{BASELINE} ({chosen.unit})", chosen.before, chosen.decimals)
        add(f"{SCENARIO} ({chosen.unit})", chosen.after, chosen.decimals)
        for outcome in self._ahead_of_main(chosen):
            heading = f"{_short_label(outcome)}, change ({outcome.change_unit})"
            add(heading, outcome.change, _change_decimals(outcome, outcome.change))
        return pd.DataFrame(columns), decimals

    def _ahead_of_main(self, first: PlaceOutcome) -> list[PlaceOutcome]:
        return [first, *(outcome for outcome in self._main if outcome is not first)]

    def _values(self, outcome: PlaceOutcome, shown: str) -> Array:
        if shown == "before":
            return outcome.before
        if shown == "after":
            return outcome.after
        if shown == "spillovers":
            return np.where(self._treated, np.nan, outcome.change)
        return outcome.change

    def _chart_data(self, outcome: PlaceOutcome, values: Array) -> pd.DataFrame:
        columns: dict[str, Any] = {
            outcome.label: values,
            place_figures.TREATED: self._treated,
            place_figures.SIZE: self.outcomes["population"].before,
        }
        if self._places.lat is not None:
            columns[place_figures.LAT] = self._places.lat
            columns[place_figures.LON] = self._places.lon
        columns[place_figures.NUMBER] = np.arange(values.size)
        lines_by_outcome = [_hover_lines(listed) for listed in self._ahead_of_main(outcome)]
        lines_by_place = zip(*lines_by_outcome, strict=True)
        columns[place_figures.DETAIL] = ["\n".join(lines) for lines in lines_by_place]
        return pd.DataFrame(columns, pd.Index(self._regions.labels, name="place"))

    def _extremes(self, outcome: PlaceOutcome, shown: str) -> Chart:
        """Rank the places at both ends. Beside a change, only untreated places take part."""
        spillovers = self._partly_treated and shown in _CHANGES
        chart = self.chart(outcome.name, "spillovers" if spillovers else shown)
        data = chart.data.dropna().sort_values(outcome.label, kind="stable")
        if len(data) > 2 * _AT_EACH_END:
            data = pd.concat([data.head(_AT_EACH_END), data.tail(_AT_EACH_END)])
        subject = "Spillovers" if spillovers else "All places"
        title = f"{subject}: the highest and the lowest"
        return replace(chart, title=title, kind="ranking", data=data)

    def _group(self, treated: bool) -> tuple[Mask, str]:
        """Return the treated or the untreated places, and what a sentence calls them."""
        members = self._treated == treated
        if members.sum() == 1:
            return members, self._regions.labels[members.argmax()]
        adjective = "treated" if treated else "untreated"
        noun = "places" if self._regions.many else "regions"
        return members, f"the {members.sum():,} {adjective} {noun}"

    def _headlines(self) -> Iterator[Headline]:
        if self._partly_treated:
            for outcome in self._main[:2]:
                yield self._headline(outcome, treated=True)
                yield self._headline(outcome, treated=False)

    def _headline(self, outcome: PlaceOutcome, treated: bool) -> Headline:
        members, group_name = self._group(treated)
        change = outcome.change_in(members)
        number = wording.figure(change, _change_decimals(outcome, change), signed=True)
        side = "Treated" if treated else "Untreated"
        method = "" if outcome.weights is None else ", averaged with baseline weights"
        return Headline(
            label=f"{side}: {running(_short_label(outcome))}",
            value=f"{number}%" if outcome.relative else number,
            detail="against the baseline" if outcome.relative else outcome.change_unit,
            help=f"{outcome.label}: the change in {group_name}{method}.",
        )


def _short_label(outcome: PlaceOutcome) -> str:
    return outcome.short or outcome.label


def _change_decimals(outcome: PlaceOutcome, changes: Array | float) -> int:
    """Return the usual decimals, or one more if all the changes would have a single digit."""
    usual = 2 if outcome.relative else outcome.decimals
    largest = np.nan_to_num(np.abs(changes)).max()
    return usual + 1 if largest * 10**usual < 10 else usual


def _change_words(outcome: PlaceOutcome, change: float) -> str:
    number = wording.figure(change, _change_decimals(outcome, change), signed=True)
    return with_unit(number, outcome.change_unit)


def _hover_lines(outcome: PlaceOutcome) -> list[str]:
    """Return a line for each place, such as "Rent: 9.10 → 9.30 € (+2.20%)"."""
    decimals = _change_decimals(outcome, outcome.change)
    lines = []
    for before, after, change in zip(outcome.before, outcome.after, outcome.change, strict=True):
        start = wording.figure(before, outcome.decimals)
        end = with_unit(wording.figure(after, outcome.decimals), outcome.unit)
        amount = with_unit(wording.figure(change, decimals, signed=True), outcome.change_unit)
        lines.append(f"{_short_label(outcome)}: {start} → {end} ({amount})")
    return lines
