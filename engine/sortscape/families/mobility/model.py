"""The mobility family's side of the interface."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.draws import read_draws
from sortscape.core.family import FamilyModel
from sortscape.core.fields import Fields
from sortscape.core.header import HEADER_FIELDS, read_header
from sortscape.core.levers import Dimension, Lever, Option, numbered
from sortscape.core.measures import Measure
from sortscape.core.parameter_table import Parameter, describe
from sortscape.core.scenario import Scenario, Settings
from sortscape.core.views import View
from sortscape.families.mobility import policy, values
from sortscape.families.mobility.channels import Decomposition, decompose
from sortscape.families.mobility.moments import MOMENTS
from sortscape.families.mobility.outcomes import declare_measures
from sortscape.families.mobility.parameters import (
    PARAMETER_NAMES,
    TENURES,
    Parameters,
    read_parameters,
)
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.views import declare_views
from sortscape.families.mobility.views.sorting import CAPPED
from sortscape.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class MobilityModel(FamilyModel):
    parameters: Parameters

    @classmethod
    def read(cls, fields: Fields) -> Self:
        fields.allow([*HEADER_FIELDS, "parameters"])
        header = read_header(fields, PARAMETER_NAMES, MOMENTS)
        p = read_parameters(fields.table("parameters"))
        units = header.units.for_wage(math.exp(p.mean_log_wage.mean()), fewer=True)
        header = replace(header, units=units, draws=read_draws(fields, read_parameters))
        return cls(header, p)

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
        return self.once(across, lambda: decompose(self.baseline, across))

    def solve(self, settings: Settings, deadline: float) -> MobilitySolution:
        shares, across = [float(settings[n]) / 100 for n in policy.FADES], settings["across"]
        before = self.baseline
        after = Cohort(policy.faded(self.parameters, shares, across), before)
        warnings = *[CAPPED] * after.capped, *self.provenance.warnings
        diagnostics = Diagnostics(after.error, True, None, math.nan, "exact", warnings)
        return MobilitySolution(settings, diagnostics, self, before, after, across)

    def measures(self) -> tuple[Measure[Any], ...]:
        return declare_measures(self.units)

    def parameter_table(self) -> tuple[Parameter, ...]:
        workers, firms, classes, _ = self.dimensions
        labels = {
            "K": [f"Worker type {key}" for key in workers.keys],
            "L": [f"Firm type {key}" for key in firms.keys],
            "E": classes.labels,
            "T": TENURES,
            "Y": [f"Year {year}" for year in self.members()["year"]],
        }
        return describe(self.parameters, labels)

    def members(self) -> Mapping[str, Sequence[object]]:
        years = range(1, self.parameters.job_share.size + 1)
        return {each.name: each.keys for each in self.dimensions} | {"year": years}

    def views(self) -> tuple[View, ...]:
        return declare_views(self.dimensions)
