"""The directed-search family's side of the interface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.draws import read_draws
from sortscape.core.family import FamilyModel
from sortscape.core.fields import Fields
from sortscape.core.groups import Groups, by_pay
from sortscape.core.header import HEADER_FIELDS, read_header
from sortscape.core.levers import Dimension, Lever
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter, describe
from sortscape.core.places import Places, read_names, read_places, read_regions
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.views import View
from sortscape.families.directed_search import outcomes
from sortscape.families.directed_search.moments import MOMENTS
from sortscape.families.directed_search.parameters import (
    MOST_SEGMENTS,
    PARAMETER_NAMES,
    Parameters,
    distances,
    read_parameters,
)
from sortscape.families.directed_search.policy import declare_levers, presets, solver_policy
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import Economy, Period
from sortscape.families.directed_search.solver.segment import Policy
from sortscape.families.directed_search.views import QUARTERS, declare_views
from sortscape.numerics.arrays import Array

_HARVEST = (
    "The grant exceeds the cost of some moves, so people move back and forth to collect it. Read "
    "the relocations with that in mind."
)


@dataclass(frozen=True, eq=False, repr=False)
class DirectedSearchModel(FamilyModel):
    parameters: Parameters
    segments: Dimension
    regions: Dimension
    places: Places
    distance: Array

    @classmethod
    def read(cls, fields: Fields) -> Self:
        fields.allow(
            [*HEADER_FIELDS, "regions", "region_labels", "segments", "parameters", "places"]
        )
        header, regions = read_header(fields, PARAMETER_NAMES, MOMENTS), read_regions(fields)
        names = read_names(fields, "segments", MOST_SEGMENTS)

        def read(table: Fields) -> Parameters:
            return read_parameters(table, len(regions), len(names))

        p, places = read(fields.table("parameters")), read_places(fields, len(regions))
        units = header.units.for_wage(p.wage_unit / 10, fewer=True)
        header = replace(header, units=units, draws=read_draws(fields, read))
        segments = Dimension("segment", "Segment", names, names)
        return cls(header, p, segments, regions, places, distances(places))

    @cached_property
    def levers(self) -> tuple[Lever, ...]:
        return declare_levers(self.parameters, self.regions, self.units)

    @cached_property
    def _productivity(self) -> Array:
        productivity: Array = self.parameters.segment_share @ self.parameters.local_productivity
        return productivity

    @cached_property
    def presets(self) -> tuple[Scenario, ...]:
        names = list(map(str, self.regions.keys))
        weakest = sorted(np.argsort(self._productivity)[: -(-len(names) // 4)])
        return presets(
            self.parameters,
            [names[i] for i in weakest],
            names[self.baseline.long_run.population.argmax()],
        )

    def _baseline_by(self, deadline: float) -> Economy:
        return self.once(
            "baseline", lambda: Economy(self.parameters, self.distance, Policy(), None, deadline)
        )

    @property
    def baseline(self) -> Economy:
        return self._baseline_by(np.inf)

    def with_cheaper_moves(self, cut: int) -> Period:
        return self.once(
            cut,
            lambda: (
                Economy(self.parameters, self.distance, Policy(-cut / 100), self.baseline).long_run
            ),
        )

    def solve(self, settings: Settings, deadline: float) -> DirectedSearchSolution:
        p, before = self.parameters, self._baseline_by(deadline)
        after = Economy(p, self.distance, solver_policy(p, settings), before, deadline)
        round_trips = (plan.segment.cost + plan.segment.cost.swapaxes(1, 2) for plan in after.plans)
        warnings = (
            *[_HARVEST] * any(cost.min() < 0 for cost in round_trips),
            *self.provenance.warnings,
        )
        # The Bellman equation is a contraction, so there is one equilibrium.
        diagnostics = Diagnostics(
            max(plan.error for plan in after.plans), True, None, p.survival, "unique", warnings
        )
        return DirectedSearchSolution(settings, diagnostics, self, before, after)

    def measures(self) -> tuple[Measure[Any], ...]:
        return outcomes.declare_measures(
            self.regions, self.units, self.baseline.long_run.population
        )

    def parameter_table(self) -> tuple[Parameter, ...]:
        states = [f"State {key}" for key in self.members()["state"]]
        return describe(
            self.parameters,
            {"S": self.segments.labels, "L": self.regions.labels, "Y": states, "N": states},
        )

    def members(self) -> Mapping[str, Sequence[object]]:
        states = range(1, self.parameters.aggregate_productivity.size + 1)
        return {
            "segment": self.segments.keys,
            "region": self.regions.keys,
            "state": states,
            "next_state": states,
        }

    def views(self) -> tuple[View, ...]:
        return declare_views(self.regions)

    @cached_property
    def groups(self) -> Groups:
        return by_pay(self.regions, self._productivity, QUARTERS)
