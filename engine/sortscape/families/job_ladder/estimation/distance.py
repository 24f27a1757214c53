"""The types' sizes, amenities, σᶠ and the mix of vacancies, by minimum distance (section 4.3).

Every trial is a full equilibrium. Its populations are set and its amenities follow, since at set
amenities a trial could tip. The contact rate is set too, and the entry cost follows.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import logsumexp, softmax

from sortscape.errors import SolveError
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.tastes import (
    INTEREST,
    Tastes,
    mean_wage,
    usual_scale,
    wages,
)
from sortscape.families.job_ladder.estimation.trial import Trial, Unknowns, first_standard_error
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.workers import ACCEPT, ACCEPT_MOVE
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.numerics.arrays import Array
from sortscape.numerics.jacobian import Dense
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point

#: The parameters that spells do not show.
_WORKER_SHARE = 0.5
_MATCH_ELASTICITY = 0.5
_SEARCH_EFFORT = 0.305
_RENT_SHARE = 0.25
#: Vacancies fill so often in a year, and lapse at the same rate.
_FILLING = 365 / 30

#: Errors are relative to the data plus this many jobs, so that empty cells do not decide the fit.
_CUSHION = 30
#: The weights of what must hold, of what should, and of what only settles what is left open.
_MUST = 100.0
_SHOULD = 60.0
_MAY = 0.03
#: Every residual of a trial that has no equilibrium.
_FAILED = 1e3
_DIFFERENCE_STEP = 1e-6
_NEWTON_STEPS = 25


class _AtContactRate(PolicySystem):
    """The condition of free entry gives way to a set contact rate."""

    log_contact_rate = 0.0

    def evaluate(self, position: Array, near: Point[State] | None) -> Point[State]:
        point = super().evaluate(position, near)
        row = self.economy.contact
        point.residual[row] = self.log_contact_rate - position[row]
        assert isinstance(point.jacobian, Dense)
        point.jacobian.matrix[row] = -self.economy.unit(row)
        return point


class _Matching(NamedTuple):
    """One way to split the estimated rates of offers into the model's parameters."""

    requirement: Array  # η (K, M)
    qualification: Array  # ζ (O, M)
    offers: Array  # λ ψ φ (T, M, N)
    #: The rate q at which a vacancy meets a worker, where λ is 1.
    meeting_rate: float


def _split_offers(flows: Flows, tastes: Tastes) -> _Matching:
    """Return the split at which all firm types fill vacancies equally fast, in the last period.

    Flows show only the products of λ, ψ and the columns of ζ, so the search starts from this.
    """
    T, K, origins, N = flows.shape
    M = origins - 1
    rates = tastes.rates
    requirement = np.exp(rates.requirement).reshape(K, M)
    offers = np.exp(rates.offers).reshape(T, M, N) * flows.evidence.locations
    offers *= requirement.sum(axis=0)[:, None]
    hired = flows.as_table(tastes.data.hires)[-1].sum(axis=(0, 1, 2, 4, 5))  # by firm type
    split = hired / hired.sum() / offers[-1].sum(axis=1)
    effort = np.r_[1.0, np.full(M, _SEARCH_EFFORT)]  # by origin
    searching = tastes.data.time.reshape(flows.shape)[-1].sum(axis=(0, 2)) @ effort
    return _Matching(
        requirement=requirement / requirement.sum(axis=0),
        qualification=np.exp(rates.qualification).reshape(origins, M) / split / effort[:, None],
        offers=offers * split[:, None],
        meeting_rate=_FILLING / flows.evidence.per_year * searching / hired.sum(),
    )


