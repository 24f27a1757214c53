"""The amenities and productivities at which the baseline has given populations and mean wages.

The position holds log offer rates by job; the flow utility over (r + ρ) σʷ and the log productivity
by place; a constant for each firm type; log λ; log q per search unit; and t. Firms' location (9)
says that log offers are the value of a vacancy plus the type's constant.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from sortscape.families.job_ladder.parameters import Parameters, Start
from sortscape.families.job_ladder.solver.many_places.choices import Workers
from sortscape.families.job_ladder.solver.many_places.vacancies import Vacancies
from sortscape.families.job_ladder.solver.many_places.workers import (
    LowRankCareers,
    by_state,
    solve_careers,
)
from sortscape.numerics.arrays import Array
from sortscape.numerics.continuation import Curve
from sortscape.numerics.low_rank import LowRank, probe_blocks
from sortscape.numerics.matrix_free import MatrixFree
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point
from sortscape.numerics.tracing import SystemPath

_MOST_STEPS = 150


class Aims(NamedTuple):
    population: Array  # shares
    wage: Array
    nonemployment_rate: float
    filling_rate: float

    def from_equal_places(self, share: float) -> "Aims":
        wage = self.wage**share * (self.population @ self.wage) ** (1 - share)
        return self._replace(population=softmax(share * np.log(self.population)), wage=wage)


class _Unknowns(NamedTuple):
    log_offers: Array
    flow: Array
    productivity: Array
    constants: Array
    log_contact: Array
    log_meeting: Array

    @classmethod
    def of(cls, position: Array, p: Parameters) -> "_Unknowns":
        _, M, N = p.shape
        offers, *rest, _ = np.split(position, np.cumsum([M * N, N, N, M, 1, 1]), axis=-1)
        return cls(offers.reshape(*position.shape[:-1], M, N), *rest)

    def packed(self) -> Array:
        offers = self.log_offers.reshape(*self.flow.shape[:-1], -1)
        return np.concatenate([offers, *self[1:], 0 * self.log_contact], axis=-1)


@dataclass(frozen=True)
class _Trial:
    """Called, it is the derivative of `residual`."""

    aims: Aims
    at: _Unknowns
    wage: Array
    careers: LowRankCareers
    vacancies: Vacancies

    @cached_property
    def _totals(self) -> tuple[Array, Array, float]:
        """Jobs and the wage bill by place, and hires."""
        mass = self.careers.mass
        hires = float((mass * self.careers.quits).sum())
        return mass[:, 1:].sum(axis=(0, 1)), (mass * self.wage).sum(axis=(0, 1)), hires

    def residual(self) -> Array:
        aims, at, (jobs, bill, hires) = self.aims, self.at, self._totals
        type_share = self.careers.workers.p.firm_type_share
        return _Unknowns(
            self.vacancies.value + at.constants[:, None] - at.log_offers,
            # Populations sum to 1 anyway, so the last term only sets the level of amenities.
            np.log(aims.population / self.careers.population) - aims.population @ at.flow,
            np.log(aims.wage * jobs / bill),
            at.log_contact + np.log(type_share) - np.logaddexp.reduce(at.log_offers, axis=1),
            np.log([(1 - jobs.sum()) / aims.nonemployment_rate]),
            np.log(aims.filling_rate / hires) + at.log_contact - at.log_meeting,
        ).packed()[:-1]

    def __call__(self, vector: Array, across: bool = True) -> Array:
        careers, vacancies, (jobs, bill, hires) = self.careers, self.vacancies, self._totals
        p, d = careers.workers.p, _Unknowns.of(vector, careers.workers.p)
        wage = self.wage * d.productivity[..., None, None, :]
        flow = p.discount_rate * d.flow[..., None, None, :] + wage / p.worker_taste_scale
        offers = careers.offers * by_state(d.log_offers)[..., None, :, :]
        changes = careers.changes(offers, flow, across=across)
        value = vacancies.from_workers(changes) + vacancies.from_wages(wage)
        value += vacancies.by_log_meeting * d.log_meeting[..., None]
        mass, states = changes.mass, (-3, -2)
        d_jobs = mass[..., 1:, :].sum(axis=states)
        d_hires = (mass * careers.quits + careers.mass * changes.quits).sum(axis=states)
        level = (d.flow @ self.aims.population)[..., None] if across else 0.0
        return _Unknowns(
            value + d.constants[..., None] - d.log_offers,
            -mass.sum(axis=states) / careers.population - level,
            d_jobs / jobs - (mass * self.wage).sum(axis=states) / bill - d.productivity,
            d.log_contact - (softmax(self.at.log_offers, axis=1) * d.log_offers).sum(axis=-1),
            -d_jobs.sum(axis=-1, keepdims=True) / (1 - jobs.sum()),
            d.log_contact - d.log_meeting - d_hires.sum(axis=-1, keepdims=True) / hires,
        ).packed()

    def approximation(self, tolerance: float) -> LowRank:
        """Each place on its own, which is enough to guide GMRES."""
        M, N = self.at.log_offers.shape
        local = np.arange(self.at.packed().size) < (M + 2) * N
        cells = np.flatnonzero(local).reshape(-1, N)
        blocks = probe_blocks(lambda rows: self(rows, across=False), cells, local.size)
        return blocks + LowRank.diagonal(local - 1.0)


class _Inversion:
    guessed = 0

    def __init__(self, p: Parameters, aims: Aims, check: Callable[[], None]) -> None:
        births = np.outer(p.birth_share.sum(axis=1), aims.population)
        self._p, self._aims, self._check = replace(p, birth_share=births), aims, check

    def evaluate(self, position: Array, near: Point[_Trial] | None) -> Point[Any]:
        self._check()
        p, at = self._p, _Unknowns.of(position, self._p)
        wage = by_state(
            p.worker_share * np.exp(p.log_match_productivity[:, :, None] + at.productivity)
        )
        flow = p.discount_rate * at.flow + wage / p.worker_taste_scale
        careers = solve_careers(
            Workers(p, p.moving_cost), at.log_offers, flow, near.state.careers if near else None
        )
        if careers is None:
            assert near is not None
            return near.failed_at(position)
        vacancies = Vacancies(careers, wage, np.exp(at.log_meeting[0]))
        trial, same = (
            _Trial(self._aims, at, wage, careers, vacancies),
            LowRank.diagonal(position**0),
        )
        nothing = np.zeros(position.size)
        jacobian = MatrixFree(LowRank.diagonal(nothing), same, trial, same, nothing)
        return Point(position, trial.residual(), jacobian, trial)

    def obstacle(self, point: Point[_Trial]) -> str | None:
        return None


def invert(
    p: Parameters, aims: Aims, contact_rate: float, advance: Callable[[float], None]
) -> tuple[Parameters, Start] | None:
    """From equal places, which `p` and `contact_rate` roughly describe, by continuation.

    Births follow the populations, and amenities less rents average zero. The efficiency of meetings
    and the entry cost are those that give the two national rates. `advance` takes the share done.
    """
    _, M, N = p.shape
    reached = 0.0

    def at(share: float) -> _Inversion:
        return _Inversion(p, aims.from_equal_places(share), lambda: advance(reached))

    offers = np.log(contact_rate * p.firm_type_share / N)
    guess = _Unknowns(
        offers.repeat(N).reshape(M, N), np.zeros(N), p.log_region_productivity, offers,
        np.log([contact_rate]), np.log([aims.filling_rate * contact_rate / p.exit_rate / 10]),
    )  # fmt: skip
    point = damped_newton(at(0.0), at(0.0).evaluate(guess.packed(), None), iterations=100)
    if point is None:
        return None
    system = SystemPath(at)
    for node in Curve(system, system.evaluate(point.position, point)).nodes(_MOST_STEPS):
        reached = max(reached, node.point.share)
        if node.point.share == 1:
            return _parameters(node.point.state)
    return None


def _parameters(trial: _Trial) -> tuple[Parameters, Start]:
    p, at, value = trial.careers.workers.p, trial.at, trial.vacancies.value
    contact, alpha = float(np.exp(at.log_contact[0])), p.match_elasticity
    q = trial.vacancies.meeting * trial.careers.search_units
    entry = p.firm_type_share @ np.logaddexp.reduce(value, axis=1)  # (8)
    fitted = replace(
        p,
        amenity=p.rent + p.discount_rate * p.worker_taste_scale * at.flow,
        log_region_productivity=at.productivity,
        match_efficiency=float(q**alpha * contact ** (1 - alpha)),  # (2)
        entry_cost=float(p.firm_taste_scale * entry),
    )
    return fitted, Start(p.firm_taste_scale * value, contact)
