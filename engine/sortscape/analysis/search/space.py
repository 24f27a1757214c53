"""The policies that may be chosen, and a first sample of them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.analysis.outcomes import appraised_values, each_appraised
from sortscape.analysis.rows import (
    Row,
    Rows,
    Status,
    candidate_row,
    solve_row,
    stack,
    with_more_outcomes,
)
from sortscape.analysis.scaling import (
    has_budget,
    has_other_subsidies,
    moved_subsidies,
    subsidy_scale,
)
from sortscape.analysis.solves import appraisal_of, attempt, row_of
from sortscape.core.equilibrium import Equilibrium
from sortscape.core.lever_parts import Span, turn_all
from sortscape.core.levers import Lever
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
    #: Every candidate has the outcomes of an appraisal too.
    appraised: bool

    @property
    def budgeted(self) -> bool:
        """Whether a yearly budget scales the subsidies. It is not the cap `budget`."""
        return has_budget(self.settings, self.spans)

    @property
    def is_costly(self) -> bool:
        """Whether each candidate takes several solves or a path, and so has fewer exact digits."""
        return self.appraised or self.budgeted

    @property
    def low(self) -> Array:
        return np.array([span.low for span in self.spans])

    @property
    def high(self) -> Array:
        return np.array([span.high for span in self.spans])

    @property
    def origin(self) -> Array:
        """The policy that comes as near to doing nothing as the bounds allow."""
        return np.clip([_at_rest(span.part.lever) for span in self.spans], self.low, self.high)

    def only_mix_counts(self, model: Model) -> bool:
        """Return whether all subsidies can shrink alike, which a yearly budget then undoes."""
        reach_zero = all(span.low <= 0 <= span.high for span in moved_subsidies(self.spans))
        has_others = has_other_subsidies(model, self.settings, self.spans)
        return self.budgeted and reach_zero and not has_others

    def as_scaled(self, candidates: Row | Rows) -> Array:
        """Return the levers' values, with the subsidies as any yearly budget scaled them."""
        is_subsidy = [span.part.lever.charged for span in self.spans]
        levers = candidates["levers"]
        return np.where(is_subsidy, levers * np.expand_dims(candidates["scale"], -1), levers)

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
        settings = turn_all(self.settings, self.spans, levers)
        result = attempt(model, settings, pulse)
        row = row_of(model, result)
        # One that costs too much still gets its path, since a climb needs slopes across the cap.
        if self.appraised and isinstance(result, Equilibrium) and self.stable(row):
            row = _with_appraisal(row, result, pulse)
        elif self.appraised:
            row = with_more_outcomes(row, each_appraised(model, np.nan))
        return candidate_row(row, levers, subsidy_scale(model, settings, result))


def _at_rest(lever: Lever) -> float:
    """Return the value that does least. A budget and a duration are infinite until they are set."""
    return lever.default if math.isfinite(lever.default) else lever.bounds.low


def _with_appraisal(row: Row, equilibrium: Equilibrium, pulse: Pulse) -> Row:
    appraisal = appraisal_of(equilibrium, pulse)
    if appraisal.gains is None:
        row = solve_row(Status.NO_PATH, row["credible"], row["outcomes"])
    return with_more_outcomes(row, appraised_values(appraisal))


def scatter(space: Space) -> Array:
    """Return the same points every time, over the bounds, their faces and the levers' zeros."""
    from scipy.stats import qmc  # slow to import

    count = len(space.spans)
    origin = space.origin
    doublings = min(6, 2 + count) if space.is_costly else min(8, 4 + count)
    cube = qmc.Sobol(2 * count, scramble=False).random_base2(doublings)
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
    moves_only_subsidies = all(span.part.lever.charged for span in space.spans)
    can_pull = not (moves_only_subsidies and space.only_mix_counts(model))
    tried = []
    for done, levers in enumerate(points):
        pulse.advance(done / len(points))
        for _ in range(_MOST_TRIES if can_pull else 1):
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
