"""The parameters: their names, shapes and admissible values."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc

from sortscape.core.fields import Bounds, Fields
from sortscape.core.groups import ranks
from sortscape.core.parameter_table import about, as_shares, axes_of, read_values
from sortscape.core.places import PLACE_AXES, Places
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array
from sortscape.numerics.jacobian import solve_linear

MOST_SEGMENTS, MOST_AGGREGATE_STATES, MOST_MARKETS, MOST_STATES = 12, 5, 200, 100_000
_POSITIVE, _CHANCE, _ANY = Bounds(0, open_low=True), Bounds(0, 1), Bounds(-1e6, 1e6)
_SHARE = Bounds(0, 1, open_low=True)
_EARTH = 6371.0  # km


@dataclass(frozen=True, eq=False)
class Parameters:
    """Axes: S segments, L markets, Y aggregate states. Amounts are multiples of `wage_unit`."""

    discount_factor: float = about("β", "", Bounds(0.5, 0.9995), "Discount factor")
    exit_rate: float = about("τ", "", Bounds(1e-5, 0.5), "Chance of leaving the labour force")
    matching_elasticity: float = about(
        "γ", "", Bounds(0.05, 0.95), "Meetings' elasticity to vacancies"
    )
    segment_share: Array = about("share", "S", _SHARE, "Share of all workers")
    vacancy_cost: Array = about("ξ", "S", _POSITIVE, "Cost of a vacancy")
    separation_rate: Array = about("δ", "S", Bounds(0, 0.9), "Chance that a match breaks")
    employed_search: Array = about("λe", "S", _CHANCE, "Chance that the employed can search")
    unemployed_search: Array = about("λu", "S", _SHARE, "The same for the unemployed")
    match_scale: Array = about("σz", "S", _POSITIVE, "Weibull scale of match quality")
    match_shape: float = about("νz", "", Bounds(0.5, 20), "Its shape; the mean is zero")
    match_points: float = about("N(z)", "", Bounds(2, 100), "Points of its grid")
    local_precision: float = about("αll", "", _CHANCE, "Precision of signals about local jobs")
    distant_precision: float = about("αlk", "", _CHANCE, "The same for distant jobs")
    local_productivity: Array = about("μ", "SL", _POSITIVE, "A market's productivity")
    aggregate_productivity: Array = about("y", "Y", _POSITIVE, "The country's productivity")
    aggregate_transition: Array = about("φ", "YN", _SHARE, "Its chances of changing")
    amenity: Array = about("A", "L", _ANY, "A market's own amenity")
    amenity_by_size: float = about("α2", "", _ANY, "Further amenity for each decile of size")
    replacement_rate: float = about(
        "b/π", "", _CHANCE, "Output and amenities left to the unemployed"
    )
    birth_share: Array = about("births", "L", _SHARE, "Share of all entrants")
    house_price: Array = about("hp", "L", _POSITIVE, "House price index")
    big_city: Array = about("big", "L", _CHANCE, "1 for the largest cities")
    moving_cost: float = about("αᶜ", "", _ANY, "Cost of any move")
    segment_moving_cost: Array = about("αˢ", "S", _ANY, "Further cost in a segment")
    big_city_cost: float = about("αᵇᶜ", "", _ANY, "Further cost of moving to a big city")
    house_price_cost: float = about("αʰᵖ", "", _ANY, "Further cost of a rise in house prices")
    distance_cost: float = about("αᵈ", "", _ANY, "Further cost of a kilometre")
    unemployed_cost: float = about("αᵘ", "", Bounds(-1, 100), "How much more the unemployed pay")
    wage_unit: float = about("unit", "", _POSITIVE, "The money that an amount of 1 stands for")

    @property
    def survival(self) -> float:
        """β (1 − τ)."""
        return self.discount_factor * (1 - self.exit_rate)

    @cached_property
    def match_share(self) -> Array:
        """The grid is finer at the top, where workers end up."""
        return -np.diff(np.linspace(1, 0, int(self.match_points) + 1) ** 2)

    @cached_property
    def match_quality(self) -> Array:
        """By segment: the mean z of each point."""
        power, above = 1 + 1 / self.match_shape, np.linspace(1, 0, int(self.match_points) + 1)[:-1]
        totals = np.diff(np.append(gammainc(power, -2 * np.log(above)), 1))
        return np.outer(self.match_scale, math.gamma(power) * (totals / self.match_share - 1))

    @cached_property
    def aggregate_share(self) -> Array:
        """In the long run."""
        size = self.aggregate_productivity.size
        return solve_linear(np.eye(size) - self.aggregate_transition.T + 1, np.ones(size))

    def product(self, aggregate: Array) -> Array:
        """π(y, μ), by segment, y and market."""
        roots: Array = np.sqrt(aggregate)[:, None] + np.sqrt(self.local_productivity)[:, None]
        return roots**2 / 2

    @cached_property
    def home_product(self) -> Array:
        mean: Array = self.segment_share @ self.product(np.ones(1))[:, 0]
        return self.replacement_rate * mean

    @cached_property
    def all_amenities(self) -> Array:
        """(13), for the employed."""
        deciles: Array = 1 + 10 * ranks(self.birth_share) // self.birth_share.size
        return self.amenity + self.amenity_by_size * deciles

    def moving_costs(self, distance: Array) -> Array:
        """(14) for the employed, by segment, origin and destination. It is never negative."""
        dearer = self.house_price - self.house_price[:, None]
        shared = (
            self.moving_cost + self.big_city_cost * self.big_city + self.distance_cost * distance
        )
        costs = self.segment_moving_cost[:, None, None] + shared + self.house_price_cost * dearer
        away: Array = costs.clip(0) * (1 - np.eye(len(distance)))
        return away


PARAMETER_NAMES = tuple(Parameters.__dataclass_fields__)
AXES = (
    axes_of(Parameters, {"S": "segment", "L": "region", "Y": "state", "N": "next_state"})
    | PLACE_AXES
)


def distances(places: Places) -> Array:
    """Along the earth's surface."""
    if places.lat is None or places.lon is None:
        raise InputError("This family needs places.lat and places.lon for its distances. Add them.")
    lat, lon = np.radians(places.lat), np.radians(places.lon)
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon - lon[:, None]) / 2) ** 2
    km: Array = (
        2 * _EARTH * np.arcsin(np.sqrt(np.sin((lat - lat[:, None]) / 2) ** 2 + across).clip(max=1))
    )
    return km


def read_parameters(table: Fields, markets: int, segments: int) -> Parameters:
    table.allow(PARAMETER_NAMES)
    states = len(table.entries("aggregate_productivity", MOST_AGGREGATE_STATES))
    aggregate = states, "aggregate states, as in aggregate_productivity"
    axes = {"S": (segments, "segments"), "L": (markets, "regions"), "Y": aggregate, "N": aggregate}
    values = read_values(Parameters, table, axes)
    for name, axis in ("segment_share", None), ("birth_share", None), ("aggregate_transition", 1):
        values[name] = as_shares(values[name], axis, table.where(name))
    p = Parameters(**values)
    if p.match_points % 1:
        raise InputError(f"{table.where('match_points')} must be a whole number.")
    if (
        not 2 <= markets <= MOST_MARKETS
        or segments * states * markets * p.match_points > MOST_STATES
    ):
        raise InputError(
            f"regions: this family takes 2 to {MOST_MARKETS}. With segments, aggregate states and "
            f"match points, their product may be at most {MOST_STATES:,}. Use fewer."
        )
    if p.distant_precision > p.local_precision:
        raise InputError("parameters.distant_precision exceeds local_precision. Lower it.")
    return p
