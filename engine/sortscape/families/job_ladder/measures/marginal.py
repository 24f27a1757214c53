"""The paper's marginal effects: derivatives at the baseline, scaled up to the whole policy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.core.scenario import Settings
from sortscape.core.tidy import tidy
from sortscape.errors import SolveError
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solver.allocation import birth_value
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.system import State
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability

_KEY_COLUMNS = ("worker_type", "firm_type", "region", "measure", "unit")


@dataclass(frozen=True)
class Response:
    """The first-order change in each outcome."""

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


def marginal_effects(model: JobLadderModel, settings: Settings) -> MarginalEffects:
    system = model.system(settings)
    system.check_homes_can_be_filled()
    point = system.at_baseline(model.baseline.point)
    exposure = model.baseline.behaviour.rent_exposure()
    # This is how the position moves as the share t of the policy rises by 1.
    total = np.append(point.jacobian.solve(-point.jacobian.by_share, exact=True), 1.0)
    if not np.isfinite(total).all():
        raise SolveError(
            "The baseline sits exactly on a tipping point, where marginal effects are infinite. "
            "Change the housing elasticity."
        )
    partial = total.copy()
    partial[: model.economy.head_tax] = 0.0  # only the taxes and t move
    return MarginalEffects(
        partial=_respond(model.economy, point.state, partial, exposure),
        total=_respond(model.economy, point.state, total, exposure),
        baseline_stable=instability(point, system.guessed) <= 0,
    )


def marginal_table(model: JobLadderModel, settings: Settings) -> pd.DataFrame:
    """Return the partial, general and total effects as one tidy table."""
    effects = marginal_effects(model, settings)
    labels = model.labels
    flow = model.units.flow
    units_and_dimensions = {
        "birth_value": (flow, [labels.workers]),
        "birth_value_net_of_rent": (flow, [labels.workers]),
        "population": ("share", [labels.regions]),
        "rent": (flow, [labels.regions]),
        "employment": ("share of all residents", [labels.workers, labels.regions]),
        "vacancy_share": ("share", [labels.firms, labels.regions]),
        "tax": (flow, []),
        "job_tax": (model.units.symbol, [labels.firms]),
    }
    blocks = []
    for name, (unit, dimensions) in units_and_dimensions.items():
        partial = getattr(effects.partial, name)
        total = getattr(effects.total, name)
        columns = {"partial": partial, "general": total - partial, "total": total}
        blocks.append(tidy(dimensions, [(name, unit, columns)]))
    table = pd.concat(blocks, ignore_index=True)[[*_KEY_COLUMNS, "partial", "general", "total"]]
    table = table.astype({"worker_type": "Int64", "firm_type": "Int64"})
    return table.assign(baseline_stable=effects.baseline_stable)


def _respond(economy: Economy, state: State, direction: Array, rent_exposure: Array) -> Response:
    """Return the changes in outcomes when the position moves by `direction`."""
    parameters = economy.parameters
    K, M, N = parameters.shape
    d_inputs, d_value, d_mass = state.response(direction)
    d_mass = d_mass.reshape(K, M + 1, N)
    d_birth_value = birth_value(parameters, d_value.reshape(K, M + 1, N))
    d_rent = parameters.rent * direction[economy.rents]
    d_log_location = d_inputs[: M * N] - direction[economy.contact]
    return Response(
        birth_value=d_birth_value,
        birth_value_net_of_rent=d_birth_value + rent_exposure @ d_rent,
        population=d_mass.sum(axis=(0, 1)),
        rent=d_rent,
        employment=d_mass[:, 1:].sum(axis=1),
        vacancy_share=(state.prices.location * d_log_location).reshape(M, N),
        tax=float(economy.markets.flow_scale * direction[economy.head_tax]),
        job_tax=parameters.firm_taste_scale * direction[economy.job_taxes],
    )
