"""Wage inequality within and between regions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import BASELINE, SCENARIO, Chart, Exhibit, Headline, ModelPair, Picks
from sortscape.families.job_ladder.inequality import inequality
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline, share_headline
from sortscape.presentation.region_picks import group_name

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


_UNIT = "Log points"


def _moves(pair: list[float]) -> str:
    return wording.movement(pair[0], pair[1], *(wording.figure(value, 1) for value in pair))


def levels(e: Solved, _: Picks) -> Exhibit:
    groups, jobs = e.model.groups, e.before.employment_share
    before, after = map(inequality, e.both)
    means = [groups.mean(wages.mean, jobs) for wages in (before, after)]
    low, high = int(means[0].argmin()), int(means[0].argmax())
    gaps = [100 * (mean[high] - mean[low]) for mean in means]
    spreads = [100 * wages.overall_sd for wages in (before, after)]
    between = [
        w.variance_between / w.overall_sd**2 if w.overall_sd > 1e-9 else np.nan
        for w in (before, after)
    ]

    def in_log_points(label: str, pair: list[float], help: str) -> Headline:
        return level_headline(
            f"{label} (log points)", pair[0], pair[1], lambda x: wording.figure(x, 1), help
        )

    headlines = (
        in_log_points(
            "Regional wage gap",
            gaps,
            "Mean log wage in the best-paid region or group of the baseline, less the worst-paid.",
        ),
        in_log_points(
            "Wage dispersion", spreads, "The standard deviation of log wages in the whole country."
        ),
        share_headline(
            "Variance between regions", between[0], between[1], "The rest lies within regions."
        ),
    )
    relative = [
        mean - wages.mean @ a.employment_share
        for mean, wages, a in zip(means, (before, after), e.both, strict=True)
    ]
    variances = np.array([[w.variance_within, w.variance_between] for w in (before, after)])
    sources = ["Within regions", "Between regions"]
    charts = (
        Chart(
            "Between regions: wages against the national mean",
            "bars",
            beside(groups.labels, relative[0], relative[1], 100),
            _UNIT,
            1,
        ),
        Chart(
            "Within regions: standard deviation of wages",
            "bars",
            beside(groups.labels, groups.mean(before.sd, jobs), groups.mean(after.sd, jobs), 100),
            _UNIT,
            1,
        ),
        Chart(
            "The variance of log wages",
            "stacked bars",
            by([BASELINE, SCENARIO], dict(zip(sources, variances.T, strict=True))),
            "Variance",
            4,
        ),
        Chart(
            "Change in that variance",
            "bars",
            by(sources, {"Change": variances[1] - variances[0]}),
            "Variance",
            5,
        ),
    )
    finding = f"Wage dispersion in the country {_moves(spreads)} log points."
    if low != high:
        finding = (
            f"The wage gap between {group_name(e.model, high)} and {group_name(e.model, low)} "
            f"{_moves(gaps)} log points. {finding}"
        )
    note = "A log point is about 1%. Wages are those of the employed, before transfers and rents."
    if e.model.labels.regions.many:
        note += (
            " A quarter averages its places by their baseline jobs. Variances use single places."
        )
    return Exhibit(finding, headlines, charts, (note,))


def change(models: ModelPair, _: Picks) -> Exhibit:
    groups, jobs = models.earlier.groups, models.earlier.baseline.employment_share
    table = models.earlier.decompose(models.later, models.settings, models.deadline)
    causes = list(table["cause"].unique())
    before, after, changes = (
        100 * groups.mean(table[column].to_numpy().reshape(2, len(causes), -1), jobs)
        for column in ("before", "after", "change")
    )
    gap, spread = changes[0, :, -1] - changes[0, :, 0], changes[1]
    ends = [before[0, 0, -1] - before[0, 0, 0], after[0, -1, -1] - after[0, -1, 0]]
    finding = (
        f"From {models.earlier.name} to {models.later.name}, the wage gap between "
        f"{group_name(models.earlier, -1)} and {group_name(models.earlier, 0)} {_moves(ends)} "
        "log points."
    )
    largest = int(np.abs(gap).argmax())
    if abs(gap[largest]) >= 0.05:
        size = wording.figure(gap[largest], 1, signed=True)
        finding += f" The largest step is {causes[largest].lower()}, at {size}."
    rows = [*causes, "Total"]
    spreads = {
        name: np.append(spread[:, n], spread[:, n].sum()) for n, name in enumerate(groups.labels)
    }
    charts = (
        Chart(
            "Change in the regional wage gap",
            "bars",
            by(rows, {"Change": np.append(gap, gap.sum())}),
            _UNIT,
            1,
        ),
        Chart("Change in wage dispersion within regions", "bars", by(rows, spreads), _UNIT, 1),
    )
    notes = [
        "Parameters change one group at a time, from left to right, and the order matters. Of the "
        "sliders, only housing supply applies here; Figure 12 of Mann's paper has fixed rents."
    ]
    notes += [f"{m.name} is {m.provenance.meaning}." for m in (models.earlier, models.later)]
    tipped = list(table.loc[table["tipped"], "cause"].unique())
    if tipped:
        finding += " The economy tips on the way, so single steps mostly show the tipping."
        notes.append(
            f"It tips at: {', '.join(tipped).lower()}. A lower housing elasticity may avoid that."
        )
    return Exhibit(finding, (), charts, tuple(notes))
