"""The paper's marginal effects: derivatives at the baseline, scaled up to the whole policy."""

from dataclasses import dataclass

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.families.job_ladder.welfare import birth_value
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point


@dataclass(frozen=True)
class Response:
    birth_value: Array  # by worker type
    birth_value_net_of_rent: Array
    population: Array  # by region
    rent: Array
    employment: Array  # by worker type and region
    vacancy_share: Array  # by firm type and region
    tax: float
    job_tax: Array  # by firm type


@dataclass(frozen=True)
class MarginalEffects:
    """`partial` holds vacancy values, the meeting rate and rents fixed, and includes the taxes."""

    partial: Response
    total: Response
    baseline_stable: bool


def marginal_effects(system: PolicySystem, baseline: Allocation) -> MarginalEffects:
    point, exposure = system.at_baseline(baseline.point), baseline.behaviour.rent_exposure()
    total = np.append(point.jacobian.solve(-point.jacobian.by_share, exact=True), 1.0)
    if not np.isfinite(total).all():
        raise SolveError(
            "The baseline sits exactly on a tipping point, where marginal effects are infinite. "
            "Change the housing elasticity."
        )
    partial = total.copy()
    partial[: system.economy.head_tax] = 0.0
    return MarginalEffects(
        _respond(system, point, partial, exposure),
        _respond(system, point, total, exposure),
        baseline_stable=instability(point, system.guessed) <= 0,
    )


def _respond(
    system: PolicySystem, point: Point[State], direction: Array, exposure: Array
) -> Response:
    economy, p = system.economy, system.economy.parameters
    K, M, N = p.shape
    d_inputs, value, mass = point.state.response(direction)
    gain, mass = birth_value(p, value.reshape(K, M + 1, N)), mass.reshape(K, M + 1, N)
    rent = p.rent * direction[economy.rents]
    d_log_location = d_inputs[: M * N] - direction[economy.contact]
    return Response(
        birth_value=gain,
        birth_value_net_of_rent=gain + exposure @ rent,
        population=mass.sum(axis=(0, 1)),
        rent=rent,
        employment=mass[:, 1:].sum(axis=1),
        vacancy_share=(point.state.prices.location * d_log_location).reshape(M, N),
        tax=float(economy.markets.flow_scale * direction[economy.head_tax]),
        job_tax=p.firm_taste_scale * direction[economy.job_taxes],
    )
