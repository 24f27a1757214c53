"""Who is where, and who works for whom."""

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.monopsony.solution import MonopsonySolution
from sortscape.numerics.arrays import Mask, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, level_headline, share_headline
from sortscape.presentation.region_picks import picked


def concentration(solution: MonopsonySolution, picks: Picks) -> Exhibit:
    parameters = solution.model.parameters
    there, region = picked(solution.model, solution.treated, picks["region"])
    high = parameters.classes[1]
    top = solution.model.labels.top_firms
    high_skilled_there = solution.both.apply(
        lambda side: float(there @ side.workers @ high / (parameters.skill_share @ high))
    )
    top_firms_there = solution.both.apply(
        lambda side: float(there @ side.firms @ top / (parameters.firms_per_worker @ top))
    )
    co_location = solution.earnings.apply(lambda earnings: 1000 * earnings.co_location)

    headlines = (
        share_headline(
            f"High-skilled in {region}", *high_skilled_there, "The share of the top three deciles."
        ),
        share_headline(
            f"Top firms in {region}",
            *top_firms_there,
            f"The share of the {top.sum()} clusters with the highest z.",
        ),
        level_headline(
            "Co-location (× 1,000)",
            *co_location,
            lambda value: wording.figure(value, 2),
            "The covariance across cities of mean log skill and mean firm productivity.",
        ),
    )
    finding = (
        f"The share of top firms that are in {region} {wording.share_movement(*top_firms_there)}, "
        f"and that of high-skilled workers {wording.share_movement(*high_skilled_there)}."
    )
    charts = (*_charts_of_region(solution, there, region), *_charts_of_mixes(solution))
    note = "A flat line means no sorting: every type is spread alike."
    return Exhibit(finding, headlines, charts, notes=(note,))


def _charts_of_region(solution: MonopsonySolution, there: Mask, region: str) -> tuple[Chart, Chart]:
    """Show what share of each type of worker and of firm is in one region."""
    labels = solution.model.labels
    parameters = solution.model.parameters
    workers = solution.both.apply(
        lambda side: labels.band_weights @ (there @ side.workers / parameters.skill_share)
    )
    firms = solution.both.apply(lambda side: there @ side.firms / parameters.firms_per_worker)
    return (
        Chart(
            title=f"Workers in {region}",
            kind="lines",
            data=beside(labels.bands, *workers, scale=100),
            unit="% of the group",
        ),
        Chart(
            title=f"Firms in {region}",
            kind="lines",
            data=beside(labels.firms, *firms, scale=100),
            unit="% of the cluster",
        ),
    )


def _charts_of_mixes(solution: MonopsonySolution) -> tuple[Chart, Chart]:
    """Show what share of the workers and firms in each group of cities is at the top."""
    groups = solution.model.groups
    high = solution.model.parameters.classes[1]
    top = solution.model.labels.top_firms
    skill_mix = solution.both.apply(
        lambda side: groups.total(side.workers @ high) / groups.total(side.population)
    )
    firm_mix = solution.both.apply(
        lambda side: groups.total(side.firms @ top) / groups.total(side.firms.sum(axis=1))
    )
    return (
        Chart(
            title="High-skilled workers",
            kind="bars",
            data=beside(groups.labels, *skill_mix, scale=100),
            unit="% of residents",
            decimals=1,
        ),
        Chart(
            title="Firms of the top clusters",
            kind="bars",
            data=beside(groups.labels, *firm_mix, scale=100),
            unit="% of firms",
            decimals=1,
        ),
    )


def matches(solution: MonopsonySolution, _: Picks) -> Exhibit:
    labels = solution.model.labels
    shares = solution.both.apply(lambda side: shares_of(labels.in_band @ side.jobs.sum(axis=0).T))
    rows = pd.Index(labels.bands.labels, name=labels.bands.label)
    columns = pd.Index([str(key) for key in labels.firms.keys], name=labels.firms.label)
    charts = (
        Chart(
            title="Who works for whom in the scenario",
            kind="heat map",
            data=pd.DataFrame(100 * shares.after, rows, columns),
            unit="% of the group",
            decimals=1,
        ),
        Chart(
            title="Change from the baseline",
            kind="heat map",
            data=pd.DataFrame(100 * (shares.after - shares.before), rows, columns),
            unit="Points",
        ),
    )

    at_top_firms = shares.apply(lambda by_band: float(by_band[-1] @ labels.top_firms))
    movement = wording.share_movement(*at_top_firms)
    finding = f"Among the most skilled, the share who work at top firms {movement}."
    correlation = solution.earnings.apply(lambda earnings: earnings.matching)
    if np.isfinite(correlation).all():
        shown = correlation.apply(lambda value: wording.figure(value, 3))
        movement = wording.movement(*correlation, *shown)
        finding += f" The correlation of worker and firm effects {movement}."
    return Exhibit(finding, charts=charts)
