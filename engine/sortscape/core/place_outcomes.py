"""Outcomes place by place, as maps and briefings show them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.core.places import Places
from sortscape.numerics.arrays import Array, Mask, shares_of


@dataclass(frozen=True, eq=False)
class PlaceOutcome:
    """Several places are summed, or else averaged with `weights`.

    Readers see the change in percent if it is `relative`, and a unit of "%" changes in points.
    Those that are `main` lead pages and briefings. `population`, `mean_wage` and `rent` are what a
    family needs for being fitted to a table.
    """

    name: str
    label: str
    unit: str
    decimals: int
    before: Array
    after: Array
    weights: Array | None = None
    relative: bool = False
    main: bool = False
    short: str = ""  # where the label is too long for a heading

    @property
    def change(self) -> Array:
        return self._change(self.before, self.after)

    @property
    def change_unit(self) -> str:
        return "%" if self.relative else "points" if self.unit.startswith("%") else self.unit

    def change_in(self, chosen: Mask) -> float:
        return float(self._change(*self._levels_in(chosen)))

    def percent_change_in(self, chosen: Mask) -> float:
        before, after = self._levels_in(chosen)
        return 100 * (after / before - 1)

    def _levels_in(self, chosen: Mask) -> tuple[float, float]:
        weights = chosen * 1.0 if self.weights is None else shares_of(chosen * self.weights)
        return float(weights @ self.before), float(weights @ self.after)

    def _change(self, before: Any, after: Any) -> Array:
        change: Array = 100 * (after / before - 1) if self.relative else after - before
        return change


def residents(places: Places, before: Array, after: Array) -> PlaceOutcome:
    """From shares of the country. A table may have given shares or thousands."""
    counted = places.population
    country, unit = (100.0, "% of residents") if counted is None else (counted.sum(), "as in table")
    unit = "people" if country > 1e5 else unit
    digits = max(0, 4 - round(np.log10(country * np.median(before[before > 0]))))
    return PlaceOutcome(
        "population",
        "Residents",
        unit,
        digits,
        country * before,
        country * after,
        relative=bool(before.min() > 0),
        main=True,
    )
