"""The equilibrium of appendix F.1, with a share t of a policy in place.

The three further rows are log population, the log rent of premises and that of homes. The national
unknown is the lump-sum tax. Everything adjusts at one speed, which defines stability.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sortscape.families.wage_posting.parameters import Parameters
from sortscape.families.wage_posting.solver.cities import Cities, Guess
from sortscape.families.wage_posting.solver.ladder import Ladder, gross_profit, ladders
from sortscape.numerics.arrays import Array
from sortscape.numerics.low_rank import LowRank
from sortscape.numerics.system import Point


class Policy(NamedTuple):
    """At t = 1. Amounts are multiples of the wage unit, and changes are proportions."""

    elasticity: Array
    commercial_elasticity: float
    indexation: float = 0.0
    benefit: Array | float = 0.0
    subsidy: Array | float = 0.0
    firm_subsidy: Array | float = 0.0
    migration_cost: float = 0.0
    workers_move: bool = True
    firms_move: bool = True


@dataclass(frozen=True, eq=False)
class Reference:
    """Supply curves pass through this point. For a scenario it is the baseline."""

    origin: Array
    firms: Array  # (L, N)
    log_homes: Array
    log_premises: Array
    #: The mean price index among the unemployed, at which indexed benefits stay as they are.
    price: float = 1.0


class Local(NamedTuple):
    """What follows from a guess, city by city."""

    ladder: Ladder
    people: Array
    tfp: Array
    benefit: Array
    #: The subsidy less the tax, for every resident.
    transfer: Array
    price: Array
    income: Array
    #: What the unemployed can expect, as a flow of money: (ρ + ξ) 𝒲.
    value: Array


class Equilibria(Cities):
    def __init__(
        self, p: Parameters, reference: Reference, policy: Policy, deadline: float = np.inf
    ) -> None:
        super().__init__(p, reference.origin, deadline)
        self.reference, self.policy = reference, policy
        self._rows = reference.origin[:-3].reshape(-1, p.shape[0]).T
        usual = (reference.firms * gross_profit(p, np.exp(self._rows[:, :-3]))).sum()
        # So that the residual of free entry is about the change in firms that would restore it.
        self._entry_scale = float(reference.firms.sum() / usual)
        self.entry_slope = policy.firms_move * self._entry_scale / p.firm_mobility

    def cost(self, rows: Array, share: float) -> Array:
        rent = np.exp(rows[..., -2])
        return self.parameters.location_cost + rent - share * self.policy.firm_subsidy

    def firms_at(self, log_number: float, score: Array, inclusive: Array) -> Array:
        if self.policy.firms_move:
            return super().firms_at(log_number, score, inclusive)
        return np.broadcast_to(self.reference.firms, score.shape)

    def conditions(self, guess: Guess) -> Local:
        p, policy, t, tax = self.parameters, self.policy, guess.share, guess.national
        people, price = np.exp(guess.rows[..., -3]), np.exp(p.housing_share * guess.rows[..., -1])
        indexed = t * policy.indexation * (p.benefit - tax) * (price / self.reference.price - 1)
        benefit, transfer = p.benefit * (1 + t * policy.benefit) + indexed, t * policy.subsidy - tax
        tfp = np.exp(p.log_productivity) * people**p.agglomeration
        ladder = ladders(p, guess.firms, guess.profit, people, tfp, benefit)
        income = ladder.wage_bill + ladder.unemployed * benefit + people * transfer
        value = benefit + transfer + ladder.prospects
        return Local(ladder, people, tfp, benefit, transfer + 0 * people, price, income, value)

    def local(self, guess: Guess) -> Array:
        p, policy, reference = self.parameters, self.policy, self.reference
        own, moved, firms = (
            self.conditions(guess),
            guess.rows - self._rows,
            guess.firms.sum(axis=-1),
        )

        def pressure(demand: Array, rise: Array, elasticity: Array | float) -> Array:
            """Weighted so that the elasticity may be zero or infinite."""
            weight = 1 / (1 + np.asarray(elasticity))
            result: Array = weight * demand - (1 - weight) * rise
            return result

        homes = np.log(p.housing_share * own.income) - guess.rows[..., -1] - reference.log_homes
        spent = own.ladder.unemployed * (own.benefit - p.benefit) + own.people * own.transfer
        others = (
            p.worker_mobility * (p.log_amenity + np.log(own.value / own.price))
            - guess.rows[..., -3],
            pressure(
                np.log(firms) - reference.log_premises, moved[..., -2], policy.commercial_elasticity
            ),
            pressure(homes, moved[..., -1], policy.elasticity),
            spent + guess.share * policy.firm_subsidy * firms,
        )
        implied = np.log(own.ladder.profit) - guess.rows[..., :-3]
        return np.concatenate([implied, np.stack(others, axis=-1)], axis=-1)

    def away(self, share: float) -> float:
        """(1 − κ)^χ: the weight of any city but one's birthplace."""
        p = self.parameters
        return float(
            (1 - p.migration_cost * (1 + share * self.policy.migration_cost)) ** p.worker_mobility
        )

    def _appeal(self, guess: Guess, results: Array) -> tuple[slice, Array, Array]:
        """Where populations are in a position; ν of appendix G.1; and the sum below it in (39)."""
        L, N = self.parameters.shape
        logs, q = results[L * N : L * N + L] + guess.rows[:, -3], self.away(guess.share)
        appeal = np.exp(logs - logs.max())
        return slice(L * N, L * N + L), appeal, (1 - q) * appeal + q * appeal.sum()

    def residuals(self, guess: Guess, results: Array) -> Array:
        # People are born where others live, and flows then balance between any two cities.
        (people, appeal, choice), residuals = self._appeal(guess, results), results.copy()
        wanted = np.log(appeal * choice / (appeal @ choice))
        residuals[people] = (
            wanted if self.policy.workers_move else self._rows[:, -3]
        ) - guess.rows[:, -3]
        if self.policy.firms_move:
            residuals[-2] -= self._entry_scale * self.parameters.entry_cost
        else:
            residuals[-2] = self.origin[-3] - guess.log_number
        return residuals

    def in_results(self, guess: Guess, results: Array, slopes: LowRank) -> LowRank:
        (people, appeal, choice), q = self._appeal(guess, results), self.away(guess.share)
        own, rows = np.ones(self.guessed), np.zeros((5, self.guessed))
        moves = float(self.policy.workers_move)
        own[people] = moves * (1 + (1 - q) * appeal / choice)
        rows[0, people], rows[1, people] = moves * q / choice, appeal
        rows[2, people], rows[3, people] = -moves, 2 * appeal * choice / (appeal @ choice)
        rows[4, people] = 1.0
        response = LowRank.diagonal(own, (rows[0], rows[1]), (rows[2], rows[3]))
        fixed_number = np.zeros((2, self.guessed))
        fixed_number[:, -2] = 1.0, -(not self.policy.firms_move)
        in_appeal = slopes + LowRank.diagonal(rows[4])
        return response @ in_appeal + LowRank.diagonal(-rows[4], (fixed_number[0], fixed_number[1]))

    def obstacle(self, point: Point[Guess]) -> str | None:
        own, lowest = self.conditions(point.state), self.parameters.firm_productivity[0]
        if (own.ladder.reservation_wage > 0.99 * lowest * own.tfp).any():
            return (
                "With more, benefits would exceed what the least productive firms can pay, which "
                "this model does not cover. Lower the benefits."
            )
        if (own.benefit + own.transfer < 0).any():
            return "With more, taxes would leave the unemployed with nothing. Lower the subsidies."
        return None
