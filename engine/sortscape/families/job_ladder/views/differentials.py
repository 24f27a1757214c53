"""What living in one region rather than another is worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.job_ladder import welfare
from sortscape.families.job_ladder.differentials import premiums
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, share_headline
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


_PARTS = {
    "job_ladder": ("Job ladder", "The part that is due to the jobs on offer there."),
    "amenities": ("Amenities", "The part that is due to amenities, rents, subsidies and taxes."),
    "moving_costs": ("Moving costs", "The part that is due to the moves one expects to pay for."),
}


def pair(e: Solved, picks: Picks) -> Exhibit:
    workers = e.model.labels.workers
    origin, origin_name = picked(e.model, e.treated, picks["origin"])
    destination, destination_name = picked(e.model, e.treated, picks["destination"])
    if (origin == destination).all():
        return Exhibit("Choose two different regions to compare.")
    mixes = [shares_of(e.before.population * chosen) for chosen in (origin, destination)]
    before, after = e.model.baseline_premiums.between(*mixes), premiums(e.after).between(*mixes)

    def means(key: str) -> tuple[float, float]:
        first, second = (
            welfare.mean_over_types(e.model.parameters, ({"total": d.total} | d.parts())[key])
            for d in (before, after)
        )
        return first, second

    total = means("total")
    headlines = (
        share_headline(
            "Differential", *total, "The mean over worker types, as a share of the mean wage."
        ),
        *(share_headline(name, *means(key), help) for key, (name, help) in _PARTS.items()),
    )
    unit, names = "% of the mean wage", [name for name, _ in _PARTS.values()]
    parts = [dict(zip(names, d.parts().values(), strict=True)) for d in (before, after)]
    changes = {name: parts[1][name] - parts[0][name] for name in names}
    averages = list(zip(*map(means, _PARTS), strict=True))
    charts = (
        Chart(
            f"The value of living in {destination_name}",
            "lines",
            beside(workers, before.total, after.total, 100),
            unit,
            1,
        ),
        Chart(
            "Its sources, for the average worker",
            "bars",
            beside(names, averages[0], averages[1], 100),
            unit,
            1,
        ),
        Chart("Its sources in the scenario", "stacked bars", by(workers, parts[1], 100), unit, 1),
        Chart(
            "Change from the baseline, by source",
            "stacked bars",
            by(workers, changes, 100),
            "Points",
        ),
    )
    finding = (
        f"The value of living in {destination_name} rather than in {origin_name} "
        f"{wording.share_movement(*total)} of the mean wage."
    )
    note = (
        "A compensating differential is the share of the mean wage that a worker would pay, for "
        "the rest of their career, to be moved free of charge while keeping their job."
    )
    if origin.sum() + destination.sum() > 2:
        note += " The places of a group count by their baseline populations."
    return Exhibit(finding, headlines, charts, (note,))
