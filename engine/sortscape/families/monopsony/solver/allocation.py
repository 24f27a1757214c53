"""Who lives and works where at given prices and firms: (3.3), (3.4), (3.8) and appendix F.3.

Arrays run over city, firm cluster and skill group. All workers together have a mass of 1.
"""

from functools import cached_property

import numpy as np

from sortscape.families.monopsony.policy import Policy
from sortscape.families.monopsony.solver.economy import Economy
from sortscape.families.monopsony.solver.kernels import choose_employers, staff_sums
from sortscape.numerics.arrays import Array, logit


class Allocation:
    """It is an equilibrium only where `system` finds no residual."""

    def __init__(self, economy: Economy, policy: Policy, position: Array) -> None:
        self.economy, self.policy, self.position = economy, policy, position
        self.parameters = p = economy.parameters
        reference, rows, t, K = economy.reference, economy.rows(position), position[-1], p.shape[1]
        self.firms = reference.firms * np.exp(rows[:, :K])
        self.log_rent_change, self.rent = rows[:, -1], reference.rent * np.exp(rows[:, -1])
        self.guessed_residents = economy.residents * np.exp(rows[:, K:-1])
        self.pay = np.exp(p.log_pay(np.log(self.guessed_residents.sum(axis=1)), np.log(self.rent)))
        self.net = float(np.exp(reference.log_net + position[-2]))
        self.subsidy, self.basic_income = t * policy.subsidy, t * policy.basic_income
        #: It changes the supply curve only above the pivot.
        self.deregulation = t * policy.deregulation * (np.log(self.rent) > policy.log_pivot)
        self.remote_share = t * policy.remote
        self.has_remote = bool(policy.remote.any())
        self._choose_employers()

        self.log_amenity_change = rows[:, K:-1] @ policy.spillover.T @ p.classes
        self.log_living = economy.log_living + self.log_amenity_change
        self.log_living -= np.outer(self.log_rent_change, policy.housing_share)
        #: log U of section 3.2.2, less a constant for each skill group.
        self.log_utility = self.log_living + np.log(self.wage_index) / p.firm_labour_elasticity
        self.chosen, self.on_site = self._settle(self.log_utility, 1 - self.remote_share)
        #: By city and skill: those whom its firms employ, and its residents.
        self.hired = self.workers = self.on_site
        if self.has_remote:
            self._add_remote_workers()

    def _choose_employers(self) -> None:
        economy, kept = self.economy, self.policy.kept_wage
        elasticity = self.parameters.firm_labour_elasticity
        #: Their product is labour income: after taxes and with land rents, but no basic income.
        self.earned = self.net * self.pay[:, None] * (1 + self.subsidy)
        self.worth = economy.match[None] if kept is None else economy.match * kept
        scale = self.firms * (self.earned / economy.usual_pay) ** elasticity
        appeal = economy.appeal[None]
        if self.basic_income or kept is not None:
            # In place, since fresh memory costs more than the arithmetic.
            appeal = self.worth + self.basic_income / self.earned[:, :, None]
            appeal /= economy.match
            np.log(appeal, out=appeal)
            appeal *= elasticity
            np.exp(appeal, out=appeal)
            appeal *= economy.appeal
        self.job_share, self.wage_index, self.mean_labour_income = choose_employers(
            np.ascontiguousarray(scale), appeal, np.ascontiguousarray(self.earned), self.worth
        )

    def _settle(self, log_utility: Array, share: Array) -> tuple[Array, Array]:
        """Where people would choose to live, and where this share of them do."""
        p, moves = self.parameters, self.policy.workers_move
        chosen, _ = logit(p.city_labour_elasticity * log_utility)
        return chosen, share * (
            moves * p.skill_share * chosen + (1 - moves) * self.economy.reference.workers
        )

    def _add_remote_workers(self) -> None:
        self.chosen_remotely, self.remote = self._settle(self.log_living, self.remote_share)
        self.employer_city = self.wage_index / self.wage_index.sum(axis=0)
        away = self.employer_city * (self.remote_share * self.parameters.skill_share)
        self.hired, self.workers = self.on_site + away, self.on_site + self.remote

    @cached_property
    def jobs(self) -> Array:
        return self.job_share * self.hired[:, None]

    @cached_property
    def labour_income(self) -> Array:
        income: Array = self.earned[:, :, None] * self.worth
        return income

    @cached_property
    def income(self) -> Array:
        income: Array = self.labour_income + self.basic_income
        return income

    def by_residence(self, values: Array | float) -> Array:
        """The total of a value by job, over each city's residents of each skill group."""
        return self._at_home((self.job_share * values).sum(axis=1))

    def _at_home(self, means: Array) -> Array:
        """From the means among the staff of each city's firms."""
        total = self.on_site * means
        if self.has_remote:
            total += self.remote * (self.employer_city * means).sum(axis=0)
        return total

    def city_mean(self, values: Array) -> Array:
        mean: Array = self.by_residence(values).sum(axis=1) / self.population
        return mean

    @cached_property
    def population(self) -> Array:
        population: Array = self.workers.sum(axis=1)
        return population

    @cached_property
    def wage_bill(self) -> Array:
        """What the firms of each city and cluster pay, without the subsidy."""
        bill: Array = self.pay[:, None] * staff_sums(
            self.job_share, self.economy.match[None], self.hired
        )
        return bill

    @cached_property
    def entrepreneur_income(self) -> Array:
        """By firm: its profit (3.9), less any tax."""
        kept = 1.0 if self.policy.kept_profit is None else self.policy.kept_profit
        return kept * self.wage_bill / self.firms / self.parameters.firm_labour_elasticity

    @cached_property
    def total_income(self) -> Array:
        """Of each city's residents, by skill group."""
        return self._at_home(self.mean_labour_income + self.basic_income)

    def rents_paid(self, housing_share: Array) -> Array:
        """By workers and firms (B.14)."""
        p = self.parameters
        by_firms = p.floor_space_share * p.output_per_wage * self.wage_bill.sum(axis=1)
        paid: Array = self.total_income @ housing_share + by_firms
        return paid

    @property
    def land_share(self) -> Array:
        """Of one more unit of rents."""
        share: Array = 1 / (1 + self.policy.elasticity * (1 + self.deregulation))
        return share

    @cached_property
    def land_rent(self) -> Array:
        """The area to the left of the supply curve."""
        policy, reference = self.policy, self.economy.reference
        land = self.land_share * self.rents_paid(policy.housing_share) + reference.other_land_rent
        if (freed := self.deregulation != 0).any():
            elasticity, below = (
                policy.elasticity[freed],
                policy.log_pivot - self.economy.log_rent[freed],
            )
            at_pivot = np.exp(policy.log_pivot + reference.log_stock[freed] + elasticity * below)
            land[freed] += at_pivot * (1 / (1 + elasticity) - self.land_share[freed])
        return land

    @cached_property
    def earnings(self) -> Array:
        """The wage with its subsidy, before taxes."""
        earnings: Array = (self.pay[:, None] * (1 + self.subsidy))[:, :, None] * self.economy.match
        return earnings

    @property
    def output(self) -> float:
        return self.parameters.output_per_wage * float(self.wage_bill.sum())
