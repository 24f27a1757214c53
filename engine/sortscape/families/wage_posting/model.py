"""The wage-posting family's side of the interface."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, Self

import numpy as np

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
from sortscape.core.places import Places, read_places, read_regions
from sortscape.core.scenario import Scenario, Settings, has_policy, resolve
from sortscape.core.tracing import Course, Waypoint, trace_system
from sortscape.core.views import View
from sortscape.families.wage_posting import outcomes, refit
from sortscape.families.wage_posting.moments import MOMENTS, population_error
from sortscape.families.wage_posting.parameters import (
    PARAMETER_NAMES,
    Parameters,
    Start,
    read_parameters,
    read_start,
)
from sortscape.families.wage_posting.policy import declare_levers, presets, solver_policy
from sortscape.families.wage_posting.solution import WagePostingSolution
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.solver.cities import Guess
from sortscape.families.wage_posting.solver.inversion import find_baseline
from sortscape.families.wage_posting.solver.system import Equilibria, Policy
from sortscape.families.wage_posting.views import declare_views
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.chord import Anchor, shortcut
from sortscape.numerics.stability import instability, largest_eigenvalue
from sortscape.presentation.diagnosis import diagnose, explain, lost_fit

#: Entry and profits swing around each other, which alone gives an eigenvalue of about 0.5.
_CALM = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class WagePostingModel(FamilyModel):
    parameters: Parameters
    regions: Dimension
    start: Start | None
    places: Places

    @classmethod
    def read(cls, fields: Fields) -> Self:
        fields.allow([*HEADER_FIELDS, "regions", "region_labels", "parameters", "start", "places"])
        header, regions = read_header(fields, PARAMETER_NAMES, MOMENTS), read_regions(fields)
        p = read_parameters(fields.table("parameters"), len(regions))
        start = read_start(fields.table("start"), len(regions)) if "start" in fields else None
        draws = read_draws(fields, lambda table: read_parameters(table, len(regions)))
        header = replace(
            header, units=header.units.for_wage(p.wage_unit / 10, fewer=True), draws=draws
        )
        return cls(header, p, regions, start, read_places(fields, len(regions)))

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
        return self.once(
            "baseline", lambda: Allocation(*find_baseline(self.parameters, self.start, deadline))
        )

    @property
    def baseline(self) -> Allocation:
        return self._baseline_by(np.inf)

    @cached_property
    def indexed(self) -> WagePostingSolution:
        """The paper's experiment."""
        return self.solve(resolve(self.levers, self.presets[0]), np.inf)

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

    def solve(self, settings: Settings, deadline: float) -> WagePostingSolution:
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
        return WagePostingSolution(
            settings, diagnostics, self, baseline, Allocation(system, end.point.state)
        )

    def _limit_under(self, policy: Policy) -> float:
        def unstable(elasticity: Array | float) -> float:
            system = self.system(policy._replace(elasticity=elasticity + 0 * policy.elasticity))
            with np.errstate(all="ignore"):
                return instability(system.evaluate(0 * system.origin), system.guessed)

        return housing.critical_elasticity(unstable)

    @cached_property
    def critical_elasticity(self) -> float:
        return self._limit_under(solver_policy(self.parameters, resolve(self.levers, Scenario())))

    def measures(self) -> tuple[Measure[Any], ...]:
        return outcomes.declare_measures(self.regions, self.units, self.baseline.population)

    def follow(self, start: Solution, course: Course) -> Iterator[Waypoint]:
        assert isinstance(start, WagePostingSolution)

        def at(settings: Settings, deadline: float) -> Equilibria:
            return self.system(solver_policy(self.parameters, settings), deadline)

        def measure(system: Equilibria, guess: Guess) -> Array:
            return outcomes.outcomes(start.before, Allocation(system, guess))

        return trace_system(course, at, start.after.guess.position, measure)

    def variant(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        variant = edit(changes)
        if "log_amenity" not in changes:
            fields = refit.same_cities(self._baseline_by(deadline), variant.parameters, deadline)
            variant = edit(fields["parameters"], start=fields["start"])
        variant._baseline_by(deadline)
        return variant

    def parameter_table(self) -> tuple[Parameter, ...]:
        skills = [f"Skill {key}" for key in self.members()["skill"]]
        return describe(self.parameters, {"L": self.regions.labels, "S": skills})

    def members(self) -> Mapping[str, Sequence[object]]:
        return {"region": self.regions.keys, "skill": range(1, self.parameters.skill.size + 1)}

    def views(self) -> tuple[View, ...]:
        return declare_views(self.regions)

    @cached_property
    def groups(self) -> Groups:
        return by_pay(self.regions, self.baseline.mean_wage)

    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return refit.fit_places(self.baseline, table, advance)
