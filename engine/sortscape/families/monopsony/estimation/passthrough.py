"""The sorting elasticities and the housing supply, from yearly changes: (5.7) to (5.9), (5.16).

Each change from year t − 1 to t is instrumented by stayers' wage growth from t − 2 to t + 1. That
shares every lasting shock, but no noise of the two years in between.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sortscape.estimation.panel_types import WorkerYears
from sortscape.numerics.arrays import Array, Integers, sums_by

FEWEST_YEARS = 4
_SMALLEST_FIRM = 10


class Slope(NamedTuple):
    value: float
    error: float
    #: The instrument's t-statistic in the first stage.
    strength: float

    def as_elasticity(self) -> "Slope":
        """From the pass-through 1 / (1 + elasticity)."""
        with np.errstate(all="ignore"):
            share = np.float64(self.value)
            return Slope(float(1 / share - 1), float(self.error / share**2), self.strength)


def instrumented(y: Array, x: Array, z: Array, weights: Array, group: Integers) -> Slope:
    """Arrays are by unit and year. Each `group` of units has its own year effects.

    Errors are clustered by unit.
    """
    usable = np.isfinite(y + x + z)
    weights, years = np.where(usable, weights, 0), y.shape[1]
    cells = (group[:, None] * years + np.arange(years)).ravel()

    def centred(values: Array) -> Array:
        values = np.where(usable, values, 0)
        means = sums_by(cells, (weights * values).ravel()) / sums_by(
            cells, weights.ravel() + 1e-300
        )
        rest: Array = values - means[cells].reshape(values.shape)
        return rest

    y, x, z = map(centred, (y, x, z))
    units = np.count_nonzero(weights.any(axis=1))

    def ratio(top: Array, bottom: Array) -> tuple[float, float]:
        above, below = ((weights * z * each).sum(axis=1) for each in (top, bottom))
        value, total = above.sum() / below.sum(), below.sum()
        # Leaving out each unit in turn, since a few large cities carry much of the weight.
        left_out = ((above - value * below) / (total - below))[weights.any(axis=1)]
        return float(value), float(np.sqrt(left_out @ left_out * (units - 1) / max(units, 1)))

    with np.errstate(all="ignore"):
        return Slope(*ratio(y, x), float(np.divide(*ratio(x, z))))


def _change(levels: Array) -> Array:
    """In logs, from the year before. NaN where either year has nothing."""
    logs = np.log(np.where(levels > 0, levels, np.nan))
    return np.diff(logs, prepend=np.nan)


@dataclass(frozen=True, eq=False)
class Changes:
    """Tables by firm and year, or by city and year."""

    panel: WorkerYears

    @property
    def years(self) -> int:
        return int(self.panel.year.max()) + 1

    def _by_firm(self, values: Array, rows: Integers | slice = slice(None)) -> Array:
        cells = self.panel.firm[rows].astype(np.int64) * self.years + self.panel.year[rows]
        return sums_by(cells, values, self.panel.city.size * self.years).reshape(-1, self.years)

    def by_city(self, by_firm: Array) -> Array:
        return np.column_stack([sums_by(self.panel.city, year) for year in by_firm.T])

    def _growth(self, back: int, ahead: int) -> tuple[Array, Array]:
        """The summed wage growth of those who stay throughout, and their number."""
        panel, span = self.panel, back + ahead
        goes_on = (np.diff(panel.worker) == 0) & (np.diff(panel.firm) == 0)
        goes_on &= ~panel.repeated[1:] & ~panel.repeated[:-1]
        run = np.append(0, np.cumsum(~(goes_on & (np.diff(panel.year) == 1))))
        first = np.flatnonzero(run[span:] == run[:-span])
        growth = panel.log_wage[first + span] - panel.log_wage[first]
        return self._by_firm(growth, first + back), self._by_firm(1 + 0 * growth, first + back)

    @cached_property
    def _short(self) -> tuple[Array, Array]:
        return self._growth(1, 0)

    @cached_property
    def _long(self) -> tuple[Array, Array]:
        return self._growth(2, 1)

    @cached_property
    def staff(self) -> Array:
        return self._by_firm(np.ones(self.panel.firm.size))

    @cached_property
    def bill(self) -> Array:
        return self._by_firm(np.exp(self.panel.log_wage))

    @cached_property
    def _firms(self) -> Array:
        return self.by_city(self.staff.clip(max=1))

    @cached_property
    def city_bill(self) -> Array:
        return _change(self.by_city(self.bill))

    @cached_property
    def city_wage(self) -> Array:
        return _mean(*map(self.by_city, self._short))

    def _among_cities(self, y: Array, x: Array) -> Slope:
        growth, stayers = map(self.by_city, self._long)
        return instrumented(y, x, _mean(growth, stayers), stayers, np.zeros(len(y), int))

    def firm_labour(self) -> Slope:
        size = self.staff.sum(axis=1) / (self.staff > 0).sum(axis=1)
        # Capped, so that no giant decides the result.
        weights = ((size >= _SMALLEST_FIRM) * size.clip(max=10 * _SMALLEST_FIRM))[:, None]
        wage, instrument = _mean(*self._short), _mean(*self._long)
        slope = instrumented(wage, _change(self.bill), instrument, weights, self.panel.city)
        return slope.as_elasticity()

    def city_labour(self, rent_change: Array, housing_share: float, firm_labour: float) -> Slope:
        """Unlike (5.8), this counts the firms that a city gains as part of what draws workers."""
        variety = _change(self._firms) / firm_labour
        value = self.city_wage - housing_share * rent_change + variety
        return self._among_cities(value, value + _change(self.by_city(self.staff))).as_elasticity()

    def firm_location(self) -> Slope:
        earlier = np.roll(self.bill, 1, axis=1)
        stays = (self.bill > 0) & (earlier > 0)
        growth = np.log(_mean(self.by_city(self.bill * stays), self.by_city(earlier * stays)))
        return self._among_cities(growth, self.city_bill).as_elasticity()

    def housing(self, rent_change: Array) -> Slope:
        return self._among_cities(rent_change, self.city_bill).as_elasticity()

    def steady_wages(self, firm_labour: float) -> Array:
        """Log wages without the shocks to cities and firms, which average zero (E.22)."""
        panel, people = self.panel, self.by_city(self.staff)
        known = np.isfinite(self.city_wage)
        growth = np.where(known, self.city_wage, 0)
        national = (people * growth).sum(axis=0) / np.maximum((people * known).sum(axis=0), 1)
        city = _less_its_mean(np.cumsum(known * (growth - national), axis=1), people)
        per_firm = _mean(self.by_city(self.bill), self._firms)
        size = np.log(np.where(self.staff > 0, self.bill / per_firm[panel.city], 1))
        firm = _less_its_mean(size, self.staff) / (1 + firm_labour)
        steady: Array = panel.log_wage - (firm + city[panel.city])[panel.firm, panel.year]
        return steady


def _mean(total: Array, count: Array) -> Array:
    return total / np.where(count > 0, count, np.nan)


def _less_its_mean(values: Array, weights: Array) -> Array:
    rest: Array = values - np.average(values, axis=1, weights=weights, keepdims=True)
    return rest
