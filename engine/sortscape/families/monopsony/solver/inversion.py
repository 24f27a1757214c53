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


def place_firms(
    p: Parameters, workers: Array, log_pay: Array, rent: Array, firms: Array | None = None
) -> Allocation:
    """Firms choose among cities that have these residents (C, A), pay and rents.

    The result's parameters have the productivities that give `log_pay`.
    """
    population = workers.sum(axis=1)
    gap = log_pay - p.log_pay(np.log(population), np.log(rent))
    p = replace(p, log_city_productivity=p.log_city_productivity + gap)
    firms = np.outer(population, p.firms_per_worker) if firms is None else firms
    policy = no_policy(p)._replace(workers_move=0 * p.skill_share, elasticity=rent * np.inf)
    economy = Economy(p, Reference(firms, workers, rent, 0.0, 0 * rent, 0 * rent))
    system = CitySystem(economy, policy)
    with np.errstate(all="ignore"):
        found = damped_newton(system, system.evaluate(np.zeros(economy.size)), 100)
    if found is None:
        raise SolveError(
            "No location of firms was found that fits these cities. Look for a population or a "
            "wage that is mistyped, or merge the smallest cities."
        )
    return found.state


def with_mean_earnings(
    p: Parameters, workers: Array, earnings: Array, rent: Array, logs: bool = False
) -> Allocation:
    """`place_firms`, with the pay that gives each city these mean earnings, or with `logs` these
    geometric means.
    """
    log_pay, firms = np.log(earnings), None
    for _ in range(100):
        a = place_firms(p, workers, log_pay, rent, firms)
        mean = a.city_mean(np.log(a.earnings)) if logs else np.log(a.city_mean(a.earnings))
        gap = np.log(earnings) - mean
        if np.abs(gap).max() < 1e-11:
            return a
        log_pay, firms = log_pay + gap, a.firms
    raise SolveError("No productivities were found that give these wages. Look for a mistyped one.")


def fundamentals(a: Allocation) -> Parameters:
    """The amenities (5.12) and the housing supply (E.34) that keep everyone where `a` has them."""
    p = a.parameters
    missing = np.log(a.workers) / p.city_labour_elasticity - a.log_utility
    amenity = p.log_city_amenity + missing
    amenity -= a.population @ amenity  # only differences between cities matter

    land, by_firms = 1 / (1 + p.housing_elasticity), p.floor_space_share * p.output_per_wage
    bill = a.wage_bill.sum(axis=1)
    to_land = float(land @ bill / bill.sum())
    rebate = (1 + by_firms * to_land) / (1 - p.housing_share * to_land)  # (B.16)
    paid = (rebate * p.housing_share + by_firms) * bill
    supply = np.log(paid) - (1 + p.housing_elasticity) * np.log(a.rent)
    return replace(p, log_city_amenity=amenity, log_housing_supply=supply)
