"""Solving a scenario of the wage-posting model."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sortscape.core.family import Solution
from sortscape.core.scenario import Settings, has_policy
from sortscape.families.wage_posting.model import WagePostingModel
from sortscape.families.wage_posting.policy import MOBILITY, solver_policy
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.solver.cities import Guess
from sortscape.families.wage_posting.solver.wages import Wages, pooled
from sortscape.numerics.arrays import Array, Mask
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.shortcut import shortcut
from sortscape.presentation.diagnosis import diagnose, explain, lost_fit

#: Below this eigenvalue a policy is solved in one stride. Entry and profits swing around each
#: other, which alone gives about 0.5.
_CALM = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class BeforeAndAfter:
    """The baseline beside an equilibrium under a policy, which is solved or met in a sweep."""

    before: Allocation
    after: Allocation

    @property
    def both(self) -> tuple[Allocation, Allocation]:
        return self.before, self.after

    @cached_property
    def log_welfare(self) -> tuple[Array, Array]:
        """Log welfare by birthplace, before and after."""
        return self.before.log_welfare(self.before), self.after.log_welfare(self.before)

    @property
    def gains(self) -> Array:
        """The log of the equivalent rise in lifetime earnings, by birthplace."""
        before, after = self.log_welfare
        return after - before

    @property
    def mean_gain(self) -> float:
        return float(self.before.population @ self.gains)

    @property
    def landlord_gain(self) -> float:
        return float(self.after.landlord_gains(self.before).sum())


@dataclass(frozen=True, eq=False, repr=False)
class WagePostingSolution(Solution, BeforeAndAfter):
    model: WagePostingModel

    @cached_property
    def wages_by_skill(self) -> list[list[Wages]]:
        """The wages of each skill type, before and after."""
        if self.settings["skills"] == "one":
            return [[allocation.wages] for allocation in self.both]
        search_elasticity = float(self.settings["skill_search"])
        return [allocation.wages_by_skill(search_elasticity) for allocation in self.both]

    @cached_property
    def wages(self) -> list[Wages]:
        """The wages of all skill types together, before and after."""
        return [pooled(markets) for markets in self.wages_by_skill]

    @property
    def has_policy(self) -> bool:
        return has_policy(self.model.levers, self.settings)

    @property
    def treated(self) -> Mask:
        return self.after.policy.treated(len(self.model.regions))


def solve_scenario(
    model: WagePostingModel, settings: Settings, deadline: float
) -> WagePostingSolution:
    """Return the equilibrium that phasing in the policy leads to, or raise `SolveError`."""
    baseline = model.solve_baseline(deadline)
    policy = solver_policy(model.parameters, settings)
    system = model.system(policy, deadline)
    end: Arrival[Guess] | DeadEnd | None
    with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
        anchor = model.anchor(policy)
        if has_policy(model.levers, settings):
            end = shortcut(system, anchor, _CALM)
            if end is None:
                end = follow_branch(system, system.evaluate(anchor.point.position))
        else:
            end = Arrival(anchor.point, anchor.eigenvalue, None, "same branch")
    if isinstance(end, DeadEnd):
        raise explain(end)
    warnings = (*lost_fit(model.population_error), *model.provenance.warnings)
    return WagePostingSolution(
        settings=settings,
        diagnostics=diagnose(end, warnings, partial(model.critical_elasticity, policy)),
        model=model,
        before=baseline,
        after=Allocation(system, end.point.state),
    )


def solve_by_mobility(
    solution: WagePostingSolution, deadline: float
) -> dict[str, WagePostingSolution]:
    """Solve the same policy as more and more can move: nobody, then firms, then both."""
    return {
        mobility: solve_scenario(
            solution.model, {**solution.settings, "mobility": mobility}, deadline
        )
        for mobility, _ in reversed(MOBILITY)
    }
