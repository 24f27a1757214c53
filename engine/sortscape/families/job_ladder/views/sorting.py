"""Who is where, who works for whom, and why."""

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.job_ladder.measures import sorting
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.views.parts import vacancies_chart
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, share_headline
from sortscape.presentation.region_picks import picked

_DRIVERS_NOTE = (
    "Each line changes only how the other side of the market is spread over places, and holds "
    "everything else fixed, as in Figure 10 of Mann's paper. A flatter line means less sorting."
)


def concentration(solution: JobLadderSolution, picks: Picks) -> Exhibit:
    """Show the share of each type of worker and firm that is in the picked region."""
    labels = solution.model.labels
    chosen, region = picked(solution.model, solution.treated, picks["region"])
    workers_before, workers_after = (sorting.worker_shares(side) @ chosen for side in solution.both)
    firms_before, firms_after = (sorting.firm_shares(side) @ chosen for side in solution.both)
    share_before, share_after = (sorting.firm_sorting_share(side) for side in solution.both)
    finding = (
        f"The share of jobs at {labels.firm_phrase(-1)} that are in {region} "
        f"{wording.share_movement(firms_before[-1], firms_after[-1])}."
    )
    if np.isfinite(share_before) and np.isfinite(share_after):
        finding += (
            f" Firms account for {wording.percent(share_after)} of regional sorting, and "
            "workers for the rest."
        )
    headlines = (
        share_headline(
            "Firms' share of sorting",
            share_before,
            share_after,
            "What a firm's type reveals about the region of a job, as a share of what the firm's "
            "and the worker's type each reveal.",
        ),
        share_headline(
            f"Top firms' jobs in {region}",
            firms_before[-1],
            firms_after[-1],
            f"The share of all jobs at {labels.firm_phrase(-1)}.",
        ),
        share_headline(
            f"Top workers in {region}",
            workers_before[-1],
            workers_after[-1],
            f"The share of all employed {labels.worker_phrase(-1)}.",
        ),
    )
    vacancies_before, vacancies_after = (side.vacancy_share @ chosen for side in solution.both)
    charts = (
        _workers_chart(region, beside(labels.workers, workers_before, workers_after, scale=100)),
        Chart(
            title=f"Filled jobs in {region}",
            kind="lines",
            data=beside(labels.firms, firms_before, firms_after, scale=100),
            unit="% of type's jobs",
            decimals=1,
        ),
        vacancies_chart(region, beside(labels.firms, vacancies_before, vacancies_after, scale=100)),
        _information_chart(solution),
    )
    notes = (
        "A flat line means no sorting: every type is spread alike.",
        "The last chart is the mutual information of type and region, in natural logs.",
    )
    return Exhibit(finding=finding, headlines=headlines, charts=charts, notes=notes)


def matches(solution: JobLadderSolution, _: Picks) -> Exhibit:
    """Show how worker types are matched with firm types."""
    labels = solution.model.labels
    before = sorting.match_matrix(solution.before)
    after = sorting.match_matrix(solution.after)
    idle_before = _percent_nonemployed(solution.before)
    idle_after = _percent_nonemployed(solution.after)
    workers = pd.Index(labels.workers.labels, name=labels.workers.label)
    firms = pd.Index(labels.firms.labels, name=labels.firms.label)
    charts = (
        Chart(
            title="Who works for whom in the scenario",
            kind="heat map",
            data=pd.DataFrame(100 * after, index=workers, columns=firms),
            unit="% of all jobs",
            decimals=1,
        ),
        Chart(
            title="Change from the baseline",
            kind="heat map",
            data=pd.DataFrame(100 * (after - before), index=workers, columns=firms),
            unit="Points",
            decimals=3,
        ),
        Chart(
            title="Employment by firm type",
            kind="bars",
            data=beside(labels.firms, before.sum(axis=0), after.sum(axis=0), scale=100),
            unit="% of all jobs",
            decimals=1,
        ),
        Chart(
            title="Non-employment by worker type",
            kind="bars",
            data=beside(labels.workers, idle_before, idle_after),
            unit="% of the type",
            decimals=1,
        ),
    )
    top_before = before[-1, -1] / before[-1].sum()
    top_after = after[-1, -1] / after[-1].sum()
    finding = (
        f"Among employed {labels.worker_phrase(-1)}, the share at {labels.firm_phrase(-1)} "
        f"{wording.share_movement(top_before, top_after)}."
    )
    return Exhibit(finding=finding, charts=charts)


def drivers(solution: JobLadderSolution, picks: Picks) -> Exhibit:
    """Show how each side of the market would sort if the other were spread differently."""
    labels = solution.model.labels
    allocation = solution.before if picks["case"] == "before" else solution.after
    chosen, region = picked(solution.model, solution.treated, picks["region"])
    workers = _percent_in(chosen, sorting.worker_drivers(allocation))
    firms = _percent_in(chosen, sorting.firm_drivers(allocation))
    finding = (
        f"The gap between the firm types most and least present in {region} is "
        f"{_gap(firms['actual'])} points; with equally large places it would be "
        f"{_gap(firms['equal_size'])}. Among worker types it is {_gap(workers['actual'])}; if "
        f"firms did not sort it would be {_gap(workers['other_side_unsorted'])}."
    )
    charts = (
        vacancies_chart(region, _versions(labels.firms, firms, other_side="workers")),
        _workers_chart(region, _versions(labels.workers, workers, other_side="firms")),
    )
    return Exhibit(finding=finding, charts=charts, notes=(_DRIVERS_NOTE,))


def _percent_in(chosen: Mask, versions: dict[str, Array]) -> dict[str, Array]:
    return {name: 100 * (shares @ chosen) for name, shares in versions.items()}


def _gap(percent_by_type: Array) -> str:
    return wording.figure(np.ptp(percent_by_type), 1)


def _versions(types: Dimension, percent: dict[str, Array], other_side: str) -> pd.DataFrame:
    series = {
        "As it is": percent["actual"],
        f"If {other_side} did not sort": percent["other_side_unsorted"],
        "If places were equally large": percent["equal_size"],
        "Both": percent["both"],
    }
    return by(types, series)


def _percent_nonemployed(allocation: Allocation) -> Array:
    percent: Array = allocation.mass[:, 0].sum(axis=1) / allocation.mass.sum(axis=(1, 2)) * 100
    return percent


def _workers_chart(region: str, percent: pd.DataFrame) -> Chart:
    return Chart(
        title=f"Workers employed in {region}",
        kind="lines",
        data=percent,
        unit="% of the type",
        decimals=1,
    )


def _information_chart(solution: JobLadderSolution) -> Chart:
    before, after = (
        [sorting.worker_information(side), sorting.firm_information(side)] for side in solution.both
    )
    return Chart(
        title="How much a type reveals about the region",
        kind="bars",
        data=beside(["Worker's type", "Firm's type"], before, after),
        unit="Information (0 is none)",
        decimals=4,
    )
