"""What the user asks of an estimation."""

from dataclasses import dataclass

from sortscape.errors import InputError
from sortscape.models.draws import MOST_DRAWS
from sortscape.models.fields import Bounds, choice, number, text, whole_number
from sortscape.models.header import PER_YEAR

MOST_TYPES, MOST_REGION_TYPES, MOST_STARTS = 12, 8, 100


@dataclass(frozen=True, kw_only=True)
class Options:
    worker_types: int = 7
    firm_types: int = 7
    region_types: int = 2
    #: The first year of a second period.
    split_year: int | None = None
    starts: int = 4
    draws: int = 0
    seed: int = 0
    #: The time that a wage pays for; None to tell it from the wages' size.
    wage_per: str | None = None
    currency: str | None = None
    #: Days without a job that still count as a direct change of jobs.
    longest_gap: int = 31
    #: None to estimate it, if the data is long enough.
    career_years: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        limits = {
            "worker_types": (1, MOST_TYPES),
            "firm_types": (1, MOST_TYPES),
            "region_types": (2, MOST_REGION_TYPES),
            "starts": (1, MOST_STARTS),
            "draws": (0, MOST_DRAWS),
            "seed": (0, 2**32),
            "longest_gap": (0, 183),
        } | ({} if self.split_year is None else {"split_year": (1, 2200)})
        for name, (low, high) in limits.items():
            object.__setattr__(self, name, whole_number(getattr(self, name), name, low, high))
        if self.draws == 1:
            raise InputError("draws is 1. Ask for none, or for at least 2; bands need about 100.")
        if self.wage_per is not None:
            choice(self.wage_per, "wage_per", PER_YEAR)
        if self.currency is not None:
            text(self.currency, "currency", 12)
        if self.career_years is not None:
            number(self.career_years, "career_years", Bounds(1, 100))
        if self.name is not None:
            text(self.name, "name", 100)
