"""The paper's experiments (sections 6.3 and 6.4, appendix H) in any model, and their statistics."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sortscape.core.groups import ranks
from sortscape.core.levers import round_amount
from sortscape.core.scenario import Scenario, resolve
from sortscape.errors import SolveError
from sortscape.numerics.arrays import Mask

if TYPE_CHECKING:
    from sortscape.families.monopsony.model import MonopsonyModel
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved


class Experiment(NamedTuple):
    scenario: Scenario
    #: The cities that its table reports on.
    cities: Mask


EXPERIMENTS = MappingProxyType(
    {
        "low_wage": "Low-wage cities' subsidy",
        "top_firms": "Top firms' subsidy",
        "remote": "Remote work",
        "housing": "Housing deregulation",
        "basic_income": "Basic income",
    }
)
#: Words for a table, and the assumptions.
VARIANTS: Mapping[str, tuple[str, Mapping[str, Any]]] = {
    "full": ("", {}),
    "nobody": ("nobody moves", {"mobility": "nobody"}),
    "firms": ("only firms move", {"mobility": "firms"}),
    "workers": ("only workers move", {"mobility": "workers"}),
    "amenities": ("endogenous amenities", {"amenities": "endogenous"}),
    "entry": ("free entry", {"entry": "free"}),
    "shares": ("housing shares by skill", {"housing_shares": "by-skill"}),
    "pivot": ("unregulated rent near zero", {"unregulated_rent": 0.15}),
}


def experiments(model: MonopsonyModel) -> dict[str, Experiment]:
    """The paper has 25 low-wage and 5 top cities among its 66."""
    names, baseline = np.array(model.labels.regions.keys), model.baseline
    low, top = (max(1, round(names.size * count / 66)) for count in (25, 5))
    by_pay, by_size = ranks(model.baseline_earnings.mean_log), ranks(-baseline.population)
    low_wage, best_paid = by_pay < low, by_pay >= names.size - top
    clusters, best = (
        model.labels.firms.keys,
        int(model.parameters.log_firm_productivity.argmax()) + 1,
    )
    largest = str(names[by_size.argmin()])
    everywhere = [
        {"firm_type": k, "region": n, "amount": 10.0}
        for k in clusters
        for n in names[low_wage].tolist()
    ]
    income = round_amount(0.02 * float(baseline.wage_bill.sum()))
    scenarios = {
        "low_wage": Scenario("Subsidise low-wage cities", wage_subsidy=everywhere),
        "top_firms": Scenario(
            f"Subsidise top firms in {largest}",
            wage_subsidy=[{"firm_type": best, "region": largest, "amount": 5.0}],
        ),
        "remote": Scenario("Remote work, long run", remote_work={"low": 7.0, "high": 15.0}),
        "housing": Scenario(
            "Deregulate housing",
            housing_deregulation=dict.fromkeys(names[best_paid].tolist(), 25.0),
        ),
        "basic_income": Scenario("Basic income", basic_income=income),
    }
    cities = low_wage, by_size == 0, by_size < top, best_paid, low_wage
    return {
        name: Experiment(scenario, mask)
        for (name, scenario), mask in zip(scenarios.items(), cities, strict=True)
    }


def presets(model: MonopsonyModel) -> tuple[Scenario, ...]:
    low_wage, top_firms, remote, *rest = (each.scenario for each in model.experiments.values())
    short_run = Scenario("Remote work, short run", **remote.levers, mobility="workers")
    return (
        low_wage,
        top_firms,
        short_run,
        remote,
        *rest,
        Scenario("Optimal policy", optimal_policy="equal-gain"),
    )


def _growth(before: Any, after: Any) -> float:
    return float(after / before - 1)


def _people(skill: int | None) -> Callable[[Solved, Mask], float]:
    def growth(e: Solved, cities: Mask) -> float:
        groups = (
            e.model.parameters.classes.sum(axis=0)
            if skill is None
            else e.model.parameters.classes[skill]
        )
        return _growth(*(cities @ a.workers @ groups for a in e.both))

    return growth


def _firms(top: bool | None) -> Callable[[Solved, Mask], float]:
    def growth(e: Solved, cities: Mask) -> float:
        clusters = (e.model.labels.top_firms == top) | (top is None)
        return (
            _growth(*(cities @ firms @ clusters for firms in e.firms)) if clusters.any() else np.nan
        )

    return growth


def _welfare(skill: int | None) -> Callable[[Solved, Mask], float]:
    return lambda e, _: float(
        np.expm1(e.mean_gain(1.0 if skill is None else e.model.parameters.classes[skill]))
    )


#: Each is a relative change.
STATISTICS: Mapping[str, tuple[str, Callable[[Solved, Mask], float]]] = {
    "variance": (
        "variance of cities' log earnings",
        lambda e, _: _growth(*(x.between["total"] for x in e.earnings)),
    ),
    "gini": ("Gini index of cities", lambda e, _: _growth(*(x.gini for x in e.earnings))),
    "output": ("output", lambda e, _: _growth(*(a.output for a in e.both))),
    "welfare": ("welfare", _welfare(None)),
    "welfare_high": ("welfare of the high-skilled", _welfare(1)),
    "welfare_low": ("welfare of the low-skilled", _welfare(0)),
    "people": ("residents there", _people(None)),
    "people_high": ("high-skilled there", _people(1)),
    "people_low": ("low-skilled there", _people(0)),
    "firms": ("firms there", _firms(None)),
    "firms_high": ("top firms there", _firms(True)),
    "firms_low": ("other firms there", _firms(False)),
    "rent": (
        "rent there",
        lambda e, c: _growth(*(c * e.before.population @ a.rent for a in e.both)),
    ),
}


def statistics(model: MonopsonyModel, name: str, variant: str) -> dict[str, float]:
    """NaN unless the experiment is reached from the baseline without tipping."""
    scenario, cities = model.experiments[name]
    scenario = Scenario(**scenario.levers, **VARIANTS[variant][1])
    with suppress(SolveError):
        solved = model.solve(resolve(model.levers, scenario), np.inf)
        if solved.diagnostics.stable and solved.diagnostics.tipping_point is None:
            return {key: compute(solved, cities) for key, (_, compute) in STATISTICS.items()}
    return dict.fromkeys(STATISTICS, np.nan)
