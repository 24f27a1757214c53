"""The mobility family's side of the interface."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sortscape.models.careers import CareerFit, CareerRequest, Careers
from sortscape.models.diagnostics import Diagnostics
from sortscape.models.draws import read_draws
from sortscape.models.family import Model, Parameter
from sortscape.models.fields import Fields
from sortscape.models.header import HEADER_FIELDS, read_header
from sortscape.models.levers import Dimension, Lever, Option, numbered
from sortscape.models.mobility import estimation, policy, simulation, values
from sortscape.models.mobility.channels import Decomposition, decompose
from sortscape.models.mobility.cohort import Cohort
from sortscape.models.mobility.equilibrium import MobilityEquilibrium
from sortscape.models.mobility.moments import MOMENTS
from sortscape.models.mobility.outcomes import declare_measures
from sortscape.models.mobility.parameters import (
    AXES,
    PARAMETER_NAMES,
    TENURES,
    Parameters,
    read_parameters,
    within_one_period,
)
from sortscape.models.mobility.views import declare_views
from sortscape.models.mobility.views.sorting import CAPPED
from sortscape.models.outcomes import Measure, Uncertain
from sortscape.models.parameter_table import describe
from sortscape.models.scenario import Scenario, Settings
from sortscape.models.views import View
from sortscape.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class MobilityModel(Model):
    parameters: Parameters

    family, family_title = "mobility", "Mobility"
    family_question = "Why do workers and firms sort: by choice, by chance, or by who is laid off?"
    family_paper = (
        "Rasmus Lentz, Suphanit Piyapromdee and Jean-Marc Robin, “The Anatomy of Sorting”"
    )
    family_equations = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
    family_moments, family_axes, family_data = MOMENTS, AXES, "careers"
    family_uncertain = (
        Uncertain("offer_rate", "Offer rates", 20),
        Uncertain("layoff_rate", "Layoff rates", 20),
        Uncertain("hiring_rate", "Re-employment rates", 20),
    )

    family_variant_note = "Chances that would sum to more than 1 in a period are scaled down."

    @classmethod
    def family_read(cls, fields: Fields, as_json: Callable[[], str]) -> Self:
        fields.allow([*HEADER_FIELDS, "parameters"])
        header = read_header(fields, PARAMETER_NAMES, MOMENTS)
        p = read_parameters(fields.table("parameters"))
        units = header.units.for_wage(math.exp(p.mean_log_wage.mean()), fewer=True)
        header = replace(header, units=units, draws=read_draws(fields, read_parameters))
        return cls(as_json(), header, p)

    @property
    def levers(self) -> tuple[Lever | Option, ...]:
        return policy.LEVERS

    @property
    def presets(self) -> tuple[Scenario, ...]:
        return policy.PRESETS

    @cached_property
    def dimensions(self) -> tuple[Dimension, Dimension, Dimension, Dimension]:
        """The axes of most parameters."""
        workers, firms, classes, _ = self.parameters.mean_log_wage.shape
        experience = numbered("experience", "Experience", classes)
        return (
            numbered("worker_type", "Worker type", workers),
            numbered("firm_type", "Firm type", firms),
            replace(experience, labels=self.parameters.class_labels),
            Dimension("tenure", "Tenure", TENURES, tuple(f"{t.title()} tenure" for t in TENURES)),
        )

    @cached_property
    def baseline(self) -> Cohort:
        return Cohort(self.parameters)

    @cached_property
    def log_wage_values(self) -> Array:
        """The paper's present values, which depend on the unit of money."""
        return values.present_values(self.baseline, self.parameters.mean_log_wage)

    def channels(self, across: str) -> Decomposition:
        return self.family_once(across, lambda: decompose(self.baseline, across))

    def family_solve(
        self, scenario: Scenario, settings: Settings, deadline: float
    ) -> MobilityEquilibrium:
        shares, across = [float(settings[n]) / 100 for n in policy.FADES], settings["across"]
        before = self.baseline
        after = Cohort(policy.faded(self.parameters, shares, across), before)
        warnings = *[CAPPED] * after.capped, *self.provenance.warnings
        diagnostics = Diagnostics(after.error, True, None, math.nan, "exact", warnings)
        return MobilityEquilibrium(self, scenario, diagnostics, before, after, across)

    def edited(self, parameters: Mapping[str, Any], **fields: Any) -> Self:
        rates = within_one_period({**self.parameter_values, **parameters})
        return super().edited({**parameters, **rates}, **fields)

    def family_measures(self) -> tuple[Measure, ...]:
        return declare_measures(self.units)

    def family_parameters(self) -> tuple[Parameter, ...]:
        workers, firms, classes, _ = self.dimensions
        labels = {
            "K": [f"Worker type {key}" for key in workers.keys],
            "L": [f"Firm type {key}" for key in firms.keys],
            "E": classes.labels,
            "T": TENURES,
            "Y": [f"Year {year}" for year in self.family_members()["year"]],
        }
        return describe(self.parameters, labels)

    def family_members(self) -> Mapping[str, Sequence[object]]:
        years = range(1, self.parameters.job_share.size + 1)
        return {each.name: each.keys for each in self.dimensions} | {"year": years}

    def family_views(self) -> tuple[View, ...]:
        return declare_views(self.dimensions)

    def family_simulate_careers(
        self, workers: int, years: int, rng: np.random.Generator
    ) -> pd.DataFrame:
        return simulation.simulate(self.baseline, workers, years, rng)

    @classmethod
    def family_estimate_careers(cls, careers: Careers, request: CareerRequest) -> CareerFit:
        return estimation.estimate(careers, request)
