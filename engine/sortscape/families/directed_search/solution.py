"""A solved scenario of the directed-search model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.family import Solution
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.families.directed_search import outcomes
from sortscape.families.directed_search.solver.economy import Economy, Period
from sortscape.families.directed_search.views.welfare import payers_sentences
from sortscape.numerics.arrays import Array, Mask

if TYPE_CHECKING:
    from sortscape.families.directed_search.model import DirectedSearchModel

PERIODS = 80


@dataclass(frozen=True, eq=False, repr=False)
class DirectedSearchSolution(Solution):
    model: DirectedSearchModel
    before: Economy
    after: Economy

    @property
    def both(self) -> tuple[Period, Period]:
        """In the long run."""
        return self.before.long_run, self.after.long_run

    @cached_property
    def path(self) -> list[Period]:
        """The baseline, and then each period of the scenario."""
        return [self.before.long_run, *self.after.path(self.before, PERIODS)]

    @cached_property
    def tax(self) -> float:
        return self.after.tax(self.before)

    @cached_property
    def welfare(self) -> list[tuple[Any, Any]]:
        """Before and after, for the three kinds of `Economy.welfare`, net of the tax."""
        pairs: Any = zip(
            self.before.welfare(self.before), self.after.welfare(self.before), strict=True
        )
        return [(before, after - self.tax) for before, after in pairs]

    @property
    def mean_gain(self) -> float:
        return float(self.welfare[0][1] - self.welfare[0][0])

    def by_market(self, by_segment: Array) -> Array:
        """The mean among each market's baseline residents."""
        people = self.before.long_run.people.sum(axis=2) + 1e-300
        mean: Array = np.average(by_segment, axis=0, weights=people)
        return mean

    @property
    def gains(self) -> Array:
        """Of those who live in each market when the policy begins."""
        return self.by_market(self.welfare[1][1] - self.welfare[1][0])

    @cached_property
    def outcomes(self) -> Array:
        return outcomes.outcomes(self)

    def by_place(self) -> tuple[PlaceOutcome, ...]:
        return outcomes.place_outcomes(self)

    @property
    def treated(self) -> Mask:
        policy = self.after.policy
        sizes = np.abs(policy.vacancy_subsidy) + np.abs(policy.productivity) + np.abs(policy.shock)
        return np.asarray(sizes > 0)

    def payers(self) -> str:
        return payers_sentences(self)

    def summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        before, after = (
            {
                "population_share": a.population,
                "unemployment_rate": a.unemployment_rate,
                "output_per_worker": a.output_per_worker,
                "employment_share": a.employed,
                "job_to_job_rate": a.rate(a.flows.switches),
                "separation_rate": a.rate(a.flows.separations),
                "relocation_rate": a.flows.arrivals.sum(),
                "output": a.output.sum(),
            }
            for a in self.both
        )
        return before, after | {
            "tax": self.tax,
            "mean_welfare_change": self.mean_gain,
            "welfare_change": self.gains,
        }
