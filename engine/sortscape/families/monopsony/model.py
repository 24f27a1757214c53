"""The monopsony family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from sortscape.core.abilities import Editor
from sortscape.core.draws import read_draws
from sortscape.core.family import FamilyModel, Solution
from sortscape.core.fields import Fields
from sortscape.core.groups import Groups, by_pay
from sortscape.core.header import HEADER_FIELDS, read_header
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter, describe
from sortscape.core.place_fit import PlaceFit, PlaceTable
from sortscape.core.places import Places, read_places, read_regions
from sortscape.core.scenario import Scenario, Settings, has_policy, resolve
from sortscape.core.tracing import Course, Waypoint, trace_system
from sortscape.core.views import View
from sortscape.families.monopsony import refit, shapley
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.experiments import Experiment, experiments, presets, statistics
from sortscape.families.monopsony.labels import CLASSES, Labels, label_model
from sortscape.families.monopsony.moments import MOMENTS, population_error
from sortscape.families.monopsony.outcomes import declare_measures, outcomes
from sortscape.families.monopsony.parameters import (
    PARAMETER_NAMES,
    Parameters,
    Start,
    read_parameters,
    read_start,
)
from sortscape.families.monopsony.policy import check_planner, declare_levers, solver_policy
from sortscape.families.monopsony.solution import MonopsonySolution
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import (
    baseline_doubts,
    find_baseline,
    measured_from,
)
from sortscape.families.monopsony.solver.economy import Policy
from sortscape.families.monopsony.solver.route import Solver
from sortscape.families.monopsony.solver.system import CitySystem
from sortscape.families.monopsony.views import declare_views
from sortscape.numerics.arrays import Array
from sortscape.numerics.shapley import shapley_values
from sortscape.presentation.diagnosis import diagnose, lost_fit

_NESTS = (
    "The labour supply to a city is more elastic than that to a firm, which no distribution of "
    "tastes gives. Such a model can have several equilibria, and its welfare figures are doubtful."
)
_REMOTE = (
    "Remote workers choose among all the country's firms at no cost, so their gains include a "
    "much wider choice of employers. Read the welfare effects as an upper bound."
)


@dataclass(frozen=True, eq=False, repr=False)
class MonopsonyModel(FamilyModel):
    parameters: Parameters
    labels: Labels
    start: Start | None
    places: Places

    @classmethod
    def read(cls, fields: Fields) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header, regions = read_header(fields, PARAMETER_NAMES, MOMENTS), read_regions(fields)
        p = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), p) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(
            header, units=header.units.for_wage(_typical_wage(p, start), fewer=True), draws=draws
        )
        return cls(header, p, label_model(p, regions), start, read_places(fields, len(regions)))

    @property
    def regions(self) -> Dimension:
        return self.labels.regions

    @cached_property
    def levers(self) -> tuple[Lever | Option, ...]:
        p, own = self.parameters, self.places.housing_elasticity
        wage = _typical_wage(p, self.start)
        return declare_levers(
            self.labels, self.units, wage, p.housing_elasticity if own is None else own
        )

    @cached_property
    def experiments(self) -> dict[str, Experiment]:
        return experiments(self)

    @cached_property
    def presets(self) -> tuple[Scenario, ...]:
        return presets(self)

    def _baseline_by(self, deadline: float) -> Allocation:
        baseline: Allocation = self.once(
            "baseline", partial(find_baseline, self.parameters, self.start, deadline)
        )
        return baseline

    @property
    def baseline(self) -> Allocation:
        return self._baseline_by(np.inf)

    @cached_property
    def baseline_earnings(self) -> Earnings:
        return Earnings(self.baseline)

    def causes(self, deadline: float) -> Array:
        """By cause and effect."""
        return shapley_values(
            self.once("economies", partial(shapley.economies, self.baseline, deadline))
        )

    def experiment_results(self, name: str, variant: str) -> Mapping[str, float]:
        results: Mapping[str, float] = self.once(
            (name, variant), partial(statistics, self, name, variant)
        )
        return results

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.baseline)

    def policy(self, settings: Settings) -> Policy:
        return solver_policy(self.parameters, settings, float(self.baseline.rent.min()))

    def solve(self, settings: Settings, deadline: float) -> MonopsonySolution:
        doubts = self.once("doubts", partial(self._doubts, self._baseline_by(deadline), deadline))
        solver, policy, weights = self.solver, self.policy(settings), settings["optimal_policy"]
        if weights != "none":
            check_planner(settings)
            end = solver.plan(policy, weights, deadline)
        elif has_policy(self.levers, settings):
            end = solver.follow(policy, deadline)
        else:
            end = solver.rest(policy)
        remedy = solver.amenity_remedy(policy) if end.eigenvalue > 1 else ""
        own = filter(None, [remedy, _REMOTE * end.point.state.has_remote])
        warnings = *doubts, *own, *self.provenance.warnings
        diagnostics = diagnose(end, warnings, partial(solver.critical_elasticity, policy))
        before = solver.anchor(policy).point.state
        return MonopsonySolution(settings, diagnostics, self, before, end.point.state)

    def _doubts(self, baseline: Allocation, deadline: float) -> tuple[str, ...]:
        p = self.parameters
        return (
            *baseline_doubts(baseline, self.start, deadline),
            *lost_fit(population_error(self)),
            *[_NESTS] * (p.city_labour_elasticity > p.firm_labour_elasticity),
        )

    def measures(self) -> tuple[Measure[Any], ...]:
        return declare_measures(self.parameters, self.labels, self.units)

    def follow(self, start: Solution, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, MonopsonySolution)
        if start.is_optimal:  # its taxes change along the way
            return iter(())

        def at(settings: Settings, deadline: float) -> CitySystem:
            policy = self.policy(settings)
            return CitySystem(measured_from(self.baseline, policy), policy, deadline)

        return trace_system(
            course, at, start.after.position, lambda _, a: outcomes(self.labels, start.before, a)
        )

    def variant(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        variant = edit(changes)
        if "log_city_amenity" not in changes:
            fields = refit.same_cities(self._baseline_by(deadline), variant.parameters)
            variant = edit(fields["parameters"], start=fields["start"])
        variant._baseline_by(deadline)
        return variant

    def parameter_table(self) -> tuple[Parameter, ...]:
        labels = {
            "A": [f"Skill group {key}" for key in self.labels.skills.keys],
            "K": [f"Firm cluster {key}" for key in self.labels.firms.keys],
            "C": self.labels.regions.labels,
            "G": CLASSES.labels,
            "S": [f"{label} neighbours" for label in CLASSES.labels],
        }
        return describe(self.parameters, labels)

    def members(self) -> Mapping[str, Sequence[object]]:
        dimensions = self.labels.skills, self.labels.firms, self.labels.regions, CLASSES
        return {"neighbours": CLASSES.keys, **{each.name: each.keys for each in dimensions}}

    def views(self) -> tuple[View, ...]:
        return declare_views(self.labels)

    @cached_property
    def groups(self) -> Groups:
        wage = self.places.wage
        return by_pay(
            self.labels.regions, self.baseline_earnings.mean_log if wage is None else wage
        )

    @cached_property
    def critical_elasticity(self) -> float:
        return self.solver.critical_elasticity(self.policy(resolve(self.levers, Scenario())))

    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return refit.fit_places(self.baseline, table, advance)


def _typical_wage(p: Parameters, start: Start | None) -> float:
    """Its order of magnitude, known without solving."""
    rent = np.ones(1) if start is None else start.rent
    pay = np.median(p.log_pay(-np.log(np.full(1, p.shape[0])), np.log(rent)))
    return float(np.exp(np.clip(pay + np.median(p.log_match), -50, 50)))
