"""A model's parameters as the solvers take them."""

from functools import cached_property

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters, fits_dense
from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.few_places.markets import Markets
from sortscape.families.job_ladder.solver.few_places.workers import Workers
from sortscape.numerics.arrays import Array


def _suits_low_rank(p: Parameters) -> bool:
    """Small models are faster as dense ones. So are those whose choices are hardly random."""
    K, M, N = p.shape
    flows = np.ptp(p.amenity - p.rent) + p.worker_share * p.output.max()
    smooth = flows < 20 * p.discount_rate * p.worker_taste_scale
    return not fits_dense(K, M, N) or bool(N > 12 and (M + 1) * N > 128 and smooth)


class Economy:
    """Parameters laid out for the kernels, and the place of each unknown in a position."""

    def __init__(self, p: Parameters, low_rank: bool | None = None) -> None:
        self.parameters = p
        #: Whether `many_places` solves it, rather than the kernels.
        self.low_rank = _suits_low_rank(p) if low_rank is None else low_rank
        K, M, N = p.shape
        self.guessed = self.contact = M * N
        self.rents = slice(M * N + 1, M * N + 1 + N)
        self.head_tax = M * N + 1 + N
        self.job_taxes = slice(self.head_tax + 1, self.head_tax + 1 + M)
        self.size = self.head_tax + M + 2
        self.highest_wage = p.worker_share * float(p.output.max())

        # Every array is a fresh writable one: numba would compile again for a read-only one.
        effort = np.repeat(np.r_[1.0, np.full(M, p.on_the_job_search)], N)
        separation = np.hstack([np.zeros((K, N)), np.repeat(p.separation_rate, N, axis=1)])
        requirement = np.repeat(p.skill_requirement, N, axis=1)
        self.markets = Markets(
            output=np.hstack([np.zeros((K, N)), p.output.reshape(K, M * N)]),
            moving_cost=p.moving_cost.copy(),
            separation=separation,
            requirement=requirement,
            effort=effort,
            firm_share=p.firm_type_share.copy(),
            log_locations=np.log(p.location_count),
            amenity=p.amenity.copy(),
            rent=p.rent.copy(),
            worker_share=p.worker_share,
            interest_rate=p.interest_rate,
            vacancy_exit_rate=p.vacancy_exit_rate,
            taste_scale=p.firm_taste_scale,
            match_efficiency=p.match_efficiency,
            match_elasticity=p.match_elasticity,
            entry_cost=p.entry_cost,
            flow_scale=p.discount_rate * p.worker_taste_scale,
        )

    @cached_property
    def workers(self) -> Workers:
        """Its size grows with the square of the number of regions."""
        p, markets = self.parameters, self.markets
        K, M, N = p.shape
        return Workers(
            viable=markets.effort[:, None] * np.kron(p.qualification, np.ones((N, N))),
            requirement=markets.requirement,
            separation=markets.separation,
            births=np.hstack([p.exit_rate * p.birth_share, np.zeros((K, M * N))]),
            local=1 / p.location_count,
            interest_rate=p.interest_rate,
            exit_rate=p.exit_rate,
            taste_scale=p.worker_taste_scale,
        )

    def unit(self, slot: int) -> Array:
        """A position that is 1 in one slot."""
        position = np.zeros(self.size)
        position[slot] = 1.0
        return position

    def on_jobs(self, by_job: Array) -> Array:
        """A position that is zero but for the slots of the vacancy values."""
        position = np.zeros(self.size)
        position[: self.guessed] = by_job.ravel()
        return position

    @cached_property
    def by_firm_type(self) -> Array:
        """For each, a position that is 1 in the slots of its vacancy values."""
        _, M, N = self.parameters.shape
        return np.array([self.on_jobs(own.repeat(N)) for own in np.eye(M)])

    def no_policy(self) -> Policy:
        """With rents held at their parameter values."""
        K, M, N = self.parameters.shape
        return Policy(
            subsidy=np.zeros(N),
            job_subsidy=np.zeros(M * N),
            head_payer=np.zeros(N),
            job_payer=np.zeros(M * N),
            moving_cost_change=np.zeros(K),
            worker_gain=np.zeros(K),
            firm_gain=np.zeros(M),
            elasticity=np.full(N, np.inf),
            population=np.ones(N),
        )
