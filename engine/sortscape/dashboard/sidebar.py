"""Where each lever stands in the sidebar, and the boxes of those that are typed in."""

import math
from dataclasses import dataclass, field

import numpy as np

from sortscape.core.budget import WORKFORCE, YEARLY_BUDGET
from sortscape.core.levers import Lever, Option
from sortscape.core.scenario import is_moved
from sortscape.core.timing import TIMING_LEVERS
from sortscape.dashboard.budget import MILLION
from sortscape.dashboard.session import Session
from sortscape.presentation.wording import significant

__all__ = ["TIMING", "Box", "LeverGroups", "box_of", "groups_of"]

TIMING = frozenset(lever.name for lever in TIMING_LEVERS)
#: The browser cannot hold much larger numbers exactly.
_LARGEST_TYPED = 1e9
#: A model's own workforce may have been computed, and is shown with no more digits than these.
_WORKFORCE_DIGITS = 3


@dataclass
class LeverGroups:
    budget: Lever | None = None
    policies: list[Lever | Option] = field(default_factory=list)
    more_policies: list[Lever | Option] = field(default_factory=list)
    assumptions: list[Lever | Option] = field(default_factory=list)
    timing: list[Lever | Option] = field(default_factory=list)
    more_assumptions: list[Lever | Option] = field(default_factory=list)


@dataclass(frozen=True)
class Box:
    """A lever that is typed in. An empty box stands for the lever's default."""

    lever: Lever
    label: str
    #: What the empty box says.
    placeholder: str
    #: The lever's value when 1 is typed.
    scale: float = 1.0
    step: float = 1.0

    def value(self, state: Session) -> float | None:
        value = float(state.settings[self.lever.name]) / self.scale
        if self.lever.name == WORKFORCE and not is_moved(self.lever, state.settings):
            return significant(value, _WORKFORCE_DIGITS)
        return value if value < math.inf else None

    def limits(self, state: Session) -> tuple[float, float]:
        """Return the least and the most that can be typed. They hold any value from a file."""
        bounds = self.lever.bounds
        most = min(bounds.high / self.scale, _LARGEST_TYPED)
        return bounds.low / self.scale, max(most, self.value(state) or 0.0)

    def enter(self, state: Session, typed: float | None) -> None:
        bounds = self.lever.bounds
        value = self.lever.default
        if typed is not None:
            # Scaling leaves noise in the last digit, which could even cross a bound.
            value = min(max(float(f"{typed * self.scale:.15g}"), bounds.low), bounds.high)
        state.move(self.lever.name, np.asarray(value, dtype=float))


def groups_of(state: Session) -> LeverGroups:
    groups = LeverGroups()
    for lever in state.levers:
        if isinstance(lever, Lever) and lever.name == YEARLY_BUDGET:
            groups.budget = lever
        elif lever.name in TIMING:
            groups.timing.append(lever)
        elif lever.policy:
            (groups.more_policies if lever.advanced else groups.policies).append(lever)
        elif lever.advanced:
            groups.more_assumptions.append(lever)
        else:
            groups.assumptions.append(lever)
    return groups


def box_of(state: Session, lever: Lever) -> Box | None:
    """Return the lever's box, or None if it has sliders."""
    if lever.name == YEARLY_BUDGET:
        label = f"{lever.label} (million {state.model.units.symbol})"
        return Box(lever, label, "None: the sliders count", MILLION, lever.step / MILLION)
    if lever.name == WORKFORCE:
        usual = f"{significant(lever.default / MILLION, _WORKFORCE_DIGITS):g}"
        return Box(lever, f"{lever.label} (million people)", usual, MILLION, lever.step / MILLION)
    if lever.name in TIMING:
        usual = "For good" if lever.default == math.inf else f"{lever.default:g}"
        return Box(lever, f"{lever.label} ({lever.unit})", usual)
    return None
