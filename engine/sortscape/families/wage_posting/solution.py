"""A solved scenario of the wage-posting model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.family import Solution
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.families.wage_posting import outcomes, wages
from sortscape.families.wage_posting.policy import MOBILITY, treated_by
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.views.welfare import payers_sentences
from sortscape.numerics.arrays import Array, Mask

if TYPE_CHECKING:
    from sortscape.families.wage_posting.model import WagePostingModel


@dataclass(frozen=True, eq=False, repr=False)
class WagePostingSolution(Solution):
    model: WagePostingModel
    before: Allocation
    after: Allocation

    @property
    def both(self) -> tuple[Allocation, Allocation]:
        return self.before, self.after

    @cached_property
    def gains(self) -> Array:
        """By birthplace: the log of the equivalent rise in lifetime earnings."""
        return self.after.log_welfare(self.before) - self.before.log_welfare(self.before)

    @property
    def mean_gain(self) -> float:
        return float(self.before.population @ self.gains)

    @cached_property
    def markets(self) -> list[list[wages.Wages]]:
        """Before and after, by skill type."""
        settings = self.settings
        if settings["skills"] == "one":
            return [[a.wages] for a in self.both]
        return [
            wages.by_skill(
                a.parameters, a.firms, a.population, a.local.tfp, a.local.benefit,
                a.ladder.contact_rate, float(settings["skill_search"]),
            )
            for a in self.both
        ]  # fmt: skip

    @cached_property
    def wages(self) -> list[wages.Wages]:
        return list(map(wages.pooled, self.markets))

    def with_mobility(self, deadline: float) -> dict[str, WagePostingSolution]:
        """The same policy as more and more can move."""
        return {
            key: self.model.solve({**self.settings, "mobility": key}, deadline)
            for key, _ in reversed(MOBILITY)
        }

    @cached_property
    def outcomes(self) -> Array:
        return outcomes.outcomes(*self.both)

    def by_place(self) -> tuple[PlaceOutcome, ...]:
        return outcomes.place_outcomes(self)

    @property
    def treated(self) -> Mask:
        return treated_by(self.after.policy, self.before.population.size)

    def payers(self) -> str:
        return payers_sentences(self)

    def summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        before, after = (
            {
                "population_share": a.population,
                "unemployment_rate": 1 - a.employed / a.population,
                "firms_per_resident": a.firms.sum(axis=1),
                "rent": a.rent,
                "mean_wage": own.mean(own.wage),
                "mean_log_wage": own.mean_log,
                "sd_log_wage": np.sqrt(own.variance),
                "markdown": own.mean(own.wage) / own.mean(own.product),
                "job_switching_rate": a.switching_rate,
                "output": a.output.sum(),
                "tfp": a.output.sum() / a.employed.sum(),
            }
            for a, own in zip(self.both, self.wages, strict=True)
        )
        budget = {name: amounts.sum() for name, amounts in self.after.payments.items()}
        return before, after | {
            "welfare_change": self.gains,
            "tax": self.after.tax,
            "budget": budget,
        }
