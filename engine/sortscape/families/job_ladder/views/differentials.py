"""What living in one region rather than another is worth."""

from typing import NamedTuple

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.job_ladder.measures import welfare
from sortscape.families.job_ladder.measures.differentials import (
    Premiums,
    baseline_premiums,
    premiums,
)
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, share_headline
from sortscape.presentation.region_picks import picked


class _Caption(NamedTuple):
    label: str
    help: str


_TOTAL = _Caption("Differential", "The mean over worker types, as a share of the mean wage.")
_PARTS = {
    "job_ladder": _Caption("Job ladder", "The part that is due to the jobs on offer there."),
    "amenities": _Caption(
        "Amenities", "The part that is due to amenities, rents, subsidies and taxes."
    ),
    "moving_costs": _Caption(
        "Moving costs", "The part that is due to the moves one expects to pay for."
    ),
}
_UNIT = "% of the mean wage"


def pair(solution: JobLadderSolution, picks: Picks) -> Exhibit:
    model = solution.model
    origin, origin_name = picked(model, solution.treated, picks["origin"])
    destination, destination_name = picked(model, solution.treated, picks["destination"])
    if (origin == destination).all():
        return Exhibit("Choose two different regions to compare.")

    origin_mix = shares_of(solution.before.population * origin)
    destination_mix = shares_of(solution.before.population * destination)
    before = baseline_premiums(model).between(origin_mix, destination_mix)
    after = premiums(solution.after).between(origin_mix, destination_mix)
    mean_before = _means(model, before)
    mean_after = _means(model, after)
    headlines = tuple(
        share_headline(caption.label, mean_before[name], mean_after[name], caption.help)
        for name, caption in ({"total": _TOTAL} | _PARTS).items()
    )
    movement = wording.share_movement(mean_before["total"], mean_after["total"])
    note = (
        "A compensating differential is the share of the mean wage that a worker would pay, for "
        "the rest of their career, to be moved free of charge while keeping their job."
    )
    if origin.sum() + destination.sum() > 2:
        note += " The places of a group count by their baseline populations."
    return Exhibit(
        finding=f"The value of living in {destination_name} rather than in {origin_name} "
        f"{movement} of the mean wage.",
        headlines=headlines,
        charts=_charts(model, before, after, destination_name),
        notes=(note,),
    )


def _means(model: JobLadderModel, differentials: Premiums) -> dict[str, float]:
    """Return the average worker's differential, and each of its parts."""
    return {
        name: welfare.mean_over_types(model.parameters, by_type)
        for name, by_type in differentials.total_and_parts().items()
    }


def _charts(
    model: JobLadderModel, before: Premiums, after: Premiums, destination_name: str
) -> tuple[Chart, ...]:
    workers = model.labels.workers
    parts_before = {_PARTS[name].label: part for name, part in before.parts().items()}
    parts_after = {_PARTS[name].label: part for name, part in after.parts().items()}
    sources = list(parts_after)
    changes = {source: parts_after[source] - parts_before[source] for source in sources}
    mean_before, mean_after = (
        [welfare.mean_over_types(model.parameters, parts[source]) for source in sources]
        for parts in (parts_before, parts_after)
    )
    return (
        Chart(
            title=f"The value of living in {destination_name}",
            kind="lines",
            data=beside(workers, before.total, after.total, scale=100),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Its sources, for the average worker",
            kind="bars",
            data=beside(sources, mean_before, mean_after, scale=100),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Its sources in the scenario",
            kind="stacked bars",
            data=by(workers, parts_after, scale=100),
            unit=_UNIT,
            decimals=1,
        ),
        Chart(
            title="Change from the baseline, by source",
            kind="stacked bars",
            data=by(workers, changes, scale=100),
            unit="Points",
        ),
    )
