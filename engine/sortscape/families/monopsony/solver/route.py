"""From the baseline to the equilibrium of a scenario."""

from functools import lru_cache, partial

import numpy as np

from sortscape.core import housing
from sortscape.errors import SolveError
from sortscape.families.monopsony.policy import Policy, no_policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import instability_of, measured_from
from sortscape.families.monopsony.solver.derivatives import derivatives
from sortscape.families.monopsony.solver.planner import optimal_policy
from sortscape.families.monopsony.solver.system import CitySystem
from sortscape.numerics.branch import Arrival, DeadEnd, follow_branch
from sortscape.numerics.chord import Anchor, shortcut
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.presentation.diagnosis import explain

#: The fields of a policy that change how the baseline responds.
_ASSUMPTIONS = ("elasticity", "workers_move", "firms_move", "spillover", "housing_share")


class Solver:
    """It remembers the baseline's Jacobian under the last few sets of assumptions."""

    def __init__(self, baseline: Allocation) -> None:
        self.baseline, self._anchored = baseline, lru_cache(maxsize=8)(self._new_anchor)

    def _new_anchor(self, *values: bytes) -> Anchor[Allocation]:
        policy = no_policy(self.baseline.parameters)
        for name, value in zip(_ASSUMPTIONS, values, strict=True):
            shaped = np.frombuffer(value).reshape(getattr(policy, name).shape)
            policy = policy._replace(**{name: shaped})  # type: ignore[arg-type]
        system = CitySystem(measured_from(self.baseline, policy), policy)
        point = system.evaluate(np.zeros(system.economy.size))
        eigenvalue = largest_eigenvalue(point, system.guessed, rough=True)
        return Anchor(point, eigenvalue, derivatives(point.state).solver())

    def anchor(self, policy: Policy) -> Anchor[Allocation]:
        """The baseline, measured as this policy's equilibrium will be."""
        values = (np.asarray(getattr(policy, name), float).tobytes() for name in _ASSUMPTIONS)
        with np.errstate(all="ignore"):
            return self._anchored(*values)

    def system(self, policy: Policy, deadline: float) -> CitySystem:
        return CitySystem(self.anchor(policy).point.state.economy, policy, deadline)

    def rest(self, policy: Policy) -> Arrival[Allocation]:
        """For assumptions without any policy."""
        anchor = self.anchor(policy)
        return Arrival(anchor.point, anchor.eigenvalue, None, "same branch")

    def follow(self, policy: Policy, deadline: float) -> Arrival[Allocation]:
        anchor, system = self.anchor(policy), self.system(policy, deadline)
        if anchor.eigenvalue > 1 and (remedy := self.amenity_remedy(policy)):
            raise SolveError(f"The baseline is unstable, so no policy can be judged. {remedy}")
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            end = shortcut(system, anchor) or follow_branch(
                system, system.evaluate(anchor.point.position)
            )
        if isinstance(end, DeadEnd):
            raise explain(end)
        return end

    def plan(self, policy: Policy, weights: str, deadline: float) -> Arrival[Allocation]:
        anchor, system = self.anchor(policy), self.system(policy, deadline)
        with np.errstate(all="ignore"):
            best = optimal_policy(system, anchor.point.state, weights, deadline)
            eigenvalue = largest_eigenvalue(best, system.guessed, rough=True)
        return Arrival(best, eigenvalue, 0.0 if anchor.eigenvalue > 1 else None, "by the planner")

    def critical_elasticity(self, policy: Policy) -> float:
        """It depends on who can move, and on the other switches."""
        return housing.critical_elasticity(partial(instability_of, self.baseline, policy))

    def amenity_remedy(self, policy: Policy) -> str:
        """Empty unless endogenous amenities are what makes the baseline unstable."""

        def instability(share: float) -> float:
            weaker = policy._replace(spillover=share * policy.spillover)
            return instability_of(self.baseline, weaker, policy.elasticity)

        if not policy.spillover.any() or instability(0) > 0 or instability(1) <= 0:
            return ""
        from scipy.optimize import brentq  # slow to import

        own = self.baseline.parameters.amenity_spillover
        share = (
            brentq(instability, 0, 1, xtol=1e-3)
            * np.abs(policy.spillover).sum()
            / np.abs(own).sum()
        )
        return (
            "Endogenous amenities this strong drive the low- and the high-skilled apart without "
            f"limit. Lower the strength of amenities to under {int(100 * share)}%."
        )
