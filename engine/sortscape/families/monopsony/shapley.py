"""Why cities differ: the Shapley decomposition of section 6.1.1 and appendix G."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, start_at
from sortscape.numerics.arrays import Array

CAUSES = (
    "City productivity",
    "Agglomeration",
    "Floor space in production",
    "Skill bias of city amenities",
    "Skill bias of firm amenities",
    "Complementarity",
)
EFFECTS: Mapping[str, Callable[[Earnings], float]] = {
    "urban_premium": lambda e: e.gradient(e.mean_log),
    "worker_sorting": lambda e: e.gradient(e.skill),
    "firm_sorting": lambda e: e.gradient(e.firm),
    "co_location": lambda e: e.co_location,
}


def removals(baseline: Allocation) -> list[dict[str, Any]]:
    """For each of `CAUSES`, the parameters without it. Each keeps the level of what it flattens."""
    p, skills = baseline.parameters, baseline.parameters.skill_share
    usual = np.average(p.skill_complementarity, weights=p.firms_per_worker)
    at_mean_skill = (p.skill_complementarity - usual) * (skills @ p.log_skill)

    def for_all_skills(logs: Array) -> Array:
        return np.outer(logs @ skills, np.ones(skills.size))

    return [
        {
            "log_city_productivity": np.full(
                p.shape[0], baseline.population @ p.log_city_productivity
            )
        },
        {"agglomeration": 0.0},
        {"floor_space_share": 0.0},
        {"log_city_amenity": for_all_skills(p.log_city_amenity)},
        {"log_firm_amenity": for_all_skills(p.log_firm_amenity)},
        {
            "skill_complementarity": np.full(p.shape[1], usual),
            "log_firm_productivity": p.log_firm_productivity + at_mean_skill,
        },
    ]


def economies(baseline: Allocation, deadline: float) -> Array:
    """`EFFECTS` in each of the 64 economies. Bit n of its number says that cause n is removed."""
    p, changes, solved = baseline.parameters, removals(baseline), baseline
    effects, level = (
        np.empty((2 ** len(changes), len(EFFECTS))),
        baseline.population @ np.log(baseline.pay),
    )
    for count in range(len(effects)):
        number = count ^ (count >> 1)  # so that each differs from the last in one cause
        removed = {
            k: v for n, change in enumerate(changes) if number >> n & 1 for k, v in change.items()
        }
        own = replace(p, **removed)
        # Otherwise the units of rents and populations would shift all wages, and with them rents.
        pay = own.log_pay(np.log(baseline.population), np.log(baseline.rent))
        own = replace(
            own, log_city_productivity=own.log_city_productivity + level - baseline.population @ pay
        )
        solved = find_baseline(own, start_at(solved), deadline) if number else baseline
        earnings = Earnings(solved)
        effects[number] = [effect(earnings) for effect in EFFECTS.values()]
    return effects
