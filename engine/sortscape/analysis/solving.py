"""Solving a scenario, and explaining the difference between two models."""

import math
import time
from typing import Any

import pandas as pd

from sortscape.errors import InputError
from sortscape.models.family import Equilibrium, Model
from sortscape.models.scenario import Scenario, has_policy, resolve


def solve(
    model: Model, scenario: Scenario | None = None, *, time_limit: float = math.inf
) -> Equilibrium:
    """The equilibrium that phasing in the scenario leads to; without one, the baseline.

    Raises `InputError` if the scenario does not fit the model, and `SolveError` if there is no
    checked equilibrium or `time_limit` seconds run out.
    """
    if not isinstance(model, Model):
        raise InputError("The first argument must be a model. Get one from load_model().")
    if not isinstance(scenario, Scenario | None):
        raise InputError(
            "The second argument must be a Scenario(...), or come from load_scenario()."
        )
    scenario = scenario or Scenario()
    settings = resolve(model.levers, scenario)
    return model.family_solve(scenario, settings, time.monotonic() + time_limit)


def decompose_change(earlier: Model, later: Model, **assumptions: Any) -> pd.DataFrame:
    """How much of the difference between two baselines each group of parameters accounts for.

    `assumptions` are levers that are no policy, such as `housing_elasticity`.
    """
    if not earlier.family_comparable(later):
        raise InputError(
            f"{earlier.name!r} and {later.name!r} cannot be compared. Choose two models with the "
            "same family, units, regions and numbers of types."
        )
    settings = resolve(earlier.levers, Scenario(**assumptions))
    if has_policy(earlier.levers, settings):
        raise InputError("Two models are compared without a policy. Pass only assumptions.")
    return earlier.family_decompose(later, settings, math.inf)