def _base_parameters(flows: Flows, tastes: Tastes, matching: _Matching, period: int) -> Parameters:
    """Return the parameters that the flows give, with stand-ins for those of a `Trial`."""
    T, K, origins, N = flows.shape
    M = origins - 1
    evidence = flows.evidence
    rates = tastes.rates
    taste_scale = usual_scale(flows) / rates.weights[0]
    net_amenity = np.r_[0.0, rates.weights[1:].reshape(T, N - 1)[period]] / rates.weights[0]
    high_rent = np.full(N, 20 * mean_wage(flows))  # so that rents can stand in for any amenity
    return Parameters(
        location_count=evidence.locations,
        log_match_productivity=evidence.log_wage[period] - np.log(_WORKER_SHARE),
        log_region_productivity=evidence.region_wage,
        worker_share=_WORKER_SHARE,
        separation_rate=rates.separation.reshape(K, M),
        on_the_job_search=_SEARCH_EFFORT,
        interest_rate=INTEREST / evidence.per_year,
        exit_rate=rates.exit_rate,
        worker_taste_scale=taste_scale,
        firm_taste_scale=usual_scale(flows),
        skill_requirement=matching.requirement,
        firm_type_share=np.ones(M),
        qualification=matching.qualification,
        amenity=high_rent + net_amenity * mean_wage(flows),
        rent=high_rent,
        # Adding zero turns a cost of −0.0 into 0.0.
        moving_cost=-taste_scale * rates.willingness.reshape(T, K)[period] + 0.0,
        birth_share=np.ones((K, N)),
        match_efficiency=matching.meeting_rate**_MATCH_ELASTICITY,
        match_elasticity=_MATCH_ELASTICITY,
        vacancy_exit_rate=_FILLING / evidence.per_year,
        entry_cost=0.0,
        offer_reach=evidence.reach,
    )


