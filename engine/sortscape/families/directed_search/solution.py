"""Solving a scenario of the directed-search model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.family import Solution
from sortscape.core.scenario import Settings
from sortscape.families.directed_search.model import DirectedSearchModel
from sortscape.families.directed_search.policy import solver_policy
from sortscape.families.directed_search.solver.economy import Economy, Period
from sortscape.families.directed_search.solver.welfare import Welfare, head_tax, welfare_of
from sortscape.numerics.arrays import Array, Mask

#: The length of the tables `path` and `regional_path`.
PERIODS = 80
#: It is added to the weights of a mean, so that an empty market still has one.
TINY_WEIGHT = 1e-300
_ROUND_TRIPS_PAY = (
    "The grant exceeds the cost of some moves, so people move back and forth to collect it. Read "
    "the relocations with that in mind."
)


@dataclass(frozen=True, eq=False, repr=False)
class DirectedSearchSolution(Solution):
    model: DirectedSearchModel
    before: Economy
    after: Economy

    @property
    def long_runs(self) -> tuple[Period, Period]:
        """The long run of the baseline, and that of the scenario."""
        return self.before.long_run, self.after.long_run

    @cached_property
    def path(self) -> list[Period]:
        """The baseline, and then each period of the scenario."""
        return [self.before.long_run, *self.after.path(self.before, PERIODS)]

    @cached_property
    def tax(self) -> float:
        return head_tax(self.after, self.before)

    @cached_property
    def welfare_before(self) -> Welfare:
        return welfare_of(self.before, self.before)

    @cached_property
    def welfare_after(self) -> Welfare:
        return welfare_of(self.after, self.before, self.tax)

    @property
    def mean_gain(self) -> float:
        return float(self.welfare_after.country - self.welfare_before.country)

    @property
    def gains(self) -> Array:
        """The gains of those who live in each market when the policy begins."""
        return self.mean_by_market(self.welfare_after.residents - self.welfare_before.residents)

    def mean_by_market(self, by_segment_and_market: Array) -> Array:
        """Return the mean among each market's baseline residents."""
        people = self.before.long_run.people.sum(axis=2) + TINY_WEIGHT
        mean: Array = np.average(by_segment_and_market, axis=0, weights=people)
        return mean

    @property
    def treated(self) -> Mask:
        return self.after.policy.treated


def solve_scenario(
    model: DirectedSearchModel, settings: Settings, deadline: float
) -> DirectedSearchSolution:
    """Return the equilibrium, which is unique since the Bellman equation is a contraction."""
    after = model.solve_policy(solver_policy(model.parameters, settings), deadline)
    warnings = []
    if any(plan.segment.round_trips_pay for plan in after.plans):
        warnings.append(_ROUND_TRIPS_PAY)
    diagnostics = Diagnostics(
        residual=max(plan.error for plan in after.plans),
        stable=True,
        tipping_point=None,
        largest_eigenvalue=model.parameters.survival,
        route="unique",
        warnings=(*warnings, *model.provenance.warnings),
    )
    return DirectedSearchSolution(
        settings=settings, diagnostics=diagnostics, model=model, before=model.baseline, after=after
    )
