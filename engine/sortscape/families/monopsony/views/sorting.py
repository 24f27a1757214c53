"""Who is where, and who works for whom."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, level_headline, share_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved


def concentration(e: Solved, picks: Picks) -> Exhibit:
    labels, p, groups = e.model.labels, e.model.parameters, e.model.groups
    there, region = picked(e.model, e.treated, picks["region"])
    high, top = p.classes[1], labels.top_firms
    workers = [labels.band_weights @ (there @ a.workers / p.skill_share) for a in e.both]
    firms = [there @ a.firms / p.firms_per_worker for a in e.both]
    skilled = [float(there @ a.workers @ high / (p.skill_share @ high)) for a in e.both]
    best = [float(there @ a.firms @ top / (p.firms_per_worker @ top)) for a in e.both]
    skill_mix = [groups.total(a.workers @ high) / groups.total(a.population) for a in e.both]
    firm_mix = [groups.total(a.firms @ top) / groups.total(a.firms.sum(axis=1)) for a in e.both]
    headlines = (
        share_headline(
            f"High-skilled in {region}",
            skilled[0],
            skilled[1],
            "The share of the top three deciles.",
        ),
        share_headline(
            f"Top firms in {region}",
            best[0],
            best[1],
            f"The share of the {top.sum()} clusters with the highest z.",
        ),
        level_headline(
            "Co-location (× 1,000)",
            1000 * e.earnings[0].co_location,
            1000 * e.earnings[1].co_location,
            lambda value: wording.figure(value, 2),
            "The covariance across cities of mean log skill and mean firm productivity.",
        ),
    )
    charts = (
        Chart(
            f"Workers in {region}",
            "lines",
            beside(labels.bands, workers[0], workers[1], 100),
            "% of the group",
        ),
        Chart(
            f"Firms in {region}",
            "lines",
            beside(labels.firms, firms[0], firms[1], 100),
            "% of the cluster",
        ),
        Chart(
            "High-skilled workers",
            "bars",
            beside(groups.labels, skill_mix[0], skill_mix[1], 100),
            "% of residents",
            1,
        ),
        Chart(
            "Firms of the top clusters",
            "bars",
            beside(groups.labels, firm_mix[0], firm_mix[1], 100),
            "% of firms",
            1,
        ),
    )
    finding = (
        f"The share of top firms that are in {region} {wording.share_movement(*best)}, and that of "
        f"high-skilled workers {wording.share_movement(*skilled)}."
    )
    return Exhibit(
        finding, headlines, charts, ("A flat line means no sorting: every type is spread alike.",)
    )


def matches(e: Solved, _: Picks) -> Exhibit:
    labels = e.model.labels
    before, after = (shares_of(labels.in_band @ a.jobs.sum(axis=0).T) for a in e.both)
    rows = pd.Index(labels.bands.labels, name=labels.bands.label)
    columns = pd.Index(list(map(str, labels.firms.keys)), name=labels.firms.label)
    charts = (
        Chart(
            "Who works for whom in the scenario",
            "heat map",
            pd.DataFrame(100 * after, rows, columns),
            "% of the group",
            1,
        ),
        Chart(
            "Change from the baseline",
            "heat map",
            pd.DataFrame(100 * (after - before), rows, columns),
            "Points",
            2,
        ),
    )
    top = [float(matrix[-1] @ labels.top_firms) for matrix in (before, after)]
    finding = (
        f"Among the most skilled, the share who work at top firms {wording.share_movement(*top)}."
    )
    first, second = (each.matching for each in e.earnings)
    if np.isfinite(first + second):
        change = wording.movement(
            first, second, wording.figure(first, 3), wording.figure(second, 3)
        )
        finding += f" The correlation of worker and firm effects {change}."
    return Exhibit(finding, (), charts)
