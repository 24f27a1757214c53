"""Wage inequality within and between regions."""

import numpy as np
import pandas as pd

from sortscape.core.groups import Groups
from sortscape.core.views import BASELINE, SCENARIO, Chart, Exhibit, Headline, ModelPair, Picks
from sortscape.families.job_ladder.measures.change import decompose
from sortscape.families.job_ladder.measures.inequality import Inequality, inequality
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline, share_headline
from sortscape.presentation.region_picks import group_name

_UNIT = "Points (about %)"
#: In log points. A smaller step would be shown as zero.
_SMALLEST_STEP_NAMED = 0.05
_ORDER_NOTE = (
    "Parameters change one group at a time, from left to right, and the order matters. Of the "
    "sliders, only housing supply applies here; Figure 12 of Mann's paper has fixed rents."
)


def levels(solution: JobLadderSolution, _: Picks) -> Exhibit:
    """Show inequality in the baseline and in the scenario."""
    model = solution.model
    jobs = solution.before.employment_share
    before = inequality(solution.before)
    after = inequality(solution.after)
    mean_before = model.groups.mean(before.mean, jobs)
    mean_after = model.groups.mean(after.mean, jobs)
    low, high = int(mean_before.argmin()), int(mean_before.argmax())
    gap_before = 100 * (mean_before[high] - mean_before[low])
    gap_after = 100 * (mean_after[high] - mean_after[low])
    sd_before = 100 * before.overall_sd
    sd_after = 100 * after.overall_sd

    headlines = (
        _log_point_headline(
            "Regional wage gap",
            gap_before,
            gap_after,
            "Mean log wage in the best-paid region or group of the baseline, less the worst-paid.",
        ),
        _log_point_headline(
            "Wage dispersion",
            sd_before,
            sd_after,
            "The standard deviation of log wages in the whole country.",
        ),
        share_headline(
            "Inequality between regions",
            _share_between_regions(before),
            _share_between_regions(after),
            "As a share of the variance of log wages. The rest lies within regions.",
        ),
    )
    finding = f"Wage dispersion in the country {_movement(sd_before, sd_after)} points."
    if low != high:
        finding = (
            f"The wage gap between {group_name(model, high)} and {group_name(model, low)} "
            f"{_movement(gap_before, gap_after)} points. {finding}"
        )
    note = f"{wording.POINTS_NOTE} Wages are those of the employed, before transfers and rents."
    if model.regions.many:
        note += (
            " A quarter averages its places by their baseline jobs. Variances use single places."
        )
    charts = (*_regional_charts(solution, before, after), *_variance_charts(before, after))
    return Exhibit(finding=finding, headlines=headlines, charts=charts, notes=(note,))


def _regional_charts(
    solution: JobLadderSolution, before: Inequality, after: Inequality
) -> tuple[Chart, Chart]:
    groups = solution.model.groups
    jobs = solution.before.employment_share
    lead_before = groups.mean(before.mean, jobs) - before.mean @ jobs
    lead_after = groups.mean(after.mean, jobs) - after.mean @ solution.after.employment_share
    sd_before = groups.mean(before.sd, jobs)
    sd_after = groups.mean(after.sd, jobs)
    return (
        Chart(
            title="Between regions: wages against the national mean",
            kind="bars",
            data=beside(groups.labels, lead_before, lead_after, scale=100),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Within regions: spread of wages",
            kind="bars",
            data=beside(groups.labels, sd_before, sd_after, scale=100),
            unit=_UNIT,
            decimals=1,
        ),
    )


def _variance_charts(before: Inequality, after: Inequality) -> tuple[Chart, Chart]:
    variances = {
        "Within regions": [before.variance_within, after.variance_within],
        "Between regions": [before.variance_between, after.variance_between],
    }
    changes = [scenario - baseline for baseline, scenario in variances.values()]
    return (
        Chart(
            title="Wage inequality, as a variance",
            kind="stacked bars",
            data=by([BASELINE, SCENARIO], variances),
            unit="Variance",
            decimals=4,
        ),
        Chart(
            title="Change in that variance",
            kind="bars",
            data=by(list(variances), {"Change": changes}),
            unit="Variance",
            decimals=5,
        ),
    )


