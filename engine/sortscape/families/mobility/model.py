"""A checked model file, with its baseline."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from sortscape.core.draws import read_draws
from sortscape.core.family import FamilyModel
from sortscape.core.fields import Fields
from sortscape.core.header import HEADER_FIELDS, read_header
from sortscape.core.levers import Dimension, numbered
from sortscape.core.parameter_table import Parameter, describe
from sortscape.families.mobility.parameters import (
    PARAMETER_NAMES,
    TENURES,
    Parameters,
    read_parameters,
)
from sortscape.families.mobility.solver.cohort import Cohort


class Dimensions(NamedTuple):
    """The four axes of most parameters."""

    workers: Dimension
    firms: Dimension
    classes: Dimension
    tenures: Dimension


@dataclass(frozen=True, eq=False, repr=False)
class MobilityModel(FamilyModel):
    parameters: Parameters

    @classmethod
    def read(cls, fields: Fields, moment_names: Collection[str]) -> Self:
        """Check a model file, which may set targets for the moments of these names."""
        fields.allow([*HEADER_FIELDS, "parameters"])
        header = read_header(fields, PARAMETER_NAMES, moment_names)
        parameters = read_parameters(fields.table("parameters"))
        usual_wage = math.exp(parameters.mean_log_wage.mean())
        units = header.units.for_wage(usual_wage, fewer=True)
        header = replace(header, units=units, draws=read_draws(fields, read_parameters))
        return cls(header, parameters)

    @cached_property
    def baseline(self) -> Cohort:
        return Cohort(self.parameters)

    @cached_property
    def dimensions(self) -> Dimensions:
        workers, firms, classes, _ = self.parameters.mean_log_wage.shape
        experience = numbered("experience", "Experience", classes)
        tenure_labels = tuple(f"{tenure.title()} tenure" for tenure in TENURES)
        return Dimensions(
            workers=numbered("worker_type", "Worker type", workers),
            firms=numbered("firm_type", "Firm type", firms),
            classes=replace(experience, labels=self.parameters.class_labels),
            tenures=Dimension("tenure", "Tenure", TENURES, tenure_labels),
        )

    @property
    def years(self) -> Dimension:
        """The years of a career."""
        return numbered("year", "Year of the career", self.parameters.job_share.size)

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        return {axis.name: axis.keys for axis in (*self.dimensions, self.years)}

    def parameter_table(self) -> tuple[Parameter, ...]:
        labels = {
            "K": [f"Worker type {key}" for key in self.dimensions.workers.keys],
            "L": [f"Firm type {key}" for key in self.dimensions.firms.keys],
            "E": self.dimensions.classes.labels,
            "T": TENURES,
            "Y": [f"Year {key}" for key in self.years.keys],
        }
        return describe(self.parameters, labels)
