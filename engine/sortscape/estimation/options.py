"""What the user asks of an estimation."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from sortscape.core.draws import MOST_DRAWS
from sortscape.core.fields import Bounds, Fields, choice, number, text, whole_number
from sortscape.core.header import PER_YEAR
from sortscape.core.model import Model
from sortscape.core.registry import family_class, family_names
from sortscape.errors import InputError
from sortscape.estimation import career_types as careers
from sortscape.estimation.estimator import estimated_family, estimator_of
from sortscape.estimation.evidence import USUAL_CAREER

MOST_TYPES, MOST_REGION_TYPES, MOST_STARTS = 12, 8, 100


@dataclass(frozen=True, kw_only=True)
class _Shared:
    starts: int = 4
    seed: int = 0
    #: The time that a wage pays for; None to tell it from the wages' size.
    wage_per: str | None = None
    currency: str | None = None
    name: str | None = None

    def _check(self, limits: Mapping[str, tuple[int, int]]) -> None:
        for name, (low, high) in {**limits, "starts": (1, MOST_STARTS), "seed": (0, 2**32)}.items():
            object.__setattr__(self, name, whole_number(getattr(self, name), name, low, high))
        if self.wage_per is not None:
            choice(self.wage_per, "wage_per", PER_YEAR)
        if self.currency is not None:
            text(self.currency, "currency", 12)
        if self.name is not None:
            text(self.name, "name", 100)


@dataclass(frozen=True, kw_only=True)
class Options(_Shared):
    """For the family that is estimated from the flows between jobs."""

    worker_types: int = 7
    firm_types: int = 7
    region_types: int = 2
    #: The first year of a second period.
    split_year: int | None = None
    draws: int = 0
    #: Days without a job that still count as a direct change of jobs.
    longest_gap: int = 31
    #: None to estimate it, if the data is long enough.
    career_years: float | None = None

    def __post_init__(self) -> None:
        limits = {
            "worker_types": (1, MOST_TYPES),
            "firm_types": (1, MOST_TYPES),
            "region_types": (2, MOST_REGION_TYPES),
            "draws": (0, MOST_DRAWS),
            "longest_gap": (0, 183),
        }
        self._check(limits | ({} if self.split_year is None else {"split_year": (1, 2200)}))
        if self.draws == 1:
            raise InputError("draws is 1. Ask for none, or for at least 2; bands need about 100.")
        if self.career_years is not None:
            number(self.career_years, "career_years", Bounds(1, 100))


@dataclass(frozen=True, kw_only=True)
class PanelOptions(_Shared):
    """For a family that is estimated from a yearly panel and rents. It checks the rest."""

    family: str
    worker_types: int | None = None
    firm_types: int | None = None
    elasticities: Mapping[str, float] = field(default_factory=dict)
    #: None for the wages' unit of time.
    rent_per: str | None = None

    def __post_init__(self) -> None:
        self._check({})
        if self.rent_per is not None:
            choice(self.rent_per, "rent_per", PER_YEAR)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """For a family that is estimated from a table."""

    family: str
    #: The model to start from; None for the family's bundled one.
    like: Model | str | os.PathLike[str] | None = None
    elasticities: Mapping[str, float] = field(default_factory=dict)
    generations: int = 80
    seed: int = 0
    currency: str | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        _Shared(seed=self.seed, currency=self.currency, name=self.name)._check({})
        object.__setattr__(
            self, "generations", whole_number(self.generations, "generations", 1, 10_000)
        )


@dataclass(frozen=True, kw_only=True)
class CareerOptions(_Shared):
    """For a family that is estimated from whole careers."""

    family: str
    worker_types: int = 7
    #: None for the family's own choice.
    firm_types: int | None = None
    experience_classes: int = 4
    entry_age: int = careers.ENTRY_AGE
    career_years: int = USUAL_CAREER
    longest_gap: int = 6

    def __post_init__(self) -> None:
        types = 2, careers.MOST_TYPES
        limits = {
            "worker_types": types,
            "experience_classes": (1, careers.MOST_CLASSES),
            "entry_age": (10, 60),
            "career_years": (3, careers.LONGEST_CAREER),
            "longest_gap": (0, 183),
        }
        self._check(limits | ({} if self.firm_types is None else {"firm_types": types}))


AnyOptions = Options | PanelOptions | TableOptions | CareerOptions
_KINDS: dict[str | None, Any] = {
    "flows": Options,
    "panel": PanelOptions,
    "table": TableOptions,
    "careers": CareerOptions,
}
OPTION_NAMES = tuple(dict.fromkeys(f.name for kind in _KINDS.values() for f in fields(kind)))


def estimable_families() -> list[str]:
    """The usual one first."""
    names = (name for name in family_names() if estimator_of(family_class(name)).data)
    return list(dict.fromkeys([estimated_family().about.name, *names]))


def read_options(given: Mapping[str, Any]) -> AnyOptions:
    Fields(given).allow(OPTION_NAMES)
    families, own = estimable_families(), {k: v for k, v in given.items() if k != "family"}
    family = choice(given.get("family") or families[0], "family", families)
    kind = _KINDS[estimator_of(family_class(family)).data]
    if foreign := [name for name in own if name not in {each.name for each in fields(kind)}]:
        raise InputError(
            f"The {family} family takes no {foreign[0]}. Leave it out, or choose another family "
            "(--family)."
        )
    options: AnyOptions = kind(**own) if kind is Options else kind(family=family, **own)
    return options


def usual_wage_unit(typical_wage: float) -> str:
    """Only a wage that is too large for a day and for a month is taken to be yearly."""
    return "year" if typical_wage > 15_000 else "day"
