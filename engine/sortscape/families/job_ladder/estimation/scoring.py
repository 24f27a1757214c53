"""Damped Fisher scoring on the likelihood of the completed flows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from sortscape.families.job_ladder.estimation.flows import Completed, Flows, Rates
from sortscape.numerics.arrays import Array, Integers

#: The fields of `Rates` that a step moves, in its order, before the values.
STEPPED = ("requirement", "qualification", "offers", "willingness")
#: No step moves a parameter further.
_LONGEST_STEP = 2
_MOST_TRIES = 16


def stepped(rates: Rates, step: Array) -> tuple[Rates, Array]:
    """Return the rates with the fields in `STEPPED` moved, and the rest of the step."""
    *parts, rest = np.split(step, np.cumsum([getattr(rates, name).size for name in STEPPED]))
    moved: dict[str, Any] = {
        name: getattr(rates, name) + part for name, part in zip(STEPPED, parts, strict=True)
    }
    moved["willingness"] = np.minimum(moved["willingness"], 0.0)
    return replace(rates, **moved), rest


def _indicator(place: Integers, columns: int | None = None) -> sparse.csr_array:
    """Return a matrix with a row for each cell, and a one in the column of its `place`."""
    shape = place.size, columns or place.max() + 1
    return sparse.csr_array((np.ones(place.size), (np.arange(place.size), place)), shape=shape)


class Scoring:
    def __init__(self, flows: Flows) -> None:
        self._flows = flows
        self._damping = 1.0
        states = flows.evidence.time.size
        #: For each cell, the parameters that multiply its rate.
        self.levels = sparse.hstack(
            [_indicator(place) for place in flows.levels.values()], format="csr"
        )
        #: For each cell that is a move, its c̃.
        self.moves = sparse.diags_array(flows.moved.astype(float)) @ _indicator(flows.mover)
        self.origins = _indicator(flows.origin, states)
        value_gaps = _indicator(flows.destination, states) - self.origins
        self._log_odds = sparse.hstack([self.moves, value_gaps], format="csr")

    def derivatives(
        self, data: Completed, rates: Rates, chain: Array | None = None
    ) -> tuple[Array, Array]:
        """Return the score and the information, in `STEPPED` and then the values.

        With `chain`, the values are no unknowns. It gives their slopes in `STEPPED` and in some
        further unknowns, which take their place.
        """
        flows = self._flows
        expected = data.time[flows.origin] * flows.hiring(rates)
        refused = sparse.diags_array(1 - flows.accepted(rates))
        design = sparse.hstack([self.levels, refused @ self._log_odds], format="csr")
        score = design.T @ (data.hires - expected)
        information = (design.T @ (sparse.diags_array(expected) @ design)).toarray()
        if chain is not None:
            change = np.vstack([np.eye(score.size - len(chain), chain.shape[1]), chain])
            score = score @ change
            information = change.T @ information @ change

        # A willingness that presses against its bound of zero stays there.
        willingness = self.levels.shape[1] + np.arange(rates.willingness.size)
        at_bound = willingness[(rates.willingness == 0) & (score[willingness] > 0)]
        score[at_bound] = 0.0
        information[at_bound] = 0.0
        information[:, at_bound] = 0.0
        return score, information

    def step(
        self,
        data: Completed,
        rates: Rates,
        move: Callable[[Array], Rates],
        chain: Array | None = None,
    ) -> Rates:
        """Return likelier rates, which `move` makes from a step, or else the same ones."""
        time = data.time[self._flows.origin]

        def likelihood(trial: Rates) -> float:
            hiring = self._flows.hiring(trial)
            return float(data.hires @ np.log(hiring) - time @ hiring)

        score, information = self.derivatives(data, rates, chain)
        before = likelihood(rates)
        for _ in range(_MOST_TRIES):
            with np.errstate(all="ignore"), suppress(LinAlgError):
                factor = cho_factor(information + self._damping * np.eye(score.size))
                step = cho_solve(factor, score)
                trial = move(step / max(1.0, np.abs(step).max() / _LONGEST_STEP))
                if likelihood(trial) > before:
                    self._damping = max(self._damping / 4, 1e-3)
                    return trial
            self._damping *= 8
        self._damping = 1.0
        return rates
