"""The fundamentals under which given populations, firms and mean wages are an equilibrium."""

from dataclasses import replace

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.wage_posting.parameters import Parameters, Start
from sortscape.families.wage_posting.policy import Policy
from sortscape.families.wage_posting.solver.cities import (
    PROFITS,
    Cities,
    Guess,
    as_position,
    rows_of,
)
from sortscape.families.wage_posting.solver.ladder import (
    Ladder,
    Markets,
    profits_in_place,
    solve_ladders,
)
from sortscape.families.wage_posting.solver.system import PREMISES_RENT, Equilibria, Reference
from sortscape.numerics.arrays import Array, shares_of
from sortscape.numerics.low_rank import LowRank
from sortscape.numerics.newton import step_by_step

#: Where these are among a city's unknowns while it is fitted.
_LOG_TFP = -3
_COST = -2
_UNUSED = -1
#: What changes on the way from the economy of a model's `start` to the model's own.
_FUNDAMENTALS = ("log_amenity", "log_productivity", "location_cost", "log_commercial_supply")
_UNFIT = (
    "No equilibrium was found with these wages and numbers of firms. Check that every city's mean "
    "wage is well above the benefit, and merge the smallest cities."
)


class _Fitting(Cities):
    """The way from cities that differ only in size, at t = 0, to those of `aim` at t = 1.

    A city's further unknowns are its log productivity, a firm's whole cost of being there, and one
    that is not used.
    """

    entry_slope = 0.0

    def __init__(self, parameters: Parameters, aim: Start, deadline: float) -> None:
        self._aim = aim
        self._national_wage = float(aim.population @ aim.wage)
        number = aim.firms.sum()
        country = Markets(
            people=np.ones(1),
            tfp=np.array([self._national_wage]),
            benefit=np.array([parameters.benefit]),
        )
        profit = profits_in_place(parameters, np.outer(number, parameters.firm_share), country)
        if profit is None:
            raise SolveError(_UNFIT)

        cities = aim.population.size
        rows = np.zeros((cities, profit.size + 3))
        rows[:, PROFITS] = np.log(profit)
        rows[:, _LOG_TFP] = np.log(self._national_wage)
        # At these costs, firms spread over the cities as people do.
        rows[:, _COST] = -np.log(aim.population) / parameters.firm_mobility
        super().__init__(parameters, as_position(rows, np.log(number)), deadline)
        self._mean_cost = aim.population @ rows[:, _COST]

    def location_cost(self, rows: Array, share: float) -> Array:
        return rows[..., _COST]

    def ladder(self, guess: Guess) -> Ladder:
        markets = Markets(
            people=self._aim.population,
            tfp=np.exp(guess.rows[..., _LOG_TFP]),
            benefit=np.array(self.parameters.benefit),
        )
        return solve_ladders(self.parameters, guess.firms, guess.profit, markets)

    def city_results(self, guess: Guess) -> Array:
        aim = self._aim
        t = guess.share
        wanted_wage = t * aim.wage + (1 - t) * self._national_wage
        wanted_firms = t * aim.firms + (1 - t) * aim.population * aim.firms.sum()
        ladder = self.ladder(guess)
        mean_wage = ladder.wage_bill / (aim.population - ladder.unemployed)

        on_profits = np.log(ladder.profit) - guess.rows[..., PROFITS]
        on_tfp = np.log(wanted_wage / mean_wage)
        on_cost = np.log(guess.firms.sum(axis=-1) / wanted_firms) / self.parameters.firm_mobility
        on_unused = -guess.rows[..., _UNUSED]
        # Only differences in costs matter here, so their mean is held where it starts.
        cost_drift = aim.population * (self._mean_cost - guess.rows[..., _COST])
        others = np.stack([on_tfp, on_cost, on_unused, cost_drift], axis=-1)
        return np.concatenate([on_profits, others], axis=-1)

    def residuals(self, guess: Guess, results: Array) -> Array:
        """Hold the unused national unknown at zero, in place of the condition of free entry."""
        return np.append(results[:-2], [guess.national, results[-1]])

    def residual_slopes(self, guess: Guess, results: Array, slopes: LowRank) -> LowRank:
        number, national = self.national_unit_vectors()
        return slopes + LowRank.diagonal(np.zeros(self.guessed), (number, national))


def appeal_of(people: Array, away: float) -> Array:
    """Return ν of appendix G.1, from population = ν ((1 − q) ν + q Σν), where q is `away`."""
    from scipy.optimize import brentq  # slow to import

    def appeal_given(total: float) -> Array:
        root: Array = np.sqrt((away * total) ** 2 + 4 * (1 - away) * people)
        return 2 * people / (away * total + root)

    def excess(total: float) -> float:
        return float(appeal_given(total).sum() - total)

    return appeal_given(brentq(excess, 0.5, people.size + 1, xtol=1e-15))


