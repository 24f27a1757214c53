"""What a family reports for an appraisal. Amounts are per member of the workforce."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from sortscape.core.levers import Dimension
from sortscape.numerics.arrays import Array

#: Everyone who can gain or lose, by the key that tables and JSON use. A path has `living` and
#: `later_cohorts`, where long-run accounts have `workers`.
ACCOUNTS = MappingProxyType(
    {
        "living": "People alive today",
        "later_cohorts": "Later cohorts",
        "workers": "Workers",
        "firms": "Firms",
        "landlords": "Landlords",
        "outside": "Outside money",
    }
)
#: A gain below this share of the largest one counts as none.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Gains:
    """Who gains how much money: present values along a path, or else flows in the long run."""

    #: By key of `ACCOUNTS`. They add up, so nothing may stand in two of them.
    accounts: Mapping[str, float]
    types: Dimension
    #: The mean gain of one person, by type and by the place where they are in the baseline.
    per_person: Array
    #: The shares of the workforce, likewise.
    people: Array
    #: The shares of the workforce who gain and who lose, as `winners_and_losers` gives them.
    gaining: float
    losing: float
    #: By place. It is None if the model has no landlords apart from its workers.
    landlords_by_place: Array | None
    #: Whole sentences on what the accounts mean, and on what they leave out.
    notes: tuple[str, ...]
    #: People belong to the place of their birth, and not to where they live in the baseline.
    by_birthplace: bool = False
    #: A sentence that must follow the total, if that would mislead on its own.
    caveat: str = ""

    @property
    def total(self) -> float:
        return float(sum(self.accounts.values()))


@dataclass(frozen=True, eq=False)
class LongRun:
    """Jobs by place, as shares of the workforce, and the accounts in the model's unit of time."""

    jobs_before: Array
    jobs_after: Array
    #: It is None for a family whose path gives present values instead.
    gains: Gains | None
    #: It completes the words "costs so much a year", for what the spending measure counts.
    cost_basis: str = "in the long run"
    #: Everyone has a job in the model, so no policy can change their number.
    full_employment: bool = False


@dataclass(frozen=True, eq=False)
class Transition:
    """The way from the baseline. Row y holds the end of year y, so row 0 is the baseline."""

    #: By year and place, as shares of the workforce.
    population_change: Array
    employment_change: Array
    #: By year and place. It is None for a family without rents.
    rent_change: Array | None
    #: By year, all money paid out in the model's unit of time.
    spending: Array
    #: These are present values at the time when the policy becomes known.
    gains: Gains
    present_spending: float
    #: By place, the discounted sum of `employment_change`, in years.
    present_job_years: Array
    #: The yearly rate at which present values are discounted.
    discount_rate: float
    #: The largest scaled error in any condition at any date.
    residual: float
    warnings: tuple[str, ...]

    @property
    def years(self) -> range:
        return range(len(self.population_change))


def winners_and_losers(gain: Array, people: Array, noise: float) -> tuple[float, float]:
    """Return the shares of `people` who gain and who lose. Gains up to `noise` count as none."""
    threshold = max(noise, _NEGLIGIBLE * float(np.abs(gain[people > 0]).max()))
    total = people.sum()
    gaining = people[gain > threshold].sum() / total
    losing = people[gain < -threshold].sum() / total
    return float(gaining), float(losing)
