"""A cohort with some channels faded, beside the baseline's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sortscape.models.family import Equilibrium
from sortscape.models.mobility import tables
from sortscape.models.mobility.cohort import Cohort
from sortscape.models.mobility.outcomes import outcomes
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.models.mobility.model import MobilityModel


@dataclass(frozen=True, eq=False, repr=False)
class MobilityEquilibrium(Equilibrium):
    model: MobilityModel
    before: Cohort
    after: Cohort
    across: str

    family_tables = tables.TABLES

    @property
    def both(self) -> tuple[Cohort, Cohort]:
        return self.before, self.after

    def family_outcomes(self) -> Array:
        return outcomes(self.after)

    def family_summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        names = [outcome.name for outcome in self.model.outcomes]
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
