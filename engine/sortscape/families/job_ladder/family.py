"""The family, assembled from its parts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from sortscape.core.abilities import (
    Decomposes,
    Editor,
    ExplainsPayers,
    FitsPlaces,
    HasMarginalEffects,
    HasMoments,
    HasOwnTables,
    HasPlaces,
    HasPresets,
    HasStabilityLimit,
    HasUncertainParameters,
    ListsParameters,
    Refits,
    RegionalSubsidy,
    SplitsRegions,
    SubsidisesRegions,
    TracesLevers,
)
from sortscape.core.family import About, Family, FamilyModel
from sortscape.core.fields import Fields
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter
from sortscape.core.place_fit import PlaceFit, PlaceTable
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.places import Places
from sortscape.core.positional import by_position
from sortscape.core.scenario import (
    Scenario,
    Settings,
)
from sortscape.core.tracing import Course, Waypoint
from sortscape.core.views import View
from sortscape.estimation.estimator import Estimable
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.moments import MOMENTS
from sortscape.families.job_ladder.parameters import (
    AXES,
)
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.split import split_fields
from sortscape.families.job_ladder.tables import TABLES, marginal_table
from sortscape.families.job_ladder.variation import (
    REFIT_NOTE,
    UNCERTAIN,
)
from sortscape.numerics.arrays import Array, Mask


class JobLadder(
    Family[JobLadderModel, JobLadderSolution],
    HasPresets,
    HasOwnTables,
    ListsParameters,
    HasMoments,
    HasUncertainParameters,
    ExplainsPayers,
    HasPlaces,
    SubsidisesRegions,
    FitsPlaces,
    HasStabilityLimit,
    TracesLevers,
    Refits,
    SplitsRegions,
    HasMarginalEffects,
    Decomposes,
    Estimable,
):
    about = About(
        name="job-ladder",
        title="Job ladder",
        question="Who gains from a regional subsidy, when workers climb job ladders and firms follow them?",
        paper="Lukas Mann, “Spatial Sorting and the Rise of Geographic Inequality”",
        equations=Path(__file__).with_name("equations.md").read_text(encoding="utf-8"),
    )
    tables = TABLES
    axes = AXES
    moments = MOMENTS
    uncertain = UNCERTAIN
    variant_note = REFIT_NOTE
    regional_subsidy = RegionalSubsidy(
        "subsidy",
        "mean_wage",
        "birth_value",
        "Those who start a career there",
        {"financing": "everyone"},
    )

    @classmethod
    def read(cls, fields: Fields) -> JobLadderModel:
        return JobLadderModel.read(fields)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return self.model.levers

    @cached_property
    def measures(self) -> tuple[Measure[JobLadderSolution], ...]:
        return by_position(self.model.measures())

    @property
    def views(self) -> tuple[View, ...]:
        return self.model.views()

    def solve(self, settings: Settings, deadline: float) -> JobLadderSolution:
        return self.model.solve(settings, deadline)

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return self.model.presets

    @property
    def opening(self) -> Scenario:
        return self.model.opening

    def summaries(self, solution: JobLadderSolution) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return solution.summaries()

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return self.model.members()

    def parameter_table(self) -> tuple[Parameter, ...]:
        return self.model.parameter_table()

    def payers(self, solution: JobLadderSolution) -> str:
        return solution.payers()

    @property
    def regions(self) -> Dimension:
        return self.model.regions

    @property
    def places(self) -> Places:
        return self.model.places

    def place_outcomes(self, solution: JobLadderSolution) -> tuple[PlaceOutcome, ...]:
        return solution.by_place()

    def treated(self, solution: JobLadderSolution) -> Mask:
        return solution.treated

    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return self.model.fit_places(table, advance)

    @property
    def critical_elasticity(self) -> float:
        return self.model.critical_elasticity

    def trace(self, start: JobLadderSolution, course: Course) -> Iterator[Waypoint]:
        return self.model.follow(start, course)

    def refit(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        return self.model.variant(changes, edit, deadline)

    @property
    def location_counts(self) -> tuple[int, ...]:
        return self.model.location_counts

    def split_fields(
        self, content: Mapping[str, Any], region: int, shares: tuple[float, float]
    ) -> dict[str, Any]:
        return split_fields(dict(content), self.model.baseline, region, shares)

    def stable_elasticities(self) -> Array | None:
        return self.model.stable_elasticities()

    def marginal_effects(self, settings: Settings) -> pd.DataFrame:
        return marginal_table(
            self.model.marginal_effects(settings), self.model.labels, self.model.units
        )

    def comparable(self, other: FamilyModel) -> bool:
        return self.model.comparable(other)

    def decompose(self, later: JobLadderModel, settings: Settings, deadline: float) -> pd.DataFrame:
        return self.model.decompose(later, settings, deadline)

    @classmethod
    def estimator(cls) -> Any:
        from sortscape.families.job_ladder.estimation.estimator import ESTIMATOR

        return ESTIMATOR
