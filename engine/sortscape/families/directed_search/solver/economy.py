"""All segments together: the long run, and the path towards it."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Self

import numpy as np

from sortscape.families.directed_search.parameters import Parameters
from sortscape.families.directed_search.policy import Policy
from sortscape.families.directed_search.solver.plan import Flows, Plan, solve_segment
from sortscape.families.directed_search.solver.segment import Segment
from sortscape.numerics.arrays import Array


def ratio(top: Array, bottom: Array) -> Array:
    """Return the ratio, or zero where a market is empty."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)


class Period:
    """One period, on average over the aggregate states. People are shares of all workers."""

    def __init__(
        self, plans: Sequence[Plan], last_masses: Sequence[Array], shocked: bool = False
    ) -> None:
        """`plans` and the `last_masses` of the period before have an entry for each segment."""
        self.parameters = plans[0].segment.parameters
        share = self.parameters.segment_share[:, None]
        #: Each segment's distribution over its states, at the production stage.
        self.masses: list[Array] = []
        flows = []
        for plan, mass in zip(plans, last_masses, strict=True):
            self.masses.append(plan.advance(mass))
            flows.append(plan.flows(mass))
        #: By segment and market.
        self.flows = _stacked(flows, share)
        #: By segment, market and a worker's state.
        self.people = share[..., None] * np.sum(self.masses, axis=1)
        #: By segment and market.
        self.employed = self.people[..., 1:].sum(axis=2)
        #: By market.
        self.population = self.people.sum(axis=(0, 2))
        made = np.multiply(self.masses, [plan.segment.output(shocked) for plan in plans])
        made_in_firms = share * made[..., 1:].sum(axis=(1, 3))
        #: By market, in money.
        self.output = self.parameters.wage_unit * made_in_firms.sum(axis=0)
        grants = plans[0].segment.policy.grant * self.flows.arrivals
        for_vacancies = self.flows.vacancies * [plan.segment.vacancy_subsidy for plan in plans]
        #: By kind and market, in money. A tax on vacancies is negative.
        self.subsidies = self.parameters.wage_unit * np.sum([grants, for_vacancies], axis=1)

    @property
    def paid_out(self) -> float:
        """All grants and subsidies, with no tax on vacancies set against them."""
        return float(self.subsidies.clip(0).sum())

    @property
    def jobs(self) -> Array:
        """Each market's employment, in all segments."""
        jobs: Array = self.employed.sum(axis=0)
        return jobs

    @property
    def unemployment_rate(self) -> Array:
        return ratio(self.people[..., 0].sum(axis=0), self.population)

    @property
    def output_per_worker(self) -> Array:
        return ratio(self.output, self.jobs)

    @property
    def match_quality(self) -> Array:
        """Each market's mean z, in money."""
        total = np.einsum("slz,sz->l", self.people[..., 1:], self.parameters.match_quality)
        return self.parameters.wage_unit * ratio(total, self.jobs)

    @property
    def national_unemployment(self) -> float:
        return float(1 - self.employed.sum())

    @property
    def relocation_rate(self) -> float:
        """The share of all workers who move to another market."""
        return float(self.flows.arrivals.sum())

    @property
    def job_to_job_rates(self) -> Array:
        """The share of each segment's employed who change jobs."""
        return ratio(self.flows.switches.sum(axis=1), self.flows.staff.sum(axis=1))

    @property
    def separation_rates(self) -> Array:
        """The share of each segment's employed who leave employment."""
        return ratio(self.flows.separations.sum(axis=1), self.flows.staff.sum(axis=1))


def _stacked(by_segment: Sequence[Flows], share: Array) -> Flows:
    """Return the flows with a row for each segment, weighted by its `share` of all workers."""
    rows = {
        field.name: share * [getattr(flows, field.name) for flows in by_segment]
        for field in fields(Flows)
    }
    return Flows(**rows)


class Economy:
    """The equilibrium under a policy that comes as a surprise. Its shock ends at a known time."""

    def __init__(
        self,
        parameters: Parameters,
        distance: Array,
        policy: Policy,
        near: Self | None = None,
        deadline: float = np.inf,
    ) -> None:
        """Solve every segment, starting from the values of the economy `near` if there is one."""
        self.parameters = parameters
        self.policy = policy
        self.shock_duration = policy.shock_duration if np.any(policy.shock) else 0
        #: The lasting plan of each segment.
        self.plans: list[Plan] = []
        for index in range(parameters.segment_share.size):
            segment = Segment(parameters, distance, policy, index)
            guess = None if near is None else near.plans[index].values
            self.plans.append(solve_segment(segment, guess, deadline))

    @cached_property
    def long_run(self) -> Period:
        return Period(self.plans, [plan.mass for plan in self.plans])

    @cached_property
    def schedules(self) -> list[list[Plan]]:
        """Each segment's plan for every period of the shock, and then its lasting one."""
        schedules = []
        for lasting in self.plans:
            segment = lasting.segment
            schedule = [lasting]
            for _ in range(self.shock_duration):  # backwards from the shock's end
                later = segment.next_period(schedule[0].opening_values)
                schedule.insert(0, Plan(segment, segment.flow(shocked=True) + later))
            schedules.append(schedule)
        return schedules

    def path(self, before: Self, periods: int) -> Iterator[Period]:
        """Yield the periods that follow the long run of `before`."""
        masses = before.long_run.masses
        for t in range(periods):
            plans = [schedule[min(t, self.shock_duration)] for schedule in self.schedules]
            period = Period(plans, masses, shocked=t < self.shock_duration)
            yield period
            masses = period.masses

    def discounted_path(self, before: Self) -> list[tuple[float, Period]]:
        """Return weights and periods whose weighted sums are present values over the whole path.

        Each period of the shock stands for itself, and the last entry for all that follow.
        """
        beta = self.parameters.discount_factor
        periods = list(self.path(before, self.shock_duration))
        starts = (periods[-1] if periods else before.long_run).masses
        means = [plan.mean_last_mass(start) for plan, start in zip(self.plans, starts, strict=True)]
        weighted = [(beta**t, period) for t, period in enumerate(periods)]
        return [*weighted, (beta**self.shock_duration / (1 - beta), Period(self.plans, means))]
