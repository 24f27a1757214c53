"""The `baseline` and the `scenario` part of the JSON output."""

from typing import Any

import numpy as np

from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.solution import Both, MonopsonySolution
from sortscape.families.monopsony.solver import budget
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.numerics.arrays import Array


def summaries(solution: MonopsonySolution) -> Both[dict[str, Any]]:
    firms = solution.firms
    before = _summary(solution.before, solution.earnings.before, firms.before)
    after = _summary(solution.after, solution.earnings.after, firms.after)
    after |= {
        "welfare_change": solution.gains,
        "entrepreneur_welfare_change": solution.entrepreneur_gains,
        "gain": solution.split._asdict(),
        "budget": budget.lines(solution.after),
    }
    return Both(before, after)


def _summary(allocation: Allocation, earnings: Earnings, firms: Array) -> dict[str, Any]:
    high_skilled = allocation.workers @ allocation.parameters.classes[1]
    return {
        "population_share": allocation.population,
        "high_skilled_share": high_skilled / allocation.population,
        "firms_per_worker": firms,
        "rent": allocation.rent,
        "mean_wage": allocation.city_mean(allocation.earnings),
        "mean_log_wage": earnings.mean_log,
        "sd_log_wage": np.sqrt(earnings.within["total"]),
        "output": allocation.output,
        "urban_premium": earnings.gradient(earnings.mean_log),
        "co_location": earnings.co_location,
        "variance_between_cities": earnings.between["total"],
        "city_gini": earnings.gini,
        "income_tax": budget.income_tax(allocation),
        "rebate": budget.rebate(allocation),
    }
