"""A cohort with some channels faded, beside the baseline's."""

import math
from dataclasses import dataclass, replace
from typing import Self

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.family import Solution
from sortscape.core.scenario import Settings
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.policy import FADES, faded
from sortscape.families.mobility.solver.cohort import Cohort

CAPPED_WARNING = (
    "With the faded rates, some workers' chances of leaving a job would sum to more than 1 in a "
    "period. They are scaled down to fit."
)


@dataclass(frozen=True, eq=False, repr=False)
class MobilitySolution(Solution):
    model: MobilityModel
    before: Cohort
    after: Cohort
    #: The types between which differences fade: "both", "workers" or "firms".
    across: str

    @property
    def both(self) -> tuple[Cohort, Cohort]:
        return self.before, self.after

    @property
    def unfaded(self) -> Self:
        """The baseline's cohort on both sides, so that a measure's formula gives its baseline."""
        return replace(self, after=self.before)


def solve(model: MobilityModel, settings: Settings) -> MobilitySolution:
    """Follow a cohort under the faded rates. No market clears, so nothing has to converge."""
    shares = {name: float(settings[name]) / 100 for name in FADES}
    across = settings["across"]
    before = model.baseline
    after = Cohort(faded(model.parameters, shares, across), baseline=before)
    warnings = tuple(model.provenance.warnings)
    if after.capped:
        warnings = (CAPPED_WARNING, *warnings)
    diagnostics = Diagnostics(
        residual=after.error,
        stable=True,
        tipping_point=None,
        largest_eigenvalue=math.nan,
        route="exact",
        warnings=warnings,
    )
    return MobilitySolution(
        settings=settings,
        diagnostics=diagnostics,
        model=model,
        before=before,
        after=after,
        across=across,
    )
