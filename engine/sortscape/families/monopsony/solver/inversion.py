"""The fundamentals under which given residents, wages and rents are an equilibrium."""

from dataclasses import replace

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.monopsony.parameters import Parameters
from sortscape.families.monopsony.policy import no_policy
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.economy import Economy, Reference
from sortscape.families.monopsony.solver.system import CitySystem
from sortscape.numerics.arrays import Array
from sortscape.numerics.newton import damped_newton

_MOST_STEPS = 100
_WAGE_TOLERANCE = 1e-11


def place_firms(
    parameters: Parameters, workers: Array, log_pay: Array, rent: Array, firms: Array | None = None
) -> Allocation:
    """Let firms choose among cities that have these residents (C, A), pay and rents.

    `firms` is a first guess. The result's parameters have the productivities that give `log_pay`.
    """
    population = workers.sum(axis=1)
    gap = log_pay - parameters.log_pay(np.log(population), np.log(rent))
    parameters = replace(parameters, log_city_productivity=parameters.log_city_productivity + gap)
    if firms is None:
        firms = np.outer(population, parameters.firms_per_worker)
    reference = Reference(
        firms=firms,
        workers=workers,
        rent=rent,
        log_net=0.0,
        log_stock=np.zeros_like(rent),
        other_land_rent=np.zeros_like(rent),
    )
    only_firms_respond = no_policy(parameters)._replace(
        workers_move=np.zeros(parameters.skill_share.size), elasticity=np.full(rent.size, np.inf)
    )
    system = CitySystem(Economy(parameters, reference), only_firms_respond)
    with np.errstate(all="ignore"):
        root = damped_newton(system, system.evaluate_reference(), _MOST_STEPS)
    if root is None:
        raise SolveError(
            "No location of firms was found that fits these cities. Look for a population or a "
            "wage that is mistyped, or merge the smallest cities."
        )
    return root.state


def with_mean_earnings(
    parameters: Parameters, workers: Array, earnings: Array, rent: Array, logs: bool = False
) -> Allocation:
    """Do as `place_firms` does, with the pay that gives each city these mean earnings.

    With `logs`, the means are geometric.
    """
    log_pay = np.log(earnings)
    firms = None
    for _ in range(_MOST_STEPS):
        allocation = place_firms(parameters, workers, log_pay, rent, firms)
        if logs:
            log_mean = allocation.city_mean(np.log(allocation.earnings))
        else:
            log_mean = np.log(allocation.city_mean(allocation.earnings))
        gap = np.log(earnings) - log_mean
        if np.abs(gap).max() < _WAGE_TOLERANCE:
            return allocation
        log_pay = log_pay + gap
        firms = allocation.firms
    raise SolveError("No productivities were found that give these wages. Look for a mistyped one.")


def fundamentals(allocation: Allocation) -> Parameters:
    """Return parameters whose amenities and housing supply keep everyone where they are."""
    return replace(
        allocation.parameters,
        log_city_amenity=_log_amenities(allocation),
        log_housing_supply=_log_housing_supply(allocation),
    )


def _log_amenities(allocation: Allocation) -> Array:
    """Invert the choice of a city, by (5.12)."""
    parameters = allocation.parameters
    needed_utility = np.log(allocation.workers) / parameters.city_labour_elasticity
    amenity: Array = parameters.log_city_amenity + (needed_utility - allocation.log_utility)
    amenity -= allocation.population @ amenity  # only differences between cities matter
    return amenity


def _log_housing_supply(allocation: Allocation) -> Array:
    """Invert the housing market, by (E.34)."""
    parameters = allocation.parameters
    by_firms = parameters.floor_rent_per_wage
    wage_bill = allocation.wage_bill.sum(axis=1)
    land_share = 1 / (1 + parameters.housing_elasticity)
    to_land = float(land_share @ wage_bill / wage_bill.sum())
    rebate = (1 + by_firms * to_land) / (1 - parameters.housing_share * to_land)  # (B.16)
    paid = (rebate * parameters.housing_share + by_firms) * wage_bill
    supply: Array = np.log(paid) - (1 + parameters.housing_elasticity) * np.log(allocation.rent)
    return supply
