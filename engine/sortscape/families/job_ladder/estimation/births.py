"""Birthplaces from first jobs, and how well they agree with the regions' sizes.

The model's people are born without a job, and some move for their first one. So births are those
which the estimated rates of finding a job turn into the first jobs of the data.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import nnls

from sortscape.core.header import data_target
from sortscape.families.job_ladder.estimation.entrants import FEWEST_ENTRANTS
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.tastes import Tastes
from sortscape.families.job_ladder.measures import entry
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

NO_FIRST_JOBS = (
    f"Fewer than {FEWEST_ENTRANTS} workers are seen to begin their careers (in a period, if there "
    "are two), so births do not come from first jobs. They are fitted to where people work and "
    "move, which shows them poorly. Who gains from a regional policy rests on them. Use a longer "
    "panel that includes young workers, with their ages."
)
#: Where first jobs say little about birthplaces, births stay near them, as by so many workers.
_PULL_TO_FIRST_JOBS = 2.0
_SMALLEST_SHARE = 1e-6
#: A target may be missed by so many standard errors, and at least by a share or a yearly rate.
_ERRORS_ALLOWED = 2.5
_SHARE_ALLOWED = 0.02
_RATE_ALLOWED = 0.001


class Births:
    """What one period's first jobs show."""

    def __init__(self, flows: Flows, tastes: Tastes, period: int) -> None:
        self._per_year = flows.evidence.per_year
        self._exit_rate = tastes.rates.exit_rate
        #: Hires out of non-employment, by period, worker type, region and the job's region.
        finding = flows.as_table(flows.hiring(tastes.rates))[:, :, 0].sum(axis=(3, 5))
        self._finding = finding[period]
        #: By worker type and region.
        self.first_jobs = _without_returners(flows, tastes, finding, period)
        #: By region.
        self._time = tastes.data.time.reshape(flows.shape)[period].sum(axis=(0, 1))
        #: By (from region, to region).
        self._hires = flows.as_table(tastes.data.hires)[period].sum(axis=(0, 1, 3, 5))

    def birthplaces(self) -> Array:
        """Return each region's share of each worker type's births."""
        shares = _smoothed_shares(self.first_jobs)
        births = np.empty(shares.shape)
        pull = np.sqrt(_PULL_TO_FIRST_JOBS)
        for k, finding in enumerate(self._finding):
            rate = finding.sum(axis=1)
            weight = np.sqrt(self.first_jobs[k].sum())
            design = np.vstack([weight * finding.T / rate, pull * np.eye(rate.size)])
            ever_working, _ = nnls(design, np.r_[weight * shares[k], pull * shares[k]])
            births[k] = ever_working * (1 + self._exit_rate / rate) + _SMALLEST_SHARE
        birthplaces: Array = births / births.sum(axis=1, keepdims=True)
        return birthplaces

    def targets(self) -> list[dict[str, Any]]:
        groups = {"first_jobs_poor_share": self.first_jobs.sum(axis=0)}
        if len(self.first_jobs) > 1:
            groups["first_jobs_poor_share_lowest_type"] = self.first_jobs[0]
            groups["first_jobs_poor_share_highest_type"] = self.first_jobs[-1]
        targets = []
        for moment, jobs in groups.items():
            room = max(_ERRORS_ALLOWED * _error_of_first_share(jobs), _SHARE_ALLOWED)
            targets.append(data_target(moment, jobs[0] / jobs.sum(), room))
        return [*targets, data_target("yearly_net_moves_from_poor", *self._net_leaving())]

    def doubts(self, allocation: Allocation) -> Iterator[str]:
        """Yield a warning if first jobs, moves and the regions' sizes form no steady state."""
        in_data, room = self._net_leaving()
        in_model = entry.net_leaving_rate(allocation)[0] * self._per_year
        if abs(in_model - in_data) <= room:
            return
        first_jobs = self.first_jobs[:, 0].sum() / self.first_jobs.sum()
        yield (
            f"The data is not in a steady state. Poor regions have {first_jobs:.0%} of first jobs "
            f"and {self._time[0] / self._time.sum():.0%} of workers. To keep that size, they "
            f"would have to {_net_moves(in_model)} of their workers a year through moves, but "
            f"they {_net_moves(in_data)}. The model keeps the births and the sizes, so its "
            "moves and amenities are off, and with them how long people stay where they are born."
        )

    def _net_leaving(self) -> tuple[float, float]:
        """Return the yearly net rate of leaving the poor region, and the room around it."""
        leavers = self._hires[0, 1:].sum()
        arrivals = self._hires[1:, 0].sum()
        years = self._time[0] / self._per_year
        rate = (leavers - arrivals) / years
        careers_ended = self._exit_rate * self._time.sum()
        entrants_error = careers_ended * _error_of_first_share(self.first_jobs.sum(axis=0))
        error = np.sqrt(leavers + arrivals + entrants_error**2) / years
        return float(rate), float(max(_ERRORS_ALLOWED * error, abs(rate) / 10, _RATE_ALLOWED))


def _net_moves(leaving_rate: float) -> str:
    return f"{'lose' if leaving_rate > 0 else 'gain'} {abs(leaving_rate):.1%}"


def _error_of_first_share(jobs: Array) -> float:
    """Return the standard error of the first region's share, which is never zero."""
    share = (jobs[0] + 1) / (jobs.sum() + 2)
    return float(np.sqrt(share * (1 - share) / (jobs.sum() + 2)))


def _without_returners(flows: Flows, tastes: Tastes, finding: Array, period: int) -> Array:
    """Return the first jobs, less those of people who were between jobs when the data began."""
    seen = flows.evidence.first_jobs
    assert seen is not None
    count = seen.jobs[period]
    returners = np.zeros(count.shape)
    if not seen.are_young:
        ending = finding.sum(axis=3) + tastes.rates.exit_rate
        losing = tastes.data.losses.reshape(flows.shape)[0].sum(axis=1) / seen.edges[1]
        between_jobs = losing / ending[0]
        begin, end = np.maximum(seen.edges[period : period + 2], seen.skipped)
        still_away = np.exp(-ending[period] * begin) - np.exp(-ending[period] * end)
        waiting_time = between_jobs * still_away / ending[period]
        returners = np.einsum("kn,knr->kr", waiting_time, finding[period])
    # A type without entrants gets a trace of them, spread as all others are.
    first_jobs = np.maximum(count - returners, 0)
    with_trace: Array = first_jobs + 1e-3 * (count.sum(axis=0) + 1) / count.sum()
    return with_trace


def _smoothed_shares(first_jobs: Array) -> Array:
    """Return each region's share of each type's first jobs, with less sampling noise.

    Chance differences between types would decide who gains from a policy. So the shares are drawn
    towards a straight line through the types, as far as sampling explains their distance from it.
    """
    types, regions = first_jobs.shape
    count = first_jobs.sum(axis=1, keepdims=True)
    shares: Array = first_jobs / count
    if types <= 2:
        return shares
    design = np.column_stack([np.ones(types), np.arange(types)])
    line = design @ np.linalg.lstsq(np.sqrt(count) * design, np.sqrt(count) * shares)[0]
    overall = first_jobs.sum(axis=0) / count.sum()
    chi_square = (count * (shares - line) ** 2 / overall).sum()
    excess = max(chi_square / ((types - 2) * (regions - 1)) - 1, 0)
    # The true variance around the line, over each type's sampling variance.
    signal = excess * count / count.mean()
    smoothed = np.maximum(line + (shares - line) * signal / (1 + signal), _SMALLEST_SHARE)
    rescaled: Array = smoothed / smoothed.sum(axis=1, keepdims=True)
    return rescaled
