"""The equilibrium conditions as a system that `numerics` can solve, with either solver."""

import time
from typing import Protocol

import numpy as np

from sortscape.errors import NoEquilibriumError, SolveError
from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.behaviour import Behaviour
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places import conditions as few_places
from sortscape.numerics.arrays import Array
from sortscape.numerics.system import Point
from sortscape.presentation.diagnosis import OUT_OF_TIME

#: A firm type has fled its tax if that is this high, over σᶠ, and so few vacancies still pay it.
_HIGH_JOB_TAX = 3
_FEWEST_TAXED_VACANCIES = 1e-5
#: A rent this far below its baseline, in logs, counts as zero.
_LOWEST_LOG_RENT = -12
#: Private homes count as gone at this share of their baseline number.
_FEWEST_PRIVATE_HOMES = 1e-3
#: A vacancy that earns this share of the entry cost counts as worthless.
_LEAST_VACANCY_VALUE = 1e-6
#: A contact rate this far below the exit rate, in logs, counts as zero.
_LOWEST_LOG_CONTACTS = 8


class AnyPrices(Protocol):
    """What a position means to workers and firms. Shapes are as in `economy`."""

    @property
    def inputs(self) -> Array:
        """The log offer rates λ ψ φ (J,), followed by the flow utility of each region (N,)."""

    @property
    def location(self) -> Array:
        """The share φ of its firm type's vacancies that each job has (J,)."""

    @property
    def transfer(self) -> Array:
        """The job subsidy less the job tax, over σᶠ (J,)."""

    @property
    def wage(self) -> Array:
        """The wage in each state (K, S)."""

    @property
    def cost(self) -> Array:
        """The cost of a move (K,)."""


class AnyWorkforce(Protocol):
    """What workers do at given prices. Each array has K S entries, in its solver's own shape."""

    @property
    def value(self) -> Array: ...

    @property
    def mass(self) -> Array: ...

    @property
    def quits(self) -> Array: ...


class State(Protocol):
    """What either solver has worked out on the way to the residuals."""

    @property
    def prices(self) -> AnyPrices: ...

    @property
    def workforce(self) -> AnyWorkforce: ...

    @property
    def vacancy_value(self) -> Array:
        """The implied Ω̄ / σᶠ (J,)."""

    def response(self, direction: Array) -> tuple[Array, Array, Array]:
        """Return the changes in the inputs, values and masses along a direction of the position."""

    def behaviour(self, economy: Economy) -> Behaviour: ...


