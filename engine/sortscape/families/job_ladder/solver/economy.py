"""A model's parameters as the solvers take them, and the layout of the unknowns.

There are K worker types, M firm types and N regions. A worker's state is i = m N + n, with m = 0
for the non-employed, so there are S = (M + 1) N states. Job j = i − N is one of J = M N.

Compiled kernels read the fields of `Workers` and `Markets` by position. After reordering them, edit
the files in `few_places` too, which renews their cache.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sortscape.families.job_ladder.parameters import Parameters, fits_dense
from sortscape.families.job_ladder.policy import Policy
from sortscape.numerics.arrays import Array
from sortscape.numerics.weighted import Weights

#: With no more regions or no more states than this, the dense solver is the faster one.
_FEW_REGIONS = 12
_FEW_STATES = 128
#: Up to this size, a plain loop inverts a matrix faster than LAPACK does.
_MOST_STATES_WITHOUT_LAPACK = 250
#: Choices are hardly random if flows differ by more than this, in units of (r + ρ) σʷ.
_WIDEST_SMOOTH_FLOWS = 20


class Workers(NamedTuple):
    """The parameters of workers' problem."""

    viable: Array  # (S, J) search effort times qualification and reach, s ζ R
    requirement: Array  # (K, J) η
    separation: Array  # (K, S) δ
    births: Array  # (K, S) χ
    local: Array  # (N,) the chance that an offer from one's region is from one's location
    interest_rate: float
    exit_rate: float
    taste_scale: float  # σʷ
    #: Whether LAPACK inverts the matrices. With None, numba does not even compile that.
    lapack: Literal[True] | None = None


class Markets(NamedTuple):
    """The parameters of firms, meetings and housing."""

    output: Array  # (K, S) Y, zero for the non-employed
    moving_cost: Array  # (K,) c
    separation: Array  # (K, S) δ
    requirement: Array  # (K, J) η
    effort: Array  # (S,) 1 or s
    firm_share: Array  # (M,) ψ
    log_locations: Array  # (N,)
    amenity: Array  # (N,)
    rent: Array  # (N,)
    worker_share: float
    interest_rate: float
    vacancy_exit_rate: float
    taste_scale: float  # σᶠ
    match_efficiency: float
    match_elasticity: float
    entry_cost: float
    flow_scale: float  # a flow that matters to workers' choices, (r + ρ) σʷ


class Economy:
    """Parameters laid out for the solvers, and the slot of each unknown in a position.

    A position has `size` slots. Each but the last has a residual, in the same slot:

        slots      length  unknown                                      residual
        jobs       J       Ω̄ / σᶠ, less its mean over regions          implied less guessed value
        contact    1       log λ                                        free entry
        rents      N       log(rent / baseline rent)                    housing
        head_tax   1       asinh(head tax / `flow_scale`)               the general budget
        job_taxes  M       job tax / σᶠ                                 each firm type's budget
        the last   1       the share t of the policy

    The mean of the vacancy values is left out because it affects no choice.
    """

    def __init__(self, parameters: Parameters, low_rank: bool | None = None) -> None:
        self.parameters = parameters
        #: Whether `many_places` solves it, rather than `few_places`.
        self.low_rank = _suits_low_rank(parameters) if low_rank is None else low_rank
        self.markets = _markets(parameters)
        self.highest_wage = parameters.worker_share * float(parameters.output.max())

        _, M, N = parameters.shape
        #: The number of vacancy values, which are the unknowns that define stability.
        self.guessed = M * N
        self.jobs = slice(0, self.guessed)
        self.contact = self.guessed
        self.rents = slice(self.contact + 1, self.contact + 1 + N)
        self.head_tax = self.contact + 1 + N
        self.job_taxes = slice(self.head_tax + 1, self.head_tax + 1 + M)
        self.size = self.head_tax + 1 + M + 1

    @cached_property
    def workers(self) -> Workers:
        """The dense solver's parameters, which grow with the square of the number of regions."""
        parameters = self.parameters
        K, M, N = parameters.shape
        reach, local = reach_by_region(parameters.reach, parameters.location_count)
        qualification = np.kron(parameters.qualification, reach)
        return Workers(
            viable=self.markets.effort[:, None] * qualification,
            requirement=self.markets.requirement,
            separation=self.markets.separation,
            births=np.hstack([parameters.exit_rate * parameters.birth_share, np.zeros((K, M * N))]),
            local=local,
            interest_rate=parameters.interest_rate,
            exit_rate=parameters.exit_rate,
            taste_scale=parameters.worker_taste_scale,
            lapack=True if (M + 1) * N > _MOST_STATES_WITHOUT_LAPACK else None,
        )

    @cached_property
    def weights(self) -> Weights | None:
        """The reach between places, as the solver of many places takes it."""
        return reach_weights(self.parameters)

    def head_tax_at(self, position: Array) -> float:
        """Return the head tax in money."""
        return float(self.markets.flow_scale * np.sinh(position[self.head_tax]))

    def offer_rates(self, inputs: Array) -> Array:
        """Return λ ψ φ η by worker type and job, from the `inputs` of either solver's prices."""
        return np.exp(inputs[self.jobs]) * self.markets.requirement

    def unit(self, slot: int) -> Array:
        """Return a position that is 1 in one slot, and 0 elsewhere."""
        position = np.zeros(self.size)
        position[slot] = 1.0
        return position

    def on_jobs(self, by_job: Array) -> Array:
        """Return a position that is zero but for the slots of the vacancy values."""
        position = np.zeros(self.size)
        position[self.jobs] = by_job.ravel()
        return position

    @cached_property
    def by_firm_type(self) -> Array:
        """For each firm type, a position that is 1 in the slots of its vacancy values."""
        _, M, N = self.parameters.shape
        return np.array([self.on_jobs(is_type.repeat(N)) for is_type in np.eye(M)])

    def no_policy(self) -> Policy:
        """Return the baseline's policy, under which rents stay at their parameter values."""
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
            new_homes=np.zeros(N),
            home_cost=np.zeros(N),
        )


