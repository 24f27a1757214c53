"""The job-ladder family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.core import housing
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
from sortscape.core.places import TREATED, Places, read_places, read_regions
from sortscape.core.scenario import (
    Scenario,
    Settings,
    has_policy,
    resolve,
    scale_policy,
    scenario_from_settings,
)
from sortscape.core.tracing import Course, Waypoint
from sortscape.core.views import View
from sortscape.errors import SolveError
from sortscape.families.job_ladder.change import stages
from sortscape.families.job_ladder.differentials import Premiums, premiums
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.labels import Labels, label_model
from sortscape.families.job_ladder.marginal import MarginalEffects, marginal_effects
from sortscape.families.job_ladder.moments import MOMENTS, population_error
from sortscape.families.job_ladder.outcomes import declare_measures, outcomes
from sortscape.families.job_ladder.parameters import (
    PARAMETER_NAMES,
    Parameters,
    Start,
    read_parameters,
    read_start,
)
from sortscape.families.job_ladder.policy import declare_levers, kernel_policy, paper_experiments
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.baseline import Baseline, find_baseline, instability_of
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.families.job_ladder.tables import change_table
from sortscape.families.job_ladder.variation import (
    refit,
    with_net_entry_cost,
)
from sortscape.families.job_ladder.views import declare_views
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.numerics.system import Point
from sortscape.numerics.tracing import SystemPath, trace
from sortscape.presentation import wording
from sortscape.presentation.diagnosis import diagnose, explain, lost_fit


@dataclass(frozen=True, eq=False, repr=False)
class JobLadderModel(FamilyModel):
    parameters: Parameters
    labels: Labels
    start: Start | None
    places: Places

    @classmethod
    def read(cls, fields: Fields) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header = read_header(fields, PARAMETER_NAMES, MOMENTS)
        regions = read_regions(fields)
        parameters = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), parameters) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(header, units=header.units.for_wage(parameters.typical_wage), draws=draws)
        places = read_places(fields, len(regions))
        return cls(header, parameters, label_model(parameters, regions), start, places)

    @property
    def regions(self) -> Dimension:
        return self.labels.regions

    @cached_property
    def levers(self) -> tuple[Lever | Option, ...]:
        return declare_levers(
            self.parameters, self.labels, self.units, self.places.housing_elasticity
        )

    @cached_property
    def presets(self) -> tuple[Scenario, ...]:
        regions = self.labels.regions
        aim = [n for n, key in enumerate(regions.keys) if str(key).endswith(TREATED)]
        if not aim and regions.many:
            aim = np.flatnonzero(self.groups.members[0]).tolist()
        poorest = int(inequality(self.baseline).mean.argmin())
        return paper_experiments(self.parameters, self.labels, aim or [poorest])

    @cached_property
    def groups(self) -> Groups:
        wage = self.places.wage
        return by_pay(self.labels.regions, self.baseline.regional_wage if wage is None else wage)

    @property
    def opening(self) -> Scenario:
        """The first experiment, made large enough to see."""
        larger = scale_policy(self.levers, resolve(self.levers, self.presets[0]), 5)
        return scenario_from_settings(self.levers, larger)

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.parameters)

    @property
    def baseline_point(self) -> Point[State]:
        return self._baseline_by(np.inf).point

    def _baseline_by(self, deadline: float) -> Baseline:
        """Solved once. Threads that race here store equal results."""
        if "_baseline" not in self.__dict__:
            self.__dict__["_baseline"] = find_baseline(self.economy, self.start, deadline)
        baseline: Baseline = self.__dict__["_baseline"]
        return baseline

    @cached_property
    def baseline(self) -> Allocation:
        return Allocation(self.economy, self.economy.no_policy(), self.baseline_point)

    @cached_property
    def baseline_premiums(self) -> Premiums:
        return premiums(self.baseline)

    def system(self, settings: Settings, deadline: float = np.inf) -> PolicySystem:
        policy = kernel_policy(settings, self.baseline.population)
        return PolicySystem(self.economy, policy, self.labels.regions.labels, deadline)

    def solve(self, settings: Settings, deadline: float) -> JobLadderSolution:
        baseline = self._baseline_by(deadline)
        system = self.system(settings, deadline)
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            start = system.at_baseline(baseline.point)
            end: Arrival[State] | DeadEnd
            if has_policy(self.levers, settings):
                end = follow_branch(system, start)
            else:
                end = Arrival(start, largest_eigenvalue(start, system.guessed), None, "same branch")
        if isinstance(end, DeadEnd):
            raise explain(end)
        after = Allocation(self.economy, system.policy, end.point)
        doubts = *self._doubts, *self.implausibilities(after), *self.provenance.warnings
        diagnostics = diagnose(end, doubts, lambda: self.critical_elasticity)
        return JobLadderSolution(settings, diagnostics, self, self.baseline, after)

    @cached_property
    def _doubts(self) -> tuple[str, ...]:
        """About the baseline."""
        return *self._baseline_by(np.inf).doubts, *lost_fit(population_error(self))

    def implausibilities(self, after: Allocation) -> Iterator[str]:
        if after.tax > 0 and after.tax > after.mean_wage / 2:
            yield (
                f"The head tax of {wording.flow(after.tax, self.units)} exceeds half the mean "
                "wage. The model lets people pay any tax, however little they earn."
            )
        if after.hires > 2 * self.baseline.hires:
            yield (
                f"Firms hire {after.hires / self.baseline.hires:,.1f} times as often as in the "
                "baseline. Every change of job brings a random taste bonus in this model, so "
                "workers' gains this far from the baseline are not credible."
            )

    def measures(self) -> tuple[Measure[Any], ...]:
        return declare_measures(self.parameters, self.labels, self.units)

    def follow(self, start: Solution, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, JobLadderSolution)
        # Who pays can differ where a subsidy is exactly zero. The curve passes over that point.
        usual = self.system(course.settings_at(0.5**0.5)).policy

        def at(share: float) -> PolicySystem:
            system = self.system(course.settings_at(share), course.deadline())
            system.policy = system.policy._replace(
                head_payer=usual.head_payer, job_payer=usual.job_payer
            )
            return system

        for step in trace(
            SystemPath(at), start.after.point, course.stops, course.lowest, course.fine
        ):
            share = step.point.share
            after = Allocation(self.economy, at(share).policy, step.point)
            credible = not any(self.implausibilities(after))
            numbers = outcomes(self.baseline, after)
            yield Waypoint(share, numbers, credible, step.stable, step.edge, step.requested)

    def variant(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        changes = with_net_entry_cost(self.parameters, changes)
        variant = edit(changes)
        if "amenity" not in changes:
            self._baseline_by(deadline)
            regions = self.labels.regions.labels
            amenity, start = refit(self.baseline, variant.parameters, regions, deadline)
            variant = edit({**changes, "amenity": amenity}, start=start)
        variant._baseline_by(deadline)
        if np.abs(variant.baseline.population - self.baseline.population).sum() / 2 > 0.15:
            raise SolveError("With these parameters the baseline itself tips. Vary them less.")
        return variant

    def parameter_table(self) -> tuple[Parameter, ...]:
        axes = {
            "K": [f"Worker type {label}" for label in self.labels.workers.labels],
            "M": [f"Firm type {label}" for label in self.labels.firms.labels],
            "N": list(self.labels.regions.labels),
            "O": ["From non-employment", *(f"From firm type {m}" for m in self.labels.firms.keys)],
        }
        return describe(self.parameters, axes)

    def members(self) -> Mapping[str, Sequence[object]]:
        dimensions = self.labels.workers, self.labels.firms, self.labels.regions
        origins = ["non-employed", *(f"firm type {m}" for m in self.labels.firms.keys)]
        return {"origin": origins, **{dimension.name: dimension.keys for dimension in dimensions}}

    def views(self) -> tuple[View, ...]:
        return declare_views(self.labels)

    def marginal_effects(self, settings: Settings) -> MarginalEffects:
        return marginal_effects(self.system(settings), self.baseline)

    @property
    def location_counts(self) -> tuple[int, ...]:
        return tuple(map(int, self.parameters.location_count))

    @cached_property
    def critical_elasticity(self) -> float:
        return housing.critical_elasticity(partial(instability_of, self.baseline))

    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        from sortscape.families.job_ladder.fit_places import fit_places  # slow to import

        return fit_places(self.baseline, table, advance)

    def stable_elasticities(self) -> Array | None:
        usual = resolve(self.levers, Scenario())["housing_elasticity"]
        stable = housing.stable_elasticities(partial(instability_of, self.baseline), usual)
        return None if stable is usual else stable

    def comparable(self, other: FamilyModel) -> bool:
        return (
            isinstance(other, JobLadderModel)
            and other.parameters.shape == self.parameters.shape
            and other.labels.regions.keys == self.labels.regions.keys
            and other.units == self.units
        )

    def decompose(self, later: Self, settings: Settings, deadline: float) -> pd.DataFrame:
        elasticity = settings["housing_elasticity"]
        path = list(
            stages(self.baseline, self.baseline_point, later.baseline, elasticity, deadline)
        )
        return change_table(path, self.labels.regions)
