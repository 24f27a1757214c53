"""A solved scenario of the job-ladder model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sortscape.core.family import Solution
from sortscape.core.place_outcomes import PlaceOutcome
from sortscape.families.job_ladder import sorting, welfare
from sortscape.families.job_ladder.by_place import place_outcomes
from sortscape.families.job_ladder.differentials import Premiums, premiums
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.outcomes import outcomes
from sortscape.families.job_ladder.policy import treated_by
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.views.payers import payers_sentences
from sortscape.numerics.arrays import Array, Mask, frozen

if TYPE_CHECKING:
    from sortscape.families.job_ladder.model import JobLadderModel


@dataclass(frozen=True, eq=False, repr=False)
class JobLadderSolution(Solution):
    model: JobLadderModel
    before: Allocation
    after: Allocation

    @property
    def both(self) -> tuple[Allocation, Allocation]:
        return self.before, self.after

    @cached_property
    def birth_value_change(self) -> Array:
        change = self.after.value - self.before.value
        return frozen(welfare.birth_value(self.model.parameters, change))

    @property
    def birth_value_change_net_of_rent(self) -> Array:
        exposure = self.before.behaviour.rent_exposure()
        return self.birth_value_change + float(exposure @ (self.after.rent - self.before.rent))

    @cached_property
    def outcomes(self) -> Array:
        return outcomes(self.before, self.after)

    @property
    def credible(self) -> bool:
        return not any(self.model.implausibilities(self.after))

    def by_place(self) -> tuple[PlaceOutcome, ...]:
        return place_outcomes(self)

    @property
    def treated(self) -> Mask:
        return treated_by(self.after.policy)

    def payers(self) -> str:
        return payers_sentences(self)

    def summaries(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        baseline = _summary(self.before, self.model.baseline_premiums)
        return baseline, _summary(self.after, premiums(self.after)) | {
            "tax": self.after.tax,
            "job_tax": self.after.job_tax,
            "birth_value_change": self.birth_value_change,
            "birth_value_change_net_of_rent": self.birth_value_change_net_of_rent,
            "landlord_gain": welfare.landlord_gain(self.before, self.after),
            "budget": welfare.budget(self.after),
        }


def _summary(a: Allocation, by_region: Premiums) -> dict[str, Any]:
    wages, differential = inequality(a), Premiums(*(each[:, -1] for each in by_region))
    return {
        "population_share": a.population,
        "employment_share": a.employment_share,
        "nonemployment_rate": a.nonemployment_rate,
        "mean_log_wage": wages.mean,
        "sd_log_wage": wages.sd,
        "mean_wage": a.mean_wage,
        "firm_sorting_share": sorting.firm_sorting_share(a),
        "birth_value": welfare.birth_value(a.parameters, a.value),
        "compensating_differential": differential.total,
        "compensating_differential_net_of_moving": differential.net_of_moving,
        "compensating_differential_job_ladder": differential.job_ladder,
        "vacancy_share": a.vacancy_share,
        "contact_rate": a.contact_rate,
        "job_filling_rate": a.job_filling_rate,
        "rent": a.rent,
        "share_of_hires_that_move": a.share_of_hires_that_move,
        "job_to_job_rate": a.job_to_job_rate,
        "job_finding_rate": a.job_finding_rate,
    }
