"""What living in one region rather than another is worth (equation 14 and appendix A.7)."""

from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, frozen


class Premiums(NamedTuple):
    """By worker type and region, relative to the first region, as shares of the mean wage."""

    total: Array
    net_of_moving: Array
    job_ladder: Array

    def between(self, origin: Array, destination: Array) -> "Premiums":
        """The compensating differentials by worker type, between two mixes of regions."""
        return Premiums(*(each @ (destination - origin) for each in self))

    def parts(self) -> dict[str, Array]:
        """They sum to `total`. Amenities are net of rents and transfers."""
        return {
            "job_ladder": self.job_ladder,
            "amenities": self.net_of_moving - self.job_ladder,
            "moving_costs": self.total - self.net_of_moving,
        }


def premium(a: Allocation, value: Array) -> Array:
    weights = a.mass.sum(axis=2) / a.mass.sum(axis=(1, 2))[:, None]
    gap: Array = np.einsum("km,kmn->kn", weights, value - value[:, :, :1])
    return frozen(gap * a.parameters.discount_rate / a.mean_wage)


def premiums(a: Allocation) -> Premiums:
    _, M, N = a.parameters.shape
    wage = a.prices.wage.reshape(a.value.shape)
    net_of_moving = _values_with_refund(a, wage + a.prices.inputs[M * N : M * N + N], a.value)
    job_ladder = _values_with_refund(a, wage, net_of_moving)
    return Premiums(*(premium(a, value) for value in (a.value, net_of_moving, job_ladder)))


def _values_with_refund(a: Allocation, flow: Array, guess: Array) -> Array:
    value = a.behaviour.values_with_refund(flow, guess)
    if not np.isfinite(value).all():
        raise SolveError(
            "Workers' values net of moving costs did not converge. Check that moving_cost and "
            "worker_taste_scale are in the same units."
        )
    return value
