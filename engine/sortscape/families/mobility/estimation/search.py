"""The classification EM algorithm (section 3), from one start."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sortscape.families.mobility.estimation import firm_step, kernels
from sortscape.families.mobility.estimation.move_step import MoveStep
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.wage_step import WageStep
from sortscape.numerics.arrays import Array, Integers

#: A round is some EM iterations and a C step.
MOST_ROUNDS = 150
#: Of the gain in log likelihood, for each worker and iteration.
_TOLERANCE = 5e-5
_MM_STEPS, _FINAL_MM_STEPS = 12, 300
_MADE_UP_MEMBERS = 0.1


@dataclass(eq=False)
class Solution:
    wages: WageStep
    moves: MoveStep
    #: By firm, as in the kernels.
    state: Integers
    totals: kernels.Totals
    logs: kernels.Logs
    #: With the log prior, after every iteration.
    likelihood: list[float]
    converged: bool


def posterior_of(sample: Sample, found: Solution) -> Array:
    posterior = np.empty((sample.workers, found.logs.first.shape[-1]))
    trait = sample.careers.worker_trait.codes
    kernels.expect(sample.rows, trait, found.state, found.logs, posterior)
    return posterior


class Search:
    """`caution` scales all priors. Near 0, the plain likelihood is maximised."""

    def __init__(
        self, sample: Sample, firm_type: Integers, posterior: Array, caution: float = 1.0
    ) -> None:
        self.sample, self.posterior, self._made_up = sample, posterior, caution * _MADE_UP_MEMBERS
        self.state = np.append(0, firm_type + 1).astype(np.int8)
        self._shape = int(self.state.max()), posterior.shape[1]
        self.wages = WageStep(sample, self._shape, caution)
        self.moves = MoveStep(sample, self._shape, caution)
        self._by_firm = firm_step.sort_by_firm(sample.rows, sample.worker)
        self.likelihood: list[float] = []

    def _log_shares(self, counts: Array, axis: int | tuple[int, ...]) -> Array:
        counts = counts + self._made_up
        logs: Array = np.log(counts / counts.sum(axis, keepdims=True))
        return logs

    def _tally(self) -> kernels.Totals:
        sample, (L, K), trait = self.sample, self._shape, self.sample.careers.worker_trait
        X, S, C = sample.classes, L + 1, sample.pairs[0].size
        shapes = (X, S, K), (X, S, K), (X, S, S + 1, K), (C + 1, S, K, 6), (len(trait.members), K)
        totals = kernels.Totals(*map(np.zeros, shapes))
        kernels.tally(sample.rows, trait.codes, self.state, self.posterior, totals)
        return totals

    def iterate(self, steps: int = _MM_STEPS) -> None:
        """An M step, and then an E step."""
        sample, firm_trait = self.sample, self.sample.careers.firm_trait
        self.totals = totals = self._tally()
        self.wages.update(totals.wage)
        self.moves.update(totals.stay, totals.move, steps)
        first = np.pad(self._log_shares(totals.first[:, 1:], (1, 2)), ((0, 0), (1, 0), (0, 0)))
        traits = self._log_shares(totals.worker_trait, 0)
        self.logs = kernels.Logs(
            first, *self.moves.terms(), self.wages.terms(), self.wages.persistence, traits
        )
        firms = np.zeros((len(firm_trait.members), self._shape[0] + 1))
        np.add.at(firms, (firm_trait.codes, self.state[1:]), 1)
        self._firm_logs = self._log_shares(firms, 0)

        total = kernels.expect(
            sample.rows, sample.careers.worker_trait.codes, self.state, self.logs, self.posterior
        )
        drawn = np.bincount(self.state, sample.hires)[1:]
        total += (firms * self._firm_logs).sum() - drawn @ np.log(firms.sum(0)[1:] / sample.firms)
        total += self._made_up * (first.sum() + traits.sum() + self._firm_logs[:, 1:].sum())
        self.likelihood.append(float(total) + self.wages.log_prior() + self.moves.log_prior())

    def reclassify(self) -> int:
        sample = self.sample
        own_terms = self._firm_logs[sample.careers.firm_trait.codes]
        return firm_step.reclassify(
            self._by_firm, sample.hires, self.logs, own_terms, self.posterior, self.state
        )

    def run(self, advance: Callable[[float], None]) -> Solution:
        changed, converged = 1, False
        for done in range(MOST_ROUNDS):
            iterations = 2 if changed else 6  # while firms move, the C step gains the most
            for _ in range(iterations):
                self.iterate()
            advance(1 - 0.95 ** (done + 1))  # it is not known how many rounds there will be
            gain = self.likelihood[-1] - self.likelihood[-1 - iterations] if done else np.inf
            if converged := gain < _TOLERANCE * self.sample.workers * iterations:
                break
            changed = self.reclassify()
        self.iterate(_FINAL_MM_STEPS)
        return Solution(
            self.wages, self.moves, self.state, self.totals, self.logs, self.likelihood, converged
        )
