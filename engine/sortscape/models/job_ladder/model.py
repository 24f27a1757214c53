"""The job-ladder family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.errors import InputError, SolveError
from sortscape.models import housing, wording
from sortscape.models.diagnostics import diagnose, explain, lost_fit
from sortscape.models.draws import read_draws
from sortscape.models.evidence import Evidence, Fitted, Jobs
from sortscape.models.family import Equilibrium, Model, Parameter
from sortscape.models.fields import Fields
from sortscape.models.header import HEADER_FIELDS, read_header
from sortscape.models.job_ladder.allocation import Allocation
from sortscape.models.job_ladder.baseline import Baseline, find_baseline, instability_of
from sortscape.models.job_ladder.careers import simulate_jobs
from sortscape.models.job_ladder.change import stages
from sortscape.models.job_ladder.differentials import Premiums, premiums
from sortscape.models.job_ladder.economy import Economy
from sortscape.models.job_ladder.equilibrium import JobLadderEquilibrium
from sortscape.models.job_ladder.inequality import inequality
from sortscape.models.job_ladder.labels import Labels, label_model
from sortscape.models.job_ladder.marginal import MarginalEffects, marginal_effects
from sortscape.models.job_ladder.moments import MOMENTS, population_error
from sortscape.models.job_ladder.outcomes import declare_measures, outcomes
from sortscape.models.job_ladder.parameters import (
    AXES,
    PARAMETER_NAMES,
    Parameters,
    Start,
    fits_dense,
    read_parameters,
    read_start,
)
from sortscape.models.job_ladder.policy import declare_levers, kernel_policy, paper_experiments
from sortscape.models.job_ladder.split import split_fields
from sortscape.models.job_ladder.system import PolicySystem, State
from sortscape.models.job_ladder.tables import change_table, marginal_table
from sortscape.models.job_ladder.variation import REFIT_NOTE, UNCERTAIN, refit, with_net_entry_cost
from sortscape.models.job_ladder.views import declare_views
from sortscape.models.levers import Dimension, Lever, Option
from sortscape.models.outcomes import Course, Measure, Waypoint
from sortscape.models.parameter_table import describe
from sortscape.models.places import (
    TREATED,
    Groups,
    PlaceFit,
    Places,
    PlaceTable,
    by_pay,
    read_places,
    read_regions,
)
from sortscape.models.scenario import (
    Scenario,
    Settings,
    has_policy,
    resolve,
    scale_policy,
    scenario_from_settings,
)
from sortscape.models.subsidy import RegionalSubsidy
from sortscape.models.views import View
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.numerics.system import Point
from sortscape.numerics.varied import Varied, trace


@dataclass(frozen=True, eq=False, repr=False)
class JobLadderModel(Model):
    parameters: Parameters
    labels: Labels
    start: Start | None
    places: Places

    family = "job-ladder"
    family_question = (
        "Who gains from a regional subsidy, when workers climb job ladders and firms follow them?"
    )
    family_paper = "Lukas Mann, “Spatial Sorting and the Rise of Geographic Inequality”"
    family_subsidy = RegionalSubsidy(
        "subsidy",
        "mean_wage",
        "birth_value",
        "Those who start a career there",
        {"financing": "everyone"},
    )
    family_equations = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
    family_moments = MOMENTS
    family_axes = AXES
    family_uncertain = UNCERTAIN
    family_variant_note = REFIT_NOTE
    family_title = "Job ladder"
    family_data = "flows"

    @classmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header = read_header(fields, PARAMETER_NAMES, MOMENTS)
        regions = read_regions(fields)
        parameters = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), parameters) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(header, units=header.units.for_wage(parameters.typical_wage), draws=draws)
        places = read_places(fields, len(regions))
        return cls(as_json(), header, parameters, label_model(parameters, regions), start, places)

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
            aim = np.flatnonzero(self.family_groups.members[0]).tolist()
        poorest = int(inequality(self.baseline).mean.argmin())
        return paper_experiments(self.parameters, self.labels, aim or [poorest])

    @cached_property
    def family_groups(self) -> Groups:
        wage = self.places.wage
        return by_pay(self.labels.regions, self.baseline.regional_wage if wage is None else wage)

    @property
    def family_opening(self) -> Scenario:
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

    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> JobLadderEquilibrium:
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
        diagnostics = diagnose(end, doubts, lambda: self.family_critical_elasticity)
        return JobLadderEquilibrium(self, scenario, diagnostics, self.baseline, after)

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

    def family_measures(self) -> tuple[Measure, ...]:
        return declare_measures(self.parameters, self.labels, self.units)

    def family_follow(self, start: Equilibrium, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, JobLadderEquilibrium)
        # Who pays can differ where a subsidy is exactly zero. The curve passes over that point.
        usual = self.system(course.settings_at(0.5**0.5)).policy

        def at(share: float) -> PolicySystem:
            system = self.system(course.settings_at(share), course.deadline())
            system.policy = system.policy._replace(
                head_payer=usual.head_payer, job_payer=usual.job_payer
            )
            return system

        for step in trace(Varied(at), start.after.point, course.stops, course.lowest, course.fine):
            share = step.point.share
            after = Allocation(self.economy, at(share).policy, step.point)
            credible = not any(self.implausibilities(after))
            numbers = outcomes(self.baseline, after)
            yield Waypoint(share, numbers, credible, step.stable, step.edge, step.requested)

    def family_variant(self, changes: Mapping[str, Any], deadline: float) -> Self:
        changes = with_net_entry_cost(self.parameters, changes)
        variant = self.edited(changes)
        if "amenity" not in changes:
            self._baseline_by(deadline)
            regions = self.labels.regions.labels
            amenity, start = refit(self.baseline, variant.parameters, regions, deadline)
            variant = self.edited({**changes, "amenity": amenity}, start=start)
        variant._baseline_by(deadline)
        if np.abs(variant.baseline.population - self.baseline.population).sum() / 2 > 0.15:
            raise SolveError("With these parameters the baseline itself tips. Vary them less.")
        return variant

    def family_parameters(self) -> tuple[Parameter, ...]:
        axes = {
            "K": [f"Worker type {label}" for label in self.labels.workers.labels],
            "M": [f"Firm type {label}" for label in self.labels.firms.labels],
            "N": list(self.labels.regions.labels),
            "O": ["From non-employment", *(f"From firm type {m}" for m in self.labels.firms.keys)],
        }
        return describe(self.parameters, axes)

    def family_members(self) -> Mapping[str, Sequence[object]]:
        dimensions = self.labels.workers, self.labels.firms, self.labels.regions
        origins = ["non-employed", *(f"firm type {m}" for m in self.labels.firms.keys)]
        return {"origin": origins, **{dimension.name: dimension.keys for dimension in dimensions}}

    def family_views(self) -> tuple[View, ...]:
        return declare_views(self.labels)

    def marginal_effects(self, settings: Settings) -> MarginalEffects:
        return marginal_effects(self.system(settings), self.baseline)

    def family_marginal_effects(self, settings: Settings) -> pd.DataFrame:
        return marginal_table(self.marginal_effects(settings), self.labels, self.units)

    def family_simulate(self, people: int, duration: float, rng: np.random.Generator) -> Jobs:
        if not fits_dense(*self.parameters.shape):
            raise InputError(
                "This model has too many regions to simulate careers: the limit is 125 with seven "
                "types on each side. Fit it to fewer places."
            )
        return simulate_jobs(self.baseline, people, duration, rng)

    @classmethod
    def family_estimate(
        cls, evidence: Evidence, near: Fitted | None, advance: Callable[[float], None]
    ) -> Fitted:
        from sortscape.models.job_ladder.estimation import estimate  # slow to import

        return estimate(evidence, near, advance)

    @property
    def family_places(self) -> tuple[Dimension, Places]:
        return self.labels.regions, self.places

    @property
    def family_locations(self) -> tuple[int, ...]:
        return tuple(map(int, self.parameters.location_count))

    @cached_property
    def family_critical_elasticity(self) -> float:
        return housing.critical_elasticity(partial(instability_of, self.baseline))

    def family_fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        from sortscape.models.job_ladder.fit_places import fit_places  # slow to import

        return fit_places(self.baseline, table, advance)

    def family_split(self, place: int, shares: tuple[float, float]) -> dict[str, Any]:
        return split_fields(self.to_dict(), self.baseline, place, shares)

    def family_stable_elasticities(self) -> Array | None:
        usual = resolve(self.levers, Scenario())["housing_elasticity"]
        stable = housing.stable_elasticities(partial(instability_of, self.baseline), usual)
        return None if stable is usual else stable

    def family_comparable(self, other: Model) -> bool:
        return (
            isinstance(other, JobLadderModel)
            and other.parameters.shape == self.parameters.shape
            and other.labels.regions.keys == self.labels.regions.keys
            and other.units == self.units
        )

    def family_decompose(self, later: Self, settings: Settings, deadline: float) -> pd.DataFrame:
        elasticity = settings["housing_elasticity"]
        path = list(
            stages(self.baseline, self.baseline_point, later.baseline, elasticity, deadline)
        )
        return change_table(path, self.labels.regions)
