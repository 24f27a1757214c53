"""The parameters: their names, shapes and admissible values."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sortscape.core.distance import balanced, decayed_reach
from sortscape.core.fields import ANY, Bounds, Fields
from sortscape.core.parameter_table import (
    about,
    as_shares,
    axes_of,
    chance,
    names_of,
    optional,
    read_values,
)
from sortscape.core.places import PLACE_AXES, Places
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, frozen

MOST_TYPES = 100
#: Worker types × (firm types + 1)² × regions, which sets the solver's memory.
MOST_CELLS = 1_000_000
_MOST_DENSE_STATES = 1000
_MOST_DENSE_CELLS = 8_000_000

_POSITIVE = Bounds(0, open_low=True)
_NOT_NEGATIVE = Bounds(0)
_SHARE = Bounds(0, 1)
_POSITIVE_SHARE = Bounds(0, 1, open_low=True)
_INTERIOR = Bounds(0, 1, open_low=True, open_high=True)
_LOG = Bounds(-30, 30)


@dataclass(frozen=True, eq=False)
class Parameters:
    """The axes are K worker types, M firm types, N or P regions and O origins.

    The origins of a hire are non-employment, and then each firm type.
    """

    location_count: Array = about("𝔑", "N", Bounds(1, 1e6), "Identical locations in a region")
    log_match_productivity: Array = about("z", "KM", _LOG, "Log productivity of a match")
    log_region_productivity: Array = about("h", "N", _LOG, "Log productivity of a region")
    worker_share: float = about("β", "", _INTERIOR, "Workers' share of output")
    separation_rate: Array = about("δ", "KM", _NOT_NEGATIVE, "Rate of job loss")
    on_the_job_search: float = about("s", "", _NOT_NEGATIVE, "Relative search effort in a job")
    interest_rate: float = about("r", "", _POSITIVE, "Interest rate")
    exit_rate: float = about("ρ", "", _POSITIVE, "Rate at which careers end")
    worker_taste_scale: float = about("σʷ", "", _POSITIVE, "Randomness in workers' choices")
    firm_taste_scale: float = about("σᶠ", "", _POSITIVE, "Randomness in firms' location")
    skill_requirement: Array = about("η", "KM", _SHARE, "Chance that a job needs a worker type")
    firm_type_share: Array = about("ψ", "M", _POSITIVE_SHARE, "Firm types among new vacancies")
    qualification: Array = chance("ζ", "OM", _NOT_NEGATIVE, "Chance of qualifying for a job")
    amenity: Array = about("a", "N", ANY, "Amenity value of a region")
    rent: Array = about("p", "N", _POSITIVE, "Baseline rent")
    moving_cost: Array = about("c", "K", _NOT_NEGATIVE, "Cost of a move between locations")
    birth_share: Array = about("χ/ρ", "KN", _SHARE, "Births by type and region")
    match_efficiency: float = about("A", "", _POSITIVE, "Efficiency of meetings")
    match_elasticity: float = about("α", "", _INTERIOR, "Elasticity of meetings to vacancies")
    vacancy_exit_rate: float = about("δᵛ", "", _POSITIVE, "Rate at which vacancies lapse")
    entry_cost: float = about("ϱ", "", _NOT_NEGATIVE, "Cost of creating a vacancy")
    type_amenity: Array | None = optional(
        "aᵏ", "KN", ANY, "Further amenity value of a region to a worker type"
    )
    offer_reach: Array | None = optional(
        "R", "NP", _NOT_NEGATIVE, "Relative rate of offers from the other locations of a region"
    )
    mean_reach: float | None = optional(
        "R̄", "", _POSITIVE, "Relative rate of offers from other locations, on average"
    )
    distance_decay: float | None = optional(
        "θ", "", Bounds(0, 5), "Elasticity with which offers thin out over distance"
    )
    nearby_distance: float | None = optional(
        "d₀", "", _POSITIVE, "Kilometres within which offers do not thin out"
    )
    #: Between any two regions. It comes from their coordinates, where offers decay with distance.
    kilometres: Array | None = None

    @cached_property
    def reach(self) -> Array | None:
        """The rate of offers to a region (row) from each other location in a region (column).

        It is relative to that from the worker's own location, and None if it is 1 everywhere.
        """
        mean = self.mean_reach or 1.0
        if self.distance_decay:
            assert self.kilometres is not None and self.nearby_distance is not None
            reach = decayed_reach(self.kilometres, self.distance_decay, self.nearby_distance)
            return frozen(mean * balanced(reach, self.location_count))
        if self.mean_reach is None:
            return self.offer_reach
        return frozen(np.full((self.rent.size, self.rent.size), mean))

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of worker types, firm types and regions."""
        workers, firms = self.log_match_productivity.shape
        return workers, firms, self.rent.size

    @property
    def output(self) -> Array:
        """The output Y of a job, by worker type, firm type and region. It sets the wage (JL1)."""
        return np.exp(self.log_match_productivity[:, :, None] + self.log_region_productivity)

    @property
    def typical_wage(self) -> float:
        """The order of magnitude of wages, which is known without solving."""
        return self.worker_share * float(np.median(self.output))

    @property
    def discount_rate(self) -> float:
        """The rate r + ρ, which turns a lifetime value into a flow."""
        return self.interest_rate + self.exit_rate

    @property
    def worker_type_share(self) -> Array:
        """The share of all people who are of each worker type."""
        shares: Array = self.birth_share.sum(axis=1)
        return shares

    def with_type_amenity(self, flow: Array, unit: float = 1.0) -> Array:
        """Return flows (K, M + 1, N), in this `unit` of money, plus each type's own amenities."""
        if self.type_amenity is None:
            return flow
        by_state = flow.reshape(*flow.shape[:1], -1, self.rent.size)
        return (by_state + self.type_amenity[:, None] / unit).reshape(flow.shape)

    def towards(self, last: "Parameters", share: float, names: Iterable[str]) -> "Parameters":
        """Return a copy whose named parameters have gone a `share` of the way to `last`."""
        moved = {}
        for name in names:
            start = getattr(self, name)
            end = getattr(last, name)
            if start is not None and end is not None:
                moved[name] = start + share * (end - start)
        return replace(self, **moved)


