"""Births, amenities, σᶠ and the mix of vacancies, by minimum distance (section 4.3).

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
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places.workers import ACCEPT, ACCEPT_MOVE
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.numerics.arrays import Array
from sortscape.numerics.jacobian import Dense
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point

WORKER_SHARE, MATCH_ELASTICITY, SEARCH_EFFORT, RENT_SHARE = 0.5, 0.5, 0.305, 0.25
FILLING = 365 / 30  # a year; vacancies lapse at the same rate
#: Errors are relative to the data plus this many jobs, so that empty cells do not decide the fit.
_CUSHION = 30
#: The residuals of what must hold, and of what only settles what the data leaves open.
_MUST, _MAY = 100.0, 0.03
_WIDEST_SCALE, _FAILED = np.log(100), 1e3


class Trial(NamedTuple):
    """The unknowns, as logs but for the births. Periods share the first three."""

    scale: Array  # (1,) σᶠ over the usual scale
    slowness: Array  # (M,) how long each firm type takes to fill a vacancy, over the usual time
    efficiency: Array  # (1,) the stock of vacancies that A implies, over a guess
    births: Array  # (K N,)
    population: Array  # (N − 1,) over the first region's


#: The fields of a `Trial` that the periods share.
FIRM_SIDE = ("scale", "slowness", "efficiency")


class _AtContactRate(PolicySystem):
    """The condition of free entry gives way to a set contact rate."""

    log_contact_rate = 0.0

    def evaluate(self, position: Array, near: Point[State] | None) -> Point[State]:
        point, row = super().evaluate(position, near), self.economy.contact
        point.residual[row] = self.log_contact_rate - position[row]
        assert isinstance(point.jacobian, Dense)
        point.jacobian.matrix[row] = -self.economy.unit(row)
        return point


class Distance:
    """For one period."""

    def __init__(self, flows: Flows, tastes: Tastes, period: int) -> None:
        T, K, origins, N = flows.shape
        M, evidence, rates = origins - 1, flows.evidence, tastes.rates
        self._per_year, self._usual_scale = evidence.per_year, usual_scale(flows)
        self._time = tastes.data.time.reshape(flows.shape)[period]
        cells = flows.as_table(tastes.data.hires)
        self._flows = cells[period].sum(axis=(0, 1, 3))  # from region, to region, moved
        self.employed = self._time[:, 1:] / self._time[:, 1:].sum()

        # Flows show only the products of λ, ψ and the columns of ζ. We start from the split at
        # which all firm types fill their vacancies equally fast, in the last period.
        requirement = np.exp(rates.requirement).reshape(K, M)
        offers = np.exp(rates.offers).reshape(T, M, N) * evidence.locations
        offers *= requirement.sum(axis=0)[:, None]
        hired = cells[-1].sum(axis=(0, 1, 2, 4, 5))
        split = hired / hired.sum() / offers[-1].sum(axis=1)
        self._offers = offers[period] * split[:, None]
        effort = np.r_[1.0, np.full(M, SEARCH_EFFORT)]
        qualification = np.exp(rates.qualification).reshape(origins, M) / split / effort[:, None]
        searching = tastes.data.time.reshape(flows.shape)[-1].sum(axis=(0, 2)) @ effort
        meeting = FILLING / self._per_year * searching / hired.sum()  # q, where λ is 1

        wage, scale = wages(flows)[-1, :, 1:], self._usual_scale / rates.weights[0]
        net = np.r_[0.0, rates.weights[1:].reshape(T, N - 1)[period]] / rates.weights[0]
        self.rent = RENT_SHARE * np.average(wage, axis=(0, 1), weights=evidence.time[-1, :, 1:] + 1)
        high_rent = np.full(N, 20 * mean_wage(flows))  # so that rents can stand in for any amenity
        self._base = Parameters(
            location_count=evidence.locations,
            log_match_productivity=evidence.log_wage[period] - np.log(WORKER_SHARE),
            log_region_productivity=evidence.region_wage,
            worker_share=WORKER_SHARE,
            separation_rate=rates.separation.reshape(K, M),
            on_the_job_search=SEARCH_EFFORT,
            interest_rate=INTEREST / self._per_year,
            exit_rate=rates.exit_rate,
            worker_taste_scale=scale,
            firm_taste_scale=self._usual_scale,
            skill_requirement=requirement / requirement.sum(axis=0),
            firm_type_share=np.ones(M),
            qualification=qualification,
            amenity=high_rent + net * mean_wage(flows),
            rent=high_rent,
            moving_cost=-scale * rates.willingness.reshape(T, K)[period] + 0.0,
            birth_share=np.ones((K, N)),
            match_efficiency=meeting**MATCH_ELASTICITY,
            match_elasticity=MATCH_ELASTICITY,
            vacancy_exit_rate=FILLING / self._per_year,
            entry_cost=0.0,
        )
        self._last: Point[State] | None = None

    def first_guess(self) -> Trial:
        people = self._time.sum(axis=1) / self._time.sum()
        by_region = np.log(people.sum(axis=0))
        return Trial(
            np.zeros(1),
            np.zeros(len(self._offers)),
            np.zeros(1),
            people.ravel(),
            by_region[1:] - by_region[0],
        )

    def solve(self, trial: Trial) -> Allocation | None:
        base, slowness = self._base, np.exp(trial.slowness)
        qualification = base.qualification / slowness
        unit = qualification.max()  # which leaves ζ a probability
        offers = self._offers.sum(axis=1) * slowness * unit
        economy = Economy(
            replace(
                base,
                firm_taste_scale=self._usual_scale * float(np.exp(trial.scale[0])),
                firm_type_share=offers / offers.sum(),
                qualification=qualification / unit,
                match_efficiency=base.match_efficiency * unit * float(np.exp(trial.efficiency[0])),
                birth_share=trial.births.reshape(base.birth_share.shape) / trial.births.sum(),
            )
        )
        policy = economy.no_policy()._replace(
            elasticity=np.zeros(base.rent.size), population=softmax(np.r_[0.0, trial.population])
        )
        system = _AtContactRate(economy, policy)
        system.log_contact_rate = np.log(offers.sum())
        if self._last is None:
            position, chosen = np.zeros(economy.size), np.log(self._offers / base.location_count)
            position[: economy.guessed] = (chosen - chosen.mean(axis=1, keepdims=True)).ravel()
        else:
            position = self._last.position.copy()
        position[economy.contact] = system.log_contact_rate
        with np.errstate(all="ignore"):
            point = damped_newton(system, system.evaluate(position, self._last), 25)
        if point is None:
            return None
        self._last = point
        return Allocation(economy, policy, point)

    def residuals(self, trial: Trial, a: Allocation) -> Array:
        K, M, N = a.parameters.shape
        hires = self._time.reshape(K, -1, 1, 1) * a.offers[:, None, :, None]
        hires = hires * np.moveaxis(a.choices[:, [ACCEPT, ACCEPT_MOVE]], 1, 3)
        flows = hires.reshape(K, M + 1, N, M, N, 2).sum(axis=(0, 1, 3))
        flows[..., 0] -= flows[..., 1]
        employed = a.employed / a.employed.sum()
        return np.hstack(
            [
                (
                    (employed - self.employed) / (self.employed + _CUSHION / self._flows.sum())
                ).ravel(),
                np.sqrt(K * M) * ((flows - self._flows) / (self._flows + _CUSHION)).ravel(),
                _MUST * (a.employment_share - self.employed.sum(axis=(0, 1))),
                _MUST * (employed - self.employed).sum(axis=(1, 2)),
                trial.births.sum() - 1,
            ]
        )

    def minimise(
        self, trial: Trial, held: tuple[str, ...], advance: Callable[[float], None]
    ) -> tuple[Trial, float]:
        """Also returns the standard error of log σᶠ, if it is free; the misfit counts as noise."""
        free = [name for name in Trial._fields if name not in held]
        sizes = [getattr(trial, name).size for name in free]
        widest = {"scale": _WIDEST_SCALE, "births": 1.0}
        high = np.repeat([widest.get(name, 12.0) for name in free], sizes)
        low = np.where(np.repeat(free, sizes) == "births", 1e-7, -high)
        start, calls = np.concatenate([getattr(trial, name) for name in free]), 0

        def at(x: Array) -> Trial:
            return trial._replace(**dict(zip(free, np.split(x, np.cumsum(sizes)), strict=False)))

        def misses(x: Array) -> Array:
            nonlocal calls
            calls += 1
            advance(calls / (calls + 10 * x.size))
            moved = at(x)
            if (found := self.solve(moved)) is None:
                return np.full(size, _FAILED)
            filling = np.log(found.job_filling_rate * self._per_year / FILLING)
            assumed = np.r_[_MUST * filling, moved.slowness.mean(), _MAY * moved.slowness]
            return np.append(self.residuals(moved, found), assumed * ("efficiency" in free))

        def slopes(x: Array) -> Array:
            centre = misses(x)
            moved = np.array([misses(x + step) for step in 1e-6 * steps])
            # A failed solve shows no slope.
            return np.where(moved == _FAILED, 0.0, (moved - centre) / 1e-6).T

        first = self.solve(trial)
        if first is None:
            raise SolveError(
                "The model has no equilibrium near the data. Use fewer types or regions."
            )
        size, steps = (
            self.residuals(trial, first).size + trial.slowness.size + 2,
            np.eye(start.size),
        )
        found = least_squares(
            misses, np.clip(start, low, high), slopes, (low, high), ftol=1e-5, max_nfev=100
        )
        noise = 2 * found.cost / max(size - start.size, 1)
        variance = np.linalg.inv(found.jac.T @ found.jac + 1e-9 * steps)[0, 0] * noise
        settled = found.success and abs(found.x[0]) < 0.99 * _WIDEST_SCALE
        return at(found.x), float(np.sqrt(abs(variance))) if settled else np.inf

    def equilibrium(self, trial: Trial) -> tuple[Parameters, Allocation]:
        """The parameters at which this trial is the baseline, with free entry and set rents."""
        found = self.solve(trial)
        if found is None:
            raise SolveError("The estimated model has no equilibrium. Use fewer types or regions.")
        p = found.parameters
        net = p.amenity - found.rent
        choice = logsumexp(found.vacancy_value / p.firm_taste_scale, 1, p.location_count)
        entry_cost = float(p.firm_taste_scale * p.firm_type_share @ choice)
        amenity = self.rent + net - net.mean()
        return replace(p, amenity=amenity, rent=self.rent, entry_cost=entry_cost), found
