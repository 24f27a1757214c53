"""The parameters: their names, shapes and admissible values."""

from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from sortscape.core.fields import Bounds, Fields
from sortscape.core.parameter_table import about, as_shares, axes_of, read_values
from sortscape.core.places import PLACE_AXES
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, Mask, frozen

MOST_SKILLS, MOST_CLUSTERS = 200, 30
MOST_CELLS = 1_500_000  # cities × clusters × skill groups
HIGH_SKILLED = 0.3  # the top three deciles
#: Hong's figures for Canada: Tables 3, I.10 and I.15, and appendix F.1.
PAPER: dict[str, Any] = {
    "firm_labour_elasticity": 6.1,
    "city_labour_elasticity": 2.1,
    "firm_location_elasticity": 5.6,
    "housing_elasticity": 1.23,
    "agglomeration": 0.0044,
    "housing_share": 0.24,
    "floor_space_share": 0.06,
    "housing_share_by_skill": frozen([0.35, 0.22]),
    "amenity_spillover": frozen([[-0.43, 0.18], [-1.24, 0.77]]),
}
#: What a user may supply to an estimation.
SUPPLIED = MappingProxyType(
    {
        "firm_labour_elasticity": "Labour supply to a firm",
        "city_labour_elasticity": "Labour supply to a city",
        "firm_location_elasticity": "Supply of firms to a city",
        "housing_elasticity": "Housing supply",
        "agglomeration": "Agglomeration",
    }
)
_POSITIVE, _LOG = Bounds(0, open_low=True), Bounds(-100, 100)
_ELASTICITY, _SHARE = Bounds(0, 50, open_low=True), Bounds(0, 0.6)


@dataclass(frozen=True, eq=False)
class Parameters:
    """Axes: A skill groups, K firm clusters, C cities; G the low- and the high-skilled."""

    log_skill: Array = about("log a", "A", Bounds(-20, 20), "Log skill of a group")
    skill_share: Array = about("L(a)", "A", Bounds(0, 1, open_low=True), "Share of all workers")
    log_firm_productivity: Array = about(
        "log z", "K", Bounds(-20, 20), "Log productivity of a firm"
    )
    skill_complementarity: Array = about("θ", "K", Bounds(0, 10), "Return to skill at a firm")
    firms_per_worker: Array = about("J(k)", "K", _POSITIVE, "Firms per worker in the country")
    log_firm_amenity: Array = about("log G", "KA", _LOG, "Log amenity of a firm")
    log_city_amenity: Array = about("log R", "CA", _LOG, "Log amenity of a city")
    log_city_productivity: Array = about("log A", "C", _LOG, "Log productivity of a city")
    log_housing_supply: Array = about(
        "log H̄⁰", "C", Bounds(-1e8, 1e8), "Log floor space at a rent of 1"
    )
    housing_elasticity: Array = about("1/γ", "C", Bounds(0, 1e6), "Elasticity of housing supply")
    firm_labour_elasticity: float = about("βʷ/ρʷ", "", _ELASTICITY, "Labour supply to a firm")
    city_labour_elasticity: float = about("βʷ", "", _ELASTICITY, "Labour supply to a city")
    firm_location_elasticity: float = about("βᶠ", "", _ELASTICITY, "Supply of firms to a city")
    agglomeration: float = about(
        "μ", "", Bounds(-0.5, 0.5), "Productivity's elasticity to population"
    )
    housing_share: float = about(
        "η", "", Bounds(0, 0.6, open_low=True), "Workers' spending on housing"
    )
    floor_space_share: float = about("α", "", Bounds(0, 0.3), "Floor space's share of output")
    housing_share_by_skill: Array = about(
        "ηᴸ, ηᴴ", "G", Bounds(0, 0.6, open_low=True), "If they differ"
    )
    amenity_spillover: Array = about(
        "γ", "GS", Bounds(-5, 5), "Elasticities of endogenous amenities"
    )
    earnings_noise: float = about("sd(â)", "", Bounds(0, 2), "Transient shocks to log earnings")

    @property
    def shape(self) -> tuple[int, int, int]:
        """Cities, firm clusters and skill groups."""
        return self.log_city_productivity.size, self.firms_per_worker.size, self.log_skill.size

    @cached_property
    def log_match(self) -> Array:
        """log z + θ log a, by cluster and skill."""
        match: Array = self.log_firm_productivity[:, None] + np.outer(
            self.skill_complementarity, self.log_skill
        )
        return match

    @cached_property
    def skill_rank(self) -> Array:
        """The share of workers below the middle of each group."""
        rank: Array = np.cumsum(self.skill_share) - self.skill_share / 2
        return rank

    @cached_property
    def high_skilled(self) -> Mask:
        high: Mask = self.skill_rank > 1 - HIGH_SKILLED
        high[[0, -1]] = False, True
        return high

    @cached_property
    def classes(self) -> Array:
        """(2, A): 1 for the groups of the low-skilled, then for those of the high-skilled."""
        return np.array([~self.high_skilled, self.high_skilled], float)

    @property
    def markdown(self) -> float:
        """Workers' share of their marginal product."""
        return self.firm_labour_elasticity / (1 + self.firm_labour_elasticity)

    @property
    def output_per_wage(self) -> float:
        return 1 / (self.markdown * (1 - self.floor_space_share))

    @property
    def rent_drag(self) -> float:
        """The elasticity of wages to the rent, α / (α − 1)."""
        return self.floor_space_share / (self.floor_space_share - 1)

    @property
    def log_chi(self) -> float:
        """The constant of the wage (3.8)."""
        alpha = self.floor_space_share
        return float(np.log(alpha ** (alpha / (1 - alpha)) / self.output_per_wage))

    def log_pay(self, log_population: Array, log_rent: Array) -> Array:
        """The part of (3.8) that is the same for all jobs in a city."""
        own = self.log_chi + self.log_city_productivity
        return own + self.agglomeration * log_population + self.rent_drag * log_rent