class PolicySystem:
    """The conditions when a share t of `policy` is in place. `regions` are names for messages."""

    def __init__(
        self,
        economy: Economy,
        policy: Policy,
        regions: tuple[str, ...] = (),
        deadline: float = np.inf,
    ) -> None:
        self.economy = economy
        self.policy = policy
        self.guessed = economy.guessed
        self._regions = regions
        self._deadline = deadline

    def evaluate(self, position: Array, near: Point[State] | None) -> Point[State]:
        """Return the residuals of (JL3) to (JL5) and of the budget, once workers solve (JL2)."""
        if time.monotonic() > self._deadline:
            raise SolveError(OUT_OF_TIME)
        if self.economy.low_rank:
            # It is slow to import.
            from sortscape.families.job_ladder.solver.many_places import conditions as many_places

            return many_places.evaluate(self.economy, self.policy, position, near)
        return few_places.evaluate(self.economy, self.policy, position, near)

    def at_baseline(self, baseline: Point[State]) -> Point[State]:
        """Return the baseline as this system's point at t = 0, with its slopes in this policy."""
        if self.economy.low_rank:
            from sortscape.families.job_ladder.solver.many_places import conditions as many_places

            return many_places.at_baseline(self.economy, self.policy, baseline)
        point = few_places.at_baseline(self.economy, self.policy, baseline)
        if point is None:
            return self.evaluate(baseline.position, baseline)
        return point

    def check_homes_can_be_filled(self) -> None:
        """Raise `NoEquilibriumError` if not even a tiny share of the policy has a solution."""
        if self.policy.adds_to_fixed_stock:
            raise NoEquilibriumError(
                "The new homes cannot be filled. Everyone has one home already, and with a fixed "
                "stock in every region no private home gives way, however far rents fall. Raise "
                "the housing elasticity above 0, or build none.",
                0.0,
                None,
            )

    def obstacle(self, point: Point[State]) -> str | None:
        """Return why there is no equilibrium beyond this point, or None if there may be."""
        return (
            self._jobs_flee(point)
            or self._private_homes_vanish(point)
            or self._rent_vanishes(point)
            or self._tax_is_unpayable(point)
            or self._entry_fails(point)
        )

    def _jobs_flee(self, point: Point[State]) -> str | None:
        job_taxes = point.position[self.economy.job_taxes]
        if job_taxes.max() > _HIGH_JOB_TAX:
            firm = job_taxes.argmax()
            taxed = self.policy.by_firm_type(point.state.prices.location * self.policy.job_payer)
            if taxed.sum(axis=1)[firm] < _FEWEST_TAXED_VACANCIES:
                return (
                    f"With more, jobs of firm type {firm + 1} flee the tax that pays for their "
                    "subsidy faster than it can be raised. Lower that subsidy, or let everyone "
                    "pay for it."
                )
        return None

    def _private_homes_vanish(self, point: Point[State]) -> str | None:
        policy = self.policy
        if not policy.builds_homes:
            return None
        population = point.state.workforce.mass.reshape(-1, policy.population.size).sum(axis=0)
        state_homes = point.share * policy.new_homes
        private_homes = population / policy.population - state_homes
        crowded_out = private_homes < np.minimum(state_homes, _FEWEST_PRIVATE_HOMES)
        if crowded_out.any():
            return (
                f"With more, no private home would be left in {self._regions[crowded_out.argmax()]}"
                ", and the state's would outnumber the people who want to live there. Build fewer "
                "homes there, or shrink whatever drives people away."
            )
        return None

    def _rent_vanishes(self, point: Point[State]) -> str | None:
        log_rents = point.position[self.economy.rents]
        if log_rents.min() < _LOWEST_LOG_RENT:
            remedy = "Shrink the policy"
            if self.policy.builds_homes:
                remedy += ", build fewer homes"
            return (
                f"With more, the rent in {self._regions[log_rents.argmin()]} would have to fall "
                f"below zero to keep its homes filled. {remedy}, or raise the housing elasticity "
                "there."
            )
        return None

    def _tax_is_unpayable(self, point: Point[State]) -> str | None:
        # Newborns cannot flee at once, so a tax of hundreds of wages on them would balance any
        # budget. We count a tax that nobody could pay as no equilibrium.
        tax = self.economy.head_tax_at(point.position)
        if tax > self.economy.highest_wage:
            net_tax = (tax - point.share * self.policy.subsidy) * self.policy.head_payer
            if net_tax.max() > self.economy.highest_wage:
                cause = "its cost grows" if self.policy.head_payer.all() else "people flee the tax"
                return (
                    f"With more, {cause} until the head tax would have to exceed the highest wage "
                    "in the economy. Shrink the policy, or change who pays."
                )
        return None

    def _entry_fails(self, point: Point[State]) -> str | None:
        parameters = self.economy.parameters
        worthless = _LEAST_VACANCY_VALUE * parameters.entry_cost / parameters.firm_taste_scale
        if point.share and point.state.vacancy_value.max() < worthless:
            return (
                "With more, subsidies alone repay the cost of a vacancy, so firms create "
                "vacancies without limit. Lower the job subsidies."
            )
        log_contact_rate = point.position[self.economy.contact]
        if log_contact_rate < np.log(parameters.exit_rate) - _LOWEST_LOG_CONTACTS:
            return (
                "With more, no vacancy repays its cost, and firms stop creating jobs. Lower the "
                "job taxes, or the loss of productivity."
            )
        return None
