"""Figure 12: from one model to another, one group of parameters at a time.

The paper holds rents fixed, which is the case of infinite elasticity. Otherwise housing supply
passes through the first model's rents and populations; the amenity step moves it to the last's.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.inequality import Inequality, inequality
from sortscape.families.job_ladder.parameters import PARAMETER_NAMES
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.markets import Policy
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.numerics.arrays import Array
from sortscape.numerics.branch import DeadEnd, follow_branch
from sortscape.numerics.system import Point
from sortscape.numerics.tracing import SystemPath

_GROUPS = {
    "Birthplaces": ("birth_share",),
    "Mix of firm types": ("firm_type_share",),
    "Moving costs": ("moving_cost",),
    "Amenities and rents": ("amenity", "rent"),
    "Productivity": ("log_match_productivity", "log_region_productivity"),
}


@dataclass(frozen=True)
class Stage:
    """Inequality once `cause` and all earlier causes have changed."""

    cause: str
    inequality: Inequality
    tipped: bool = False


class _Blend(SystemPath[State]):
    """The conditions when some parameters have gone a share t of the way to those of `last`."""

    def __init__(
        self,
        first: Economy,
        housing: Policy,
        last: Allocation,
        names: tuple[str, ...],
        deadline: float,
    ) -> None:
        self._first, self._low_rank = first.parameters, first.low_rank
        self._housing, self._deadline = housing, deadline
        self._last, self._names = last.parameters, names
        self._growth = last.population - housing.population if "rent" in names else 0.0
        super().__init__(self.system)

    @property
    def changes_anything(self) -> bool:
        changes = (getattr(self._last, n) - getattr(self._first, n) for n in self._names)
        return any(np.any(change) for change in (*changes, self._growth))

    def system(self, share: float) -> PolicySystem:
        moved = self._first.towards(self._last, share, self._names)
        housing = self._housing._replace(population=self._housing.population + share * self._growth)
        return PolicySystem(Economy(moved, self._low_rank), housing, deadline=self._deadline)

    def obstacle(self, point: Point[State]) -> str | None:
        return "far outside the two models" if point.share < -20 else None


def stages(
    first: Allocation, start: Point[State], last: Allocation, elasticity: Array, deadline: float
) -> Iterator[Stage]:
    """`first`, a stage for each cause in the paper's order, ending exactly at `last`."""
    grouped = {name for names in _GROUPS.values() for name in names}
    groups = _GROUPS | {"Other parameters": tuple(n for n in PARAMETER_NAMES if n not in grouped)}
    reached, point = first, start
    housing = first.policy._replace(
        elasticity=elasticity.copy(), population=first.population.copy()
    )
    yield Stage("Start", inequality(first))
    for cause, names in groups.items():
        blend = _Blend(reached.economy, housing, last, names, deadline)
        if not blend.changes_anything:
            if cause in _GROUPS:
                yield Stage(cause, inequality(reached))
            continue
        with np.errstate(all="ignore"):
            end = follow_branch(blend, blend.evaluate(np.append(point.position[:-1], 0.0), point))
        if isinstance(end, DeadEnd):
            raise SolveError(
                f"The two models cannot be linked: the step {cause!r} has no equilibrium. "
                "Lower the housing elasticity, or compare models that differ less."
            )
        point, system = end.point, blend.system(1.0)
        housing = system.policy
        reached = Allocation(system.economy, housing, point)
        yield Stage(cause, inequality(reached), tipped=end.tipping_point is not None)
    if np.abs(reached.mass - last.mass).max() > 1e-7:
        yield Stage("Switch of equilibrium", inequality(last), tipped=True)
