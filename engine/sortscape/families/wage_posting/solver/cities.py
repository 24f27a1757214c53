"""What the equilibrium and its inversion share: firms' choice of a city (45), and the Jacobian.

A position holds N + 3 rows over the cities: the log profit on a vacancy at each productivity, and
three more. Then come the log number of firms, one more national unknown, and t. All are changes
from an `origin`.
"""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.wage_posting.parameters import Parameters
from sortscape.families.wage_posting.solver.ladder import gross_profit
from sortscape.numerics.arrays import Array, logit
from sortscape.numerics.low_rank import LowRank, block_diagonal
from sortscape.numerics.structured import Structured
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

_STEP = 1e-7
_ROUGH = 1e-2  # the cities' eigenvalues lie too close together to be told apart quickly


@dataclass(frozen=True, eq=False)
class Guess:
    """The unknowns in levels. For derivatives, `rows` and `firms` have a further leading axis."""

    position: Array
    rows: Array  # (L, N + 3)
    log_number: float
    national: Any
    share: float
    firms: Array  # (L, N)
    #: By productivity: the log of the sum in (45).
    inclusive: Array

    @property
    def profit(self) -> Array:
        return np.exp(self.rows[..., :-3])


class Cities(ABC):
    def __init__(self, p: Parameters, origin: Array, deadline: float) -> None:
        self.parameters, self.origin, self._deadline = p, origin, deadline
        self.guessed = origin.size - 1

    @abstractmethod
    def cost(self, rows: Array, share: float) -> Array:
        """Of being in each city, to a firm."""

    @abstractmethod
    def local(self, guess: Guess) -> Array:
        """By city, N + 3 results, and its part of the last national one."""

    #: The other national result is this times the firms' mean `inclusive`.
    entry_slope: float

    @abstractmethod
    def residuals(self, guess: Guess, results: Array) -> Array: ...

    @abstractmethod
    def in_results(self, guess: Guess, results: Array, slopes: LowRank) -> LowRank:
        """The residuals' Jacobian, from that of the results."""

    def firms_at(self, log_number: float, score: Array, inclusive: Array) -> Array:
        firms: Array = self.parameters.firm_share * np.exp(log_number + score - inclusive)
        return firms

    def _score(self, rows: Array, share: float) -> Array:
        p = self.parameters
        net = gross_profit(p, np.exp(rows[..., :-3])) - self.cost(rows, share)[..., None]
        return p.firm_mobility * net

    def guess(self, position: Array) -> Guess:
        levels, share = self.origin + position, float(position[-1])
        rows = levels[:-3].reshape(-1, self.parameters.shape[0]).T
        score = self._score(rows, share)
        inclusive = logit(score)[1]
        return Guess(
            position,
            rows,
            levels[-3],
            levels[-2],
            share,
            self.firms_at(levels[-3], score, inclusive),
            inclusive,
        )

    def _results(self, guess: Guess) -> Array:
        local = self.local(guess)
        entry = self.entry_slope * (self.parameters.firm_share @ guess.inclusive)
        return np.append(local[:, :-1].T, [entry, local[:, -1].sum()])

    def evaluate(self, position: Array, near: Point[Guess] | None = None) -> Point[Guess]:
        if time.monotonic() > self._deadline:
            raise SolveError(OUT_OF_TIME)
        guess = self.guess(position)
        results = self._results(guess)
        residual = self.residuals(guess, results)

        def by_share() -> Array:
            later = self.guess(np.append(position[:-1], position[-1] + _STEP))
            return (self.residuals(later, self._results(later)) - residual) / _STEP

        return Point(
            position,
            residual,
            Structured(partial(self.jacobian, guess, results), by_share, _ROUGH),
            guess,
        )

    def obstacle(self, point: Point[Guess]) -> str | None:
        return None

    def jacobian(self, guess: Guess, results: Array) -> LowRank:
        """Cities meet only in national sums, so one difference serves all of them."""
        p, N = self.parameters, self.parameters.shape[1]
        steps = _STEP * np.eye(2 * N + 5)[:, None]  # in rows, in log firms, in the nation; none
        rows = guess.rows + steps[..., : N + 3]
        score = self._score(rows[: N + 3], guess.share), self._score(guess.rows, guess.share)
        d_score = (score[0] - score[1]) / _STEP
        # Top firms respond so sharply that their response must go through the chain rule.
        firms = self.firms_at(guess.log_number, score[1] + steps[..., N + 3 : -2], guess.inclusive)
        national = guess.national + steps[..., -2]
        moved = self.local(replace(guess, rows=rows, national=national, firms=firms))
        slopes = (moved[:-1] - moved[-1]) / _STEP  # (inputs, L, results)

        def column(local: Array, entry: Array | float = 0.0) -> Array:
            """For each leading index, from (L, N + 4) to all results."""
            ends = np.broadcast_to(entry, len(local)), local[..., -1].sum(axis=1)
            return np.column_stack([local[..., :-1].swapaxes(1, 2).reshape(len(local), -1), *ends])

        by_firms, d_inclusive = slopes[N + 3 : -1], d_score * logit(score[1])[0]
        own = slopes[: N + 3] + (d_score.swapaxes(0, 1) @ by_firms.swapaxes(0, 1)).swapaxes(0, 1)
        last_row = np.append(own[..., -1], [0.0, 0.0])
        number, nation = np.eye(2, self.guessed, self.guessed - 2)
        left = [
            column(-by_firms, self.entry_slope * p.firm_share),
            column(by_firms.sum(axis=0)[None]) + number,
            column(slopes[-1:]) + nation,
            nation,
        ]
        right = [np.pad(d_inclusive.reshape(-1, N).T, ((0, 0), (0, 2))), number, nation, last_row]
        blocks = block_diagonal(own[..., :-1].transpose(1, 2, 0), [-1.0, -1.0])
        return self.in_results(guess, results, LowRank(blocks, np.vstack(left), np.vstack(right)))


def as_position(rows: Array, log_number: float, national: float = 0.0) -> Array:
    return np.append(rows.T, [log_number, national, 0.0])
