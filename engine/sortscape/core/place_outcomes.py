"""Outcomes place by place, as maps and briefings show them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.core.places import SMALLEST_COUNTRY, Places
from sortscape.numerics.arrays import Array, Mask, shares_of


@dataclass(frozen=True, eq=False)
class PlaceOutcome:
    """One number for each place, in the baseline and in the scenario.

    A family that can be fitted to a table needs those named `population`, `mean_wage` and `rent`.
    """

    name: str
    label: str
    #: One that begins with "%" changes in points.
    unit: str
    decimals: int
    before: Array
    after: Array
    #: Several places are averaged with these, or summed if there are none.
    weights: Array | None = None
    #: Readers see the change in percent.
    relative: bool = False
    #: It leads pages and briefings.
    main: bool = False
    #: It stands in where the label is too long for a heading.
    short: str = ""

    @property
    def change(self) -> Array:
        return self._change(self.before, self.after)

    @property
    def change_unit(self) -> str:
        if self.relative:
            return "%"
        return "points" if self.unit.startswith(("%", "log points")) else self.unit

    def change_in(self, chosen: Mask) -> float:
        """Return the change, in `change_unit`, of the chosen places taken together."""
        before, after = self._levels_in(chosen)
        return float(self._change(before, after))

    def percent_change_in(self, chosen: Mask) -> float:
        before, after = self._levels_in(chosen)
        return 100 * (after / before - 1)

    def _levels_in(self, chosen: Mask) -> tuple[float, float]:
        weights = chosen.astype(float) if self.weights is None else shares_of(chosen * self.weights)
        return float(weights @ self.before), float(weights @ self.after)

    def _change(self, before: Any, after: Any) -> Array:
        change: Array = 100 * (after / before - 1) if self.relative else after - before
        return change


def residents(places: Places, before: Array, after: Array) -> PlaceOutcome:
    """Turn shares of the country into the `population` outcome, in people if those are known.

    A model that was fitted to jobs knows only its workforce, which is far fewer than all residents.
    """
    if places.population is None:
        country = 100.0
        unit = "% of residents"
    else:
        country = places.population.sum()
        unit = "people" if country > SMALLEST_COUNTRY else "as in table"
    typical_place = country * np.median(before[before > 0])
    return PlaceOutcome(
        name="population",
        label="Residents" if places.employment is None else "Workforce",
        unit=unit,
        decimals=max(0, 4 - round(np.log10(typical_place))),
        before=country * before,
        after=country * after,
        relative=bool(before.min() > 0),
        main=True,
    )