_AXIS_NAMES = {"A": "skill", "K": "firm_type", "C": "region", "G": "skill_class", "S": "neighbours"}
PARAMETER_NAMES = tuple(Parameters.__dataclass_fields__)
AXES = axes_of(Parameters, _AXIS_NAMES) | {
    "start.firm_share": ("region", "firm_type"),
    "start.rent": ("region",),
    **PLACE_AXES,
}


@dataclass(frozen=True, eq=False)
class Start:
    """A guess that selects the baseline where there are several equilibria."""

    firm_share: Array  # (C, K)
    rent: Array


def check_size(cities: int, clusters: int, skills: int) -> None:
    if min(cities, skills) < 2 or not clusters:
        raise InputError(
            "This family needs at least two regions, two entries in parameters.log_skill, and one "
            "in parameters.firms_per_worker. Add them."
        )
    if cities * clusters * skills > MOST_CELLS:
        raise InputError(
            f"regions: {cities} regions with {clusters} firm clusters and {skills} skill groups "
            f"are too many. The limit of their product is {MOST_CELLS:,}. Use fewer skill groups."
        )


def read_parameters(table: Fields, cities: int) -> Parameters:
    table.allow(PARAMETER_NAMES)
    skills = len(table.entries("log_skill", MOST_SKILLS))
    clusters = len(table.entries("firms_per_worker", MOST_CLUSTERS))
    check_size(cities, clusters, skills)
    axes = {
        "A": (skills, "skill groups, as in log_skill"),
        "K": (clusters, "firm clusters, as in firms_per_worker"),
        "C": (cities, "regions"),
        "G": (2, "the low-skilled, then the high-skilled"),
        "S": (2, "low-skilled, then high-skilled neighbours"),
    }
    values = read_values(Parameters, table, axes)
    values["skill_share"] = as_shares(values["skill_share"], None, table.where("skill_share"))
    p = Parameters(**values)
    if (np.diff(p.log_skill) < 0).any():
        raise InputError("parameters.log_skill must rise. Order the skill groups from low to high.")
    return p


def read_start(table: Fields, p: Parameters) -> Start:
    table.allow(["firm_share", "rent"])
    cities, clusters = (p.shape[0], "regions"), (p.shape[1], "firm clusters")
    return Start(
        table.array("firm_share", [cities, clusters], Bounds(0, 1, open_low=True)),
        table.array("rent", [cities], _POSITIVE),
    )