def invert(
    parameters: Parameters, aim: Start, rents: Array | None = None, deadline: float = np.inf
) -> tuple[Parameters, Reference]:
    """Return parameters under which `aim` is an equilibrium, and that equilibrium.

    They have new amenities, productivities and location costs. Given `rents`, with a row for homes
    and one for premises, they also have new supply curves. Amounts are in the wage unit.
    """
    people = shares_of(aim.population)
    guess, ladder = _fit_labour_markets(parameters, aim._replace(population=people), deadline)
    income = ladder.wage_bill + ladder.unemployed * parameters.benefit
    log_spending = np.log(parameters.housing_share * income)
    log_firms = np.log(aim.firms)
    if rents is None:
        log_rent, log_premises_rent = _log_rents_that_clear(parameters, log_spending, log_firms)
    else:
        log_rent, log_premises_rent = np.log(rents)

    # The same cost in every city moves no firm, and this one restores free entry.
    value_of_entry = parameters.firm_share @ guess.inclusive / parameters.firm_mobility
    common_cost = value_of_entry - parameters.entry_cost
    fitted = replace(
        parameters,
        log_amenity=_log_amenities(parameters, people, ladder, log_rent),
        log_productivity=guess.rows[:, _LOG_TFP] - parameters.agglomeration * np.log(people),
        location_cost=guess.rows[:, _COST] - np.exp(log_premises_rent) + common_cost,
        log_housing_supply=log_spending - (1 + parameters.housing_elasticity) * log_rent,
        log_commercial_supply=log_firms - parameters.commercial_elasticity * log_premises_rent,
    )
    rows = np.column_stack([guess.rows[:, PROFITS], np.log(people), log_premises_rent, log_rent])
    reference = Reference(
        origin=as_position(rows, guess.log_number),
        firms=guess.firms,
        log_homes=log_spending - log_rent,
        log_premises=log_firms,
    )
    return fitted, reference


def _fit_labour_markets(
    parameters: Parameters, aim: Start, deadline: float
) -> tuple[Guess, Ladder]:
    with np.errstate(all="ignore"):
        fitting = _Fitting(parameters, aim, deadline)
        point = step_by_step(lambda t: (fitting, t), np.zeros(fitting.guessed))
    if point is None:
        raise SolveError(_UNFIT)
    return point.state, fitting.ladder(point.state)


def _log_rents_that_clear(
    parameters: Parameters, log_spending: Array, log_firms: Array
) -> tuple[Array, Array]:
    """Return the log rents of homes and of premises on the supply curves of `parameters`."""
    homes = (log_spending - parameters.log_housing_supply) / (1 + parameters.housing_elasticity)
    # A fixed stock of premises would leave their rent undefined.
    elasticity = max(parameters.commercial_elasticity, 0.1)
    return homes, (log_firms - parameters.log_commercial_supply) / elasticity


def _log_amenities(parameters: Parameters, people: Array, ladder: Ladder, log_rent: Array) -> Array:
    """Return the log amenities, with a mean of zero, at which `people` choose their cities."""
    away = (1 - parameters.migration_cost) ** parameters.worker_mobility
    log_value = np.log(appeal_of(people, away)) / parameters.worker_mobility
    log_price = parameters.housing_share * log_rent
    log_amenity = log_value + log_price - np.log(parameters.benefit + ladder.prospects)
    centred: Array = log_amenity - people @ log_amenity
    return centred


def find_baseline(
    parameters: Parameters, start: Start | None, deadline: float
) -> tuple[Equilibria, Guess]:
    """Solve the baseline step by step, from the fundamentals that fit `start` to the model's."""
    cities, _ = parameters.shape
    if start is None:
        start = Start(
            population=np.full(cities, 1 / cities),
            firms=np.full(cities, 0.1 / cities),
            wage=np.full(cities, np.exp(parameters.log_productivity.mean())),
        )
    else:
        start = start._replace(wage=start.wage / parameters.wage_unit)
    at_start, reference = invert(parameters, start, deadline=deadline)
    log_premises_rent = rows_of(reference.origin, cities)[:, PREMISES_RENT]
    no_policy = Policy(parameters.housing_elasticity, parameters.commercial_elasticity)

    def system_at(t: float) -> Equilibria:
        fundamentals = {
            name: (1 - t) * getattr(at_start, name) + t * getattr(parameters, name)
            for name in _FUNDAMENTALS
        }
        blend = replace(parameters, **fundamentals)
        log_premises = blend.log_commercial_supply + blend.commercial_elasticity * log_premises_rent
        return Equilibria(blend, replace(reference, log_premises=log_premises), no_policy, deadline)

    with np.errstate(all="ignore"):
        point = step_by_step(lambda t: (system_at(t), 0.0), np.zeros(reference.origin.size - 1))
    if point is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that amenities and productivities are in "
            "logs, and that `start` is near an equilibrium."
        )
    return system_at(1.0), point.state
