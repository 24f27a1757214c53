"""What happens to a policy that the search has found, before a reader sees it."""

from collections.abc import Iterator
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Context
from itertools import compress

import numpy as np

from sortscape.analysis.search import AJAR, Space
from sortscape.analysis.study import CREDIBLE, STATUS, Status
from sortscape.core.model import Model
from sortscape.numerics.arrays import Array, frozen
from sortscape.running.runner import Pulse


def rounded(model: Model, space: Space, candidate: Array, pulse: Pulse) -> Array:
    """To the five digits that are printed, on its own side of the budget and of any cliff."""
    ways = [
        [
            float(Context(5, way).create_decimal(repr(value)))
            for value in space.values(candidate).tolist()
        ]
        for way in (ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP)
    ]
    nearby = np.unique(np.clip(ways, space.low, space.high), axis=0)
    solved = np.array([space.evaluate(model, values, pulse) for values in nearby])
    solved = solved[space.allowed(solved)]
    distance = np.abs(space.outcomes(solved) - space.outcomes(candidate)).sum(axis=1)
    return frozen(solved[distance.argmin()] if len(solved) else candidate)


def policy_warnings(model: Model, space: Space, best: Array, pulse: Pulse) -> Iterator[str]:
    values = space.values(best)
    moved = values - [span.dial.lever.default for span in space.spans]
    low, high = np.array(
        [(s.dial.lever.bounds.low, s.dial.lever.bounds.high) for s in space.spans]
    ).T
    at_bound = ((values == space.low) & (values > low)) | ((values == space.high) & (values < high))
    for span in compress(space.spans, at_bound & (moved != 0)):
        yield f"{span.dial.label} is at its bound. Wider bounds may give a better policy."
    for span in compress(
        space.spans, (moved != 0) & (np.abs(moved) < 10 * AJAR * (space.high - space.low))
    ):
        yield f"{span.dial.label} is barely in use. That matters, as it changes who pays."
    for span in space.spans:
        if not span.dial.lever.charged and not span.dial.lever.policy:
            yield f"{span.dial.label} is an assumption, and changing it counts as free."

    # An edge matters also if it lies just beyond the bounds of the search.
    nudged = (
        np.clip(values + sign * 0.01 * step, low, high)
        for step in np.diag(values)[values != 0]
        for sign in (1, -1)
    )
    status = space.rows(best)[STATUS]
    if any(space.rows(space.evaluate(model, each, pulse))[STATUS] != status for each in nudged):
        yield (
            "The best policy lies at an edge: a change of 1% in one lever tips the economy, or "
            "leaves it without a stable equilibrium. Keep a margin."
        )


def search_warnings(space: Space, tried: Array, frontier: Array) -> Iterator[str]:
    if unsolved := int((space.rows(tried)[:, STATUS] == Status.NOT_SOLVED).sum()):
        yield f"The solver lost track of {unsolved} of the policies tried, which are left out."
    rows = space.rows(frontier)
    for count, words in (
        ((rows[:, STATUS] == Status.TIPPED).sum(), "the economy tips"),
        ((rows[:, CREDIBLE] == 0).sum(), "the result is not credible"),
    ):
        if count:
            yield f"At {count} of the {len(frontier)} policies on the frontier {words}."