def change(models: ModelPair, _: Picks) -> Exhibit:
    """Show what each group of parameters adds to inequality between two models."""
    earlier: JobLadderModel = models.earlier
    later: JobLadderModel = models.later
    table = decompose(earlier, later, models.settings, models.deadline)
    causes = list(table["cause"].unique())
    gaps_before, _sd_before = _by_cause_and_group(earlier, table["before"])
    gaps_after, _sd_after = _by_cause_and_group(earlier, table["after"])
    gap_changes, sd_changes = _by_cause_and_group(earlier, table["change"])
    # From here on, the gap is the last group's wage less the first group's.
    first_gap = gaps_before[0, -1] - gaps_before[0, 0]
    last_gap = gaps_after[-1, -1] - gaps_after[-1, 0]
    gap_steps = gap_changes[:, -1] - gap_changes[:, 0]

    finding = (
        f"From {earlier.name} to {later.name}, the wage gap between {group_name(earlier, -1)} and "
        f"{group_name(earlier, 0)} {_movement(first_gap, last_gap)} points."
    )
    largest = int(np.abs(gap_steps).argmax())
    if abs(gap_steps[largest]) >= _SMALLEST_STEP_NAMED:
        size = wording.figure(gap_steps[largest], 1, signed=True)
        finding += f" The largest step is {causes[largest].lower()}, at {size}."
    notes = [wording.POINTS_NOTE, _ORDER_NOTE]
    notes += [f"{model.name} is {model.provenance.meaning}." for model in (earlier, later)]
    tipped = list(table.loc[table["tipped"], "cause"].unique())
    if tipped:
        finding += " The economy tips on the way, so single steps mostly show the tipping."
        notes.append(
            f"It tips at: {', '.join(tipped).lower()}. A lower housing elasticity may avoid that."
        )
    charts = _change_charts(causes, earlier.groups, gap_steps, sd_changes)
    return Exhibit(finding=finding, charts=charts, notes=tuple(notes))


def _by_cause_and_group(model: JobLadderModel, column: pd.Series) -> tuple[Array, Array]:
    """Return the wage gaps and the standard deviations in a column of `decompose`, times 100."""
    by_region = column.to_numpy().reshape(2, -1, len(model.regions))
    wage_gap, sd_log_wage = 100 * model.groups.mean(by_region, model.baseline.employment_share)
    return wage_gap, sd_log_wage


def _change_charts(
    causes: list[str], groups: Groups, gap_steps: Array, sd_changes: Array
) -> tuple[Chart, Chart]:
    rows = [*causes, "Total"]
    sd_steps = {
        label: _with_total(sd_changes[:, group]) for group, label in enumerate(groups.labels)
    }
    return (
        Chart(
            title="Change in the regional wage gap",
            kind="bars",
            data=by(rows, {"Change": _with_total(gap_steps)}),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Change in wage dispersion within regions",
            kind="bars",
            data=by(rows, sd_steps),
            unit=_UNIT,
            decimals=1,
        ),
    )


def _with_total(steps: Array) -> Array:
    return np.append(steps, steps.sum())


def _share_between_regions(wages: Inequality) -> float:
    """Return the share of the variance that lies between regions, or NaN if there is none."""
    return wages.variance_between / wages.overall_sd**2 if wages.overall_sd > 1e-9 else np.nan


def _log_point_headline(label: str, before: float, after: float, help: str) -> Headline:
    return level_headline(f"{label} (points)", before, after, _one_decimal, help)


def _movement(before: float, after: float) -> str:
    return wording.movement(before, after, _one_decimal(before), _one_decimal(after))


def _one_decimal(log_points: float) -> str:
    return wording.figure(log_points, 1)
