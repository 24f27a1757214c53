"""The conditions at all dates of one grid, as a fixed point that sweeps approach."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sortscape.core.timing import Timing
from sortscape.errors import SolveError
from sortscape.families.job_ladder.path import reach
from sortscape.families.job_ladder.path.firms import Entry, Labour, sweep_entry
from sortscape.families.job_ladder.path.housing import Housing
from sortscape.families.job_ladder.path.refilling import Refilling
from sortscape.families.job_ladder.path.setting import Setting
from sortscape.families.job_ladder.path.workers import sweep_masses, sweep_values
from sortscape.numerics.anderson import Mixer
from sortscape.numerics.arrays import Array
from sortscape.numerics.compiling import compile_together, is_ready

#: The residual may be this share of the largest change from the baseline, or the floor.
_TOLERANCE = 1e-5
_TOLERANCE_FLOOR = 1e-8
#: For the report of progress, each sweep leaves this share of the work.
_SHARE_LEFT = 0.85
#: In years. The first guess approaches the long run at this pace.
_USUAL_PACE = 15.0
_OUT_OF_TIME = "The path ran out of time. The command line and Python have no limit by default."


class _Approach(NamedTuple):
    damping: float
    memory: int
    sweeps: int


#: The second is slower, and finds paths that lie far from the first guess.
_APPROACHES = (_Approach(1.0, 10, 80), _Approach(0.35, 30, 400))


class Unknowns(NamedTuple):
    log_offers: Array  # (T, K, Q, N) over the baseline's
    log_rent: Array  # (T, N) over the baseline's
    tax: Array  # (T,) over (r + ρ) σʷ, a flow that matters to workers' choices
    value: Array  # (T, K, Q, N) over σʷ
    mass: Array  # (T, K, Q, N)

    def flattened(self) -> Array:
        return np.concatenate([part.ravel() for part in self])

    def shaped_alike(self, flat: Array) -> "Unknowns":
        ends = np.cumsum([part.size for part in self])
        parts = zip(self, np.split(flat, ends[:-1]), strict=True)
        return Unknowns(*(numbers.reshape(part.shape) for part, numbers in parts))

    def on_halved_steps(self) -> "Unknowns":
        return Unknowns(*(part.repeat(2, axis=0) for part in self))


@dataclass(frozen=True, eq=False)
class Sweep:
    """What one sweep makes of a guess."""

    improved: Unknowns
    entry: Entry
    population: Array  # (T, N)
    #: By step: all money paid out, and what is left for the head tax or for outside money to cover.
    spending: Array
    deficit: Array
    residual: float
    #: The main parts of the change from the guess.
    summary: Array


class Conditions:
    def __init__(self, setting: Setting, timing: Timing, dates: Array, per_year: float) -> None:
        """`dates` are in years, and `per_year` is the number of the model's units in one."""
        self.setting = setting
        self.dates = dates
        self.steps = np.diff(dates) * per_year
        self._timing = timing
        middles = (dates[:-1] + dates[1:]) / 2
        in_force = (middles > timing.start) & (middles < timing.end)
        self._regime = in_force.astype(np.int64)
        self._profit = setting.profit[self._regime]
        self._discount = setting.discount[self._regime]
        self._job_subsidy = setting.job_subsidy[self._regime]
        self._subsidy = np.outer(in_force, setting.policy.subsidy)
        self.housing = Housing(setting, self.steps, in_force, timing.building_lag * per_year)
        self._refilling = Refilling(setting, self.steps)
        parameters = setting.parameters
        self._flow_scale = parameters.discount_rate * parameters.worker_taste_scale
        self._never_offered = np.where(setting.baseline.offers > 0, 0.0, 1.0)

    def first_guess(self) -> Unknowns:
        start = self.setting.baseline
        end = self.setting.end
        elapsed = np.maximum(self.dates[1:] - self._timing.start, 0)
        way = -np.expm1(-elapsed / _USUAL_PACE)
        return Unknowns(
            log_offers=np.multiply.outer(way, self._log_ratio(end.offers, start.offers)),
            log_rent=np.outer(way, np.log(end.rent / start.rent)),
            tax=self._regime * end.tax / self._flow_scale,
            value=start.value + np.multiply.outer(way, end.value - start.value),
            mass=start.mass + np.multiply.outer(way, end.mass - start.mass),
        )

    def _log_ratio(self, offers: Array, reference: Array) -> Array:
        ratio: Array = (offers + self._never_offered) / (reference + self._never_offered)
        return np.log(ratio, out=ratio)

    def sweep(self, guess: Unknowns) -> Sweep:
        """Find values, masses and entry at the guessed prices, and the prices that they imply."""
        setting = self.setting
        parameters = setting.parameters
        payer = setting.policy.head_payer
        offers = setting.baseline.offers * np.exp(guess.log_offers)
        rent = parameters.rent * np.exp(guess.log_rent)
        value, labour = self._sweep_workers(guess, offers, rent)
        entry = sweep_entry(
            setting.firms,
            self.steps,
            labour,
            self._profit,
            self._job_subsidy,
            setting.end.job_value,
            setting.meeting,
        )
        population = np.einsum("tkqn->tn", labour.mass)
        spending, deficit = self._budget(entry, population, rent)
        tax = deficit / (population @ payer) / self._flow_scale if payer.any() else guess.tax
        offer_step = self._log_ratio(entry.offers, offers)
        rent_step = self.housing.rent_step(guess.log_rent, population)
        tax_step = tax - guess.tax
        value_step = value - guess.value
        mass_step = (labour.mass - guess.mass) / population[:, None, None]
        errors = (offer_step, rent_step, tax_step, value_step, mass_step, entry.error)
        by_job = np.einsum("tkqn,kq->tqn", offer_step, setting.firms.requirement)
        offer_step = self._refilling.whole_step(offer_step)
        rent_in_flows = rent_step * parameters.rent / self._flow_scale
        return Sweep(
            improved=Unknowns(
                guess.log_offers + offer_step, guess.log_rent + rent_step, tax, value, labour.mass
            ),
            entry=entry,
            population=population,
            spending=spending,
            deficit=deficit,
            residual=float(np.max([_largest(error) for error in errors])),
            summary=np.concatenate([0.4 * by_job.ravel(), rent_in_flows.ravel(), tax_step]),
        )

    def _sweep_workers(self, guess: Unknowns, offers: Array, rent: Array) -> tuple[Array, Labour]:
        setting = self.setting
        workers = setting.workers
        tax = self._flow_scale * np.outer(guess.tax, setting.policy.head_payer)
        regional = setting.parameters.amenity - rent + self._subsidy - tax
        flows = setting.wage[self._regime]
        flows += regional[:, None, None] / setting.parameters.worker_taste_scale
        terminal = setting.end.value
        if setting.parameters.reach is not None:
            problems = [setting.problems[regime] for regime in self._regime]
            value = reach.sweep_values(
                workers, problems, self.steps, offers, flows, terminal, guess.value
            )
            labour = reach.sweep_masses(workers, problems, self.steps, offers, value, guess.mass)
            return value, Labour(*labour)
        for_values = (workers, self.steps, offers, flows, self._discount, terminal, guess.value)
        if not is_ready(sweep_values):
            for_masses = (workers, self.steps, offers, guess.value, self._discount, guess.mass)
            compile_together([(sweep_values, for_values)], elsewhere=(sweep_masses, for_masses))
        value = sweep_values(*for_values)
        labour = sweep_masses(workers, self.steps, offers, value, self._discount, guess.mass)
        return value, Labour(*labour)

    def _budget(self, entry: Entry, population: Array, rent: Array) -> tuple[Array, Array]:
        """Return the spending and the deficit before the head tax. Refunds count as spending."""
        setting = self.setting
        job_tax = entry.job_tax[:, :, None] * setting.firms.job_payer
        per_vacancy = self._job_subsidy - job_tax
        for_jobs = setting.parameters.firm_taste_scale * entry.created * per_vacancy
        for_residents = self._subsidy * population
        homes = self.housing.state_homes * setting.population
        for_homes = homes * (setting.policy.home_cost * setting.parameters.rent - rent)
        payments = np.hstack([for_jobs.reshape(len(rent), -1), for_residents, for_homes])
        deficit = payments.sum(axis=1)
        spending = np.maximum(payments, 0).sum(axis=1)
        if setting.policy.head_payer.any():
            spending += np.maximum(-deficit, 0)
        return spending, deficit

    def solve(
        self, first: Unknowns, deadline: float, advance: Callable[[float], None]
    ) -> Sweep | None:
        """Return a sweep that changes nothing, or else None. `advance` takes the share done."""
        with np.errstate(all="ignore"):  # a sweep may overflow; the search then gives up
            for approach in _APPROACHES:
                if found := self._iterate(first, approach, deadline, advance):
                    return found
        return None

    def _iterate(
        self,
        guess: Unknowns,
        approach: _Approach,
        deadline: float,
        advance: Callable[[float], None],
    ) -> Sweep | None:
        mixer = Mixer(approach.memory)
        point = guess.flattened()
        for done in range(approach.sweeps):
            advance(1 - _SHARE_LEFT**done)
            if time.monotonic() > deadline:
                raise SolveError(_OUT_OF_TIME)
            sweep = self.sweep(guess)
            if not np.isfinite(sweep.residual):
                return None
            if sweep.residual < _TOLERANCE and sweep.residual < self._tolerance(sweep.improved):
                return sweep
            stepped = sweep.improved.flattened()
            if approach.damping < 1:
                stepped = point + approach.damping * (stepped - point)
            point = mixer.propose(stepped, sweep.summary)
            guess = guess.shaped_alike(point)
        return None

    def _tolerance(self, unknowns: Unknowns) -> float:
        change = max(
            _largest(unknowns.log_offers),
            _largest(unknowns.log_rent),
            _largest(unknowns.value - self.setting.baseline.value),
        )
        return max(_TOLERANCE * change, _TOLERANCE_FLOOR)


def _largest(numbers: Array) -> float:
    return float(max(numbers.max(), -numbers.min()))
