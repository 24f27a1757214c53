"""All segments together: the long run, the path towards it, and welfare."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cached_property

import numpy as np

from sortscape.families.directed_search.parameters import Parameters
from sortscape.families.directed_search.solver.segment import (
    TOLERANCE,
    Flows,
    Plan,
    Policy,
    Segment,
)
from sortscape.numerics.arrays import Array


def ratio(top: Array, bottom: Array) -> Array:
    """Zero where a market is empty."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)


class Period:
    """One period, on average over the aggregate states. Arrays run over segment and market."""

    def __init__(
        self, plans: Sequence[Plan], earlier: Sequence[Array], shocked: bool = False
    ) -> None:
        p = self.parameters = plans[0].segment.parameters
        share, pairs = p.segment_share[:, None], list(zip(plans, earlier, strict=True))
        self.masses = [plan.advance(mass) for plan, mass in pairs]
        flows = [plan.flows(mass) for plan, mass in pairs]
        self.flows = Flows(
            *(share * [getattr(f, each.name) for f in flows] for each in fields(Flows))
        )
        #: By segment, market and a worker's state.
        self.people = share[..., None] * np.sum(self.masses, axis=1)
        self.employed, self.population = (
            self.people[..., 1:].sum(axis=2),
            self.people.sum(axis=(0, 2)),
        )
        made = np.multiply(self.masses, [plan.segment.output(shocked) for plan in plans])
        self.output = p.wage_unit * (share * made[..., 1:].sum(axis=(1, 3))).sum(axis=0)

    @property
    def jobs(self) -> Array:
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
        """By market: the mean z, in money."""
        total = np.einsum("slz,sz->l", self.people[..., 1:], self.parameters.match_quality)
        return self.parameters.wage_unit * ratio(total, self.jobs)

    def rate(self, flow: Array) -> Array:
        """By segment, among the employed."""
        return ratio(flow.sum(axis=1), self.flows.staff.sum(axis=1))


class Economy:
    """Under a policy that comes as a surprise, and whose shock ends at a known time."""

    def __init__(
        self, p: Parameters, distance: Array, policy: Policy, near: "Economy | None" = None,
        deadline: float = np.inf,
    ) -> None:  # fmt: skip
        self.parameters, self.policy = p, policy
        self.duration = policy.duration * bool(np.any(policy.shock))
        self.plans: list[Plan] = [
            Segment(p, distance, policy, s).solve(near.plans[s].values if near else None, deadline)
            for s in range(p.segment_share.size)
        ]

    @cached_property
    def long_run(self) -> Period:
        return Period(self.plans, [plan.mass for plan in self.plans])

    @cached_property
    def _schedule(self) -> list[list[Plan]]:
        """By segment, the plan of each period until the shock is over, and then the lasting one."""
        schedule = [[plan] for plan in self.plans]
        for plans in schedule:
            segment = plans[0].segment
            for _ in range(self.duration):
                plans.insert(
                    0, Plan(segment, segment.flow(True) + segment.next_period(plans[0].opening))
                )
        return schedule

    def path(self, before: "Economy", periods: int) -> Iterator[Period]:
        masses = before.long_run.masses
        for t in range(periods):
            plans = [own[min(t, self.duration)] for own in self._schedule]
            yield (period := Period(plans, masses, t < self.duration))
            masses = period.masses

    def _starts(self) -> Array:
        """Those who begin a period in the long run, by segment and state."""
        shares = self.parameters.segment_share[:, None, None, None]
        starts: Array = shares * [plan.segment.survivors(plan.mass) for plan in self.plans]
        return starts

    def _per_period(self, of_entrants: Sequence[float]) -> float:
        """The present value of a number for each period's entrants, whose last one lasts."""
        beta = self.parameters.discount_factor
        weights = beta ** np.arange(len(of_entrants))
        return float(weights @ of_entrants + weights[-1] * of_entrants[-1] * beta / (1 - beta))

    def tax(self, before: "Economy") -> float:
        """The constant head tax whose present value pays for all subsidies, in money."""
        p, total = self.parameters, 0.0
        if not (self.policy.grant or np.any(self.policy.vacancy_subsidy)):
            return 0.0
        for plans, start, share in zip(
            self._schedule, before._starts(), p.segment_share, strict=True
        ):
            last, entrants = plans[-1], list[float]()
            owed = last.lasting(0 * start, -last.subsidies[0], 0 * start, TOLERANCE / 100)
            for plan in reversed(plans):
                (by_state, by_entrant), births = plan.subsidies, plan.segment.births
                entrants.insert(0, float((births * (by_entrant + plan.idle(owed))).sum()))
                opening = by_state + plan.expected(owed)
                owed = plan.segment.next_period(opening)
            total += float((start * opening).sum()) + share * self._per_period(entrants)
        return p.wage_unit * (1 - p.discount_factor) * total

    def welfare(self, before: "Economy") -> tuple[float, Array, Array]:
        """As flows of money before the tax: of the country with all later entrants; of those in
        each segment and market when the policy begins; and of an entrant there and then.
        """
        p, starts = self.parameters, before._starts()
        alive = (starts * [plans[0].opening for plans in self._schedule]).sum(axis=(1, 3))
        entry = np.array(
            [[plan.idle(plan.values) - plan.fare for plan in own] for own in self._schedule]
        )
        later = np.einsum("s,styl,yl->t", p.segment_share, entry, self.plans[0].segment.births)
        country = (1 - p.discount_factor) * (alive.sum() + self._per_period(later))
        flow = p.wage_unit * (1 - p.survival)
        residents = flow * ratio(alive, starts.sum(axis=(1, 3)))
        return p.wage_unit * country, residents, flow * p.aggregate_share @ entry[:, 0]

    @property
    def value_of_unemployment(self) -> dict[str, Array]:
        """Its parts by market, as flows of money, for the average worker."""
        p = self.parameters
        values = np.array([p.aggregate_share @ plan.values[..., 0] for plan in self.plans])
        own = {"home": p.home_product, "amenities": p.replacement_rate * p.all_amenities}
        parts = {
            "prospects": (1 - p.survival) * p.segment_share @ values - sum(own.values()),
            **own,
        }
        return {name: p.wage_unit * part for name, part in parts.items()}
