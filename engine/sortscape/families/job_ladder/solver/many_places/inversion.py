"""The amenities and productivities at which the baseline has given populations and mean wages.

This system has a position of its own: the fields of `_Unknowns`, and then t. Firms' location (JL4)
says that log offers are the value of a vacancy plus a constant for each firm type.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from sortscape.families.job_ladder.parameters import Parameters, Start
from sortscape.families.job_ladder.solver.many_places.choices import WorkerProblem
from sortscape.families.job_ladder.solver.many_places.vacancies import Vacancies
from sortscape.families.job_ladder.solver.many_places.workers import (
    LowRankWorkforce,
    by_state,
    solve_workforce,
)
from sortscape.numerics.arrays import Array
from sortscape.numerics.continuation import Curve
from sortscape.numerics.low_rank import LowRank, probe_blocks
from sortscape.numerics.matrix_free import MatrixFree
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point
from sortscape.numerics.tracing import SystemPath

_MOST_STEPS = 150
#: The axes of worker types and of their states, in an array whose last axis is the place.
_WITHIN_PLACE = (-3, -2)


class Aims(NamedTuple):
    population: Array  # shares
    wage: Array
    nonemployment_rate: float
    filling_rate: float

    def from_equal_places(self, share: float) -> "Aims":
        """Return the aims a `share` of the way, in logs, from equal places to these."""
        mean_wage = self.population @ self.wage
        return self._replace(
            population=softmax(share * np.log(self.population)),
            wage=self.wage**share * mean_wage ** (1 - share),
        )


def invert(
    parameters: Parameters, aims: Aims, contact_rate: float, advance: Callable[[float], None]
) -> tuple[Parameters, Start] | None:
    """Return parameters whose baseline meets the aims, and its `start`. A failure gives None.

    Continuation sets out from equal places, which `parameters` and `contact_rate` roughly describe.
    Births follow the populations, and amenities less rents average zero. The efficiency of meetings
    and the entry cost are those that give the two national rates. `advance` takes the share done.
    """
    reached = 0.0

    def system_at(share: float) -> _Inversion:
        return _Inversion(parameters, aims.from_equal_places(share), lambda: advance(reached))

    equal_places = system_at(0.0)
    guess = _first_guess(parameters, aims, contact_rate)
    first = damped_newton(equal_places, equal_places.evaluate(guess.packed(), None), iterations=100)
    if first is None:
        return None
    path = SystemPath(system_at)
    for node in Curve(path, path.evaluate(first.position, first)).nodes(_MOST_STEPS):
        reached = max(reached, node.point.share)
        if node.point.share == 1:
            return _fitted_parameters(node.point.state)
    return None


class _Unknowns(NamedTuple):
    """The parts of a position. Changes and residuals have the same layout."""

    log_offers: Array  # (M, N)
    flow: Array  # (N,) amenity less rent, over (r + ρ) σʷ
    productivity: Array  # (N,) h
    constants: Array  # (M,)
    log_contact: Array  # (1,) log λ
    log_meeting: Array  # (1,) log q per search unit

    @classmethod
    def unpack(cls, position: Array, parameters: Parameters) -> "_Unknowns":
        """Split a position, or each row of a matrix."""
        _, M, N = parameters.shape
        offers, *rest, _share = np.split(position, np.cumsum([M * N, N, N, M, 1, 1]), axis=-1)
        return cls(offers.reshape(*position.shape[:-1], M, N), *rest)

    def packed(self) -> Array:
        """Return the position, with t = 0."""
        offers, *rest = self
        offers = offers.reshape(*self.flow.shape[:-1], -1)
        share = np.zeros_like(self.log_contact)
        return np.concatenate([offers, *rest, share], axis=-1)


@dataclass(frozen=True)
class _Trial:
    """The economy at one position. When called, it is the derivative of `residual`."""

    aims: Aims
    unknowns: _Unknowns
    wage: Array
    workforce: LowRankWorkforce
    vacancies: Vacancies

    @cached_property
    def _jobs(self) -> Array:
        jobs: Array = self.workforce.mass[:, 1:].sum(axis=(0, 1))
        return jobs

    @cached_property
    def _wage_bill(self) -> Array:
        wage_bill: Array = (self.workforce.mass * self.wage).sum(axis=(0, 1))
        return wage_bill

    @cached_property
    def _hires(self) -> float:
        return float((self.workforce.mass * self.workforce.quits).sum())

    def residual(self) -> Array:
        """Return each condition in the slot of the unknown that it settles."""
        aims = self.aims
        unknowns = self.unknowns
        log_type_rate = unknowns.log_contact + np.log(self.workforce.parameters.firm_type_share)
        # Populations sum to 1 anyway, so this term only sets the level of amenities.
        mean_flow = aims.population @ unknowns.flow
        log_filling_gap = np.log(aims.filling_rate / self._hires) + unknowns.log_contact
        residuals = _Unknowns(
            log_offers=self.vacancies.value + unknowns.constants[:, None] - unknowns.log_offers,
            flow=np.log(aims.population / self.workforce.population) - mean_flow,
            productivity=np.log(aims.wage * self._jobs / self._wage_bill),
            constants=log_type_rate - np.logaddexp.reduce(unknowns.log_offers, axis=1),
            log_contact=np.log([(1 - self._jobs.sum()) / aims.nonemployment_rate]),
            log_meeting=log_filling_gap - unknowns.log_meeting,
        )
        return residuals.packed()[:-1]

    def __call__(self, vector: Array, across: bool = True) -> Array:
        workforce = self.workforce
        parameters = workforce.parameters
        step = _Unknowns.unpack(vector, parameters)
        d_wage = self.wage * step.productivity[..., None, None, :]
        d_regional_flow = parameters.discount_rate * step.flow[..., None, None, :]
        changes = workforce.changes(
            d_offers=workforce.offers * by_state(step.log_offers)[..., None, :, :],
            d_flow=d_regional_flow + d_wage / parameters.worker_taste_scale,
            across=across,
        )
        d_value = self.vacancies.from_workers(changes) + self.vacancies.from_wages(d_wage)
        d_value += self.vacancies.by_log_meeting * step.log_meeting[..., None]

        d_population = changes.mass.sum(axis=_WITHIN_PLACE)
        d_jobs = changes.mass[..., 1:, :].sum(axis=_WITHIN_PLACE)
        d_wage_bill = (changes.mass * self.wage).sum(axis=_WITHIN_PLACE)  # at unchanged wages
        d_hires_by_state = changes.mass * workforce.quits + workforce.mass * changes.quits
        d_hires = d_hires_by_state.sum(axis=_WITHIN_PLACE).sum(axis=-1, keepdims=True)
        d_mean_flow = (step.flow @ self.aims.population)[..., None] if across else 0.0
        location = softmax(self.unknowns.log_offers, axis=1)
        d_residuals = _Unknowns(
            log_offers=d_value + step.constants[..., None] - step.log_offers,
            flow=-d_population / workforce.population - d_mean_flow,
            productivity=d_jobs / self._jobs - d_wage_bill / self._wage_bill - step.productivity,
            constants=step.log_contact - (location * step.log_offers).sum(axis=-1),
            log_contact=-d_jobs.sum(axis=-1, keepdims=True) / (1 - self._jobs.sum()),
            log_meeting=step.log_contact - step.log_meeting - d_hires / self._hires,
        )
        return d_residuals.packed()

    def approximation(self, tolerance: float) -> LowRank:
        """Return the derivative for each place on its own, which is enough to guide GMRES."""
        M, N = self.unknowns.log_offers.shape
        size = self.unknowns.packed().size
        is_local = np.arange(size) < (M + 2) * N
        slots_by_place = np.flatnonzero(is_local).reshape(-1, N)
        blocks = probe_blocks(lambda rows: self(rows, across=False), slots_by_place, size)
        return blocks + LowRank.diagonal(np.where(is_local, 0.0, -1.0))


class _Inversion:
    """The system whose root meets `aims`. It calls `report` before each evaluation."""

    guessed = 0

    def __init__(self, parameters: Parameters, aims: Aims, report: Callable[[], None]) -> None:
        births = np.outer(parameters.worker_type_share, aims.population)
        self._parameters = replace(parameters, birth_share=births)
        self._aims = aims
        self._report = report

    def evaluate(self, position: Array, near: Point[_Trial] | None) -> Point[Any]:
        self._report()
        parameters = self._parameters
        unknowns = _Unknowns.unpack(position, parameters)
        output = np.exp(parameters.log_match_productivity[:, :, None] + unknowns.productivity)
        wage = by_state(parameters.worker_share * output)  # (JL1)
        workforce = solve_workforce(
            WorkerProblem(parameters, parameters.moving_cost),
            log_offers=unknowns.log_offers,
            flow=parameters.discount_rate * unknowns.flow + wage / parameters.worker_taste_scale,
            near=near.state.workforce if near else None,
        )
        if workforce is None:
            assert near is not None
            return near.failed_at(position)
        vacancies = Vacancies(workforce, wage, meeting=np.exp(unknowns.log_meeting[0]))
        trial = _Trial(self._aims, unknowns, wage, workforce, vacancies)
        # The trial is the whole Jacobian.
        identity = LowRank.diagonal(np.ones(position.size))
        zeros = np.zeros(position.size)
        jacobian = MatrixFree(
            direct=LowRank.diagonal(zeros), outer=identity, core=trial, inner=identity, shift=zeros
        )
        return Point(position, trial.residual(), jacobian, trial)

    def obstacle(self, point: Point[_Trial]) -> str | None:
        return None


def _first_guess(parameters: Parameters, aims: Aims, contact_rate: float) -> _Unknowns:
    _, M, N = parameters.shape
    log_offers = np.log(contact_rate * parameters.firm_type_share / N)
    # This is q per search unit if a career has ten hires.
    meeting = aims.filling_rate * contact_rate / parameters.exit_rate / 10
    return _Unknowns(
        log_offers=log_offers.repeat(N).reshape(M, N),
        flow=np.zeros(N),
        productivity=parameters.log_region_productivity,
        constants=log_offers,
        log_contact=np.log([contact_rate]),
        log_meeting=np.log([meeting]),
    )


def _fitted_parameters(trial: _Trial) -> tuple[Parameters, Start]:
    parameters = trial.workforce.parameters
    unknowns = trial.unknowns
    alpha = parameters.match_elasticity
    flow_scale = parameters.discount_rate * parameters.worker_taste_scale
    contact_rate = float(np.exp(unknowns.log_contact[0]))
    q = trial.vacancies.meeting * trial.workforce.search_units
    vacancy_value = trial.vacancies.value
    entry_value = parameters.firm_type_share @ np.logaddexp.reduce(vacancy_value, axis=1)  # (8)
    fitted = replace(
        parameters,
        amenity=parameters.rent + flow_scale * unknowns.flow,
        log_region_productivity=unknowns.productivity,
        match_efficiency=float(q**alpha * contact_rate ** (1 - alpha)),  # (2)
        entry_cost=float(parameters.firm_taste_scale * entry_value),
    )
    return fitted, Start(parameters.firm_taste_scale * vacancy_value, contact_rate)
