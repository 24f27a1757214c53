"""Year and age effects in log wages (section 5)."""

import numpy as np

from sortscape.estimation.data.timeline import Timeline
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

REFERENCE_AGE = 35


class Trend:
    """A regression on the share of a record in each year, and on age and its square.

    Records count by their length, so that it does not matter how a job is cut into them.
    """

    def __init__(self, timeline: Timeline) -> None:
        first, last = timeline.years
        self._edges = day_of(np.arange(first, last + 2.0))
        self._start, self._end, self._birth = timeline.start, timeline.end, np.empty(0)
        self._first_year = first
        self.reference_age: int | None = None
        if timeline.birth is not None:
            age = ((timeline.start + timeline.end) / 2 - timeline.birth) / 365.25
            if (known := (age > 10) & (age < 100)).any():
                usual = np.quantile(age[known][:: 1 + age.size // 100_000], [0.05, 0.95])
                self.reference_age = round(np.clip(REFERENCE_AGE, *usual))
                self._birth = np.where(known, timeline.birth + 365.25 * self.reference_age, np.nan)
        self.reference_year = last

    def description(self) -> str:
        if self.reference_age is None:
            return f"Year effects are taken out, so wages are those of {self.reference_year}."
        return (
            f"Year and age effects are taken out, so wages are those of {self.reference_year} at "
            f"the age of {self.reference_age}."
        )

    def effects(self, log_wage: Array, of_age: bool = True) -> Array:
        """For each record, against the reference age in the last year that has much data."""
        size, arguments = self._edges.size + 2, (self._start, self._end, self._birth, self._edges)
        squares, products, effects = np.zeros((size, size)), np.zeros(size), np.empty(log_wage.size)
        _regress(*arguments, log_wage, squares, products, False)
        time = squares[:-3, :-3].sum(axis=1)
        reference = np.flatnonzero(time >= 0.2 * time.max())[-1]
        self.reference_year = self._first_year + int(reference)
        # The ridge splits an effect evenly between years that no record tells apart.
        mean = products[:-3].sum() / time.sum()
        ridge = np.diag(1e-9 * squares.diagonal() + 1e-9)
        slopes = np.linalg.solve(squares + ridge, products - mean * squares[:, :-3].sum(axis=1))
        slopes[-3:] *= of_age
        _regress(*arguments, effects, squares, slopes, True)
        effects -= slopes[reference]
        return effects


@kernel
def _regress(
    start: Integers, end: Integers, birth: Array, edges: Array, values: Array, squares: Array,
    vector: Array, predict: bool,
) -> None:  # fmt: skip
    """Add up the normal equations in `squares` and `vector`, or predict `values` from `vector`."""
    years = edges.size - 1
    places, terms = np.empty(years + 3, np.int64), np.empty(years + 3)
    for i in range(start.size):
        length = float(end[i] - start[i])
        year, count = max(int((start[i] - edges[0]) / 365.25) - 1, 0), 0
        while year < years and edges[year] < end[i]:
            days = min(end[i], edges[year + 1]) - max(start[i], edges[year])
            if days > 0:
                places[count], terms[count] = year, days / length
                count += 1
            year += 1
        if birth.size and np.isnan(birth[i]):
            places[count], terms[count] = years + 2, 1.0
            count += 1
        elif birth.size:
            decades = (start[i] + length / 2 - birth[i]) / 3652.5
            places[count], terms[count] = years, decades
            places[count + 1], terms[count + 1] = (
                years + 1,
                decades**2 + (length / 3652.5) ** 2 / 12,
            )
            count += 2
        if predict:
            values[i] = 0.0
        for a in range(count):
            if predict:
                values[i] += terms[a] * vector[places[a]]
                continue
            vector[places[a]] += length * terms[a] * values[i]
            for b in range(count):
                squares[places[a], places[b]] += length * terms[a] * terms[b]
