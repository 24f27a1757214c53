"""Who is where, who works for whom, and why."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.job_ladder import sorting
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, share_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


def concentration(e: Solved, picks: Picks) -> Exhibit:
    labels = e.model.labels
    there, region = picked(e.model, e.treated, picks["region"])
    workers = [sorting.worker_shares(a) @ there for a in e.both]
    firms = [sorting.firm_shares(a) @ there for a in e.both]
    vacancies = [a.vacancy_share @ there for a in e.both]
    information = [sorting.region_information(a) for a in e.both]
    firm_share = [sorting.firm_sorting_share(a) for a in e.both]
    finding = (
        f"The share of jobs at {labels.firm_phrase(-1)} that are in {region} "
        f"{wording.share_movement(firms[0][-1], firms[1][-1])}."
    )
    if np.isfinite(firm_share).all():
        finding += (
            f" Firms account for {wording.percent(firm_share[1])} of regional sorting, and "
            "workers for the rest."
        )
    headlines = (
        share_headline(
            "Firms' share of sorting",
            firm_share[0],
            firm_share[1],
            "What a firm's type reveals about the region of a job, as a share of what the firm's "
            "and the worker's type each reveal.",
        ),
        share_headline(
            f"Top firms' jobs in {region}",
            firms[0][-1],
            firms[1][-1],
            f"The share of all jobs at {labels.firm_phrase(-1)}.",
        ),
        share_headline(
            f"Top workers in {region}",
            workers[0][-1],
            workers[1][-1],
            f"The share of all employed {labels.worker_phrase(-1)}.",
        ),
    )
    charts = (
        Chart(
            f"Workers employed in {region}",
            "lines",
            beside(labels.workers, workers[0], workers[1], 100),
            "% of the type",
            1,
        ),
        Chart(
            f"Filled jobs in {region}",
            "lines",
            beside(labels.firms, firms[0], firms[1], 100),
            "% of type's jobs",
            1,
        ),
        Chart(
            f"Vacancies created in {region}",
            "lines",
            beside(labels.firms, vacancies[0], vacancies[1], 100),
            "% of type's vacancies",
            1,
        ),
        Chart(
            "How much a type reveals about the region",
            "bars",
            beside(["Worker's type", "Firm's type"], information[0], information[1]),
            "Mutual information (nats)",
            4,
        ),
    )
    return Exhibit(
        finding, headlines, charts, ("A flat line means no sorting: every type is spread alike.",)
    )


def matches(e: Solved, _: Picks) -> Exhibit:
    labels = e.model.labels
    before, after = map(sorting.match_matrix, e.both)
    top = [matrix[-1, -1] / matrix[-1].sum() for matrix in (before, after)]
    workers = pd.Index(labels.workers.labels, name=labels.workers.label)
    firms = pd.Index(labels.firms.labels, name=labels.firms.label)
    charts = (
        Chart(
            "Who works for whom in the scenario",
            "heat map",
            pd.DataFrame(100 * after, workers, firms),
            "% of all jobs",
            1,
        ),
        Chart(
            "Change from the baseline",
            "heat map",
            pd.DataFrame(100 * (after - before), workers, firms),
            "Points",
            3,
        ),
        Chart(
            "Employment by firm type",
            "bars",
            beside(labels.firms, before.sum(axis=0), after.sum(axis=0), 100),
            "% of all jobs",
            1,
        ),
        Chart(
            "Non-employment by worker type",
            "bars",
            beside(
                labels.workers,
                *(a.mass[:, 0].sum(axis=1) / a.mass.sum(axis=(1, 2)) * 100 for a in e.both),
            ),
            "% of the type",
            1,
        ),
    )
    finding = (
        f"Among employed {labels.worker_phrase(-1)}, the share at {labels.firm_phrase(-1)} "
        f"{wording.share_movement(*top)}."
    )
    return Exhibit(finding, (), charts)


def drivers(e: Solved, picks: Picks) -> Exhibit:
    labels, allocation = e.model.labels, getattr(e, picks["case"])
    there, region = picked(e.model, e.treated, picks["region"])

    def versions(shares: dict[str, Array], other_side: str) -> pd.DataFrame:
        names = (
            "As it is",
            f"If {other_side} did not sort",
            "If places were equally large",
            "Both",
        )
        series = {
            name: shares[key] @ there for name, key in zip(names, sorting.DRIVERS, strict=True)
        }
        return by(labels.firms if other_side == "workers" else labels.workers, series, 100)

    workers = versions(sorting.worker_drivers(allocation), "firms")
    firms = versions(sorting.firm_drivers(allocation), "workers")
    worker_gap, firm_gap = (
        [wording.figure(gap, 1) for gap in np.ptp(data.to_numpy(), axis=0)]
        for data in (workers, firms)
    )
    finding = (
        f"The gap between the firm types most and least present in {region} is {firm_gap[0]} "
        f"points; with equally large places it would be {firm_gap[2]}. Among worker types it is "
        f"{worker_gap[0]}; if firms did not sort it would be {worker_gap[1]}."
    )
    charts = (
        Chart(f"Vacancies created in {region}", "lines", firms, "% of type's vacancies", 1),
        Chart(f"Workers employed in {region}", "lines", workers, "% of the type", 1),
    )
    note = (
        "Each line changes only how the other side of the market is spread over places, and holds "
        "everything else fixed, as in Figure 10 of Mann's paper. A flatter line means less sorting."
    )
    return Exhibit(finding, (), charts, (note,))
