"""The variance of wages."""

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.mobility.measures.study import NO_MARKET_NOTE
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.solver.effects import VARIANCE_LABELS
from sortscape.families.mobility.views.common import career_chart, movement, three_decimals
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, level_headline

_NOTE = (
    "The effects are fitted anew to each side's jobs. The match effect is what worker, firm "
    "and career effects leave of mean wages. Tenure and experience include their covariances."
)


def sources(solution: MobilitySolution, _: Picks) -> Exhibit:
    before, after = solution.both
    headlines = (
        level_headline(
            "Wage inequality (variance)",
            before.wage_variance,
            after.wage_variance,
            three_decimals,
            "The variance of log wages, over all jobs.",
        ),
        level_headline(
            "Of which sorting",
            before.variance_parts["sorting"],
            after.variance_parts["sorting"],
            three_decimals,
            "Twice the covariance of worker and firm effects.",
        ),
    )
    parts = beside(
        list(VARIANCE_LABELS.values()),
        [before.variance_parts[part] for part in VARIANCE_LABELS],
        [after.variance_parts[part] for part in VARIANCE_LABELS],
    )
    charts = (
        Chart("Wage inequality, by its source", "bars", parts, "Variance", decimals=4),
        career_chart(
            solution.model,
            title="The variance over a career",
            unit="Variance",
            before=before.log_wages_by_year.variance,
            after=after.log_wages_by_year.variance,
        ),
    )
    return Exhibit(_finding(before, after), headlines, charts, notes=(_NOTE, NO_MARKET_NOTE))


def _finding(before: Cohort, after: Cohort) -> str:
    total = before.wage_variance or np.nan
    shares = {
        part: wording.percent(variance / total, 0)
        for part, variance in before.variance_parts.items()
    }
    return (
        f"As a variance, wage inequality {movement(before.wage_variance, after.wage_variance)}. "
        f"In the baseline, workers account for {shares['worker']} of it, firms for "
        f"{shares['firm']} and their sorting for {shares['sorting']}."
    )
