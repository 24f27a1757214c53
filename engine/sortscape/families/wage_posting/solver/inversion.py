"""The fundamentals under which given populations, firms and mean wages are an equilibrium."""

from dataclasses import replace

import numpy as np

from sortscape.errors import SolveError
from sortscape.families.wage_posting.parameters import Parameters, Start
from sortscape.families.wage_posting.solver.cities import Cities, Guess, as_position
from sortscape.families.wage_posting.solver.ladder import Ladder, ladders, profits_in_place
from sortscape.families.wage_posting.solver.system import Equilibria, Policy, Reference
from sortscape.numerics.arrays import Array, shares_of
from sortscape.numerics.low_rank import LowRank
from sortscape.numerics.newton import step_by_step

_UNFIT = (
    "No equilibrium was found with these wages and numbers of firms. Check that every city's mean "
    "wage is well above the benefit, and merge the smallest cities."
)


class _Fitting(Cities):
    """From alike cities at t = 0 to those of `aim` at t = 1.

    The further rows are log productivity, the cost of being there, and one that is not used.
    """

    entry_slope = 0.0

    def __init__(self, p: Parameters, aim: Start, deadline: float) -> None:
        people, number = aim.population, aim.firms.sum()
        self._aim, self._wage = aim, float(people @ aim.wage)
        firms, one = np.outer(number, p.firm_share), np.ones(1)
        profit = profits_in_place(p, firms, one, self._wage * one, p.benefit * one)
        if profit is None:
            raise SolveError(_UNFIT)
        rows = np.tile(np.append(np.log(profit), [np.log(self._wage), 0, 0]), (people.size, 1))
        rows[:, -2] = -np.log(people) / p.firm_mobility
        super().__init__(p, as_position(rows, np.log(number)), deadline)
        self._level = people @ rows[:, -2]

    def cost(self, rows: Array, share: float) -> Array:
        return rows[..., -2]

    def ladder(self, guess: Guess) -> Ladder:
        p, tfp = self.parameters, np.exp(guess.rows[..., -3])
        return ladders(p, guess.firms, guess.profit, self._aim.population, tfp, np.array(p.benefit))

    def local(self, guess: Guess) -> Array:
        (people, firms, wage), t, ladder = self._aim, guess.share, self.ladder(guess)
        paid = ladder.wage_bill / (people - ladder.unemployed)
        number = np.log(guess.firms.sum(axis=-1) / (t * firms + (1 - t) * people * firms.sum()))
        others = (
            np.log((t * wage + (1 - t) * self._wage) / paid),
            number / self.parameters.firm_mobility,
            -guess.rows[..., -1],
            people * (self._level - guess.rows[..., -2]),  # only differences in costs matter here
        )
        implied = np.log(ladder.profit) - guess.rows[..., :-3]
        return np.concatenate([implied, np.stack(others, axis=-1)], axis=-1)

    def residuals(self, guess: Guess, results: Array) -> Array:
        return np.append(results[:-2], [guess.national, results[-1]])

    def in_results(self, guess: Guess, results: Array, slopes: LowRank) -> LowRank:
        number, nation = np.eye(2, self.guessed, self.guessed - 2)
        return slopes + LowRank.diagonal(0 * number, (number, nation))


def appeal_of(people: Array, away: float) -> Array:
    """ν of appendix G.1, from population = ν ((1 − q) ν + q Σν)."""
    from scipy.optimize import brentq  # slow to import

    def at(total: float) -> Array:
        root: Array = np.sqrt((away * total) ** 2 + 4 * (1 - away) * people)
        return 2 * people / (away * total + root)

    return at(brentq(lambda total: at(total).sum() - total, 0.5, people.size + 1, xtol=1e-15))


def invert(
    p: Parameters, aim: Start, rents: Array | None = None, deadline: float = np.inf
) -> tuple[Parameters, Reference]:
    """New amenities, productivities and location costs; with `rents`, also new supply curves."""
    aim = aim._replace(population=shares_of(aim.population))
    with np.errstate(all="ignore"):
        fitting = _Fitting(p, aim, deadline)
        found = step_by_step(lambda t: (fitting, t), np.zeros(fitting.guessed))
    if found is None:
        raise SolveError(_UNFIT)
    guess, ladder, people = found.state, fitting.ladder(found.state), aim.population
    spent = np.log(p.housing_share * (ladder.wage_bill + ladder.unemployed * p.benefit))
    e, c = p.housing_elasticity, p.commercial_elasticity
    supplied = (
        (spent - p.log_housing_supply) / (1 + e),
        (np.log(aim.firms) - p.log_commercial_supply) / max(c, 0.1),
    )
    log_rent, log_premises = supplied if rents is None else np.log(rents)
    away = (1 - p.migration_cost) ** p.worker_mobility
    amenity = np.log(appeal_of(people, away)) / p.worker_mobility + p.housing_share * log_rent
    amenity -= np.log(p.benefit + ladder.prospects)
    entry = p.firm_share @ guess.inclusive / p.firm_mobility - p.entry_cost
    fitted = replace(
        p,
        log_amenity=amenity - people @ amenity,
        log_productivity=guess.rows[:, -3] - p.agglomeration * np.log(people),
        location_cost=guess.rows[:, -2] - np.exp(log_premises) + entry,
        log_housing_supply=spent - (1 + e) * log_rent,
        log_commercial_supply=np.log(aim.firms) - c * log_premises,
    )
    rows = np.column_stack([guess.rows[:, :-3], np.log(people), log_premises, log_rent])
    origin = as_position(rows, guess.log_number)
    return fitted, Reference(origin, guess.firms, spent - log_rent, np.log(aim.firms))


def find_baseline(p: Parameters, start: Start | None, deadline: float) -> tuple[Equilibria, Guess]:
    """From the fundamentals that fit `start`, step by step to the model's own."""
    (L, _), level = p.shape, float(np.exp(p.log_productivity.mean()))
    if start is None:
        start = Start(np.full(L, 1 / L), np.full(L, 0.1 / L), np.full(L, level))
    else:
        start = start._replace(wage=start.wage / p.wage_unit)
    near, reference = invert(p, start, deadline=deadline)
    rows = reference.origin[:-3].reshape(-1, L)
    names = "log_amenity", "log_productivity", "location_cost", "log_commercial_supply"

    def at(t: float) -> tuple[Equilibria, float]:
        own = replace(p, **{n: (1 - t) * getattr(near, n) + t * getattr(p, n) for n in names})
        premises = own.log_commercial_supply + p.commercial_elasticity * rows[-2]
        policy = Policy(p.housing_elasticity, p.commercial_elasticity)
        return Equilibria(own, replace(reference, log_premises=premises), policy, deadline), 0.0

    with np.errstate(all="ignore"):
        found = step_by_step(at, np.zeros(reference.origin.size - 1))
    if found is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that amenities and productivities are in "
            "logs, and that `start` is near an equilibrium."
        )
    return at(1.0)[0], found.state
