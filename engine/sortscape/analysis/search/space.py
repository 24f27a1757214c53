"""The policies that may be chosen, and a first sample of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.analysis.rows import Row, Rows, Status, candidate_row, stack
from sortscape.analysis.solves import attempt, row_of
from sortscape.core.lever_parts import Span, turn_all
from sortscape.core.model import Model
from sortscape.core.scenario import Settings
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

#: A point of the sample is tried at most so often on its way towards the origin.
_MOST_TRIES = 8
#: A policy that costs too much is scaled to this share of the budget.
_SHARE_OF_BUDGET = 0.97
#: A policy without a stable equilibrium is scaled by this factor.
_PULL_IF_UNSTABLE = 0.35


@dataclass(frozen=True)
class Space:
    """The bounds and the conditions of a search. Its methods take one candidate or many."""

    settings: Settings
    spans: tuple[Span, ...]
    budget: float
    #: Where spending is among the outcomes, if the family reports it.
    spending_index: int | None
    allow_tipping: bool

    @property
    def low(self) -> Array:
        return np.array([span.low for span in self.spans])

    @property
    def high(self) -> Array:
        return np.array([span.high for span in self.spans])

    @property
    def origin(self) -> Array:
        """The policy that comes as near to doing nothing as the bounds allow."""
        return np.clip([span.part.lever.default for span in self.spans], self.low, self.high)

    def cost(self, candidates: Row | Rows) -> Any:
        outcomes = candidates["outcomes"]
        if self.spending_index is None:
            return 0 * outcomes[..., 0]  # which is NaN without an equilibrium
        return outcomes[..., self.spending_index]

    def stable(self, candidates: Row | Rows) -> Any:
        worst = Status.TIPPED if self.allow_tipping else Status.STABLE
        return candidates["status"] <= worst

    def allowed(self, candidates: Row | Rows) -> Any:
        return self.stable(candidates) & (self.cost(candidates) <= self.budget)

    def evaluate(self, model: Model, levers: Array, pulse: Pulse) -> Row:
        """Return the candidate at which the levers have these values."""
        result = attempt(model, turn_all(self.settings, self.spans, levers), pulse)
        return candidate_row(row_of(model, result), levers)


def scatter(space: Space) -> Array:
    """Return the same points every time, over the bounds, their faces and the levers' zeros."""
    from scipy.stats import qmc  # slow to import

    count = len(space.spans)
    origin = space.origin
    cube = qmc.Sobol(2 * count, scramble=False).random_base2(min(8, 4 + count))
    # Half of the cube's coordinates place a point, and the others say which levers to pin.
    position = cube[:, :count]
    pin = cube[:, count:]
    inside = space.low + position * (space.high - space.low)
    faces = np.select([pin < 0.3, pin < 0.4, pin < 0.6], [origin, space.low, space.high], inside)
    one_lever_alone = [np.where(np.eye(count), end, origin) for end in (space.low, space.high)]
    return np.unique(np.vstack([origin, space.high, inside, faces, *one_lever_alone]), axis=0)


def probe(model: Model, task: tuple[Space, Array], pulse: Pulse) -> Rows:
    """Pull each point towards the origin until it is stable and affordable. Return every try."""
    space, points = task
    tried = []
    for done, levers in enumerate(points):
        pulse.advance(done / len(points))
        for _ in range(_MOST_TRIES):
            candidate = space.evaluate(model, levers, pulse)
            tried.append(candidate)
            if space.allowed(candidate) or (levers == space.origin).all():
                break
            if space.stable(candidate):
                pull = _SHARE_OF_BUDGET * space.budget / space.cost(candidate)
            else:
                pull = _PULL_IF_UNSTABLE
            levers = space.origin + pull * (levers - space.origin)
    return stack(tried)
