"""The directed-search family's side of the interface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.models.diagnostics import Diagnostics
from sortscape.models.directed_search import estimation, market_table, outcomes
from sortscape.models.directed_search.economy import Economy, Period
from sortscape.models.directed_search.equilibrium import DirectedSearchEquilibrium
from sortscape.models.directed_search.moments import MOMENTS
from sortscape.models.directed_search.parameters import (
    AXES,
    MOST_SEGMENTS,
    PARAMETER_NAMES,
    Parameters,
    distances,
    read_parameters,
)
from sortscape.models.directed_search.policy import declare_levers, presets, solver_policy
from sortscape.models.directed_search.segment import Policy
from sortscape.models.directed_search.views import QUARTERS, declare_views
from sortscape.models.draws import read_draws
from sortscape.models.family import Model, Parameter
from sortscape.models.fields import Fields
from sortscape.models.header import HEADER_FIELDS, read_header
from sortscape.models.levers import Dimension, Lever
from sortscape.models.outcomes import Measure, Uncertain
from sortscape.models.panels import PanelFit, TableRequest, TableRows
from sortscape.models.parameter_table import describe
from sortscape.models.places import Groups, Places, by_pay, read_names, read_places, read_regions
from sortscape.models.scenario import Scenario, Settings
from sortscape.models.subsidy import RegionalSubsidy
from sortscape.models.views import View
from sortscape.numerics.arrays import Array

_HARVEST = (
    "The grant exceeds the cost of some moves, so people move back and forth to collect it. Read "
    "the relocations with that in mind."
)


@dataclass(frozen=True, eq=False, repr=False)
class DirectedSearchModel(Model):
    parameters: Parameters
    segments: Dimension
    regions: Dimension
    places: Places
    distance: Array

    family, family_title = "directed-search", "Directed search"
    family_question = (
        "What keeps people from moving to better jobs, and how does a local shock fade?"
    )
    family_paper = "Panagiotis Nanos and Christian Schluter, “Search Across Local Labour Markets”"
    family_subsidy = RegionalSubsidy(
        "vacancy_subsidy", "output_per_worker", "welfare", "Those who live there at the start"
    )
    family_equations = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
    family_moments, family_axes = MOMENTS, AXES
    family_data, family_columns, family_supplied = (
        "table",
        market_table.COLUMNS,
        estimation.SUPPLIED,
    )
    family_uncertain = (
        Uncertain("segment_moving_cost", "Segments' moving costs", 20),
        Uncertain("distance_cost", "Cost of distance", 20),
        Uncertain("vacancy_cost", "Vacancy costs", 20),
        Uncertain("match_scale", "Spread of match quality", 20),
        Uncertain("matching_elasticity", "Meetings' elasticity to vacancies", 20),
        Uncertain("amenity_by_size", "Amenity of size"),
        Uncertain("separation_rate", "Separation rates"),
    )

    @classmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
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
        return cls(as_json(), header, p, segments, regions, places, distances(places))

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
        return self.family_once(
            "baseline", lambda: Economy(self.parameters, self.distance, Policy(), None, deadline)
        )

    @property
    def baseline(self) -> Economy:
        return self._baseline_by(np.inf)

    def with_cheaper_moves(self, cut: int) -> Period:
        return self.family_once(
            cut,
            lambda: (
                Economy(self.parameters, self.distance, Policy(-cut / 100), self.baseline).long_run
            ),
        )

    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> DirectedSearchEquilibrium:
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
        return DirectedSearchEquilibrium(self, scenario, diagnostics, before, after)

    def family_measures(self) -> tuple[Measure, ...]:
        return outcomes.declare_measures(
            self.regions, self.units, self.baseline.long_run.population
        )

    def family_parameters(self) -> tuple[Parameter, ...]:
        states = [f"State {key}" for key in self.family_members()["state"]]
        return describe(
            self.parameters,
            {"S": self.segments.labels, "L": self.regions.labels, "Y": states, "N": states},
        )

    def family_members(self) -> Mapping[str, Sequence[object]]:
        states = range(1, self.parameters.aggregate_productivity.size + 1)
        return {
            "segment": self.segments.keys,
            "region": self.regions.keys,
            "state": states,
            "next_state": states,
        }

    def family_views(self) -> tuple[View, ...]:
        return declare_views(self.regions)

    @property
    def family_places(self) -> tuple[Dimension, Places]:
        return self.regions, self.places

    @cached_property
    def family_groups(self) -> Groups:
        return by_pay(self.regions, self._productivity, QUARTERS)

    def family_simulate_table(
        self, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        if noise is not None:
            raise InputError("This family has no wages. Leave out the wage noise.")
        return market_table.simulate(
            self.baseline.long_run, self.segments.keys, self.regions.keys, workers, rng
        )

    def family_estimate_table(self, rows: TableRows, request: TableRequest) -> PanelFit:
        fit = estimation.estimate(
            self.parameters, self.distance, self.segments.keys, self.regions.keys, rows, request
        )
        content: dict[str, Any] = self.to_dict()
        kept: dict[str, Any] = {
            k: content[k]
            for k in ("regions", "region_labels", "segments", "places")
            if k in content
        }
        return replace(fit, fields={**kept, **fit.fields})
