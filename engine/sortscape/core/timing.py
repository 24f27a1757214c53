"""When a policy is in force, and how fast homes follow. Only a path depends on these levers."""

import math
from dataclasses import dataclass

from sortscape.core.fields import Bounds
from sortscape.core.levers import Lever
from sortscape.core.scenario import Settings

#: In years. A policy that starts sooner than this comes as a surprise.
_SOONEST = 0.01
#: In years. A policy that lasts longer than this is kept for good.
_LONGEST = 1000.0


def _years(name: str, label: str, help: str, bounds: Bounds, default: float) -> Lever:
    return Lever(
        name=name,
        label=label,
        unit="years",
        help=help,
        over=(),
        bounds=bounds,
        low=bounds.low,
        high=30.0,
        step=1.0,
        default=default,
        policy=False,
        advanced=True,
    )


TIMING_LEVERS = (
    _years(
        "starts_after",
        "Starts after",
        "Everyone learns of the policy today, and foresees its start.",
        Bounds(0, 100),
        default=0.0,
    ),
    _years(
        "lasts",
        "Lasts",
        "Everyone foresees the policy's end. By default it is kept for good.",
        Bounds(0.1, math.inf),
        default=math.inf,
    ),
    _years(
        "building_lag",
        "Building lag",
        "After this time, homes have come about two thirds of the way to their long-run supply.",
        Bounds(0, 100),
        default=0.0,
    ),
)


@dataclass(frozen=True)
class Timing:
    """All are in years from the time when the policy becomes known."""

    start: float
    end: float
    building_lag: float

    @property
    def is_temporary(self) -> bool:
        return self.end < math.inf

    @property
    def changes(self) -> list[float]:
        """The dates at which something is learnt, begins or ends."""
        return sorted({0.0, self.start, self.end} - {math.inf})


def timing_of(settings: Settings) -> Timing:
    """Read the timing. In a family without these levers, policies start at once and stay."""
    start = float(settings.get("starts_after", 0.0))
    if start < _SOONEST:
        start = 0.0
    length = float(settings.get("lasts", math.inf))
    return Timing(
        start=start,
        end=start + length if length <= _LONGEST else math.inf,
        building_lag=float(settings.get("building_lag", 0.0)),
    )
