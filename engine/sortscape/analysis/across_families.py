"""One budget for the lowest-paid places, spent in models of several families."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from sortscape.core.abilities import HasPlaces, SubsidisesRegions
from sortscape.core.equilibrium import (
    Equilibrium,
    outcome_values,
    outcomes_by_place,
    solve_settings,
)
from sortscape.core.groups import ranks
from sortscape.core.levers import Lever
from sortscape.core.measures import Role, with_role
from sortscape.core.model import Model, levers_of, offered, outcomes_of, required, settings_of
from sortscape.core.scenario import Scenario, scenario_from_settings
from sortscape.errors import SolveError
from sortscape.numerics.arrays import Mask
from sortscape.running.runner import Pulse, Runner

TREATED_SHARE = 0.25
#: The relative miss of the budget beyond which a model's numbers are not compared.
_MOST_MISS = 0.02
EFFECTS = {
    "treated": "People of the subsidised places",
    "untreated": "People elsewhere",
    "mean": "Workers on average",
    "low": "Low-wage workers",
    "high": "High-wage workers",
    "landlords": "Landlords",
    "population": "Residents there",
    "mean_wage": "Wages there",
    "rent": "Rents there",
    "output": "The country's output",
}


@dataclass(frozen=True, eq=False)
class Trial:
    baseline: Equilibrium
    treated: Mask
    lever: Lever
    amount: float
    result: Equilibrium | SolveError

    @property
    def model(self) -> Model:
        return self.baseline.model

    def treated_share(self, outcome: str = "population") -> float:
        """Of the people over whom a place outcome is summed or averaged."""
        own = next(
            each for each in outcomes_by_place(self.baseline).values() if each.name == outcome
        )
        people = own.before if own.weights is None else own.weights
        return float(people @ self.treated / people.sum())

    def effects(self) -> dict[str, float]:
        """Those of `EFFECTS` that the model has, in percent. Money is a share of output."""
        if isinstance(self.result, SolveError):
            return {}
        subsidy, outcomes, flow = (
            required(self.model, SubsidisesRegions).regional_subsidy,
            outcomes_of(self.model),
            self.model.units.flow,
        )
        assert subsidy is not None
        per_output = 100 / _level(self.baseline, "output")
        change = outcome_values(self.result) - outcome_values(self.baseline)
        types = [
            o
            for o in with_role(outcomes, "welfare")
            if o.measure.over and not o.measure.over.places
        ]
        national = {
            "mean": with_role(outcomes, "mean"),
            "low": types[:-1],
            "high": types[:0:-1],
            "landlords": [o for o in outcomes if o.name == "landlord_gain"],
            "output": with_role(outcomes, "output"),
        }
        found = {
            name: float(change[own[0].index]) * (per_output if own[0].measure.unit == flow else 100)
            for name, own in national.items()
            if own
        }
        places = outcomes_by_place(self.result)
        welfare = places[subsidy.welfare]
        for name, chosen in ("treated", self.treated), ("untreated", ~self.treated):
            found[name] = welfare.change_in(chosen) * (per_output if welfare.unit == flow else 1)
        for name in places.keys() & EFFECTS:
            found[name] = places[name].percent_change_in(self.treated)
        return found


def _level(equilibrium: Equilibrium, role: Role) -> float:
    return float(
        outcome_values(equilibrium)[with_role(outcomes_of(equilibrium.model), role)[0].index]
    )


def _lowest_paid(baseline: Equilibrium, pay: str) -> Mask:
    """As many as bring their residents closest to `TREATED_SHARE`, but never all."""
    places = {outcome.name: outcome.before for outcome in outcomes_by_place(baseline).values()}
    rank, people = ranks(places[pay]), places["population"]
    reached = people[np.argsort(rank)].cumsum()[:-1] / people.sum()
    treated: Mask = rank <= np.abs(reached - TREATED_SHARE).argmin()
    return treated


def _spend(budget: float, model: Model, pulse: Pulse) -> Trial:
    from scipy.optimize import brentq  # slow to import

    subsidy = required(model, SubsidisesRegions).regional_subsidy
    assert subsidy is not None
    lever = next(x for x in levers_of(model) if isinstance(x, Lever) and x.name == subsidy.lever)
    settings = settings_of(model, Scenario(**subsidy.settings))
    baseline = solve_settings(model, settings, pulse.deadline())
    treated, aim = _lowest_paid(baseline, subsidy.pay), budget / 100 * _level(baseline, "output")

    @cache
    def solved(amount: float) -> Equilibrium:
        own = {**settings, lever.name: lever.defaults + amount * treated}
        scenario = scenario_from_settings(levers_of(model), own, "Subsidy for low-wage places")
        return solve_settings(model, own, pulse.deadline(), scenario)

    def miss(amount: float) -> float:
        return _level(solved(amount), "spending") / aim - 1 if amount else -1.0

    low, high = 0.0, lever.step
    try:
        while (short := miss(high)) < 0:
            if high >= lever.bounds.high:
                raise SolveError("Even its largest subsidy costs less. Try a smaller budget.")
            low, high = high, min(high * min(4.0, 1.1 / max(1 + short, 1e-9)), lever.bounds.high)
        amount = brentq(miss, low, high, rtol=1e-4)
        if abs(miss(amount)) > _MOST_MISS:
            raise SolveError("Its spending jumps past this budget. Try another budget.")
    except SolveError as error:
        return Trial(baseline, treated, lever, math.nan, error)
    return Trial(baseline, treated, lever, amount, solved(amount))


def takes_part(model: Model) -> bool:
    places = offered(model, HasPlaces)
    return (
        offered(model, SubsidisesRegions) is not None
        and places is not None
        and len(places.regions) > 1
    )


def across_families(models: Sequence[Model], budget: float, runner: Runner) -> list[Trial]:
    """`budget` is in percent of each baseline's output. Every model `takes_part`."""
    trials = []
    for done, model in enumerate(models, 1):
        trials.append(_spend(budget, model, runner.pulse()))
        runner.pulse((0, 1)).advance(done / len(models))
    return trials
