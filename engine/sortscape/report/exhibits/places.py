"""Where a policy lands: any outcome by place, and what spills over to the untreated."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import Equilibrium, outcomes_by_place, treated_mask
from sortscape.core.model import required
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.views import BASELINE, SCENARIO, Chart, Claim, Exhibit, Figure, Headline, Mark
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.report import place_figures
from sortscape.report.exhibits.parts import running, with_unit
from sortscape.report.exhibits.place_words import (
    change_decimals,
    change_figure,
    change_words,
    hover_lines,
    short_label,
)
from sortscape.report.exhibits.spillovers import NO_DISTANCE, distance_bands
from sortscape.report.map_layout import LAND_CREDIT
from sortscape.report.place_figures import MapChart

#: What a chart can show of an outcome, and what readers call it.
SHOWN = MappingProxyType(
    {"change": "Change", "spillovers": "Spillovers", "before": "Baseline", "after": "Scenario"}
)
_CHANGES = ("change", "spillovers")
#: A chart of the highest and the lowest places has so many of each.
_AT_EACH_END = 7
_ON_SPILLOVERS = (
    "Spillovers are the changes in untreated places. They include any tax that those places pay."
)
_ON_STRETCH = "The colour scale is uneven, so that a few extreme places do not wash out the rest."
_ON_DISTANCE = "Near and far places also differ in other ways than distance, such as size and pay."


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
        self._hover_lines = cache(hover_lines)  # several charts share them
        self._has_distance = geography.has_distance
        self._bands = []
        if self._has_distance and self._places.kilometres is not None:
            self._bands = distance_bands(self._places.kilometres, self._treated)

    def exhibit(
        self, name: str = "population", shown: str = "change", picked: int | None = None
    ) -> Exhibit:
        """Return the map or the ranking first. A map points out the `picked` place."""
        if shown == "spillovers" and self._treated.all():
            return Exhibit("Every place is treated, so there are no spillovers to show.")
        outcome = self.outcomes[name]
        first = self.chart(name, shown, picked)
        charts = [first]
        if self._regions.many and (first.kind == "map" or len(self._regions) > 2 * _AT_EACH_END):
            charts.append(self._extremes(outcome, shown))
        elif shown == "change" and self._partly_treated and (~self._treated).sum() > 1:
            charts.append(self.chart(name, "spillovers"))
        notes = []
        if any(each.unit == "log points" for each in self._ahead_of_main(outcome)[:2]):
            notes.append(wording.POINTS_NOTE)
        if self._partly_treated:
            notes.append(_ON_SPILLOVERS)
        if self._bands and shown in _CHANGES:
            charts.append(self._by_distance(outcome))
            notes.append(_ON_DISTANCE)
        if not self._has_distance and not self._says_it_has_no_distance(shown):
            notes.append(NO_DISTANCE)
        if isinstance(first, MapChart):
            notes.append(" ".join(_how_to_read(first)))
        return replace(self.summary(name, shown), charts=tuple(charts), notes=tuple(notes))

    def summary(self, name: str = "population", shown: str = "change") -> Exhibit:
        """Return the finding and the headlines alone, which are quick to make."""
        outcome = self.outcomes[name]
        headlines = tuple(self._headlines(outcome))
        claims = []
        if self._partly_treated and shown in _CHANGES:
            for headline, treated in zip(headlines, (True, False), strict=False):
                assert headline.figure is not None
                claims.append(
                    Claim(headline.label, self._clause(outcome, treated), headline.figure)
                )
        return Exhibit(self.finding(name, shown), headlines, claims=tuple(claims))

    def chart(
        self, name: str = "population", shown: str = "change", picked: int | None = None
    ) -> Chart:
        """Return a map if the model has coordinates, or else a ranking."""
        outcome = self.outcomes[name]
        values = self._values(outcome, shown)
        title = f"{outcome.label}: {SHOWN[shown].lower()}"
        data = self._chart_data(outcome, values)
        chart = Chart(title, "ranking", data, outcome.unit, outcome.decimals)
        if self._places.lat is not None:
            chart = MapChart(
                title,
                "map",
                data,
                outcome.unit,
                outcome.decimals,
                places=self._places,
                picked=picked,
            )
        if shown not in _CHANGES:
            return chart
        return replace(
            chart,
            unit=f"Change, {outcome.change_unit}",
            decimals=change_decimals(outcome, values),
            marks=(Mark(0, 0, ""),),
        )

    def finding(self, name: str = "population", shown: str = "change") -> str:
        outcome = self.outcomes[name]
        if shown not in _CHANGES:
            return self._range_of_levels(outcome, shown)
        change = outcome.change
        labels = self._regions.labels
        subject = f"{outcome.label}: it changes"
        if name == "population":
            people = "population" if self._places.employment is None else "workforce"
            subject = f"The {people} changes"

        def at(place: np.intp) -> str:
            return f"{change_words(outcome, change[place])} in {labels[place]}"

        if change_figure(outcome, np.nan_to_num(np.abs(change)).max()) == "0":
            return f"{outcome.label}: no change in any place."
        if not self._partly_treated:
            return (
                f"{subject} by between {at(np.nanargmin(change))} and {at(np.nanargmax(change))}."
            )
        untreated = ~self._treated
        in_treated = self._clause(outcome, treated=True)
        in_untreated = self._clause(outcome, treated=False)
        sentences = [f"{subject} {in_treated}, and {in_untreated}."]
        if self._bands:
            near = self._bands[0]
            far = self._bands[-1]
            if_near = change_words(outcome, outcome.change_in(near.places))
            if_far = change_words(outcome, outcome.change_in(far.places))
            sentences.append(
                f"Among those, the change is {if_near} within {near.end:,.0f} km of a treated "
                f"place, and {if_far} beyond {far.start:,.0f} km."
            )
        elif self._says_it_has_no_distance(shown):
            sentences.append("In this model, being near a treated place makes no difference.")
        elif untreated.sum() > 1:
            largest = np.nanargmax(np.where(untreated, np.abs(change), -1))
            sentences.append(f"The largest spillover is {at(largest)}.")
        return " ".join(sentences)

    def _clause(self, outcome: PlaceOutcome, treated: bool) -> str:
        members, group_name = self._group(treated)
        return f"by {change_words(outcome, outcome.change_in(members))} in {group_name}"

    def _says_it_has_no_distance(self, shown: str) -> bool:
        """Return whether the finding must say so, since a map of spillovers suggests otherwise."""
        shows_spillovers = self._partly_treated and shown in _CHANGES
        return shows_spillovers and self._places.lat is not None and not self._has_distance

    def _range_of_levels(self, outcome: PlaceOutcome, shown: str) -> str:
        values = self._values(outcome, shown)

        def at(place: np.intp) -> str:
            known = wording.significant(values[place], 4)
            level = with_unit(wording.figure(known, outcome.decimals), outcome.unit)
            return f"{level} in {self._regions.labels[place]}"

        subject = f"{outcome.label}, in the {SHOWN[shown].lower()}"
        if not np.nan_to_num(values).any():
            return f"{subject}: zero in every place."
        return f"{subject}: from {at(np.nanargmin(values))} to {at(np.nanargmax(values))}."

    def _by_distance(self, outcome: PlaceOutcome) -> Chart:
        changes = np.array([outcome.change_in(band.places) for band in self._bands])
        data = by([band.label for band in self._bands], {"Change": changes})
        data.index.name = "Kilometres to the nearest treated place"
        unit = f"Change, {outcome.change_unit}"
        title = f"{short_label(outcome)}: spillovers by distance"
        return Chart(title, "bars", data, unit, change_decimals(outcome, changes))

    def table(self, name: str) -> tuple[pd.DataFrame, dict[str, int]]:
        """Return one outcome in full and the main ones' changes, and each column's decimals.

        The treated places come first.
        """
        columns: dict[str, Any] = {"Place": self._regions.labels, "Treated": self._treated}
        decimals = {}

        def add(heading: str, values: Array, digits: int) -> None:
            columns[heading] = values.round(digits) + 0  # which turns −0 into 0
            decimals[heading] = digits

        chosen = self.outcomes[name]
        add(f"{BASELINE} ({chosen.unit})", chosen.before, chosen.decimals)
        add(f"{SCENARIO} ({chosen.unit})", chosen.after, chosen.decimals)
        for outcome in self._ahead_of_main(chosen):
            heading = f"{short_label(outcome)}, change ({outcome.change_unit})"
            usual_size = float(np.nanmedian(np.abs(outcome.change)))
            add(heading, outcome.change, change_decimals(outcome, usual_size))
        treated_first = np.argsort(~self._treated, kind="stable")
        return pd.DataFrame(columns).iloc[treated_first], decimals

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
        lines_by_outcome = [self._hover_lines(listed) for listed in self._ahead_of_main(outcome)]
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
        return Chart(title, "ranking", data, chart.unit, chart.decimals, marks=chart.marks)

    def _group(self, treated: bool) -> tuple[Mask, str]:
        """Return the treated or the untreated places, and what a sentence calls them."""
        members = self._treated == treated
        if members.sum() == 1:
            return members, self._regions.labels[members.argmax()]
        adjective = "treated" if treated else "untreated"
        noun = "places" if self._regions.many else "regions"
        return members, f"the {members.sum():,} {adjective} {noun}"

    def _headlines(self, chosen: PlaceOutcome) -> Iterator[Headline]:
        if self._partly_treated:
            for outcome in self._ahead_of_main(chosen)[:2]:
                yield self._headline(outcome, treated=True)
                yield self._headline(outcome, treated=False)

    def _headline(self, outcome: PlaceOutcome, treated: bool) -> Headline:
        members, group_name = self._group(treated)
        change = outcome.change_in(members)
        show = partial(change_words if outcome.relative else change_figure, outcome)
        side = "Treated" if treated else "Untreated"
        method = "" if outcome.weights is None else ", averaged with baseline weights"
        return Headline(
            label=f"{side}: {running(short_label(outcome))}",
            value=show(change),
            detail="against the baseline" if outcome.relative else outcome.change_unit,
            help=f"{outcome.label}: the change in {group_name}{method}.",
            figure=Figure(change, show),
        )


def _how_to_read(chart: MapChart) -> Iterator[str]:
    if chart.scale.is_stretched:
        yield _ON_STRETCH
    if not any(chart.layout.outlines):
        yield "A circle's area shows the baseline population, down to a minimum."
    if chart.layout.frames:
        yield "Far-off places are in boxes, which have scales of their own."
    yield LAND_CREDIT
