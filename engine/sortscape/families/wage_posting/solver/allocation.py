"""A solved economy, in money: who lives where, what they earn, and their welfare (appendix F.2)."""

from functools import cached_property

import numpy as np

from sortscape.families.wage_posting.solver.cities import Guess, as_position
from sortscape.families.wage_posting.solver.system import Equilibria, Reference
from sortscape.families.wage_posting.wages import Wages, one_market
from sortscape.numerics.arrays import Array, shares_of

TOP_FIRMS = 0.05


class Allocation:
    def __init__(self, system: Equilibria, guess: Guess) -> None:
        self.parameters = p = system.parameters
        self.policy, self.guess, self.away = system.policy, guess, system.away(guess.share)
        self.local = own = system.conditions(guess)
        self.ladder, self.population, self.firms = own.ladder, own.people, guess.firms
        self.employed = own.people - own.ladder.unemployed
        self.premises_rent, self.rent = p.wage_unit * np.exp(guess.rows[:, -2:].T)
        self.tax = p.wage_unit * float(guess.national)
        self.mean_wage = p.wage_unit * own.ladder.wage_bill / self.employed
        self.output = p.wage_unit * own.ladder.output
        self.markdown = own.ladder.wage_bill / own.ladder.output

    def as_reference(self) -> Reference:
        own, guess = self.local, self.guess
        homes = np.log(self.parameters.housing_share * own.income) - guess.rows[:, -1]
        price = float(np.average(own.price, weights=own.ladder.unemployed))
        origin = as_position(guess.rows, guess.log_number)
        return Reference(origin, self.firms, homes, np.log(self.firms.sum(axis=1)), price)

    @cached_property
    def wages(self) -> Wages:
        return one_market(self.parameters, self.firms, self.ladder, self.local.tfp)

    @property
    def switching_rate(self) -> Array:
        """The formula of appendix G.1."""
        delta = self.parameters.turnover
        k = self.ladder.contact_rate / delta
        rate: Array = delta * ((1 + 1 / k) * np.log1p(k) - 1)
        return rate

    @property
    def top_firms(self) -> Array:
        """By city, among the most productive twentieth."""
        share = self.parameters.firm_share
        top: Array = self.firms @ ((np.cumsum(share) - 1 + TOP_FIRMS) / share).clip(0, 1)
        return top

    @property
    def log_value(self) -> dict[str, Array]:
        """The parts of the log value of starting a career in each city."""
        own = self.local
        return {
            "income": np.log(own.value),
            "rent": -np.log(own.price),
            "amenities": self.parameters.log_amenity,
        }

    @cached_property
    def _weights(self) -> Array:
        """The terms of (39), by birthplace and city."""
        appeal = np.exp(self.parameters.worker_mobility * sum(self.log_value.values()))
        weights: Array = np.where(np.eye(appeal.size), 1, self.away) * appeal
        return weights

    @property
    def migration(self) -> Array:
        """Where those born in each city would choose to live."""
        return shares_of(self._weights)

    def log_welfare(self, before: "Allocation") -> Array:
        """By birthplace, over the unemployed and the employed."""
        p, chi = self.parameters, self.parameters.worker_mobility
        jobs = self.employed / self.population * self.ladder.job_value
        ex_post = 1 + jobs * (p.discount_rate + p.exit_rate) / self.local.value
        if self.policy.workers_move:
            chooser, chosen = self, self.migration
        else:
            chooser, chosen = (
                before,
                before.migration * (self._weights / before._weights) ** (1 / chi),
            )
        welfare: Array = np.log(chooser._weights.sum(axis=1)) / chi + np.log(chosen @ ex_post)
        return welfare

    @property
    def payments(self) -> dict[str, Array]:
        """By city, per resident of the country. Benefits count beyond the baseline's rate."""
        p, policy, t = self.parameters, self.policy, self.guess.share
        amounts = {
            "benefits": self.ladder.unemployed * (self.local.benefit - p.benefit),
            "resident_subsidies": self.population * t * policy.subsidy,
            "firm_subsidies": self.firms.sum(axis=1) * t * policy.firm_subsidy,
        }
        return {name: p.wage_unit * amount for name, amount in amounts.items()}

    @property
    def spending(self) -> float:
        """All money paid out, with any refund."""
        return float(np.clip(list(self.payments.values()), 0, None).sum()) + max(-self.tax, 0)

    def landlord_gain(self, before: "Allocation") -> float:
        """The area to the left of the supply curves of homes and of premises."""
        p, gain = self.parameters, 0.0
        for rents, paid in (
            (
                (before.rent, self.rent),
                [p.housing_share * p.wage_unit * a.local.income for a in (before, self)],
            ),
            (
                (before.premises_rent, self.premises_rent),
                [a.premises_rent * a.firms.sum(axis=1) for a in (before, self)],
            ),
        ):
            growth = np.log(paid[1] / paid[0])
            mean = paid[0] * np.divide(
                np.expm1(growth), growth, out=1 + 0 * growth, where=growth != 0
            )
            gain += float(mean @ np.log(rents[1] / rents[0]))
        return gain
