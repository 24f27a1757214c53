"""Why cities differ: the Shapley decomposition of section 6.1.1 and appendix G."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.model import MonopsonyModel
from sortscape.families.monopsony.parameters import Parameters
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, start_at
from sortscape.numerics.arrays import Array
from sortscape.numerics.shapley import shapley_values


def _equal_productivity(baseline: Allocation) -> dict[str, Any]:
    productivity = baseline.parameters.log_city_productivity
    return {"log_city_productivity": np.full(productivity.size, baseline.population @ productivity)}


def _same_for_all_skills(name: str, baseline: Allocation) -> dict[str, Any]:
    skill_share = baseline.parameters.skill_share
    mean_amenity = getattr(baseline.parameters, name) @ skill_share
    return {name: np.outer(mean_amenity, np.ones(skill_share.size))}


def _equal_return_to_skill(baseline: Allocation) -> dict[str, Any]:
    parameters = baseline.parameters
    theta = parameters.skill_complementarity
    mean_theta = np.average(theta, weights=parameters.firms_per_worker)
    pay_at_mean_skill = (theta - mean_theta) * (parameters.skill_share @ parameters.log_skill)
    return {
        "skill_complementarity": np.full(theta.size, mean_theta),
        "log_firm_productivity": parameters.log_firm_productivity + pay_at_mean_skill,
    }


#: For each cause, the parameters that remove it. Each keeps the level of what it flattens.
_REMOVALS: Mapping[str, Callable[[Allocation], dict[str, Any]]] = {
    "City productivity": _equal_productivity,
    "Agglomeration": lambda _: {"agglomeration": 0.0},
    "Floor space in production": lambda _: {"floor_space_share": 0.0},
    "Skill bias of city amenities": partial(_same_for_all_skills, "log_city_amenity"),
    "Skill bias of firm amenities": partial(_same_for_all_skills, "log_firm_amenity"),
    "Complementarity": _equal_return_to_skill,
}
CAUSES = tuple(_REMOVALS)
#: What the causes explain.
EFFECTS: Mapping[str, Callable[[Earnings], float]] = {
    "urban_premium": lambda earnings: earnings.gradient(earnings.mean_log),
    "worker_sorting": lambda earnings: earnings.gradient(earnings.skill),
    "firm_sorting": lambda earnings: earnings.gradient(earnings.firm),
    "co_location": lambda earnings: earnings.co_location,
}


def contributions(model: MonopsonyModel, deadline: float) -> dict[str, Array]:
    """Return, for each of `EFFECTS`, what each of `CAUSES` adds to it in the baseline."""
    effects = model.once("economies", partial(economies, model.baseline, deadline))
    return dict(zip(EFFECTS, shapley_values(effects).T, strict=True))


def economies(baseline: Allocation, deadline: float) -> Array:
    """Return `EFFECTS` in each of the 64 economies. Bit n of its number removes cause n."""
    removals = [remove(baseline) for remove in _REMOVALS.values()]
    effects = np.empty((2 ** len(removals), len(EFFECTS)))
    solved = baseline
    for count in range(len(effects)):
        # In this order, the Gray code, each economy differs from the last in one cause.
        number = count ^ (count >> 1)
        changes: dict[str, Any] = {}
        for cause, removal in enumerate(removals):
            if number & (1 << cause):
                changes |= removal
        if changes:
            parameters = _with_baseline_pay(replace(baseline.parameters, **changes), baseline)
            solved = find_baseline(parameters, start_at(solved), deadline)
        earnings = Earnings(solved)
        effects[number] = [effect(earnings) for effect in EFFECTS.values()]
    return effects


def _with_baseline_pay(parameters: Parameters, baseline: Allocation) -> Parameters:
    """Shift all productivities, so that mean log pay at the baseline's prices is the baseline's.

    Otherwise the units of rents and populations would shift all wages, and with them rents.
    """
    population = baseline.population
    wanted = population @ np.log(baseline.pay)
    actual = population @ parameters.log_pay(np.log(population), np.log(baseline.rent))
    productivity = parameters.log_city_productivity + wanted - actual
    return replace(parameters, log_city_productivity=productivity)