PARAMETER_NAMES = names_of(Parameters)
_AXIS_NAMES = {
    "K": "worker_type",
    "M": "firm_type",
    "N": "region",
    "O": "origin",
    "P": "offering_region",
}
AXES = axes_of(Parameters, _AXIS_NAMES) | {
    "start.vacancy_value": ("firm_type", "region"),
    "start.contact_rate": (),
    **PLACE_AXES,
}


@dataclass(frozen=True, eq=False)
class Start:
    """A rough guess that selects the baseline where there are several equilibria."""

    vacancy_value: Array
    contact_rate: float


def read_parameters(table: Fields, regions: int, places: Places) -> Parameters:
    table.allow(PARAMETER_NAMES)
    workers = len(table.entries("moving_cost", MOST_TYPES))
    firms = len(table.entries("firm_type_share", MOST_TYPES))
    check_size(workers, firms, regions)
    axes = {
        "K": (workers, "worker types, as in moving_cost"),
        "M": (firms, "firm types, as in firm_type_share"),
        "N": (regions, "regions"),
        "P": (regions, "regions that make the offers"),
        "O": (firms + 1, "the non-employed, then each firm type"),
    }
    values = read_values(Parameters, table, axes)
    summed_axes = {"firm_type_share": None, "birth_share": None, "skill_requirement": 0}
    for name, axis in summed_axes.items():
        values[name] = as_shares(values[name], axis, table.where(name))
    parameters = Parameters(**values, kilometres=_kilometres_for_decay(table, places))
    if (parameters.location_count % 1).any():
        raise InputError("parameters.location_count has a fraction. Use whole numbers.")
    _check_firm_types_can_hire(parameters)
    _check_worker_types_can_work(parameters)
    return parameters


def _kilometres_for_decay(table: Fields, places: Places) -> Array | None:
    if ("distance_decay" in table) != ("nearby_distance" in table):
        raise InputError(
            "parameters has only one of distance_decay and nearby_distance. Give both, or neither."
        )
    for name in ("mean_reach", "distance_decay"):
        if name in table and "offer_reach" in table:
            raise InputError(f"parameters has both offer_reach and {name}. Keep one of them.")
    if "distance_decay" not in table:
        return None
    if places.kilometres is None:
        raise InputError(
            "parameters.distance_decay needs places.lat and places.lon. Add them, or remove it."
        )
    return places.kilometres


def read_start(table: Fields, parameters: Parameters) -> Start:
    table.allow(["vacancy_value", "contact_rate"])
    _, firms, regions = parameters.shape
    return Start(
        vacancy_value=table.array("vacancy_value", [(firms, "firm types"), (regions, "regions")]),
        contact_rate=table.number("contact_rate", _POSITIVE),
    )


def check_size(workers: int, firms: int, regions: int) -> None:
    """Raise `InputError` if a model of this shape is empty, or too large for both solvers."""
    for count, name in ((workers, "moving_cost"), (firms, "firm_type_share")):
        if count == 0:
            raise InputError(f"parameters.{name} is empty. Give one entry for each type.")
    cells = workers * (firms + 1) ** 2 * regions
    if cells > MOST_CELLS and not fits_dense(workers, firms, regions):
        raise InputError(
            f"regions: {regions} regions with {workers} worker types and {firms} firm types are "
            f"too many. The limit is worker types × (firm types + 1)² × regions ≤ {MOST_CELLS:,}. "
            "Group similar places with location_count."
        )


def fits_dense(workers: int, firms: int, regions: int) -> bool:
    """Return whether matrices over all pairs of states fit in memory."""
    states = (firms + 1) * regions
    return states <= _MOST_DENSE_STATES and workers * states**2 <= _MOST_DENSE_CELLS


def _check_firm_types_can_hire(parameters: Parameters) -> None:
    """Every firm type must be reachable from non-employment, directly or up the ladder."""
    reachable = parameters.qualification[0] > 0
    if parameters.on_the_job_search:
        from_jobs = parameters.qualification[1:]
        for _ in range(reachable.size):
            reachable = reachable | (from_jobs[reachable] > 0).any(axis=0)
    if not reachable.all():
        raise InputError(
            f"parameters.qualification lets nobody reach firm type {reachable.argmin() + 1}. "
            "Make an entry in its column positive."
        )


def _check_worker_types_can_work(parameters: Parameters) -> None:
    for worker, births in enumerate(parameters.birth_share):
        if not births.any():
            raise InputError(
                f"parameters.birth_share[{worker + 1}] is all zero. Give the type births, or "
                "remove it."
            )
        first_jobs = parameters.skill_requirement[worker] @ parameters.qualification[0]
        if not first_jobs > 0:
            raise InputError(
                f"parameters.skill_requirement[{worker + 1}] leaves the type no first job. "
                "Make it positive for a firm type that hires the non-employed."
            )
