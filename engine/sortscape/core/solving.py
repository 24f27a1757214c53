"""Solving a scenario, and the questions that need only a model's baseline."""

import math
import time
from typing import Any

import pandas as pd

from sortscape.core.abilities import Decomposes, HasMarginalEffects, HasStabilityLimit
from sortscape.core.budget import budget_of
from sortscape.core.equilibrium import Equilibrium, applied_settings, solve_settings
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
    """Find the long-run equilibrium that phasing in a scenario leads to.

    Parameters
    ----------
    model : Model
        A model of any family.
    scenario : Scenario, optional
        The policy and the assumptions. Without one, the result is the baseline.
    time_limit : float, optional
        The most seconds to spend.

    Returns
    -------
    Equilibrium
        The checked result, beside the baseline. Read its `diagnostics.warnings`.

    Raises
    ------
    InputError
        If the scenario does not fit the model.
    NoEquilibriumError
        If the policy cannot be financed and sustained in full.
    SolveError
        If no checked equilibrium is found, or time runs out.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> result = sortscape.solve(model, sortscape.Scenario(subsidy={"Poor": 5}))
    >>> regions = result.table("regions").set_index(["measure", "region"])
    >>> print(f"{regions.loc[('population_share', 'Poor'), 'change']:.3f}")
    0.074
    """
    if scenario is None:
        scenario = Scenario()
    settings = settings_of(model, scenario)
    return solve_settings(model, settings, deadline_after(time_limit), scenario)


def deadline_after(time_limit: float) -> float:
    """Check a user's limit in seconds, and return when it ends on the clock of `time.monotonic`."""
    return time.monotonic() + number(time_limit, "time_limit", Bounds(-math.inf, math.inf))


def critical_elasticity(model: Model) -> float:
    """Find the housing elasticity, the same in all places, above which the baseline is unstable.

    Parameters
    ----------
    model : Model
        A model of any family.

    Returns
    -------
    float
        The elasticity. It is infinite if the baseline is always stable, and 0 if it never is.

    Raises
    ------
    InputError
        If `model` is not a model.
    SolveError
        If the model has no baseline.

    Examples
    --------
    >>> sortscape.critical_elasticity(sortscape.load_model("west-germany"))
    inf
    """
    check_model(model)
    limit = offered(model, HasStabilityLimit)
    return limit.critical_elasticity if limit else math.inf


def marginal_effects(model: Model, scenario: Scenario) -> pd.DataFrame:
    """Compute a policy's derivatives at the baseline, scaled up to the whole policy.

    The whole policy need not have an equilibrium, unless a yearly budget sets its size.

    Parameters
    ----------
    model : Model
        A model whose family has marginal effects.
    scenario : Scenario
        The policy and the assumptions.

    Returns
    -------
    pandas.DataFrame
        A tidy table with the `partial`, the `general` and the `total` effect. Where
        `baseline_stable` is false, it predicts nothing.

    Raises
    ------
    InputError
        If the scenario does not fit the model, or the family has no marginal effects.
    SolveError
        If the model has no baseline.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> effects = sortscape.marginal_effects(model, sortscape.Scenario(subsidy={"Poor": 1}))
    >>> {"partial", "general", "total"} <= set(effects.columns)
    True
    """
    settings = settings_of(model, scenario)
    ability = required(model, HasMarginalEffects)
    if budget_of(settings) is not None:
        settings = applied_settings(solve_settings(model, settings, math.inf))
    return ability.marginal_effects(settings)


def decompose_change(earlier: Model, later: Model, **assumptions: Any) -> pd.DataFrame:
    """Split the difference between two baselines by group of parameters.

    Parameters
    ----------
    earlier, later : Model
        Two models with the same family, units, regions and numbers of types.
    **assumptions
        Levers that are no policy, such as `housing_elasticity`.

    Returns
    -------
    pandas.DataFrame
        A tidy table of what each `cause` adds, with `before`, `after`, `change` and `tipped`.

    Raises
    ------
    InputError
        If the models cannot be compared, or an assumption is a policy.
    SolveError
        If an economy on the way from one model to the other has no equilibrium.

    Examples
    --------
    >>> earlier = sortscape.load_model("west-germany-before-1995")
    >>> later = sortscape.load_model("west-germany")
    >>> sorted(set(sortscape.decompose_change(earlier, later)["measure"]))
    ['sd_log_wage', 'wage_gap']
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
