"""What workers make of every offer, and their values (3). Arrays are (K, Q, N), with Q = M + 1.

Values are W / σʷ here. Nobody is offered non-employment, so offers are zero in the first state.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters
from sortscape.numerics.arrays import Array
from sortscape.numerics.coupled import Coupled, Inverse
from sortscape.numerics.expansion import expansion_for
from sortscape.numerics.jit import kernel

_PROHIBITIVE = 300.0  # a moving cost, over σʷ, beyond which nothing changes but underflow


class Choices(NamedTuple):
    """Matrices from one's state to the job on offer: the layers of `worker_kernel.fill_choices`."""

    gain: Coupled
    accept: Coupled
    accept_move: Coupled
    density: Coupled
    density_move: Coupled


@kernel
def _local_corrections(up: Array, discount: Array, viable: Array, local: Array) -> Array:
    """The low-rank part counts a move for every offer. This corrects it for local ones."""
    K, Q, N = up.shape
    out = np.zeros((5, K, Q, Q, N))
    for k in range(K):
        for i in range(Q):
            for j in range(1, Q):
                for n in range(N):
                    weight, odds = viable[i, j] * local[n], up[k, j, n] / up[k, i, n]
                    declines, stays_put = 1.0 / (1.0 + odds), 1.0 / (1.0 + odds * discount[k])
                    stay, move = odds * declines, odds * discount[k] * stays_put
                    out[0, k, i, j, n] = weight * np.log((1.0 + odds) * stays_put)
                    out[1, k, i, j, n] = weight * (stay - move)
                    out[2, k, i, j, n] = -weight * move
                    out[3, k, i, j, n] = weight * (stay * declines - move * stays_put)
                    out[4, k, i, j, n] = -weight * move * stays_put
    return out


class Workers:
    """With these moving costs (K,)."""

    def __init__(self, p: Parameters, cost: Array) -> None:
        self.p = p
        self.effort = np.r_[1.0, np.full(p.shape[1], p.on_the_job_search)]
        self._viable = np.pad(self.effort[:, None] * p.qualification, ((0, 0), (1, 0)))
        self.separation = np.pad(p.separation_rate, ((0, 0), (1, 0)))[:, :, None]
        self._penalty = np.minimum(cost / p.worker_taste_scale, _PROHIBITIVE)

    def choices(self, value: Array) -> Choices | None:
        """None if the values are too far apart, or are no numbers."""
        jobs = value[:, 1:]
        centred = value - (jobs.max(axis=(1, 2)) + jobs.min(axis=(1, 2)))[:, None, None] / 2
        if not np.abs(centred).max() < 100:
            return None
        hurdle = centred + self._penalty[:, None, None]
        expansion = expansion_for(hurdle, centred[:, 1:])
        if expansion is None:
            return None
        left, right = expansion.origin(hurdle), expansion.destination(centred)
        size = left.shape[1] * left.shape[2]
        middles = self._viable[:, None, :, None] * expansion.cores[:, None, :, None, :]
        blocks = _local_corrections(
            np.exp(centred), np.exp(-self._penalty), self._viable, 1 / self.p.location_count
        )
        layers = zip(blocks, (0, 1, 1, 2, 2), strict=True)
        return Choices(
            *(Coupled(b, left, middles[i].reshape(1, size, size), right) for b, i in layers)
        )

    def discounting(self, rate: float, accept: Coupled, offers: Array) -> Inverse:
        """(rate − M)⁻¹, where M holds the flow rates (4). Its transpose gives the masses (6)."""
        blocks, states = accept.blocks * -offers[:, None], np.arange(offers.shape[1])
        blocks[:, states, states] += rate + self.separation + accept(offers)
        blocks[:, :, 0] -= self.separation
        right = accept.right * offers[:, :, None]
        return Coupled(blocks, accept.left, -accept.middle, right).inverse()

    def solve_values(
        self, offers: Array, flow: Array, value: Array, inverse: Inverse | None = None,
        refund: bool = False,
    ) -> tuple[Array, Choices] | None:  # fmt: skip
        """Newton's method from `value`. The `inverse` of a Jacobian nearby serves for short steps.

        With `refund`, every move is paid back, as in appendix A.7.
        """
        rate, paid = self.p.discount_rate, self._penalty[:, None, None]
        step, error, length = np.zeros(0), np.inf, np.inf
        for _ in range(100):
            choices = self.choices(value)
            if choices is None:
                return None
            residual = flow + self.separation * (value[:, :1] - value) - rate * value
            residual += choices.gain(offers)
            slope = choices.accept
            if refund:
                residual += paid * choices.accept_move(offers)
                slope = replace(
                    slope,
                    blocks=slope.blocks + paid[..., None] * choices.density_move.blocks,
                    middle=slope.middle + paid * choices.density_move.middle,
                )
                # Without refunds the equation is convex, and full steps always converge.
                if np.linalg.norm(residual) > error and np.abs(step).max() > 1e-8:
                    step /= 2
                    value = value - step
                    continue
                error = float(np.linalg.norm(residual))
            if inverse is None or not np.abs(step := inverse(residual)).max() < min(
                1e-5, length / 10
            ):
                inverse = self.discounting(rate, slope, offers)
                step = inverse(residual)
            length, value = float(np.abs(step).max()), value + step
            if length < 1e-11 + 1e-13 * np.abs(value).max():
                return value, choices
        return None
