"""The equilibrium without any policy, and the economy that is measured from it."""

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.parameters import Parameters, Start
from sortscape.families.monopsony.policy import Policy, no_policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.economy import (
    FIRMS,
    LOG_NET,
    RENT,
    RESIDENTS,
    Economy,
    Reference,
)
from sortscape.families.monopsony.solver.system import CitySystem, residuals
from sortscape.numerics.adjustment import find_root, settle
from sortscape.numerics.arrays import Array
from sortscape.numerics.stability import instability
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import FAR_FROM_START

#: The damped steps before Newton's method, without a `start` and with one.
_COLD_ROUNDS = 60
_WARM_ROUNDS = 5
_MOST_CITIES_TO_SEARCH = 12
_PUSH = 2.0  # in logs, towards another equilibrium
#: Shares of a cluster's firms that are elsewhere.
_FAR = 0.15
_DISTINCT = 1e-4
_SEVERAL_EQUILIBRIA = (
    "This model has several equilibria without any policy, and no `start` to choose "
    "one. Check where people live in the baseline, and add `start` to the model."
)


def find_baseline(
    parameters: Parameters, start: Start | None, deadline: float = np.inf
) -> Allocation:
    """Return the equilibrium next to `start`, or else the one reached from evenly spread firms."""
    with np.errstate(all="ignore"):
        system = CitySystem(_rough_economy(parameters, start), no_policy(parameters), deadline)
        root = find_root(system, system.evaluate_reference(), near=start is not None)
    if root is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that amenities and productivities are in "
            "logs, and that `start` is near an equilibrium."
        )
    return root.state


def _rough_economy(parameters: Parameters, start: Start | None) -> Economy:
    """Take cheap damped steps, which bring a rough guess within reach of Newton's method."""
    cities, clusters, _ = parameters.shape
    speed = np.zeros((cities, clusters + 3))
    speed[:, RESIDENTS] = 0.7
    if start is None:
        firm_share = np.full((cities, clusters), 1 / cities)
        rent = np.ones(cities)
        rounds = _COLD_ROUNDS
        speed[:, FIRMS] = 1 / (1 + parameters.firm_location_elasticity)
        speed[:, RENT] = 0.5
    else:
        # Firms and rents stay as they are given, so that they select the equilibrium.
        firm_share = start.firm_share / start.firm_share.sum(axis=0)
        rent = start.rent
        rounds = _WARM_ROUNDS

    firms = firm_share * parameters.firms_per_worker
    workers = np.outer(firm_share.mean(axis=1), parameters.skill_share)
    economy = _measured_from_guess(parameters, firms, workers, rent, log_net=0.0)
    policy = no_policy(parameters)
    damping = economy.position(speed, log_net=0.7)
    position = np.zeros(economy.size)
    for _ in range(rounds):
        last = Allocation(economy, policy, position)
        position = position + damping * np.append(residuals(last), 0)
    return _measured_from_guess(parameters, last.firms, last.workers, last.rent, np.log(last.net))


def _measured_from_guess(
    parameters: Parameters, firms: Array, workers: Array, rent: Array, log_net: float
) -> Economy:
    """Return the economy with this reference, and with the housing supply of the parameters."""
    reference = Reference(
        firms=firms,
        workers=workers,
        rent=rent,
        log_net=log_net,
        log_stock=parameters.log_housing_supply + parameters.housing_elasticity * np.log(rent),
        other_land_rent=np.zeros_like(rent),
    )
    return Economy(parameters, reference)


def start_at(allocation: Allocation) -> Start:
    return Start(allocation.firms / allocation.firms.sum(axis=0), allocation.rent)


def baseline_doubts(baseline: Allocation, start: Start | None, deadline: float) -> tuple[str, ...]:
    """Return a warning if the baseline may not be the equilibrium that its file means."""
    if start is not None:
        firm_share = start.firm_share / start.firm_share.sum(axis=0)
        return (FAR_FROM_START,) if _distance(baseline, firm_share) > _FAR else ()
    cities = baseline.parameters.shape[0]
    if cities <= _MOST_CITIES_TO_SEARCH and _has_rival(baseline, deadline):
        return (_SEVERAL_EQUILIBRIA,)
    return ()


def _has_rival(baseline: Allocation, deadline: float) -> bool:
    """Return whether a push towards the first or the last city leads to another equilibrium."""
    economy = baseline.economy
    system = CitySystem(economy, baseline.policy, deadline)
    for city in (0, -1):
        rows = economy.rows(baseline.position).copy()
        rows[city, FIRMS][-1] += _PUSH  # the top firms
        rows[city, RESIDENTS][-1] += _PUSH  # the high-skilled
        pushed = economy.position(rows, baseline.position[LOG_NET])
        with np.errstate(all="ignore"):
            rest = settle(system, system.evaluate(pushed))
        if not isinstance(rest, Point):
            continue
        if _distance(baseline, start_at(rest.state).firm_share) > _DISTINCT:
            return True
    return False


def _distance(baseline: Allocation, firm_share: Array) -> float:
    """Return the largest share of any cluster's firms that would have to move between the two."""
    return float(np.abs(firm_share - start_at(baseline).firm_share).sum(axis=0).max()) / 2


def measured_from(baseline: Allocation, policy: Policy) -> Economy:
    """Return the economy whose reference is the baseline, whatever the policy assumes."""
    paid = baseline.rents_paid(policy.housing_share)
    reference = Reference(
        firms=baseline.firms,
        workers=baseline.workers,
        rent=baseline.rent,
        log_net=float(np.log(baseline.net)),
        log_stock=np.log(paid / baseline.rent),
        other_land_rent=baseline.land_rent - paid / (1 + policy.elasticity),
    )
    return Economy(baseline.parameters, reference)


def instability_of(baseline: Allocation, policy: Policy, elasticity: Array | float) -> float:
    """Return a positive number if the baseline is unstable with this housing elasticity.

    The other assumptions are the policy's.
    """
    policy = policy._replace(elasticity=np.full_like(baseline.rent, elasticity))
    system = CitySystem(measured_from(baseline, policy), policy)
    with np.errstate(all="ignore"):
        return instability(system.evaluate_reference(), system.guessed)