def reach_by_region(reach: Array | None, locations: Array) -> tuple[Array, Array]:
    """Return the reach with a worker's own location averaged in, and `Workers.local`."""
    by_region = np.ones((locations.size, locations.size)) if reach is None else reach.copy()
    own_location = 1 / locations
    own_region = own_location + (1 - own_location) * by_region.diagonal()
    np.fill_diagonal(by_region, own_region)
    return by_region, own_location / own_region


def reach_weights(parameters: Parameters) -> Weights | None:
    """Return the reach between different places, which takes a while to lay out."""
    if parameters.reach is None:
        return None
    return Weights.between_groups(parameters.reach, parameters.location_count)


def _suits_low_rank(parameters: Parameters) -> bool:
    """Return False where the dense solver is faster: in small models, or with sharp choices."""
    K, M, N = parameters.shape
    if not fits_dense(K, M, N):
        return True
    highest_wage = parameters.worker_share * parameters.output.max()
    flow_range = np.ptp(parameters.amenity - parameters.rent) + highest_wage
    widest = _WIDEST_SMOOTH_FLOWS * parameters.discount_rate * parameters.worker_taste_scale
    return bool(N > _FEW_REGIONS and (M + 1) * N > _FEW_STATES and flow_range < widest)


def _markets(parameters: Parameters) -> Markets:
    K, M, N = parameters.shape
    nonemployed = np.zeros((K, N))
    # Every array is a fresh writable one: numba would compile again for a read-only one.
    return Markets(
        output=np.hstack([nonemployed, parameters.output.reshape(K, M * N)]),
        moving_cost=parameters.moving_cost.copy(),
        separation=np.hstack([nonemployed, np.repeat(parameters.separation_rate, N, axis=1)]),
        requirement=np.repeat(parameters.skill_requirement, N, axis=1),
        effort=np.repeat(np.r_[1.0, np.full(M, parameters.on_the_job_search)], N),
        firm_share=parameters.firm_type_share.copy(),
        log_locations=np.log(parameters.location_count),
        amenity=parameters.amenity.copy(),
        rent=parameters.rent.copy(),
        worker_share=parameters.worker_share,
        interest_rate=parameters.interest_rate,
        vacancy_exit_rate=parameters.vacancy_exit_rate,
        taste_scale=parameters.firm_taste_scale,
        match_efficiency=parameters.match_efficiency,
        match_elasticity=parameters.match_elasticity,
        entry_cost=parameters.entry_cost,
        flow_scale=parameters.discount_rate * parameters.worker_taste_scale,
    )
