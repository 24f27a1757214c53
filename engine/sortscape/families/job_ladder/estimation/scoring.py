"""Damped Fisher scoring on the likelihood of the completed flows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from sortscape.families.job_ladder.estimation.flows import Completed, Flows, Rates
from sortscape.numerics.arrays import Array, Integers

#: The fields of `Rates` that a step moves, in its order, before the values.
STEPPED = ("requirement", "qualification", "offers", "willingness")


def stepped(rates: Rates, step: Array) -> tuple[Rates, Array]:
    """Also returns the rest of the step."""
    *parts, rest = np.split(step, np.cumsum([getattr(rates, name).size for name in STEPPED]))
    moved = {name: getattr(rates, name) + part for name, part in zip(STEPPED, parts, strict=True)}
    return replace(rates, **moved | {"willingness": np.minimum(moved["willingness"], 0.0)}), rest


class Scoring:
    def __init__(self, flows: Flows) -> None:
        self._flows, self._damping = flows, 1.0
        cells, states = np.arange(flows.origin.size), flows.evidence.time.size

        def indicator(place: Integers, size: int = 0) -> sparse.csr_array:
            shape = cells.size, size or place.max() + 1
            return sparse.csr_array((np.ones(cells.size), (cells, place)), shape=shape)

        #: For each cell: its parameters that multiply the rate, its c̃ if it is a move, its origin.
        self.levels = sparse.hstack([indicator(p) for p in flows.levels.values()], format="csr")
        self.moves = sparse.diags_array(flows.moved * 1.0) @ indicator(flows.mover)
        self.origins = indicator(flows.origin, states)
        gaps = indicator(flows.destination, states) - self.origins
        self._choice = sparse.hstack([self.moves, gaps], format="csr")

    def derivatives(
        self, data: Completed, rates: Rates, chain: Array | None = None
    ) -> tuple[Array, Array]:
        """The score and the information, in `STEPPED` and then the values.

        `chain` instead gives the values' slopes in `STEPPED` and in some further unknowns.
        """
        flows = self._flows
        expected = data.time[flows.origin] * flows.hiring(rates)
        refused = sparse.diags_array(1 - flows.accepted(rates))
        design = sparse.hstack([self.levels, refused @ self._choice], format="csr")
        score = design.T @ (data.hires - expected)
        information = (design.T @ (sparse.diags_array(expected) @ design)).toarray()
        if chain is not None:
            change = np.vstack([np.eye(score.size - len(chain), chain.shape[1]), chain])
            score, information = score @ change, change.T @ information @ change
        places = self.levels.shape[1] + np.arange(rates.willingness.size)
        at_bound = places[(rates.willingness == 0) & (score[places] > 0)]
        score[at_bound] = information[at_bound] = information[:, at_bound] = 0.0
        return score, information

    def step(
        self,
        data: Completed,
        rates: Rates,
        move: Callable[[Array], Rates],
        chain: Array | None = None,
    ) -> Rates:
        """The rates stay as they are unless `move` finds better ones."""
        time = data.time[self._flows.origin]

        def likelihood(trial: Rates) -> float:
            hiring = self._flows.hiring(trial)
            return float(data.hires @ np.log(hiring) - time @ hiring)

        (score, information), before = self.derivatives(data, rates, chain), likelihood(rates)
        for _ in range(16):
            with np.errstate(all="ignore"), suppress(LinAlgError):
                step = cho_solve(
                    cho_factor(information + self._damping * np.eye(score.size)), score
                )
                trial = move(step / max(1.0, np.abs(step).max() / 2))
                if likelihood(trial) > before:
                    self._damping = max(self._damping / 4, 1e-3)
                    return trial
            self._damping *= 8
        self._damping = 1.0
        return rates
