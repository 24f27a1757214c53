"""The paper's marginal effects: derivatives at the baseline, scaled up to the whole policy."""

from dataclasses import dataclass

import numpy as np

from sortscape.errors import SolveError
from sortscape.models.job_ladder.system import PolicySystem, State
from sortscape.models.job_ladder.welfare import birth_value, rent_exposure
from sortscape.numerics.arrays import Array
from sortscape.numerics.newton import solve_linear
from sortscape.numerics.stability import largest_eigenvalue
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


def marginal_effects(system: PolicySystem, baseline: Point[State]) -> MarginalEffects:
    point = system.at_baseline(baseline)
    total = np.append(solve_linear(point.jacobian[:, :-1], -point.jacobian[:, -1]), 1.0)
    if not np.isfinite(total).all():
        raise SolveError(
            "The baseline sits exactly on a tipping point, where marginal effects are infinite. "
            "Change the housing elasticity."
        )
    partial = total.copy()
    partial[: system.economy.head_tax] = 0.0
    return MarginalEffects(
        _respond(system, point, partial),
        _respond(system, point, total),
        baseline_stable=largest_eigenvalue(point, system.guessed) <= 1,
    )


def _respond(system: PolicySystem, point: Point[State], direction: Array) -> Response:
    economy, (prices, careers, _) = system.economy, point.state
    p = economy.parameters
    K, M, N = p.shape
    d_inputs = prices.d_inputs @ direction
    mass = (careers.mass_slope @ d_inputs).reshape(K, M + 1, N)
    gain = birth_value(p, (careers.value_slope @ d_inputs).reshape(K, M + 1, N))
    rent = p.rent * direction[economy.rents]
    d_log_location = d_inputs[: M * N] - direction[economy.contact]
    return Response(
        birth_value=gain,
        birth_value_net_of_rent=gain + rent_exposure(p, point.state) @ rent,
        population=mass.sum(axis=(0, 1)),
        rent=rent,
        employment=mass[:, 1:].sum(axis=1),
        vacancy_share=(prices.location * d_log_location).reshape(M, N),
        tax=float(economy.markets.flow_scale * direction[economy.head_tax]),
        job_tax=p.firm_taste_scale * direction[economy.job_taxes],
    )
