"""Solving a scenario, and explaining the difference between two models."""

import math
import time
from typing import Any

import pandas as pd

from sortscape.core.abilities import Decomposes, HasMarginalEffects, HasStabilityLimit
from sortscape.core.equilibrium import Equilibrium, solve_settings
from sortscape.core.fields import Bounds, number
from sortscape.core.model import (
    Model,
    check_model,
    comparable,
    family_of,
    levers_of,
    offered,
    required,
    settings_of,
)
from sortscape.core.scenario import Scenario, has_policy
from sortscape.errors import InputError


def solve(
    model: Model, scenario: Scenario | None = None, *, time_limit: float = math.inf
) -> Equilibrium:
    """The equilibrium that phasing in the scenario leads to; without one, the baseline.

    Raises `InputError` if the scenario does not fit the model, and `SolveError` if there is no
    checked equilibrium or `time_limit` seconds run out.
    """
    scenario = Scenario() if scenario is None else scenario
    settings = settings_of(model, scenario)
    seconds = number(time_limit, "time_limit", Bounds(-math.inf, math.inf))
    return solve_settings(model, settings, time.monotonic() + seconds, scenario)


def critical_elasticity(model: Model) -> float:
    """The housing elasticity, the same in all places, above which the baseline is unstable."""
    check_model(model)
    limit = offered(model, HasStabilityLimit)
    return limit.critical_elasticity if limit else math.inf


def marginal_effects(model: Model, scenario: Scenario) -> pd.DataFrame:
    """Derivatives at the baseline, times the policy. The whole policy need have no equilibrium."""
    settings = settings_of(model, scenario)
    return required(model, HasMarginalEffects).marginal_effects(settings)


def decompose_change(earlier: Model, later: Model, **assumptions: Any) -> pd.DataFrame:
    """How much of the difference between two baselines each group of parameters accounts for.

    `assumptions` are levers that are no policy, such as `housing_elasticity`.
    """
    settings = settings_of(earlier, Scenario(**assumptions))
    check_model(later)
    if not comparable(earlier, later):
        raise InputError(
            f"{earlier.name!r} and {later.name!r} cannot be compared. Choose two models with the "
            "same family, units, regions and numbers of types."
        )
    if has_policy(levers_of(earlier), settings):
        raise InputError("Two models are compared without a policy. Pass only assumptions.")
    return required(earlier, Decomposes).decompose(family_of(later).model, settings, math.inf)
