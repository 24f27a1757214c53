"""The family, assembled from its parts."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from sortscape.core.abilities import (
    HasMoments,
    HasOwnTables,
    HasPresets,
    HasUncertainParameters,
    ListsParameters,
    Uncertain,
)
from sortscape.core.family import About, Family
from sortscape.core.fields import Fields
from sortscape.core.levers import Lever, Option
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter
from sortscape.core.positional import by_position
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.views import View
from sortscape.estimation.estimator import Estimable
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.moments import MOMENTS
from sortscape.families.mobility.parameters import AXES, within_one_period
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.tables import TABLES


class Mobility(
    Family[MobilityModel, MobilitySolution],
    HasPresets,
    HasOwnTables,
    ListsParameters,
    HasMoments,
    HasUncertainParameters,
    Estimable,
):
    about = About(
        name="mobility",
        title="Mobility",
        question="Why do workers and firms sort: by choice, by chance, or by who is laid off?",
        paper="Rasmus Lentz, Suphanit Piyapromdee and Jean-Marc Robin, “The Anatomy of Sorting”",
        equations=Path(__file__).with_name("equations.md").read_text(encoding="utf-8"),
    )
    tables = TABLES
    axes = AXES
    moments = MOMENTS
    uncertain = (
        Uncertain("offer_rate", "Offer rates", 20),
        Uncertain("layoff_rate", "Layoff rates", 20),
        Uncertain("hiring_rate", "Re-employment rates", 20),
    )
    variant_note = "Chances that would sum to more than 1 in a period are scaled down."

    @classmethod
    def read(cls, fields: Fields) -> MobilityModel:
        return MobilityModel.read(fields)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return self.model.levers

    @cached_property
    def measures(self) -> tuple[Measure[MobilitySolution], ...]:
        return by_position(self.model.measures())

    @property
    def views(self) -> tuple[View, ...]:
        return self.model.views()

    def solve(self, settings: Settings, deadline: float) -> MobilitySolution:
        return self.model.solve(settings, deadline)

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return self.model.presets

    def summaries(self, solution: MobilitySolution) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return solution.summaries()

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return self.model.members()

    def parameter_table(self) -> tuple[Parameter, ...]:
        return self.model.parameter_table()

    def admissible(self, parameters: Mapping[str, Any]) -> Mapping[str, Any]:
        return {**parameters, **within_one_period(parameters)}

    @classmethod
    def estimator(cls) -> Any:
        from sortscape.families.mobility.estimation.estimator import ESTIMATOR

        return ESTIMATOR
