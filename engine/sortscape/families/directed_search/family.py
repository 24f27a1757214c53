"""The family, assembled from its parts."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from sortscape.core.abilities import (
    ExplainsPayers,
    HasMoments,
    HasOwnTables,
    HasPlaces,
    HasPresets,
    HasUncertainParameters,
    ListsParameters,
    RegionalSubsidy,
    SubsidisesRegions,
    Uncertain,
)
from sortscape.core.family import About, Family
from sortscape.core.fields import Fields
from sortscape.core.levers import Dimension, Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.core.places import Places
from sortscape.core.positional import by_position
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.views import View
from sortscape.estimation.estimator import Estimable
from sortscape.families.directed_search.model import DirectedSearchModel
from sortscape.families.directed_search.moments import MOMENTS
from sortscape.families.directed_search.parameters import AXES
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.tables import TABLES
from sortscape.numerics.arrays import Mask


class DirectedSearch(
    Family[DirectedSearchModel, DirectedSearchSolution],
    HasPresets,
    HasOwnTables,
    ListsParameters,
    HasMoments,
    HasUncertainParameters,
    ExplainsPayers,
    HasPlaces,
    SubsidisesRegions,
    Estimable,
):
    about = About(
        name="directed-search",
        title="Directed search",
        question="What keeps people from moving to better jobs, and how does a local shock fade?",
        paper="Panagiotis Nanos and Christian Schluter, “Search Across Local Labour Markets”",
        equations=Path(__file__).with_name("equations.md").read_text(encoding="utf-8"),
    )
    tables = TABLES
    axes = AXES
    moments = MOMENTS
    uncertain = (
        Uncertain("segment_moving_cost", "Segments' moving costs", 20),
        Uncertain("distance_cost", "Cost of distance", 20),
        Uncertain("vacancy_cost", "Vacancy costs", 20),
        Uncertain("match_scale", "Spread of match quality", 20),
        Uncertain("matching_elasticity", "Meetings' elasticity to vacancies", 20),
        Uncertain("amenity_by_size", "Amenity of size"),
        Uncertain("separation_rate", "Separation rates"),
    )
    regional_subsidy = RegionalSubsidy(
        "vacancy_subsidy", "output_per_worker", "welfare", "Those who live there at the start"
    )

    @classmethod
    def read(cls, fields: Fields) -> DirectedSearchModel:
        return DirectedSearchModel.read(fields)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return self.model.levers

    @cached_property
    def measures(self) -> tuple[Measure[DirectedSearchSolution], ...]:
        return by_position(self.model.measures())

    @property
    def views(self) -> tuple[View, ...]:
        return self.model.views()

    def solve(self, settings: Settings, deadline: float) -> DirectedSearchSolution:
        return self.model.solve(settings, deadline)

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return self.model.presets

    def summaries(
        self, solution: DirectedSearchSolution
    ) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return solution.summaries()

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return self.model.members()

    def parameter_table(self) -> tuple[Parameter, ...]:
        return self.model.parameter_table()

    def payers(self, solution: DirectedSearchSolution) -> str:
        return solution.payers()

    @property
    def regions(self) -> Dimension:
        return self.model.regions

    @property
    def places(self) -> Places:
        return self.model.places

    def place_outcomes(self, solution: DirectedSearchSolution) -> tuple[PlaceOutcome, ...]:
        return solution.by_place()

    def treated(self, solution: DirectedSearchSolution) -> Mask:
        return solution.treated

    @classmethod
    def estimator(cls) -> Any:
        from sortscape.families.directed_search.estimation.estimator import ESTIMATOR

        return ESTIMATOR
