"""Solving a scenario, and explaining the difference between two models."""

import math
import time
from typing import Any

import pandas as pd

from sortscape.errors import InputError
from sortscape.models.family import Equilibrium, Model, check_model, settings_of
from sortscape.models.fields import Bounds, number
from sortscape.models.scenario import Scenario, has_policy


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
    return model.family_solve(scenario, settings, time.monotonic() + seconds)


def critical_elasticity(model: Model) -> float:
    """The housing elasticity, the same in all places, above which the baseline is unstable."""
    check_model(model)
    return model.family_critical_elasticity


def marginal_effects(model: Model, scenario: Scenario) -> pd.DataFrame:
    """Derivatives at the baseline, times the policy. The whole policy need have no equilibrium."""
    settings = settings_of(model, scenario)
    return model.family_marginal_effects(settings)


def decompose_change(earlier: Model, later: Model, **assumptions: Any) -> pd.DataFrame:
    """How much of the difference between two baselines each group of parameters accounts for.

    `assumptions` are levers that are no policy, such as `housing_elasticity`.
    """
    settings = settings_of(earlier, Scenario(**assumptions))
    check_model(later)
    if not earlier.family_comparable(later):
        raise InputError(
            f"{earlier.name!r} and {later.name!r} cannot be compared. Choose two models with the "
            "same family, units, regions and numbers of types."
        )
    if has_policy(earlier.levers, settings):
        raise InputError("Two models are compared without a policy. Pass only assumptions.")
    return earlier.family_decompose(later, settings, math.inf)
