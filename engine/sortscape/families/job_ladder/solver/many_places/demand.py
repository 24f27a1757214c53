"""How vacancy values, populations and search units respond to what workers are offered."""

from functools import cached_property

import numpy as np

from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.many_places.vacancies import Vacancies
from sortscape.families.job_ladder.solver.many_places.workers import (
    Changes,
    LowRankCareers,
    by_state,
)
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank, compress, probe_blocks


class Demand:
    """The derivative at a fixed meeting rate. Both of its sides are laid out as positions.

    In go changes in log offer rates (in the slots of the vacancy values) and in flow utility over
    `flow_scale` (rents). Out come those in Ω̄ / σᶠ, log search units (log λ) and log populations.
    """

    def __init__(self, economy: Economy, careers: LowRankCareers, vacancies: Vacancies) -> None:
        self._economy, self._careers, self.vacancies = economy, careers, vacancies
        self._p, self._effort = economy.parameters, careers.workers.effort / careers.search_units
        self._approximations: dict[float, LowRank] = {}

    def __call__(self, vector: Array, across: bool = True) -> Array:
        return self._totals(self.changes(vector, across))

    def changes(self, inputs: Array, across: bool = True) -> Changes:
        flow = self._p.discount_rate * inputs[..., None, None, self._economy.rents]
        return self._careers.changes(self._careers.offers * self._jobs(inputs), flow, across=across)

    def direct_changes(self, wage: Array, cost: Array) -> tuple[Changes, Array]:
        """From changes in wages and moving costs: the workers' response, and our totals."""
        scale, wage = self._p.worker_taste_scale, wage.reshape(self._careers.mass.shape)
        changes = self._careers.changes(np.zeros(wage.shape), wage / scale, cost / scale)
        profits = self._economy.on_jobs(self.vacancies.from_wages(wage))
        return changes, self._totals(changes) + profits

    def _jobs(self, packed: Array) -> Array:
        shape = *packed.shape[:-1], 1, *self._p.shape[1:]
        return by_state(packed[..., : self._economy.guessed].reshape(shape))

    def _pack(self, by_job: Array, by_place: Array) -> Array:
        economy, stack = self._economy, by_place.shape[:-1]
        packed = np.zeros((*stack, economy.size))
        packed[..., : economy.guessed] = by_job.reshape(*stack, -1)
        packed[..., economy.rents] = by_place
        return packed

    def _totals(self, changes: Changes) -> Array:
        mass = changes.mass.sum(axis=-3)
        growth = mass.sum(axis=-2) / self._careers.population
        totals = self._pack(self.vacancies.from_workers(changes), growth)
        totals[..., self._economy.contact] = mass.sum(axis=-1) @ self._effort
        return totals

    def _adjoint(self, totals: Array) -> Array:
        economy, careers, implied = self._economy, self._careers, self._jobs(totals)
        mass = totals[:, None, None, economy.rents] / careers.population
        mass = mass + totals[:, economy.contact, None, None, None] * self._effort[:, None]
        quits, reach = self.vacancies.by_quits * implied, self.vacancies.by_reach * implied
        offers, flow = careers.causes(mass, quits, reach)
        by_place = self._p.discount_rate * flow.sum(axis=(1, 2))
        return self._pack((careers.offers * offers).sum(axis=1)[:, 1:], by_place)

    @cached_property
    def _within_places(self) -> LowRank:
        economy, slots = self._economy, np.arange(self._economy.size)
        cells = np.r_[slots[: economy.guessed], slots[economy.rents]].reshape(-1, self._p.shape[2])
        return probe_blocks(lambda rows: self(rows, across=False), cells, economy.size)

    def approximation(self, tolerance: float) -> LowRank:
        """Kept, since it does not depend on housing supply or on who pays."""
        within = self._within_places
        if tolerance == np.inf:
            return within
        if tolerance not in self._approximations:
            between = compress(
                lambda rows: self(rows) - (within.sparse @ rows.T).T,
                lambda rows: self._adjoint(rows) - rows @ within.sparse,
                self._economy.size,
                tolerance,
            )
            self._approximations[tolerance] = LowRank(within.sparse, *between)
        return self._approximations[tolerance]
