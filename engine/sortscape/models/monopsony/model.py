"""The monopsony family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.models.diagnostics import diagnose, lost_fit
from sortscape.models.draws import read_draws
from sortscape.models.family import Equilibrium, Model, Parameter
from sortscape.models.fields import Fields
from sortscape.models.following import follow
from sortscape.models.header import HEADER_FIELDS, read_header
from sortscape.models.levers import Dimension, Lever, Option
from sortscape.models.monopsony import refit, shapley
from sortscape.models.monopsony.allocation import Allocation
from sortscape.models.monopsony.baseline import (
    baseline_doubts,
    find_baseline,
    measured_from,
)
from sortscape.models.monopsony.earnings import Earnings
from sortscape.models.monopsony.economy import Policy
from sortscape.models.monopsony.equilibrium import MonopsonyEquilibrium
from sortscape.models.monopsony.estimation import check_request, estimate
from sortscape.models.monopsony.experiments import Experiment, experiments, presets, statistics
from sortscape.models.monopsony.labels import CLASSES, Labels, label_model
from sortscape.models.monopsony.moments import MOMENTS, population_error
from sortscape.models.monopsony.outcomes import declare_measures, outcomes
from sortscape.models.monopsony.parameters import (
    AXES,
    PARAMETER_NAMES,
    SUPPLIED,
    Parameters,
    Start,
    read_parameters,
    read_start,
)
from sortscape.models.monopsony.policy import check_planner, declare_levers, solver_policy
from sortscape.models.monopsony.simulation import simulate_panel
from sortscape.models.monopsony.solver import Solver
from sortscape.models.monopsony.system import CitySystem
from sortscape.models.monopsony.views import declare_views
from sortscape.models.outcomes import Course, Measure, Waypoint
from sortscape.models.panels import PanelFit, PanelRequest, WorkerYears
from sortscape.models.parameter_table import describe
from sortscape.models.places import (
    Groups,
    PlaceFit,
    Places,
    PlaceTable,
    by_pay,
    read_places,
    read_regions,
)
from sortscape.models.scenario import Scenario, Settings, has_policy, resolve
from sortscape.models.subsidy import RegionalSubsidy
from sortscape.models.views import View
from sortscape.numerics.arrays import Array
from sortscape.numerics.shapley import shapley_values

_NESTS = (
    "The labour supply to a city is more elastic than that to a firm, which no distribution of "
    "tastes gives. Such a model can have several equilibria, and its welfare figures are doubtful."
)
_REMOTE = (
    "Remote workers choose among all the country's firms at no cost, so their gains include a "
    "much wider choice of employers. Read the welfare effects as an upper bound."
)


@dataclass(frozen=True, eq=False, repr=False)
class MonopsonyModel(Model):
    parameters: Parameters
    labels: Labels
    start: Start | None
    places: Places

    family = "monopsony"
    family_question = "Why do large cities pay more, and what would the best spatial policy gain?"
    family_paper = "Guangbin Hong, “Two-Sided Sorting of Workers and Firms”"
    family_subsidy = RegionalSubsidy("wage_subsidy", "mean_wage", "value", "Those who stay there")
    family_equations = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
    family_moments = MOMENTS
    family_axes = AXES
    family_uncertain = refit.UNCERTAIN
    family_variant_note = refit.REFIT_NOTE
    family_data, family_supplied = "panel", SUPPLIED
    family_title = "Monopsony"

    @classmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header, regions = read_header(fields, PARAMETER_NAMES, MOMENTS), read_regions(fields)
        p = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), p) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(
            header, units=header.units.for_wage(_typical_wage(p, start), fewer=True), draws=draws
        )
        return cls(
            as_json(), header, p, label_model(p, regions), start, read_places(fields, len(regions))
        )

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
        baseline: Allocation = self.family_once(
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
            self.family_once("economies", partial(shapley.economies, self.baseline, deadline))
        )

    def experiment_results(self, name: str, variant: str) -> Mapping[str, float]:
        results: Mapping[str, float] = self.family_once(
            (name, variant), partial(statistics, self, name, variant)
        )
        return results

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.baseline)

    def policy(self, settings: Settings) -> Policy:
        return solver_policy(self.parameters, settings, float(self.baseline.rent.min()))

    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> MonopsonyEquilibrium:
        doubts = self.family_once(
            "doubts", partial(self._doubts, self._baseline_by(deadline), deadline)
        )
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
        return MonopsonyEquilibrium(self, scenario, diagnostics, before, end.point.state)

    def _doubts(self, baseline: Allocation, deadline: float) -> tuple[str, ...]:
        p = self.parameters
        return (
            *baseline_doubts(baseline, self.start, deadline),
            *lost_fit(population_error(self)),
            *[_NESTS] * (p.city_labour_elasticity > p.firm_labour_elasticity),
        )

    def family_measures(self) -> tuple[Measure, ...]:
        return declare_measures(self.parameters, self.labels, self.units)

    def family_follow(self, start: Equilibrium, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, MonopsonyEquilibrium)
        if start.is_optimal:  # its taxes change along the way
            return iter(())

        def at(settings: Settings, deadline: float) -> CitySystem:
            policy = self.policy(settings)
            return CitySystem(measured_from(self.baseline, policy), policy, deadline)

        return follow(
            course, at, start.after.position, lambda _, a: outcomes(self.labels, start.before, a)
        )

    def family_variant(self, changes: Mapping[str, Any], deadline: float) -> Self:
        variant = self.edited(changes)
        if "log_city_amenity" not in changes:
            fields = refit.same_cities(self._baseline_by(deadline), variant.parameters)
            variant = self.edited(fields["parameters"], start=fields["start"])
        variant._baseline_by(deadline)
        return variant

    def family_parameters(self) -> tuple[Parameter, ...]:
        labels = {
            "A": [f"Skill group {key}" for key in self.labels.skills.keys],
            "K": [f"Firm cluster {key}" for key in self.labels.firms.keys],
            "C": self.labels.regions.labels,
            "G": CLASSES.labels,
            "S": [f"{label} neighbours" for label in CLASSES.labels],
        }
        return describe(self.parameters, labels)

    def family_members(self) -> Mapping[str, Sequence[object]]:
        dimensions = self.labels.skills, self.labels.firms, self.labels.regions, CLASSES
        return {"neighbours": CLASSES.keys, **{each.name: each.keys for each in dimensions}}

    def family_views(self) -> tuple[View, ...]:
        return declare_views(self.labels)

    @property
    def family_places(self) -> tuple[Dimension, Places]:
        return self.labels.regions, self.places

    @cached_property
    def family_groups(self) -> Groups:
        wage = self.places.wage
        return by_pay(
            self.labels.regions, self.baseline_earnings.mean_log if wage is None else wage
        )

    @cached_property
    def family_critical_elasticity(self) -> float:
        return self.solver.critical_elasticity(self.policy(resolve(self.levers, Scenario())))

    def family_fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return refit.fit_places(self.baseline, table, advance)

    def family_simulate_panel(
        self, workers: int, years: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        return simulate_panel(self.baseline, workers, years, noise, rng)

    @classmethod
    def family_check_request(cls, request: PanelRequest) -> None:
        check_request(request)

    @classmethod
    def family_estimate_panel(
        cls, panel: WorkerYears, request: PanelRequest, advance: Callable[[float], None]
    ) -> PanelFit:
        return estimate(panel, request, advance)


def _typical_wage(p: Parameters, start: Start | None) -> float:
    """Its order of magnitude, known without solving."""
    rent = np.ones(1) if start is None else start.rent
    pay = np.median(p.log_pay(-np.log(np.full(1, p.shape[0])), np.log(rent)))
    return float(np.exp(np.clip(pay + np.median(p.log_match), -50, 50)))
