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
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.views import View
from sortscape.estimation.estimator import AnyEstimator, Estimable
from sortscape.families.mobility.measures.moments import MOMENTS
from sortscape.families.mobility.measures.study import declare_measures
from sortscape.families.mobility.measures.tables import TABLES, summary
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.parameters import AXES, within_one_period
from sortscape.families.mobility.policy import LEVERS, PRESETS
from sortscape.families.mobility.solution import MobilitySolution, solve
from sortscape.families.mobility.views.catalogue import declare_views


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
        Uncertain("offer_rate", "Offer rates", percent=20),
        Uncertain("layoff_rate", "Layoff rates", percent=20),
        Uncertain("hiring_rate", "Re-employment rates", percent=20),
    )
    variant_note = "Chances that would sum to more than 1 in a period are scaled down."

    @classmethod
    def read(cls, fields: Fields) -> MobilityModel:
        return MobilityModel.read(fields, moment_names=MOMENTS)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return LEVERS

    @cached_property
    def measures(self) -> tuple[Measure[MobilitySolution], ...]:
        return declare_measures(self.model.units)

    @property
    def views(self) -> tuple[View, ...]:
        return declare_views(self.model.dimensions)

    def solve(self, settings: Settings, deadline: float) -> MobilitySolution:
        return solve(self.model, settings)

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return PRESETS

    def summaries(self, solution: MobilitySolution) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return summary(solution.unfaded), summary(solution)

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return self.model.axis_members()

    def parameter_table(self) -> tuple[Parameter, ...]:
        return self.model.parameter_table()

    def admissible(self, parameters: Mapping[str, Any]) -> Mapping[str, Any]:
        return {**parameters, **within_one_period(parameters)}

    @classmethod
    def estimator(cls) -> AnyEstimator:
        from sortscape.families.mobility.estimation.estimator import ESTIMATOR

        return ESTIMATOR
