"""The M step for moves: the MM algorithm of appendix B.2.

Each state gets half a made-up exit at its class's overall rates, so that no chance is zero.
"""

import numpy as np
from scipy.special import xlogy

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.solver.moves import acceptance, transitions
from sortscape.numerics.arrays import Array, Mask, sums_by

_MADE_UP_EXITS = 0.5


class MoveStep:
    """The parameters of MB2, each by class, worker type and firm type."""

    def __init__(self, sample: Sample, firm_types: int, worker_types: int, caution: float) -> None:
        at_work = sample.rows.firm > 0
        hired = sample.rows.to > 0
        switch = _overall_rate(sample, among=at_work, events=hired)
        layoff = _overall_rate(sample, among=at_work, events=sample.rows.to == 0)
        hiring = _overall_rate(sample, among=~at_work, events=hired)

        ones = np.ones((sample.classes, worker_types, firm_types))
        self.value = ones
        self.layoff = layoff * ones
        self.hiring = hiring / firm_types * ones
        # With equal job values, every second offer is taken.
        self.offer = np.minimum(2 * switch, 0.95 * (1 - layoff)) / firm_types * ones

        moves = self.moves
        leaving = moves.sum(axis=-1)
        made_up_periods = caution * _MADE_UP_EXITS / leaving
        self._made_up_stays = made_up_periods * (1 - leaving)
        self._made_up_moves = made_up_periods[..., None] * moves

    @property
    def moves(self) -> Array:
        return transitions(self.value, self.offer, self.layoff, self.hiring)

    def update(self, stays: Array, moves: Array, steps: int) -> None:
        """Fit the parameters to the `stay` and `move` of `Totals`."""
        stays = np.moveaxis(stays, -1, 1) + self._made_up_stays
        moves = np.moveaxis(moves[:, :, :-1], -1, 1) + self._made_up_moves
        hires = moves[..., 0, 1:]
        self.hiring = hires / (stays[..., :1] + hires.sum(axis=-1, keepdims=True))
        for _ in range(steps):
            self._improve(stays[..., 1:], layoffs=moves[..., 1:, 0], switches=moves[..., 1:, 1:])

    def _improve(self, stays: Array, layoffs: Array, switches: Array) -> None:
        """Take one MM step for the chances at work, which never lowers the likelihood."""
        # A stay is a declined offer or a period in which nothing happens, in these proportions.
        declined = self.offer[..., None, :] * acceptance(self.value).swapaxes(-1, -2)
        quiet = (1 - self.layoff - self.offer.sum(axis=-1, keepdims=True)).clip(min=1e-15)
        scale = stays / (quiet + declined.sum(axis=-1))
        declined *= scale[..., None]
        offers = declined + switches
        no_offer = scale * quiet + layoffs

        # Each offer is a contest between two firm types.
        contests = offers / (self.value[..., None] + self.value[..., None, :])
        wins = declined.sum(axis=-1) + switches.sum(axis=-2)
        value = wins / (contests.sum(axis=-1) + contests.sum(axis=-2))
        self.value = value / value.sum(axis=-1, keepdims=True)

        offers_made = offers.sum(axis=-2)
        periods = (no_offer + offers_made).sum(axis=-1, keepdims=True)
        self.offer = offers_made / periods
        self.layoff = layoffs / no_offer * no_offer.sum(axis=-1, keepdims=True) / periods

    def log_prior(self) -> float:
        moves = self.moves
        of_stays = xlogy(self._made_up_stays, 1 - moves.sum(axis=-1)).sum()
        of_moves = xlogy(self._made_up_moves, moves).sum()
        return float(of_stays + of_moves)

    def terms(self) -> tuple[Array, Array]:
        """Return the `stay` and the `move` of `LogTerms`."""
        moves = self.moves
        stay = _log_with_workers_last(1 - moves.sum(axis=-1))
        move = _log_with_workers_last(moves)
        return stay, np.pad(move, ((0, 0), (0, 0), (0, 1), (0, 0)))


def _overall_rate(sample: Sample, among: Mask, events: Mask) -> Array:
    """Return the events in a period, as (X, 1, 1). A thin class leans on the rate of all."""
    rows = sample.rows
    moves = sums_by(rows.kind, among & events, sample.classes)
    periods = sums_by(rows.kind, among * (rows.stays + (rows.to >= 0)), sample.classes)
    of_all_classes = float(moves.sum() + 0.1) / float(periods.sum() + 1)
    rate: Array = (moves + of_all_classes) / (periods + 1.1)
    return rate[:, None, None]


def _log_with_workers_last(chance: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(np.log(chance.clip(min=1e-300)), 1, -1))
