"""The headline effects of a scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.monopsony.outcomes import WELFARE
from sortscape.families.monopsony.views.parts import class_headlines, gains_chart, gains_sentence
from sortscape.families.monopsony.views.welfare import split_sentence
from sortscape.presentation import wording
from sortscape.presentation.charts import LONG_RUN, beside, share_headline
from sortscape.presentation.region_picks import treated_and_rest

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved


def summary(e: Solved, _: Picks) -> Exhibit:
    labels, units, (before, after) = e.model.labels, e.model.units, e.both
    groups, region = treated_and_rest(e.model, e.treated)
    living = [groups.total(a.population) for a in e.both]
    firms = [groups.members[0] @ a.firms / a.firms.sum(axis=0) for a in e.both]
    rents = [groups.mean(a.rent, before.population) for a in e.both]
    headlines = (
        share_headline(
            f"Living in {region}", living[0][0], living[1][0], "The share of all workers."
        ),
        *class_headlines(e),
        Headline(
            "Output",
            wording.percent(after.output / before.output - 1, 2, signed=True),
            f"to {wording.flow(after.output, units)} a head",
            "All that firms produce, before the cost of floor space.",
        ),
    )
    charts = (
        gains_chart(e),
        Chart(
            "Where people live",
            "bars",
            beside(groups.labels, living[0], living[1], 100),
            "% of workers",
        ),
        Chart(
            f"Firms in {region}",
            "lines",
            beside(labels.firms, firms[0], firms[1], 100),
            "% of the cluster",
            1,
        ),
        Chart(
            "Rents",
            "bars",
            beside(groups.labels, rents[0], rents[1]),
            units.flow,
            2 + units.extra_decimals,
        ),
    )
    first = (
        f"The share of workers living in {region} "
        f"{wording.share_movement(living[0][0], living[1][0])}."
    )
    finding = f"{split_sentence(e) if e.is_optimal else first} {gains_sentence(e)}"
    return Exhibit(finding, headlines, charts, (WELFARE, LONG_RUN))
