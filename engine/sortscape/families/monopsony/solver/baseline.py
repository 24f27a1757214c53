"""The equilibrium without any policy, and the economy that is measured from it."""

from dataclasses import replace

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.parameters import Parameters, Start
from sortscape.families.monopsony.policy import Policy, no_policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.economy import Economy, Reference
from sortscape.families.monopsony.solver.system import CitySystem, residuals
from sortscape.numerics.adjustment import find_root, settle
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import FAR_FROM_START

_MOST_CITIES_TO_SEARCH = 12


def own_supply(
    p: Parameters, firms: Array, workers: Array, rent: Array, log_net: float = 0
) -> Economy:
    """Measured from this guess, with the housing supply of the parameters."""
    stock = p.log_housing_supply + p.housing_elasticity * np.log(rent)
    return Economy(p, Reference(firms, workers, rent, log_net, stock, 0 * rent))


def start_at(a: Allocation) -> Start:
    return Start(a.firms / a.firms.sum(axis=0), a.rent)


def _drift(economy: Economy, rounds: int, firm_speed: float) -> Economy:
    """Cheap damped steps, which bring a rough guess within reach of Newton's method."""
    p, position = economy.parameters, np.zeros(economy.size)
    speed = np.tile(
        np.r_[np.full(p.shape[1], firm_speed), 0.7, 0.7, 0.5 * bool(firm_speed)], (p.shape[0], 1)
    )
    for _ in range(rounds):
        a = Allocation(economy, no_policy(p), position)
        position = position + economy.position(speed, 0.7) * np.append(residuals(a), 0)
    return own_supply(p, a.firms, a.workers, a.rent, np.log(a.net))


def find_baseline(p: Parameters, start: Start | None, deadline: float = np.inf) -> Allocation:
    """The equilibrium next to `start`, or else the one reached from evenly spread firms."""
    C, K, _ = p.shape
    shares = (
        np.full((C, K), 1 / C) if start is None else start.firm_share / start.firm_share.sum(axis=0)
    )
    guess = shares * p.firms_per_worker, np.outer(shares.mean(axis=1), p.skill_share)
    with np.errstate(all="ignore"):
        if start is None:
            rough = _drift(
                own_supply(p, *guess, np.ones(C)), 60, 1 / (1 + p.firm_location_elasticity)
            )
        else:
            rough = _drift(own_supply(p, *guess, start.rent), 5, 0.0)
        system = CitySystem(rough, no_policy(p), deadline)
        first = system.evaluate(np.zeros(rough.size))
        found = find_root(system, first, near=start is not None)
    if found is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that amenities and productivities are in "
            "logs, and that `start` is near an equilibrium."
        )
    return found.state


def baseline_doubts(a: Allocation, start: Start | None, deadline: float) -> tuple[str, ...]:
    def distance(shares: Array) -> float:
        return float(np.abs(shares - start_at(a).firm_share).sum(axis=0).max()) / 2

    if start is not None and distance(start.firm_share / start.firm_share.sum(axis=0)) > 0.15:
        return (FAR_FROM_START,)
    C, K, _ = a.parameters.shape
    system = CitySystem(a.economy, a.policy, deadline)
    for city in (0, -1) if start is None and C <= _MOST_CITIES_TO_SEARCH else ():
        rows = a.economy.rows(a.position).copy()
        rows[city, K - 1 : K + 2 : 2] += 2.0  # the top firms and the high-skilled
        with np.errstate(all="ignore"):
            other = settle(system, system.evaluate(a.economy.position(rows, a.position[-2])))
        if isinstance(other, Point) and distance(start_at(other.state).firm_share) > 1e-4:
            return (
                "This model has several equilibria without any policy, and no `start` to choose "
                "one. Check where people live in the baseline, and add `start` to the model.",
            )
    return ()


def measured_from(baseline: Allocation, policy: Policy) -> Economy:
    """In which the baseline is the position zero, whatever the policy assumes."""
    paid = baseline.rents_paid(policy.housing_share)
    reference = replace(
        baseline.economy.reference,
        firms=baseline.firms,
        workers=baseline.workers,
        rent=baseline.rent,
        log_net=float(np.log(baseline.net)),
        log_stock=np.log(paid / baseline.rent),
        other_land_rent=baseline.land_rent - paid / (1 + policy.elasticity),
    )
    return Economy(baseline.parameters, reference)


def instability_of(baseline: Allocation, policy: Policy, elasticity: Array | float) -> float:
    """Positive if it is unstable under the policy's assumptions, with this housing supply."""
    policy = policy._replace(elasticity=elasticity + 0 * baseline.rent)
    system = CitySystem(measured_from(baseline, policy), policy)
    with np.errstate(all="ignore"):
        return instability(system.evaluate(np.zeros(system.economy.size)), system.guessed)
