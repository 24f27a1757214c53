"""The equilibrium without any policy, at the rents in the model file."""

from typing import NamedTuple

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.job_ladder.parameters import Start
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.system import PolicySystem, State
from sortscape.numerics.adjustment import find_root, settle
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import FAR_FROM_START

_MOST_JOBS_TO_SEARCH = 120  # in larger models, looking for other equilibria takes too long


class Baseline(NamedTuple):
    point: Point[State]
    #: Why this may not be the equilibrium that the model's author meant.
    doubts: tuple[str, ...]


def find_baseline(economy: Economy, start: Start | None, deadline: float) -> Baseline:
    """The equilibrium next to `start`, or else the one reached from evenly spread vacancies."""
    p = economy.parameters
    floor = p.firm_taste_scale * np.log(p.location_count.sum())
    if p.entry_cost <= floor:
        raise SolveError(
            f"The model has no equilibrium: parameters.entry_cost is {p.entry_cost:g}, but the "
            f"choice of a location alone is worth {floor:g} (firm_taste_scale × the log of the "
            "number of locations), so entry never stops. Raise entry_cost above that."
        )
    system = PolicySystem(economy, economy.no_policy(), deadline=deadline)
    position = np.zeros(economy.size)
    if start is None:
        position[economy.contact] = np.log(p.match_efficiency * p.exit_rate**0.5)
    else:
        centred = start.vacancy_value - start.vacancy_value.mean(axis=1, keepdims=True)
        position[: economy.guessed] = centred.ravel() / p.firm_taste_scale
        position[economy.contact] = np.log(start.contact_rate)

    with np.errstate(all="ignore"):
        guess = system.evaluate(position, None)
        found = find_root(system, guess, near=start is not None)
    if found is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that rates and amounts share one unit of "
            "time, that a vacancy can earn parameters.entry_cost, and that `start` is near an "
            "equilibrium."
        )
    jobs = found.state.careers.mass.reshape(p.shape[0], -1, p.shape[2])[:, 1:].sum(axis=(0, 1))
    if not jobs.all():
        raise SolveError(
            f"In the baseline, nobody works in region {jobs.argmin() + 1}. Check that "
            "parameters.amenity and rent are in the same units as wages."
        )
    doubts: tuple[str, ...] = ()
    if start is not None and _distance(guess, found, p.shape[1]) > 0.15:
        doubts = (FAR_FROM_START,)
    elif start is None and economy.guessed <= _MOST_JOBS_TO_SEARCH and _has_rival(system, found):
        doubts = (
            "This model has several equilibria without any policy, and no `start` to choose "
            "one. Check where people live in the baseline, and add `start` to the model.",
        )
    return Baseline(found, doubts)


def _distance(first: Point[State], second: Point[State], firms: int) -> float:
    """The largest share of a firm type's vacancies that lies in other regions."""
    gap = np.abs(first.state.prices.location - second.state.prices.location)
    return float(gap.reshape(firms, -1).sum(axis=1).max()) / 2


def _has_rival(system: PolicySystem, found: Point[State]) -> bool:
    """Whether favouring the first or the last region leads to another equilibrium."""
    _, firms, regions = system.economy.parameters.shape
    for favoured in np.eye(regions)[[0, -1]]:
        position = found.position.copy()
        position[: system.guessed] = 3 * np.tile(favoured - 1 / regions, firms)
        with np.errstate(all="ignore"):
            other = settle(system, system.evaluate(position, found))
        if isinstance(other, Point) and _distance(other, found, firms) > 1e-4:
            return True
    return False


def instability_of(baseline: Allocation, elasticity: Array | float) -> float:
    """Positive if it is unstable with this housing supply."""
    population = baseline.population.copy()
    policy = baseline.policy._replace(elasticity=elasticity + 0 * population, population=population)
    system = PolicySystem(baseline.economy, policy)
    with np.errstate(all="ignore"):
        return instability(system.at_baseline(baseline.point), system.guessed)
