"""The wage-posting family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.models import housing
from sortscape.models.diagnostics import diagnose, explain, lost_fit
from sortscape.models.draws import read_draws
from sortscape.models.family import Equilibrium, Model, Parameter
from sortscape.models.fields import Fields
from sortscape.models.following import follow
from sortscape.models.header import HEADER_FIELDS, read_header
from sortscape.models.levers import Dimension, Lever, Option
from sortscape.models.outcomes import Course, Measure, Waypoint
from sortscape.models.panels import PanelFit, TableRequest, TableRows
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
from sortscape.models.wage_posting import employers, estimation, outcomes, refit
from sortscape.models.wage_posting.allocation import Allocation
from sortscape.models.wage_posting.cities import Guess
from sortscape.models.wage_posting.equilibrium import WagePostingEquilibrium
from sortscape.models.wage_posting.inversion import find_baseline
from sortscape.models.wage_posting.moments import MOMENTS, population_error
from sortscape.models.wage_posting.parameters import (
    AXES,
    PARAMETER_NAMES,
    Parameters,
    Start,
    read_parameters,
    read_start,
)
from sortscape.models.wage_posting.policy import declare_levers, presets, solver_policy
from sortscape.models.wage_posting.system import Equilibria, Policy
from sortscape.models.wage_posting.views import declare_views
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.chord import Anchor, shortcut
from sortscape.numerics.stability import instability, largest_eigenvalue

#: Entry and profits swing around each other, which alone gives an eigenvalue of about 0.5.
_CALM = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class WagePostingModel(Model):
    parameters: Parameters
    regions: Dimension
    start: Start | None
    places: Places

    family, family_title = "wage-posting", "Wage posting"
    family_question = (
        "Why are wages more unequal in large cities, and what do local benefits do about it?"
    )
    family_paper = "Hugo Lhuillier, “The Local Root of Wage Inequality”"
    family_subsidy = RegionalSubsidy("subsidy", "mean_wage", "welfare", "Those born there")
    family_equations = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
    family_moments, family_axes = MOMENTS, AXES
    family_uncertain, family_variant_note = refit.UNCERTAIN, refit.REFIT_NOTE
    family_data, family_columns, family_supplied = "table", employers.COLUMNS, estimation.SUPPLIED

    @classmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header, regions = read_header(fields, PARAMETER_NAMES, MOMENTS), read_regions(fields)
        p = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), len(regions)) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(
            header, units=header.units.for_wage(p.wage_unit / 10, fewer=True), draws=draws
        )
        return cls(as_json(), header, p, regions, start, read_places(fields, len(regions)))

    @cached_property
    def levers(self) -> tuple[Lever | Option, ...]:
        p, own = self.parameters, self.places.housing_elasticity
        return declare_levers(
            p, self.regions, self.units, p.housing_elasticity if own is None else own
        )

    @cached_property
    def presets(self) -> tuple[Scenario, ...]:
        lowest = np.argsort(self.baseline.mean_wage)[: -(-len(self.regions) // 4)]
        return presets(self.parameters, [str(self.regions.keys[i]) for i in sorted(lowest)])

    def _baseline_by(self, deadline: float) -> Allocation:
        return self.family_once(
            "baseline", lambda: Allocation(*find_baseline(self.parameters, self.start, deadline))
        )

    @property
    def baseline(self) -> Allocation:
        return self._baseline_by(np.inf)

    @cached_property
    def indexed(self) -> WagePostingEquilibrium:
        """The paper's experiment."""
        return self.family_solve(self.presets[0], resolve(self.levers, self.presets[0]), np.inf)

    def system(self, policy: Policy, deadline: float = np.inf) -> Equilibria:
        return Equilibria(self.parameters, self.baseline.as_reference(), policy, deadline)

    @cached_property
    def _anchor(self) -> Callable[[bytes, float, bool, bool], Anchor[Guess]]:
        """The baseline under the last few sets of assumptions."""

        def anchor(homes: bytes, premises: float, workers: bool, firms: bool) -> Anchor[Guess]:
            system = self.system(
                Policy(np.frombuffer(homes), premises, workers_move=workers, firms_move=firms)
            )
            point = system.evaluate(0 * system.origin)
            return Anchor(point, largest_eigenvalue(point, system.guessed, rough=True), None)

        return lru_cache(maxsize=8)(anchor)

    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> WagePostingEquilibrium:
        baseline, policy = self._baseline_by(deadline), solver_policy(self.parameters, settings)
        system = self.system(policy, deadline)
        end: Arrival[Guess] | DeadEnd
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            anchor = self._anchor(
                policy.elasticity.tobytes(), policy.commercial_elasticity, *policy[-2:]
            )
            if has_policy(self.levers, settings):
                end = shortcut(system, anchor, _CALM) or follow_branch(
                    system, system.evaluate(anchor.point.position)
                )
            else:
                end = Arrival(anchor.point, anchor.eigenvalue, None, "same branch")
        if isinstance(end, DeadEnd):
            raise explain(end)
        warnings = *lost_fit(population_error(self)), *self.provenance.warnings
        diagnostics = diagnose(end, warnings, partial(self._limit_under, policy))
        return WagePostingEquilibrium(
            self, scenario, diagnostics, baseline, Allocation(system, end.point.state)
        )

    def _limit_under(self, policy: Policy) -> float:
        def unstable(elasticity: Array | float) -> float:
            system = self.system(policy._replace(elasticity=elasticity + 0 * policy.elasticity))
            with np.errstate(all="ignore"):
                return instability(system.evaluate(0 * system.origin), system.guessed)

        return housing.critical_elasticity(unstable)

    @cached_property
    def family_critical_elasticity(self) -> float:
        return self._limit_under(solver_policy(self.parameters, resolve(self.levers, Scenario())))

    def family_measures(self) -> tuple[Measure, ...]:
        return outcomes.declare_measures(self.regions, self.units, self.baseline.population)

    def family_follow(self, start: Equilibrium, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, WagePostingEquilibrium)

        def at(settings: Settings, deadline: float) -> Equilibria:
            return self.system(solver_policy(self.parameters, settings), deadline)

        def measure(system: Equilibria, guess: Guess) -> Array:
            return outcomes.outcomes(start.before, Allocation(system, guess))

        return follow(course, at, start.after.guess.position, measure)

    def family_variant(self, changes: Mapping[str, Any], deadline: float) -> Self:
        variant = self.edited(changes)
        if "log_amenity" not in changes:
            fields = refit.same_cities(self._baseline_by(deadline), variant.parameters, deadline)
            variant = self.edited(fields["parameters"], start=fields["start"])
        variant._baseline_by(deadline)
        return variant

    def family_parameters(self) -> tuple[Parameter, ...]:
        skills = [f"Skill {key}" for key in self.family_members()["skill"]]
        return describe(self.parameters, {"L": self.regions.labels, "S": skills})

    def family_members(self) -> Mapping[str, Sequence[object]]:
        return {"region": self.regions.keys, "skill": range(1, self.parameters.skill.size + 1)}

    def family_views(self) -> tuple[View, ...]:
        return declare_views(self.regions)

    @property
    def family_places(self) -> tuple[Dimension, Places]:
        return self.regions, self.places

    @cached_property
    def family_groups(self) -> Groups:
        return by_pay(self.regions, self.baseline.mean_wage)

    def family_fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return refit.fit_places(self.baseline, table, advance)

    def family_simulate_table(
        self, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        return employers.simulate(self.baseline, self.regions.keys, workers, noise or 0.0, rng)

    def family_estimate_table(self, rows: TableRows, request: TableRequest) -> PanelFit:
        return estimation.estimate(self.baseline, rows, request)
