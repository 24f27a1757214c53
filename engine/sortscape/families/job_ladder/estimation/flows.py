"""The likelihood of workers' flows (section 4.2), with what the data leaves unseen.

A cell is one kind of hire: from a state (period, worker type, origin, region) to a job (firm type,
region), with or without a move. Two things are unseen. A last job that ends early is the end of a
career, or a job loss with no hire before the data ends. And a change of job can hide a short time
without one.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sortscape.families.job_ladder.estimation.evidence import Evidence
from sortscape.numerics.arrays import Array, sums_by

#: Each state gets this much of an average spell, so that empty cells have finite estimates.
PRIOR_SPELLS = 0.1


@dataclass(frozen=True)
class Rates:
    """The parameters of the flows. The arrays are flat, and the first five are logs."""

    requirement: Array  # η (K, M)
    qualification: Array  # s ζ (O, M)
    offers: Array  # λ ψ φ for one location (T, M, N)
    willingness: Array  # c̃ (T, K), at most 0
    value: Array  # W̃ (T, K, O, N)
    separation: Array  # δ (K, M)
    exit_rate: float
    #: What the values follow from, if they obey the Bellman equation: see `tastes`.
    weights: Array = field(default_factory=lambda: np.empty(0))


class Completed(NamedTuple):
    """Expected totals, had everything been seen."""

    time: Array  # by state
    hires: Array  # by cell
    losses: Array  # by state
    exits: float


class Flows:
    """For each cell, where it finds its parameters; and the likelihood."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.shape = _, K, origins, N = evidence.time.shape
        M = origins - 1
        same = np.eye(N)
        choices = np.stack([same, evidence.locations - same], axis=2)  # 𝔨
        self.cells = np.broadcast_to(choices[:, None], evidence.hires.shape) > 0
        t, k, o, n, m, to, moved = np.nonzero(self.cells)
        self.choices, self.moved = choices[n, to, moved], moved == 1
        self.origin = np.ravel_multi_index((t, k, o, n), self.shape)
        self.destination = np.ravel_multi_index((t, k, m + 1, to), self.shape)
        #: The parameters that multiply a cell's rate.
        self.levels = {
            "requirement": k * M + m,
            "qualification": o * M + m,
            "offers": (t * M + m) * N + to,
        }
        self.mover = t * K + k
        number = np.cumsum(self.cells).reshape(self.cells.shape) - 1
        #: The same hire, out of non-employment.
        self._unemployed_twin = number[t, k, 0, n, m, to, moved]
        self._seen = evidence.hires[self.cells]

        # The prior's spells end as all spells do, whatever the types.
        employed = np.broadcast_to(np.arange(origins)[:, None] > 0, self.shape).ravel()
        time = np.bincount(employed, evidence.time.ravel()) + evidence.per_year
        kind = 2 * employed[self.origin] + moved
        pooled = (np.bincount(kind, self._seen, 4) + 0.5) / np.repeat(time, 2)
        spread = np.bincount(2 * self.origin + moved, self.choices)[2 * self.origin + moved]
        hiring = pooled[kind] * self.choices / spread
        losing = employed * (evidence.losses.sum() + 0.5) / time[1]
        prior_time = PRIOR_SPELLS / (self.by_origin(hiring) + losing)
        self._prior_hires = hiring * prior_time[self.origin]
        self._time = evidence.time.ravel() + prior_time
        self._losses = self._as_states(evidence.losses) + losing * prior_time

    def by_origin(self, cells: Array) -> Array:
        return sums_by(self.origin, cells, self.evidence.time.size)

    def as_table(self, cells: Array) -> Array:
        """Shaped as the evidence's hires."""
        table = np.zeros(self.cells.shape)
        table[self.cells] = cells
        return table

    def _as_states(self, jobs: Array) -> Array:
        states = np.zeros(self.shape)
        states[:, :, 1:] = jobs
        return states.ravel()

    def separation(self, rates: Rates) -> Array:
        """By state."""
        return self._as_states(rates.separation.reshape(self.shape[1], -1, 1))

    def offered(self, rates: Rates) -> Array:
        levels = sum(getattr(rates, name)[place] for name, place in self.levels.items())
        offered: Array = self.choices * np.exp(levels)
        return offered

    def gap(self, rates: Rates) -> Array:
        """The log odds of accepting."""
        gain: Array = rates.value[self.destination] - rates.value[self.origin]
        return gain + np.where(self.moved, rates.willingness[self.mover], 0.0)

    def accepted(self, rates: Rates) -> Array:
        chance: Array = expit(self.gap(rates))
        return chance

    def hiring(self, rates: Rates) -> Array:
        return self.offered(rates) * self.accepted(rates)

    def complete(self, rates: Rates) -> tuple[Completed, float]:
        """The unseen parts at their expected values, and the log likelihood of what is seen."""
        hiring, separation, rho = self.hiring(rates), self.separation(rates), rates.exit_rate
        leaving = self.by_origin(hiring)
        # The rate at which non-employment ends, in each state's own region.
        ending = np.broadcast_to(leaving.reshape(self.shape)[:, :, :1], self.shape) + rho

        ends, gap = ending.ravel(), self.evidence.shortest_gap
        window = -np.expm1(-ends * gap) / ends
        indirect = (separation * window)[self.origin] * hiring[self._unemployed_twin]
        hidden = self._seen * indirect / (hiring + indirect)
        hires = self._seen - hidden + self._prior_hires
        hires += np.bincount(self._unemployed_twin, hidden, hires.size)
        losses = self.by_origin(hidden)
        idle = losses * (1 - np.exp(-ends * gap) * (1 + ends * gap)) / ends**2 / (window + 1e-300)

        left, rate = self.evidence.time_left, ending[:, :, 1:, :, None]
        losing = separation.reshape(self.shape)[:, :, 1:, :, None]
        waiting = np.exp(-rate * left)
        retiring = rho / rate * (1 - waiting)
        vanishing = rho + losing * (retiring + waiting)
        weight = self.evidence.vanishings / vanishing
        losses += self._as_states((weight * losing * (retiring + waiting)).sum(axis=4))
        wait = rho / rate**2 * (1 - waiting * (1 + rate * left)) + left * waiting
        idle += self._as_states((weight * losing * wait).sum(axis=4))
        time = self._time.reshape(self.shape).copy()
        time[:, :, 0] += idle.reshape(self.shape).sum(axis=2)
        exits = float((weight * (rho + losing * retiring)).sum())

        employed = separation > 0
        likelihood = (
            self._seen @ np.log(hiring + indirect)
            + self._prior_hires @ np.log(hiring)
            + self._losses[employed] @ np.log(separation[employed])
            + (self.evidence.vanishings * np.log(vanishing)).sum()
            - self._time @ (leaving + separation + rho)
        )
        return Completed(time.ravel(), hires, self._losses + losses, exits), float(likelihood)
