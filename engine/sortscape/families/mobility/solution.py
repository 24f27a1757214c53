"""A cohort with some channels faded, beside the baseline's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sortscape.core.family import Solution
from sortscape.families.mobility.outcomes import outcomes
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.mobility.model import MobilityModel


@dataclass(frozen=True, eq=False, repr=False)
class MobilitySolution(Solution):
    model: MobilityModel
    before: Cohort
    after: Cohort
    across: str

    @property
    def both(self) -> tuple[Cohort, Cohort]:
        return self.before, self.after

    @cached_property
    def outcomes(self) -> Array:
        return outcomes(self.after)

    def summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        names = [measure.name for measure in self.model.measures()]
        before, after = (
            dict(zip(names, outcomes(c), strict=True))
            | {
                "wage_sorting_by_year": c.sorting[:, 0],
                "type_sorting_by_year": c.sorting[:, 1],
                "variance_parts": c.variance_parts,
            }
            for c in self.both
        )
        return before, after
