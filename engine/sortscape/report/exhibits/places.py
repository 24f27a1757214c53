"""Where a policy lands: any outcome by place, and what spills over to the untreated."""

from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType

import numpy as np
import pandas as pd

from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import Equilibrium, outcomes_by_place, treated_mask
from sortscape.core.model import required
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.views import BASELINE, SCENARIO, Chart, Exhibit, Headline, Mark
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation import wording
from sortscape.report import place_figures as figures
from sortscape.report.exhibits.parts import running
from sortscape.report.outlines import CREDIT

SHOWN = MappingProxyType(
    {"change": "Change", "spillovers": "Spillovers", "before": "Baseline", "after": "Scenario"}
)
_MOST_MOVED = 14
_SPILLOVERS = (
    "Spillovers are the changes in untreated places. They include any tax that those places pay."
)


class ByPlace:
    def __init__(self, equilibrium: Equilibrium) -> None:
        geography = required(equilibrium.model, HasPlaces)
        self._names, self._places = geography.regions, geography.places
        self.outcomes = outcomes_by_place(equilibrium)
        self._main = [outcome for outcome in self.outcomes.values() if outcome.main]
        self._treated = treated_mask(equilibrium)
        self._both_kinds = bool(0 < self._treated.sum() < self._treated.size)

    def panel(self, name: str = "population", shown: str = "change") -> Exhibit:
        """`shown` is a key of `SHOWN`."""
        if shown == "spillovers" and self._treated.all():
            return Exhibit("Every place is treated, so there are no spillovers to show.")
        outcome, charts = self.outcomes[name], [self.chart(name, shown)]
        if self._names.many and (charts[0].kind == "map" or len(self._names) > _MOST_MOVED):
            charts.append(self._extremes(outcome, shown))
        elif shown == "change" and self._both_kinds and (~self._treated).sum() > 1:
            charts.append(self.chart(name, "spillovers"))
        notes = [_SPILLOVERS] * self._both_kinds
        if charts[0].kind == "map":
            notes.append(
                f"A circle's area shows the baseline population, down to a minimum. {CREDIT}"
            )
        return Exhibit(self.finding(), tuple(self._headlines()), tuple(charts), tuple(notes))

    def chart(self, name: str = "population", shown: str = "change") -> Chart:
        """A map, if the model has coordinates."""
        outcome, is_change = self.outcomes[name], shown in ("change", "spillovers")
        values = outcome.change if is_change else getattr(outcome, shown)
        if shown == "spillovers":
            values = np.where(self._treated, np.nan, values)
        where = {figures.LAT: self._places.lat, figures.LON: self._places.lon}
        data = pd.DataFrame(
            {
                outcome.label: values,
                figures.TREATED: self._treated,
                figures.SIZE: self.outcomes["population"].before,
                **{column: each for column, each in where.items() if each is not None},
                figures.NUMBER: np.arange(values.size),
                figures.DETAIL: self._details(outcome),
            },
            pd.Index(self._names.labels, name="place"),
        )
        title = f"{outcome.label}: {SHOWN[shown].lower()}"
        located = self._places.lat is not None
        chart = Chart(title, "map" if located else "ranking", data, outcome.unit, outcome.decimals)
        if not is_change:
            return chart
        unit, zero = f"Change, {outcome.change_unit}", Mark(0, 0, "")
        return replace(chart, unit=unit, decimals=_decimals(outcome, values), marks=(zero,))

    def _extremes(self, outcome: PlaceOutcome, shown: str) -> Chart:
        """Beside a change, the untreated places at both ends; else those of all places."""
        spillovers = self._both_kinds and shown in ("change", "spillovers")
        chart = self.chart(outcome.name, "spillovers" if spillovers else shown)
        data = chart.data.dropna().sort_values(outcome.label, kind="stable")
        if len(data) > _MOST_MOVED:
            data = pd.concat([data.head(_MOST_MOVED // 2), data.tail(_MOST_MOVED // 2)])
        title = f"{'Spillovers' if spillovers else 'All places'}: the highest and the lowest"
        return replace(chart, title=title, kind="ranking", data=data)

    def _details(self, first: PlaceOutcome) -> list[str]:
        def lines(outcome: PlaceOutcome) -> Iterator[str]:
            decimals, unit = _decimals(outcome, outcome.change), outcome.change_unit
            for before, after, change in zip(
                outcome.before, outcome.after, outcome.change, strict=True
            ):
                ends = (wording.figure(each, outcome.decimals) for each in (before, after))
                amount = _with_unit(wording.figure(change, decimals, signed=True), unit)
                yield f"{_short(outcome)}: {_with_unit(' → '.join(ends), outcome.unit)} ({amount})"

        return list(
            map("\n".join, zip(*map(lines, dict.fromkeys([first, *self._main])), strict=True))
        )

    def _group(self, treated: bool) -> tuple[Mask, str]:
        members = self._treated == treated
        if members.sum() == 1:
            return members, self._names.labels[members.argmax()]
        noun = "places" if self._names.many else "regions"
        return members, f"the {members.sum():,} {'treated' if treated else 'untreated'} {noun}"

    def finding(self) -> str:
        people = self.outcomes["population"]
        change = people.change
        if np.abs(change).max() < 0.0005:
            return "No place's population changes."
        if not self._both_kinds:
            low, high = (
                f"{_change(people, change[i])} in {self._names.labels[i]}"
                for i in (change.argmin(), change.argmax())
            )
            return f"The change in population runs from {low} to {high}."
        (treated, first), (others, second) = self._group(True), self._group(False)
        finding = (
            f"The population changes by {_change(people, people.change_in(treated))} in {first}, "
            f"and by {_change(people, people.change_in(others))} in {second}."
        )
        most = int(np.where(others, np.abs(change), -1).argmax())
        if others.sum() > 1:
            finding += (
                f" The largest spillover is {_change(people, change[most])}, in "
                f"{self._names.labels[most]}."
            )
        return finding

    def _headlines(self) -> Iterator[Headline]:
        for outcome in self._main[:2] if self._both_kinds else ():
            for treated in (True, False):
                members, name = self._group(treated)
                change = outcome.change_in(members)
                yield Headline(
                    f"{'Treated' if treated else 'Untreated'}: {running(_short(outcome))}",
                    wording.figure(change, _decimals(outcome, change), signed=True)
                    + "%" * outcome.relative,
                    "against the baseline" if outcome.relative else outcome.change_unit,
                    f"{outcome.label}: the change in {name}"
                    + ("." if outcome.weights is None else ", averaged with baseline weights."),
                )

    def table(self, first: str) -> tuple[pd.DataFrame, dict[str, int]]:
        """One outcome in full and the changes in the main ones, with each column's decimals."""
        outcome = self.outcomes[first]
        numbers = {
            f"{name} ({outcome.unit})": (values, outcome.decimals)
            for name, values in ((BASELINE, outcome.before), (SCENARIO, outcome.after))
        }
        for each in dict.fromkeys([outcome, *self._main]):
            heading = f"{_short(each)}, change ({each.change_unit})"
            numbers[heading] = each.change, _decimals(each, each.change)
        columns = {name: values.round(digits) + 0 for name, (values, digits) in numbers.items()}
        table = pd.DataFrame({"Place": self._names.labels, "Treated": self._treated, **columns})
        return table, {name: digits for name, (_, digits) in numbers.items()}


def _decimals(outcome: PlaceOutcome, changes: Array | float) -> int:
    """Small changes get one more."""
    usual = 2 if outcome.relative else outcome.decimals
    return usual + bool(np.nan_to_num(np.abs(changes)).max() * 10**usual < 10)


def _short(outcome: PlaceOutcome) -> str:
    return outcome.short or outcome.label


def _with_unit(number: str, unit: str) -> str:
    return number + unit if unit.startswith("%") else f"{number} {unit}"


def _change(outcome: PlaceOutcome, change: float) -> str:
    number = wording.figure(change, _decimals(outcome, change), signed=True)
    return _with_unit(number, outcome.change_unit)
