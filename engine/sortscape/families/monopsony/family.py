"""The family, assembled from its parts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from sortscape.core.abilities import (
    Editor,
    ExplainsPayers,
    FitsPlaces,
    HasMoments,
    HasOwnTables,
    HasPlaces,
    HasPresets,
    HasStabilityLimit,
    HasUncertainParameters,
    ListsParameters,
    Refits,
    RegionalSubsidy,
    SubsidisesRegions,
    TracesLevers,
)
from sortscape.core.family import About, Family
from sortscape.core.fields import Fields
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter
from sortscape.core.place_fit import PlaceFit, PlaceTable
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.places import Places
from sortscape.core.positional import by_position
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.tracing import Course, Waypoint
from sortscape.core.views import View
from sortscape.estimation.estimator import Estimable
from sortscape.families.monopsony import refit
from sortscape.families.monopsony.model import MonopsonyModel
from sortscape.families.monopsony.moments import MOMENTS
from sortscape.families.monopsony.parameters import (
    AXES,
)
from sortscape.families.monopsony.solution import MonopsonySolution
from sortscape.families.monopsony.tables import TABLES
from sortscape.numerics.arrays import Mask


class Monopsony(
    Family[MonopsonyModel, MonopsonySolution],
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
    Estimable,
):
    about = About(
        name="monopsony",
        title="Monopsony",
        question="Why do large cities pay more, and what would the best spatial policy gain?",
        paper="Guangbin Hong, “Two-Sided Sorting of Workers and Firms”",
        equations=Path(__file__).with_name("equations.md").read_text(encoding="utf-8"),
    )
    tables = TABLES
    axes = AXES
    moments = MOMENTS
    uncertain = refit.UNCERTAIN
    variant_note = refit.REFIT_NOTE
    regional_subsidy = RegionalSubsidy("wage_subsidy", "mean_wage", "value", "Those who stay there")

    @classmethod
    def read(cls, fields: Fields) -> MonopsonyModel:
        return MonopsonyModel.read(fields)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return self.model.levers

    @cached_property
    def measures(self) -> tuple[Measure[MonopsonySolution], ...]:
        return by_position(self.model.measures())

    @property
    def views(self) -> tuple[View, ...]:
        return self.model.views()

    def solve(self, settings: Settings, deadline: float) -> MonopsonySolution:
        return self.model.solve(settings, deadline)

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return self.model.presets

    def summaries(self, solution: MonopsonySolution) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return solution.summaries()

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return self.model.members()

    def parameter_table(self) -> tuple[Parameter, ...]:
        return self.model.parameter_table()

    def payers(self, solution: MonopsonySolution) -> str:
        return solution.payers()

    @property
    def regions(self) -> Dimension:
        return self.model.regions

    @property
    def places(self) -> Places:
        return self.model.places

    def place_outcomes(self, solution: MonopsonySolution) -> tuple[PlaceOutcome, ...]:
        return solution.by_place()

    def treated(self, solution: MonopsonySolution) -> Mask:
        return solution.treated

    def fit_places(self, table: PlaceTable, advance: Callable[[float], None]) -> PlaceFit:
        return self.model.fit_places(table, advance)

    @property
    def critical_elasticity(self) -> float:
        return self.model.critical_elasticity

    def trace(self, start: MonopsonySolution, course: Course) -> Iterator[Waypoint]:
        return self.model.follow(start, course)

    def refit(self, changes: Mapping[str, Any], edit: Editor, deadline: float) -> Any:
        return self.model.variant(changes, edit, deadline)

    @classmethod
    def estimator(cls) -> Any:
        from sortscape.families.monopsony.estimation.estimator import ESTIMATOR

        return ESTIMATOR
