"""A solved scenario of the monopsony model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.family import Solution
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.families.monopsony import budget, welfare
from sortscape.families.monopsony.by_place import place_outcomes
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.outcomes import outcomes
from sortscape.families.monopsony.policy import treated_by
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.views.payers import payers_sentences
from sortscape.numerics.arrays import Array, Mask

if TYPE_CHECKING:
    from sortscape.families.monopsony.model import MonopsonyModel


@dataclass(frozen=True, eq=False, repr=False)
class MonopsonySolution(Solution):
    model: MonopsonyModel
    #: The baseline, measured as the scenario is.
    before: Allocation
    after: Allocation

    @property
    def both(self) -> tuple[Allocation, Allocation]:
        return self.before, self.after

    @cached_property
    def earnings(self) -> tuple[Earnings, Earnings]:
        return self.model.baseline_earnings, Earnings(self.after)

    @cached_property
    def gains(self) -> Array:
        """By skill group."""
        return welfare.worker_gains(*self.both)

    def mean_gain(self, groups: Array | float = 1.0) -> float:
        return float(np.average(self.gains, weights=groups * self.model.parameters.skill_share))

    @property
    def entry(self) -> float:
        """The number of firms, over the baseline's."""
        return float(np.exp(welfare.log_entry(*self.both)))

    @property
    def firms(self) -> tuple[Array, Array]:
        return self.before.firms, self.entry * self.after.firms

    @property
    def is_optimal(self) -> bool:
        return self.after.policy.kept_wage is not None

    @property
    def split(self) -> welfare.Split:
        """With the planner's own weights; or else everyone counts alike."""
        return welfare.split_gain(
            *self.both, welfare.planner_weights(self.after) if self.is_optimal else None
        )

    @cached_property
    def outcomes(self) -> Array:
        return outcomes(self.model.labels, *self.both)

    def by_place(self) -> tuple[PlaceOutcome, ...]:
        return place_outcomes(self)

    @property
    def treated(self) -> Mask:
        return treated_by(self.after.policy)

    def payers(self) -> str:
        return payers_sentences(self)

    def summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        before, after = map(_summary, self.both, self.earnings, self.firms)
        return before, after | {
            "welfare_change": self.gains,
            "entrepreneur_welfare_change": welfare.entrepreneur_gains(*self.both),
            "gain": self.split._asdict(),
            "budget": budget.lines(self.after),
        }


def _summary(a: Allocation, earnings: Earnings, firms: Array) -> dict[str, Any]:
    return {
        "population_share": a.population,
        "high_skilled_share": a.workers @ a.parameters.classes[1] / a.population,
        "firms_per_worker": firms,
        "rent": a.rent,
        "mean_wage": a.city_mean(a.earnings),
        "mean_log_wage": earnings.mean_log,
        "sd_log_wage": np.sqrt(earnings.within["total"]),
        "output": a.output,
        "urban_premium": earnings.gradient(earnings.mean_log),
        "co_location": earnings.co_location,
        "variance_between_cities": earnings.between["total"],
        "city_gini": earnings.gini,
        "income_tax": budget.income_tax(a),
        "rebate": budget.rebate(a),
    }
