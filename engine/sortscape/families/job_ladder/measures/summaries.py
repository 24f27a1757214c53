"""The `baseline` and `scenario` parts of the JSON output."""

from typing import Any

from sortscape.families.job_ladder.measures import sorting, welfare
from sortscape.families.job_ladder.measures.differentials import (
    Premiums,
    baseline_premiums,
    premiums,
)
from sortscape.families.job_ladder.measures.inequality import inequality
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.solver.allocation import Allocation


def summaries(solution: JobLadderSolution) -> tuple[dict[str, Any], dict[str, Any]]:
    before, after = solution.both
    baseline = _summary(before, baseline_premiums(solution.model))
    scenario = _summary(after, premiums(after)) | {
        "tax": after.tax,
        "job_tax": after.job_tax,
        "birth_value_change": solution.birth_value_change,
        "birth_value_change_net_of_rent": solution.birth_value_change_net_of_rent,
        "landlord_gain": welfare.landlord_gain(before, after),
        "budget": welfare.budget(after),
    }
    return baseline, scenario


def _summary(allocation: Allocation, by_region: Premiums) -> dict[str, Any]:
    """Return what both parts hold. The differentials compare the last region with the first."""
    wages = inequality(allocation)
    return {
        "population_share": allocation.population,
        "employment_share": allocation.employment_share,
        "nonemployment_rate": allocation.nonemployment_rate,
        "mean_log_wage": wages.mean,
        "sd_log_wage": wages.sd,
        "mean_wage": allocation.mean_wage,
        "firm_sorting_share": sorting.firm_sorting_share(allocation),
        "birth_value": allocation.birth_value,
        "compensating_differential": by_region.total[:, -1],
        "compensating_differential_net_of_moving": by_region.net_of_moving[:, -1],
        "compensating_differential_job_ladder": by_region.job_ladder[:, -1],
        "vacancy_share": allocation.vacancy_share,
        "contact_rate": allocation.contact_rate,
        "job_filling_rate": allocation.job_filling_rate,
        "rent": allocation.rent,
        "share_of_hires_that_move": allocation.share_of_hires_that_move,
        "job_to_job_rate": allocation.job_to_job_rate,
        "job_finding_rate": allocation.job_finding_rate,
    }