class Distance:
    """The distance between one period's data and the equilibrium of a trial.

    `birthplaces` are each region's share of each type's births. Without them, they are unknowns.
    """

    def __init__(
        self, flows: Flows, tastes: Tastes, period: int, birthplaces: Array | None
    ) -> None:
        self._birthplaces = birthplaces
        self._per_year = flows.evidence.per_year
        #: By (worker type, origin, region).
        self._time = tastes.data.time.reshape(flows.shape)[period]
        self._employed = self._time[:, 1:] / self._time[:, 1:].sum()
        #: By (from region, to region, moved).
        self._hires = flows.as_table(tastes.data.hires)[period].sum(axis=(0, 1, 3))

        matching = _split_offers(flows, tastes)
        self._offers = matching.offers[period]
        self._base = _base_parameters(flows, tastes, matching, period)
        last_jobs = flows.evidence.time[-1, :, 1:] + 1
        region_wage = np.average(wages(flows)[-1, :, 1:], axis=(0, 1), weights=last_jobs)
        self._rent = _RENT_SHARE * region_wage
        #: The last equilibrium, from which the next is sought.
        self._last: Point[State] | None = None

    def first_guess(self) -> Trial:
        people = self._time.sum(axis=1) / self._time.sum()
        log_population = np.log(people.sum(axis=0))
        return Trial(
            scale=np.zeros(1),
            slowness=np.zeros(len(self._offers)),
            efficiency=np.zeros(1),
            births=people.ravel() if self._birthplaces is None else people.sum(axis=1),
            population=log_population[1:] - log_population[0],
        )

    def minimise(
        self, trial: Trial, held: tuple[str, ...], advance: Callable[[float], None]
    ) -> tuple[Trial, float]:
        """Return the best trial with the fields in `held` as they are, and a standard error.

        The error is that of log σᶠ, if it is free. The misfit counts as noise.
        """
        unknowns = Unknowns(trial, held)
        first = self._solve(trial)
        if first is None:
            raise SolveError(
                "The model has no equilibrium near the data. Use fewer types or regions."
            )
        firm_side_free = "efficiency" not in held
        moment_count = self._misses(trial, first, firm_side_free).size
        identity = np.eye(unknowns.start.size)
        calls = 0

        def misses(vector: Array) -> Array:
            nonlocal calls
            calls += 1
            advance(calls / (calls + 10 * vector.size))
            moved = unknowns.trial(vector)
            allocation = self._solve(moved)
            if allocation is None:
                return np.full(moment_count, _FAILED)
            return self._misses(moved, allocation, firm_side_free)

        def slopes(vector: Array) -> Array:
            centre = misses(vector)
            moved = np.array([misses(vector + step) for step in _DIFFERENCE_STEP * identity])
            # A failed solve shows no slope.
            return np.where(moved == _FAILED, 0.0, (moved - centre) / _DIFFERENCE_STEP).T

        bounds = unknowns.low, unknowns.high
        best = least_squares(misses, unknowns.start, slopes, bounds, ftol=1e-5, max_nfev=100)
        return unknowns.trial(best.x), first_standard_error(best)

    def equilibrium(self, trial: Trial) -> tuple[Parameters, Allocation]:
        """Return the parameters at which the trial is the baseline, and that baseline.

        The entry cost then gives free entry, and the rents are the assumed ones.
        """
        allocation = self._solve(trial)
        if allocation is None:
            raise SolveError("The estimated model has no equilibrium. Use fewer types or regions.")
        parameters = allocation.parameters
        scale = parameters.firm_taste_scale
        best_location = logsumexp(allocation.vacancy_value / scale, 1, parameters.location_count)
        net_amenity = parameters.amenity - allocation.rent
        estimated = replace(
            parameters,
            amenity=self._rent + net_amenity - net_amenity.mean(),
            rent=self._rent,
            entry_cost=float(scale * parameters.firm_type_share @ best_location),
        )
        return estimated, allocation

    def _parameters(self, trial: Trial) -> tuple[Parameters, float]:
        """Return a trial's parameters, and the log of its contact rate."""
        base = self._base
        slowness = np.exp(trial.slowness)
        qualification = base.qualification / slowness
        unit = qualification.max()  # which leaves ζ a probability
        offers = self._offers.sum(axis=1) * slowness * unit
        births = trial.births.reshape(len(base.birth_share), -1) / trial.births.sum()
        if self._birthplaces is not None:
            births = births * self._birthplaces
        parameters = replace(
            base,
            firm_taste_scale=base.firm_taste_scale * float(np.exp(trial.scale[0])),
            firm_type_share=offers / offers.sum(),
            qualification=qualification / unit,
            match_efficiency=base.match_efficiency * unit * float(np.exp(trial.efficiency[0])),
            birth_share=births,
        )
        return parameters, np.log(offers.sum())

    def _solve(self, trial: Trial) -> Allocation | None:
        parameters, log_contact_rate = self._parameters(trial)
        economy = Economy(parameters)
        policy = economy.no_policy()._replace(
            elasticity=np.zeros(self._rent.size), population=softmax(np.r_[0.0, trial.population])
        )
        system = _AtContactRate(economy, policy)
        system.log_contact_rate = log_contact_rate
        if self._last is None:
            log_offers = np.log(self._offers / self._base.location_count)
            centred = log_offers - log_offers.mean(axis=1, keepdims=True)
            position = np.zeros(economy.size)
            position[: economy.guessed] = centred.ravel()
        else:
            position = self._last.position.copy()
        position[economy.contact] = log_contact_rate
        with np.errstate(all="ignore"):
            point = damped_newton(system, system.evaluate(position, self._last), _NEWTON_STEPS)
        if point is None:
            return None
        self._last = point
        return Allocation(economy, policy, point)

    def _misses(self, trial: Trial, allocation: Allocation, firm_side_free: bool) -> Array:
        """Return the weighted gaps to the data, and then to what is assumed about vacancies."""
        K, M, _ = allocation.parameters.shape
        employed = allocation.employed / allocation.employed.sum()
        employment_gap = employed - self._employed
        relative_gap = employment_gap / (self._employed + _CUSHION / self._hires.sum())
        hiring_gap = (self._model_hires(allocation) - self._hires) / (self._hires + _CUSHION)
        log_wage = np.log(allocation.wage)
        wage_gap = mean_by_region(log_wage, employed) - mean_by_region(log_wage, self._employed)
        filling_gap = np.log(allocation.job_filling_rate * self._per_year / _FILLING)
        assumed = np.r_[_MUST * filling_gap, trial.slowness.mean(), _MAY * trial.slowness]
        return np.hstack(
            [
                relative_gap.ravel(),
                np.sqrt(K * M) * hiring_gap.ravel(),
                _MUST * (allocation.employment_share - self._employed.sum(axis=(0, 1))),
                _MUST * employment_gap.sum(axis=(1, 2)),
                _SHOULD * (wage_gap[1:] - wage_gap[0]),
                trial.births.sum() - 1,
                assumed * firm_side_free,
            ]
        )

    def _model_hires(self, allocation: Allocation) -> Array:
        """Return the hires that the model's rates give over the data's time in each state."""
        K, M, N = allocation.parameters.shape
        offers = self._time.reshape(K, -1, 1, 1) * allocation.offers[:, None, :, None]
        accepted = offers * np.moveaxis(allocation.choices[:, [ACCEPT, ACCEPT_MOVE]], 1, 3)
        hires: Array = accepted.reshape(K, M + 1, N, M, N, 2).sum(axis=(0, 1, 3))
        hires[..., 0] -= hires[..., 1]  # from all hires to those without a move
        return hires


def mean_by_region(values: Array, employed: Array) -> Array:
    """Return each region's mean. Both arrays are by worker type, firm type and region."""
    mean: Array = np.average(values, axis=(0, 1), weights=employed + 1e-12)
    return mean
