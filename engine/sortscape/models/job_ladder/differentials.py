"""What living in one region rather than another is worth (equation 14 and appendix A.7)."""

from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.models.job_ladder.allocation import Allocation
from sortscape.numerics.arrays import Array, frozen


class Premiums(NamedTuple):
    """By worker type and region, relative to the first region, as shares of the mean wage."""

    total: Array
    net_of_moving: Array
    job_ladder: Array

    def between(self, origin: int, destination: int) -> "Premiums":
        """The compensating differentials of one pair, by worker type."""
        return Premiums(*(premium[:, destination] - premium[:, origin] for premium in self))

    def parts(self) -> dict[str, Array]:
        """They sum to `total`. Amenities are net of rents and transfers."""
        return {
            "job_ladder": self.job_ladder,
            "amenities": self.net_of_moving - self.job_ladder,
            "moving_costs": self.total - self.net_of_moving,
        }


def premiums(a: Allocation) -> Premiums:
    _, M, N = a.parameters.shape
    weights = a.mass.sum(axis=2) / a.mass.sum(axis=(1, 2))[:, None]

    def premium(value: Array) -> Array:
        gap: Array = np.einsum("km,kmn->kn", weights, value - value[:, :, :1])
        return frozen(gap * a.parameters.discount_rate / a.mean_wage)

    wage = a.prices.wage.reshape(a.value.shape)
    net_of_moving = _values_with_refund(a, wage + a.prices.inputs[M * N : M * N + N], a.value)
    job_ladder = _values_with_refund(a, wage, net_of_moving)
    return Premiums(premium(a.value), premium(net_of_moving), premium(job_ladder))


def _values_with_refund(a: Allocation, flow: Array, guess: Array) -> Array:
    value = a.behaviour.values_with_refund(flow, guess)
    if not np.isfinite(value).all():
        raise SolveError(
            "Workers' values net of moving costs did not converge. Check that moving_cost and "
            "worker_taste_scale are in the same units."
        )
    return value
