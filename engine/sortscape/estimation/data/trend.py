"""Year and age effects in log wages (section 5)."""

import numpy as np

from sortscape.estimation.data.timeline import Timeline, is_plausible_age
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel

REFERENCE_AGE = 35
_DAYS_PER_DECADE = 3652.5
#: After one term for each year come the age, its square, and whether it is unknown.
_AGE_TERMS = 3
_SAMPLED_AGES = 100_000


class Trend:
    """A regression on the share of a record in each year, and on age and its square.

    Records count by their length, so that it does not matter how a job is cut into them.
    """

    def __init__(self, timeline: Timeline) -> None:
        first_year, last_year = timeline.years
        self._first_year = first_year
        self._new_years = day_of(np.arange(first_year, last_year + 2.0))
        self._start = timeline.start
        self._end = timeline.end
        #: By record, the day on which its worker has the reference age. It is empty without ages.
        self._reference_day = np.empty(0)
        self.reference_age: int | None = None
        #: `effects` moves it back to the last year that has much data.
        self.reference_year = last_year
        if timeline.birth is None:
            return
        age = ((timeline.start + timeline.end) / 2 - timeline.birth) / DAYS_PER_YEAR
        known = is_plausible_age(age)
        if known.any():
            young, old = np.quantile(age[known][:: 1 + age.size // _SAMPLED_AGES], [0.05, 0.95])
            self.reference_age = round(np.clip(REFERENCE_AGE, young, old))
            self._reference_day = np.where(
                known, timeline.birth + DAYS_PER_YEAR * self.reference_age, np.nan
            )

    def description(self) -> str:
        if self.reference_age is None:
            return f"Year effects are taken out, so wages are those of {self.reference_year}."
        return (
            f"Year and age effects are taken out, so wages are those of {self.reference_year} at "
            f"the age of {self.reference_age}."
        )

    def effects(self, log_wage: Array, of_age: bool = True) -> Array:
        """Return each record's effect, against the reference age in the reference year.

        Without `of_age`, the regression still controls for age, but only year effects are returned.
        """
        year_count = self._new_years.size - 1
        term_count = year_count + _AGE_TERMS
        times = (self._start, self._end, self._reference_day, self._new_years)
        squares = np.zeros((term_count, term_count))
        products = np.zeros(term_count)
        _regress(*times, log_wage, squares, products, False)

        days_by_year = squares[:year_count, :year_count].sum(axis=1)
        reference = np.flatnonzero(days_by_year >= 0.2 * days_by_year.max())[-1]
        self.reference_year = self._first_year + int(reference)
        mean = products[:year_count].sum() / days_by_year.sum()
        centred_products = products - mean * squares[:, :year_count].sum(axis=1)
        # The ridge splits an effect evenly between years that no record tells apart.
        ridge = np.diag(1e-9 * squares.diagonal() + 1e-9)
        slopes = np.linalg.solve(squares + ridge, centred_products)
        if not of_age:
            slopes[year_count:] = 0.0

        effects = np.empty(log_wage.size)
        _regress(*times, effects, squares, slopes, True)
        effects -= slopes[reference]
        return effects


@kernel
def _regress(
    start: Integers,
    end: Integers,
    reference_day: Array,
    new_years: Array,
    values: Array,
    squares: Array,
    vector: Array,
    predict: bool,
) -> None:
    """Add up the normal equations in `squares` and `vector`, or predict `values` from `vector`.

    The first three arrays and `values` are by record, and `squares` and `vector` are by term.
    """
    years = new_years.size - 1
    # A record's terms that are not zero: which they are, and their values.
    columns = np.empty(years + _AGE_TERMS, np.int64)
    terms = np.empty(years + _AGE_TERMS)
    for i in range(start.size):
        length = float(end[i] - start[i])
        year = max(int((start[i] - new_years[0]) / DAYS_PER_YEAR) - 1, 0)
        count = 0
        while year < years and new_years[year] < end[i]:
            days = min(end[i], new_years[year + 1]) - max(start[i], new_years[year])
            if days > 0:
                columns[count] = year
                terms[count] = days / length
                count += 1
            year += 1
        if reference_day.size and np.isnan(reference_day[i]):
            columns[count] = years + 2
            terms[count] = 1.0
            count += 1
        elif reference_day.size:
            # The means of the age and of its square over the record.
            decades = (start[i] + length / 2 - reference_day[i]) / _DAYS_PER_DECADE
            columns[count] = years
            terms[count] = decades
            columns[count + 1] = years + 1
            terms[count + 1] = decades**2 + (length / _DAYS_PER_DECADE) ** 2 / 12
            count += 2

        if predict:
            values[i] = 0.0
            for a in range(count):
                values[i] += terms[a] * vector[columns[a]]
        else:
            for a in range(count):
                vector[columns[a]] += length * terms[a] * values[i]
                for b in range(count):
                    squares[columns[a], columns[b]] += length * terms[a] * terms[b]
