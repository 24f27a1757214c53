"""From the baseline to the equilibrium of a scenario."""

from functools import lru_cache, partial
from typing import Any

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
from sortscape.numerics.shortcut import Anchor, shortcut
from sortscape.numerics.stability import largest_eigenvalue
from sortscape.presentation.diagnosis import explain

#: The fields of a policy that change how the baseline responds.
_ASSUMPTIONS = ("elasticity", "workers_move", "firms_move", "spillover", "housing_share")


class Solver:
    """It remembers the baseline's Jacobian under the last few sets of assumptions."""

    def __init__(self, baseline: Allocation) -> None:
        self.baseline = baseline
        self._recent_anchor = lru_cache(maxsize=8)(self._make_anchor)

    def anchor(self, policy: Policy) -> Anchor[Allocation]:
        """Return the baseline, measured as this policy's equilibrium will be."""
        # Bytes can be the key of a cache, and arrays cannot.
        assumptions = {
            name: np.asarray(getattr(policy, name), float).tobytes() for name in _ASSUMPTIONS
        }
        with np.errstate(all="ignore"):
            return self._recent_anchor(**assumptions)

    def _make_anchor(self, **assumptions: bytes) -> Anchor[Allocation]:
        default = no_policy(self.baseline.parameters)
        arrays: dict[str, Any] = {
            name: np.frombuffer(content).reshape(getattr(default, name).shape)
            for name, content in assumptions.items()
        }
        policy = default._replace(**arrays)
        system = CitySystem(measured_from(self.baseline, policy), policy)
        point = system.evaluate_reference()
        eigenvalue = largest_eigenvalue(point, system.guessed, rough=True)
        return Anchor(point, eigenvalue, derivatives(point.state).solver())

    def rest(self, policy: Policy) -> Arrival[Allocation]:
        """Return the baseline, as the equilibrium of assumptions without any policy."""
        anchor = self.anchor(policy)
        return Arrival(anchor.point, anchor.eigenvalue, tipping_point=None, route="same branch")

    def follow(self, policy: Policy, deadline: float) -> Arrival[Allocation]:
        """Return the equilibrium that is reached as the policy is phased in."""
        anchor = self.anchor(policy)
        if anchor.eigenvalue > 1 and (remedy := self.amenity_remedy(policy)):
            raise SolveError(f"The baseline is unstable, so no policy can be judged. {remedy}")
        system = CitySystem(anchor.point.state.economy, policy, deadline)
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            end: Arrival[Allocation] | DeadEnd | None = shortcut(system, anchor)
            if end is None:
                end = follow_branch(system, system.evaluate(anchor.point.position))
        if isinstance(end, DeadEnd):
            raise explain(end)
        return end

    def plan(self, policy: Policy, weights: str, deadline: float) -> Arrival[Allocation]:
        """Return the equilibrium under the optimal policy for these welfare weights."""
        anchor = self.anchor(policy)
        system = CitySystem(anchor.point.state.economy, policy, deadline)
        with np.errstate(all="ignore"):
            optimum = optimal_policy(system, anchor.point.state, weights, deadline)
            eigenvalue = largest_eigenvalue(optimum, system.guessed, rough=True)
        tipping_point = 0.0 if anchor.eigenvalue > 1 else None
        return Arrival(optimum, eigenvalue, tipping_point, route="by the planner")

    def critical_elasticity(self, policy: Policy) -> float:
        """Return the housing elasticity above which the baseline is unstable.

        It depends on who can move, and on the policy's other assumptions.
        """
        return housing.critical_elasticity(partial(instability_of, self.baseline, policy))

    def amenity_remedy(self, policy: Policy) -> str:
        """Return advice if endogenous amenities make the baseline unstable, or else nothing."""

        def instability(share: float) -> float:
            weaker = policy._replace(spillover=share * policy.spillover)
            return instability_of(self.baseline, weaker, policy.elasticity)

        if not policy.spillover.any() or instability(0) > 0 or instability(1) <= 0:
            return ""
        from scipy.optimize import brentq  # slow to import

        stable_share = brentq(instability, 0, 1, xtol=1e-3)
        full_strength = np.abs(self.baseline.parameters.amenity_spillover).sum()
        strength = stable_share * np.abs(policy.spillover).sum() / full_strength
        return (
            "Endogenous amenities this strong drive the low- and the high-skilled apart without "
            f"limit. Lower the strength of amenities to under {int(100 * strength)}%."
        )
