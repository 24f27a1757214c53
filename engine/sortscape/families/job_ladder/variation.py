"""The same economy with other parameters, for robustness checks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sortscape.core.abilities import Uncertain
from sortscape.errors import SolveError
from sortscape.families.job_ladder.parameters import PARAMETER_NAMES, Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.system import PolicySystem
from sortscape.numerics.branch import DeadEnd, follow_branch
from sortscape.numerics.tracing import SystemPath, with_share

#: Shares and logs cannot be scaled. Amenities are refitted, and the entry cost is mostly the
#: value of choosing a location.
UNCERTAIN = (
    Uncertain("moving_cost", "Moving costs", 20),
    Uncertain("worker_taste_scale", "Randomness in workers' choices", 20),
    Uncertain("firm_taste_scale", "Randomness in firms' location", 20),
    Uncertain("rent", "Level of rents", 20),
    Uncertain("on_the_job_search", "Search on the job", 20),
    Uncertain("separation_rate", "Rates of job loss", 20),
    Uncertain("match_efficiency", "Efficiency of meetings"),
    Uncertain("match_elasticity", "Elasticity of meetings"),
    Uncertain("qualification", "Chances of qualifying"),
    Uncertain("worker_share", "Workers' share of output"),
    Uncertain("interest_rate", "Interest rate"),
    Uncertain("exit_rate", "Rate at which careers end"),
    Uncertain("vacancy_exit_rate", "Rate at which vacancies lapse"),
)
REFIT_NOTE = (
    "Unless amenities are among the stored draws, they are refitted in each variant, so that its "
    "baseline has the model's population in every region. The entry cost keeps its distance from "
    "the value of choosing a location."
)


def with_net_entry_cost(p: Parameters, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """The entry cost includes σᶠ log(locations), which must not turn σᶠ into a cost shock."""
    if "firm_taste_scale" not in changes or "entry_cost" in changes:
        return changes
    choice = (changes["firm_taste_scale"] - p.firm_taste_scale) * np.log(p.location_count.sum())
    return {**changes, "entry_cost": float(p.entry_cost + choice)}


def refit(
    baseline: Allocation, target: Parameters, regions: tuple[str, ...], deadline: float
) -> tuple[list[float], dict[str, Any]]:
    """The amenities, and the `start`, at which `target` has the baseline's populations.

    With the housing stock fixed, rents take the strain as the parameters change. The amenities
    then take it over from the rents.
    """
    own, low_rank = baseline.parameters, baseline.economy.low_rank
    stock = baseline.policy._replace(
        elasticity=np.zeros(own.rent.size), population=baseline.population.copy()
    )

    def at(share: float) -> PolicySystem:
        moved = own.towards(target, share, PARAMETER_NAMES)
        return PolicySystem(Economy(moved, low_rank), stock, regions, deadline)

    system, start = SystemPath(at), with_share(baseline.point, 0.0)
    with np.errstate(all="ignore"):
        end = follow_branch(system, system.evaluate(start.position, start))
    if isinstance(end, DeadEnd) or end.tipping_point is not None:
        raise SolveError(
            "With these parameters, no amenities give the baseline's populations. Vary them less."
        )
    fitted = Allocation(Economy(target, low_rank), stock, end.point)
    amenity = target.amenity - (fitted.rent - target.rent)
    guess = {"vacancy_value": fitted.vacancy_value.tolist(), "contact_rate": fitted.contact_rate}
    return amenity.tolist(), guess
