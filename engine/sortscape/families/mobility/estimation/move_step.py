"""The M step for moves: the MM algorithm of appendix B.2.

Each state gets half a made-up exit at its class's overall rates, so that no chance is zero.
"""

import numpy as np
from scipy.special import xlogy

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.solver.moves import acceptance, transitions
from sortscape.numerics.arrays import Array, Mask, sums_by

_MADE_UP_EXITS = 0.5


def _overall_rates(sample: Sample) -> tuple[Array, ...]:
    """Of job-to-job moves, layoffs and hires, by class."""
    rows = sample.rows

    def rate(among: Mask, events: Mask) -> Array:
        moves = sums_by(rows.kind, among & events, sample.classes)
        periods = sums_by(rows.kind, among * (rows.stays + (rows.to >= 0)), sample.classes)
        overall = float(moves.sum() + 0.1) / float(periods.sum() + 1)
        return (moves + overall) / (periods + 1.1)

    at_work, hired = rows.firm > 0, rows.to > 0
    return rate(at_work, hired), rate(at_work, rows.to == 0), rate(~at_work, hired)


class MoveStep:
    """The parameters are (X, K, L)."""

    def __init__(self, sample: Sample, shape: tuple[int, int], caution: float) -> None:
        firms, workers = shape
        switch, layoff, hiring = (rate[:, None, None] for rate in _overall_rates(sample))
        self.value = np.ones((sample.classes, workers, firms))
        self.layoff, self.hiring = layoff * self.value, hiring / firms * self.value
        self.offer = np.minimum(2 * switch, 0.95 * (1 - layoff)) / firms * self.value
        moves = self.moves
        leaving = moves.sum(axis=-1)
        periods = caution * _MADE_UP_EXITS / leaving
        self._prior = periods * (1 - leaving), periods[..., None] * moves

    @property
    def moves(self) -> Array:
        return transitions(self.value, self.offer, self.layoff, self.hiring)

    def update(self, stays: Array, moves: Array, steps: int) -> None:
        """From the `stay` and `move` of `Totals`. Every step raises the likelihood."""
        stays, moves = (
            np.moveaxis(seen, -1, 1) + made_up
            for seen, made_up in zip((stays, moves[:, :, :-1]), self._prior, strict=True)
        )
        hires, layoffs, switches = moves[..., 0, 1:], moves[..., 1:, 0], moves[..., 1:, 1:]
        self.hiring = hires / (stays[..., :1] + hires.sum(axis=-1, keepdims=True))
        for _ in range(steps):
            declined = self.offer[..., None, :] * acceptance(self.value).swapaxes(-1, -2)
            quiet = (1 - self.layoff - self.offer.sum(axis=-1, keepdims=True)).clip(1e-15)
            scale = stays[..., 1:] / (quiet + declined.sum(axis=-1))
            declined *= scale[..., None]
            offers, no_offer = declined + switches, scale * quiet + layoffs
            contests = offers / (self.value[..., None] + self.value[..., None, :])
            wins = declined.sum(axis=-1) + switches.sum(axis=-2)
            value = wins / (contests.sum(axis=-1) + contests.sum(axis=-2))
            self.value = value / value.sum(axis=-1, keepdims=True)
            made = offers.sum(axis=-2)
            periods = (no_offer + made).sum(axis=-1, keepdims=True)
            self.offer = made / periods
            self.layoff = layoffs / no_offer * no_offer.sum(axis=-1, keepdims=True) / periods

    def log_prior(self) -> float:
        moves = self.moves
        stay = 1 - moves.sum(axis=-1)
        return float(xlogy(self._prior[0], stay).sum() + xlogy(self._prior[1], moves).sum())

    def terms(self) -> tuple[Array, Array]:
        """The stay and move of `Logs`."""
        moves = self.moves
        stay, move = (
            np.ascontiguousarray(np.moveaxis(np.log(chance.clip(1e-300)), 1, -1))
            for chance in (1 - moves.sum(axis=-1), moves)
        )
        return stay, np.pad(move, ((0, 0), (0, 0), (0, 1), (0, 0)))
